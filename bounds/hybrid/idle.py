"""The least time for which identical machines stand idle before a horizon, when their jobs have heads.

A depth-first search lists the jobs in the order of their starts, each on the machine that is free first. It tries only
schedules in which no job could start sooner without delaying another, since one of those idles least.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.runtime.budget import Budget

_PIECE = 2**16
"""Work is counted in turns of the innermost loops, and dealt out in pieces of so many. A call costs about one more."""

_MOST_PIECES = 500
"""A search that has not ended by then gives only the bound that it had before it started any job."""

_DEPTH, _BEST, _FLOOR, _WORK = range(4)
"""The counters: the path's length, the idle time of the best schedule, a bound on that time, and the work done."""


class Opening(NamedTuple):
    """No schedule idles less than `idle`. The best that was found begins with `jobs`, at `starts`."""

    idle: int
    jobs: Ints
    starts: Ints
    effort: int  # the pieces of work that the search took


class _Search(NamedTuple):
    """Jobs are numbered by rising head. Row d of the path holds the state after d of them have started."""

    heads: Ints
    lengths: Ints
    horizon: int
    free: Ints  # [depth, machine] rising, and cut off at the horizon
    idle: Ints  # [depth] before those times
    start: Ints  # [depth] of the job that started last
    job: Ints  # [depth] that job; the row after the path's end has the last one tried there, or −1
    started: Bools  # [job]
    waiting: Ints  # work space
    best: Ints  # [job] its start in the best schedule, or the horizon
    counters: Ints


def least_idle(heads: Ints, lengths: Ints, available: Ints, horizon: int, known: int, budget: Budget) -> Opening:
    """The opening with the least idle time before `horizon`.

    `available` must be in rising order. `known` is a bound on the idle time, so a schedule that meets it is the best.
    """
    jobs = np.lexsort((-lengths, heads))
    jobs = jobs[(heads[jobs] < horizon) & (lengths[jobs] > 0)]
    free = np.empty((len(jobs) + 1, len(available)), dtype=np.int64)
    idle, start, job, waiting, best = np.zeros((5, len(jobs) + 2), dtype=np.int64)
    free[0] = np.minimum(available, horizon)
    idle[0], job[:2], best[:] = free[0].sum(), -1, horizon
    started, counters = np.zeros(len(jobs), dtype=np.bool_), np.array([0, len(available) * horizon, known, 0])
    search = _Search(heads[jobs], lengths[jobs], horizon, free, idle, start, job, started, waiting, best, counters)
    allowed = 0
    for pieces in budget.slices(_MOST_PIECES):
        allowed += pieces * _PIECE
        if _advance(search, allowed):
            break
    order = np.argsort(best[: len(jobs)], kind="stable")[: np.count_nonzero(best < horizon)]
    return Opening(int(counters[_FLOOR]), jobs[order], best[order], 1 + int(counters[_WORK]) // _PIECE)


@kernel
def _advance(search: _Search, allowed: int) -> bool:
    """Go on until the work reaches `allowed`. Returns whether the search has ended, with the floor at the optimum."""
    counters, depth = search.counters, search.counters[_DEPTH]
    while counters[_WORK] < allowed:
        counters[_WORK] += 1 + len(search.heads)
        if search.job[depth + 1] < 0:  # the first visit
            bound = _bound(search, depth)
            if depth == 0:
                counters[_FLOOR] = max(counters[_FLOOR], bound)
            if bound >= counters[_BEST]:
                search.job[depth + 1] = len(search.heads)  # as if every job had been tried
            elif search.free[depth, 0] == search.horizon or depth == len(search.heads):
                counters[_BEST] = bound
                search.best[:] = search.horizon
                for level in range(1, depth + 1):
                    search.best[search.job[level]] = search.start[level]
        job = _next_job(search, depth)
        if counters[_BEST] <= counters[_FLOOR] or (job < 0 and depth == 0):
            counters[_FLOOR] = max(counters[_FLOOR], counters[_BEST])
            return True
        if job < 0:
            search.started[search.job[depth]] = False
            depth -= 1
        else:
            _start(search, depth, job)
            depth += 1
    counters[_DEPTH] = depth
    return False


@inlined
def _bound(search: _Search, depth: int) -> int:
    """A bound on the idle time below this node.

    Split the waiting jobs at any head. Until a machine starts one of the later jobs, only the earlier can occupy it.
    """
    free, now, count = search.free[depth], search.start[depth], 0
    for job in range(len(search.heads)):
        search.waiting[count] = job
        count += not search.started[job]
    room = 0
    for time in free:
        room += search.horizon - time
    most, earlier_work = 0, 0
    for split in range(count + 1):
        gaps = 0
        for i in range(len(free)):
            head = search.heads[search.waiting[split + i]] if split + i < count else search.horizon
            gaps += max(max(head, now) - free[i], 0)
        most = max(most, gaps - earlier_work)
        search.counters[_WORK] += len(free)
        if split == count or room - earlier_work <= most:
            break
        earlier_work += search.lengths[search.waiting[split]]
    return int(search.idle[depth] + most)


@inlined
def _next_job(search: _Search, depth: int) -> int:
    """The next job to try at this depth, or −1. It must start before any other waiting job could end."""
    soonest_end = search.horizon
    for job in range(len(search.heads)):
        if not search.started[job]:
            start = max(search.free[depth, 0], search.heads[job])
            if start >= soonest_end:
                break
            soonest_end = min(soonest_end, start + search.lengths[job])
            in_order = start > search.start[depth] or (start == search.start[depth] and job > search.job[depth])
            if in_order and job > search.job[depth + 1]:
                return job
    return -1


@inlined
def _start(search: _Search, depth: int, job: int) -> None:
    """Start a job on the machine that is free first, and fill in the path's next row."""
    before, after = search.free[depth], search.free[depth + 1]
    start = max(before[0], search.heads[job])
    end = min(start + search.lengths[job], search.horizon)
    for i in range(len(before) - 1):
        after[i], end = min(before[i + 1], end), max(before[i + 1], end)
    after[-1] = end
    search.idle[depth + 1], search.start[depth + 1] = search.idle[depth] + start - before[0], start
    search.job[depth + 1], search.job[depth + 2], search.started[job] = job, -1, True
