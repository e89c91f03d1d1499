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


def blocking_makespan(times, order):
    """A job starts on a machine once it is done on the one before and the last job has left. It leaves as it starts."""
    left = [0] * len(times[0])
    for job in order:
        ready = 0
        for machine, time in enumerate(times[job]):
            start = max(ready, left[machine])
            if machine:
                left[machine - 1] = start
            ready = start + int(time)
        left[-1] = ready
    return left[-1]


def no_idle_makespan(times, order):
    """Each machine begins just late enough that no job reaches it too late."""
    ends = [0] * len(order)
    for machine in range(len(times[0])):
        work = [0, *accumulate(int(times[job][machine]) for job in order)]
        begin = max((end - before for end, before in zip(ends, work, strict=False)), default=0)
        ends = [begin + done for done in work[1:]]
    return max(ends, default=0)


def makespan_with_setups_ahead(setups):
    """A function like `makespan`. `setups[machine][a][b]` is the setup from a to b, and a = −1 has the first ones."""

    def value(times, order):
        free = [0] * len(times[0])
        for last, job in zip([-1, *order], order, strict=False):
            ready = 0
            for machine, time in enumerate(times[job]):
                ready = free[machine] = max(ready, free[machine] + int(setups[machine][last][job])) + int(time)
        return free[-1]

    return value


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


def neh(times, value=makespan):
    order = []
    for job in sorted(range(len(times)), key=lambda job: -sum(times[job])):
        order = best_insertion(times, order, job, value)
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


def free_makespan(times, orders):
    """Of a line in which each machine has its own order."""
    ready = dict.fromkeys(orders[0], 0)
    for machine, order in enumerate(orders):
        free = 0
        for job in order:
            ready[job] = free = max(free, ready[job]) + int(times[job][machine])
    return max(ready.values(), default=0)
