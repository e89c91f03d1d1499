"""Slow and obvious versions, in plain Python, that the fast code must match. Times have jobs as rows."""

from itertools import accumulate, permutations


def completions(times, order):
    """When each job of `order` leaves the last machine of a permutation shop."""
    free, ends = [0] * len(times[0]), []
    for job in order:
        ready = 0
        for machine, time in enumerate(times[job]):
            ready = free[machine] = max(ready, free[machine]) + int(time)
        ends.append(ready)
    return ends


def makespan(times, order):
    return max(completions(times, order), default=0)


def flowtime(times, order):
    return sum(completions(times, order))


def optimum(times, value=makespan):
    return min(value(times, order) for order in permutations(range(len(times))))


def inserted(order, position, job):
    return [*order[:position], job, *order[position:]]


def moved(order, source, target):
    return inserted([*order[:source], *order[source + 1 :]], target, order[source])


def best_insertion(times, order, job, value=makespan):
    """`order` with `job` at the first position of least value."""
    return min((inserted(order, p, job) for p in range(len(order) + 1)), key=lambda tried: value(times, tried))


def neh(times):
    order = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        order = best_insertion(times, order, job)
    return order


def no_wait_completions(times, order):
    """Each job enters at the first moment from which it finds every machine free."""
    free, ends = [0] * len(times[0]), []
    for job in order:
        arrivals = [0, *accumulate(map(int, times[job]))]
        start = max(busy - arrival for busy, arrival in zip(free, arrivals, strict=False))
        free = [start + leaves for leaves in arrivals[1:]]
        ends.append(free[-1])
    return ends


def no_wait(objective):
    """The value of an order in a no-wait shop, as a function like `makespan`."""
    return lambda times, order: {"makespan": max, "flowtime": sum}[objective](no_wait_completions(times, order))
