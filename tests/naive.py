"""Slow and obvious versions, in plain Python, that the fast code must match. Times have jobs as rows."""

from itertools import permutations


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


def optimum(times, value=makespan):
    return min(value(times, order) for order in permutations(range(len(times))))


def inserted(order, position, job):
    return [*order[:position], job, *order[position:]]


def moved(order, source, target):
    return inserted([*order[:source], *order[source + 1 :]], target, order[source])


def best_insertion(times, order, job):
    """`order` with `job` at the first position of least makespan."""
    return min((inserted(order, p, job) for p in range(len(order) + 1)), key=lambda tried: makespan(times, tried))


def neh(times):
    order = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        order = best_insertion(times, order, job)
    return order
