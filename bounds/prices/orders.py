"""From the jobs' own paths to an order from which a search can start."""

from heapq import heappop, heappush

import numpy as np

from flowgap.core.arrays import Floats, Ints
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import Windows


def likely_order(problem: Problem, windows: Windows, begins: Floats) -> Ints:
    """An order of the jobs from `begins[job, stage]`, the tick at which each operation tends to begin.

    Sorting by that alone would keep the busiest stage waiting for jobs that are not there yet. So that stage takes its
    jobs in turn, each time the one that tends to be earliest among those that have arrived.
    """
    begins = np.maximum.accumulate(np.maximum(begins, windows.arrivals[:-1].T), axis=1)  # also at stages that it skips
    work, ranks = windows.shared_work(problem.ticks), begins.mean(axis=1).tolist()
    busiest = work.sum(axis=1).argmax()
    arrivals, order, now = windows.arrivals[busiest].tolist(), [], 0.0
    coming, waiting = np.argsort(-windows.arrivals[busiest], kind="stable").tolist(), list[tuple[float, int]]()
    while coming or waiting:
        now = now if waiting else max(now, arrivals[coming[-1]])
        while coming and arrivals[coming[-1]] <= now:
            job = coming.pop()
            heappush(waiting, (ranks[job], job))
        order.append(heappop(waiting)[1])
        now += work[busiest, order[-1]]
    return np.array(order)
