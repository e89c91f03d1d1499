"""Finds the *front* of a replan: the jobs with which its sequence must begin, because of the work that has begun."""

from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks


def front_of(ticks: Ticks, rows: Operations, order: Ints) -> Ints:
    """Return the front of a permutation or no-wait shop. It ends with the last job that has begun.

    `rows` are the operations that have begun, machine by machine. The front keeps to `order` where they allow. If they
    fit no single order, the job that is furthest on leads, so that none waits for a machine that a later one holds.
    """
    is_open, rank = ticks.visits.copy(), np.argsort(order)
    is_open[rows.machine, rows.job] = False
    sorter = TopologicalSorter[int](dict.fromkeys(order.tolist(), ()))
    for machine in np.unique(rows.machine).tolist():
        queue = rows.job[rows.machine == machine].tolist()
        for first, second in [
            *pairwise(queue),
            *((queue[-1], job) for job in np.flatnonzero(is_open[machine]).tolist()),
        ]:
            sorter.add(second, first)
    for first, second in ticks.after.tolist():
        if second not in rows.job and (ticks.visits[:, first] & ticks.visits[:, second]).any():
            sorter.add(second, first)
    try:
        sorter.prepare()
    except CycleError:
        return _furthest_first(ticks, rows, np.asarray(is_open.any(axis=0)))
    ready, found = list[tuple[int, int]](), list[int]()
    while sorter.is_active():
        for job in sorter.get_ready():
            heappush(ready, (rank[job], job))
        found.append(heappop(ready)[1])
        sorter.done(found[-1])
    return np.array(found[: 1 + np.flatnonzero(np.isin(found, rows.job)).max(initial=-1)], dtype=np.int64)


def _furthest_first(ticks: Ticks, rows: Operations, has_work_left: Bools) -> Ints:
    last_rows = np.full(len(ticks.due), -1)
    np.maximum.at(last_rows, rows.job, np.arange(len(rows.job)))
    last_rows = last_rows[last_rows >= 0]
    jobs = rows.job[last_rows]
    return np.asarray(jobs[np.lexsort((last_rows, -rows.machine[last_rows], has_work_left[jobs]))])


def as_they_entered(rows: Operations, order: Ints) -> Ints:
    """Return the front of a hybrid shop: the jobs of these rows, in the order in which they began."""
    rank = np.argsort(order)
    return np.array(list(dict.fromkeys(rows.job[np.lexsort((rank[rows.job], rows.setup_start))].tolist())), np.int64)
