"""A stage's least idle time at one edge of the schedule, given that its first jobs compete for the stages before it.

An "opening" is a schedule of the stage's first jobs. Each job first passes the earlier stages as if it were alone, and
`least_idle` finds the best opening for the heads that this gives. If m + 1 of the opening's jobs then overlap on a
stage of m machines, one of them must in truth wait until another has ended. A best-first search branches on which one
waits, so the least of its open nodes is always a bound.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from flowgap.bounds.hybrid.idle import Opening, least_idle
from flowgap.core.arrays import NEVER, Ints
from flowgap.core.runtime.budget import Budget

_MOST_WATCHED = 64
"""Overlaps are sought among two jobs a machine, and at most so many. Later jobs are too easily replaced by others."""

_Delays = dict[int, tuple[int, ...]]
"""For each job that a node has made wait, its earliest start at each stage."""


class Approach(NamedTuple):
    """Stages of identical machines in the order in which jobs pass them. The last is the one whose idle time counts."""

    starts: Ints  # [stage, job] the earliest
    lengths: Ints  # [stage, job] 0 for a skip
    machines: Ints  # [stage]
    available: Ints  # [machine] of the last stage, in rising order

    @property
    def watched(self) -> int:
        """How many of an opening's first jobs are kept from overlapping."""
        return min(2 * len(self.available), _MOST_WATCHED)

    @property
    def reach(self) -> int:
        """About the latest time at which heads, availability or a queue of the watched jobs can keep a machine idle."""
        queues = (self.watched - 1) // self.machines[:-1] * self.lengths[:-1].max(axis=1)
        return int(max(self.starts[-1].max() + queues.max(initial=0), self.available[-1]))


class _Node(NamedTuple):
    idle: int
    rank: int  # of equal nodes the newest comes first
    delays: _Delays
    opening: Opening | None  # None until it has been sought; `idle` is then the parent's


class Edge:
    """The search for the least idle time before `horizon`. It is `settled` once more steps cannot raise `idle`."""

    def __init__(self, approach: Approach, horizon: int) -> None:
        self.settled = False
        self.effort = 0
        self._approach, self._horizon = approach, horizon
        self._open = [_Node(0, 0, {}, None)]
        self._seen: set[frozenset[tuple[int, tuple[int, ...]]]] = set()

    @property
    def idle(self) -> int:
        return self._open[0].idle

    def step(self, budget: Budget) -> None:
        """Find the lowest node's opening, or branch on the worst overlap in it."""
        node, approach = heappop(self._open), self._approach
        starts = approach.starts.copy()
        for job, delayed in node.delays.items():
            starts[:, job] = delayed
        if node.opening is None:
            opening = least_idle(starts[-1], approach.lengths[-1], approach.available, self._horizon, node.idle, budget)
            heappush(self._open, node._replace(idle=opening.idle, opening=opening))
            self.effort += opening.effort
        elif overlap := _worst_overlap(approach, starts, node.opening):
            self._branch(node, starts, *overlap)
            self.effort += 2
        else:
            heappush(self._open, node)
            self.settled = True

    def _branch(self, node: _Node, starts: Ints, stage: int, jobs: Ints) -> None:
        """A child for each of `jobs`, in which it starts no sooner than the first of the others can end."""
        lengths = self._approach.lengths[stage:, jobs]
        ends = starts[stage, jobs] + lengths[0]
        first, second = np.sort(ends)[:2]
        later = np.where(ends == first, second, first) + lengths.cumsum(axis=0) - lengths
        delayed = starts[:, jobs]
        delayed[stage:] = np.maximum(delayed[stage:], later)
        for job, column in zip(jobs.tolist(), delayed.T.tolist(), strict=True):
            delays = node.delays | {job: tuple(column)}
            if (key := frozenset(delays.items())) not in self._seen:
                self._seen.add(key)
                opening = node.opening if _allows(node.opening, job, column[-1]) else None
                heappush(self._open, _Node(node.idle, -len(self._seen), delays, opening))


def _allows(opening: Opening | None, job: int, head: int) -> bool:
    """Whether the opening stays as it is when that job's head grows to `head`."""
    return opening is not None and bool((opening.starts[opening.jobs == job] >= head).all())


def _worst_overlap(approach: Approach, starts: Ints, opening: Opening) -> tuple[int, Ints] | None:
    """A stage, and one job more than it has machines, all in progress at once.

    Of all such groups it is the one in which even the least urgent job would be latest for the opening if it waited.
    """
    jobs, machines = opening.jobs[: approach.watched], approach.machines[:-1, None, None]
    lengths = approach.lengths[:-1, jobs]
    if not lengths.size:
        return None
    # The opening needs each job to start each stage by some time. A stage's row lists the most urgent job first.
    needed = opening.starts[: len(jobs)] - lengths[::-1].cumsum(axis=0)[::-1]
    order, rows = needed.argsort(axis=1, kind="stable"), np.arange(len(lengths))[:, None]
    begins = starts[:-1, jobs][rows, order]
    ends = begins + lengths[rows, order]
    moments = ends[:, :, None]
    running = (begins[:, None] < moments) & (moments <= ends[:, None])  # [stage, moment, job] just before the moment
    surplus = running & (running.cumsum(axis=2) == machines + 1)  # the most urgent job that has no machine
    if not surplus.any():
        return None
    lateness = np.where(surplus, moments - needed[rows, order][:, None], -NEVER)
    stage, moment, last = np.unravel_index(lateness.argmax(), lateness.shape)
    return int(stage), jobs[order[stage, np.flatnonzero(running[stage, moment, : last + 1])]]
