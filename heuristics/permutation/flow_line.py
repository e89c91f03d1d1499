"""A job sequence whose value is a sum over jobs: Σ rate × max(0, completion − start). That is flow time or tardiness.

No tail can stand for the jobs behind a change, so they are timed again. `flow_moves` does that for many moves at once.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.objectives import costs
from flowgap.core.problem.problem import Problem

RELEASE, START, RATE = 0, 1, 2
"""The columns of `FlowLine.terms`."""

_COUNTS = np.dtype([(name, np.int64) for name in ("length", "known", "insertions")])


class FlowLine(NamedTuple):
    jobs: Ints  # [position]
    counts: Array  # one _COUNTS record; heads and sums are up to date for `known` jobs
    times: Ints  # [job, machine]
    terms: Ints  # [job, RELEASE or START or RATE]
    heads: Ints  # [jobs done, machine]
    sums: Ints  # [jobs done] of their costs


def empty_line(problem: Problem) -> FlowLine:
    """A line with no jobs yet, for an objective of one term."""
    ticks, sums = problem.ticks, problem.costs.sums
    jobs, machines = ticks.times.shape
    start, rate = sums[0, [costs.START, costs.RATE]] if len(sums) else np.zeros((2, jobs), dtype=np.int64)
    heads, totals = np.zeros((jobs + 1, machines), dtype=np.int64), np.zeros(jobs + 1, dtype=np.int64)
    # Every completion is past a start below 0, so that part of the cost is the same in every order.
    heads[0], totals[0] = ticks.available, rate @ np.maximum(-start, 0)
    terms = np.column_stack([ticks.release, np.maximum(start, 0), rate])
    return FlowLine(
        np.zeros(jobs, dtype=np.int64), np.zeros(8, dtype=_COUNTS), ticks.times.copy(), terms, heads, totals
    )


@inlined
def length(line: FlowLine) -> int:
    return int(line.counts[0]["length"])


@kernel
def time_first(line: FlowLine, count: int) -> int:
    """Bring the heads of the first `count` jobs up to date, and return their cost."""
    counts = line.counts[0]
    for done in range(counts["known"], count):
        times, terms = line.times[line.jobs[done]], line.terms[line.jobs[done]]
        before, after, finish = line.heads[done], line.heads[done + 1], terms[RELEASE]
        for k in range(len(times)):
            after[k] = finish = max(finish, before[k]) + times[k]
        line.sums[done + 1] = line.sums[done] + terms[RATE] * max(finish - terms[START], 0)
    counts["known"] = max(counts["known"], count)
    return int(line.sums[count])


@inlined
def forget(line: FlowLine, position: int) -> None:
    """Note that the jobs from `position` on have changed, so their heads are out of date."""
    line.counts[0]["known"] = min(line.counts[0]["known"], position)


@kernel
def assign(line: FlowLine, order: Ints) -> int:
    """Make the line hold `order`, and return its value."""
    for position in range(len(order) - 1, -1, -1):
        if line.jobs[position] != order[position]:
            line.jobs[position] = order[position]
            forget(line, position)
    line.counts[0]["length"] = len(order)
    return time_first(line, len(order))


@kernel
def change_by(line: FlowLine, order: Ints, first: int, last: int, allowance: float, front: Ints) -> int:
    """What `order`, which differs only at positions first, ..., last, adds. NEVER if that is above `allowance`.

    This is for the plain flow time. Once the same jobs are done as before, every later completion moves by at least
    the least shift of any machine, which ends most evaluations early.
    """
    for k in range(len(front)):
        front[k] = line.heads[first, k]
    flow = line.sums[first]
    for position in range(first, len(order)):
        times, old, finish, shift = line.times[order[position]], line.heads[position + 1], 0, NEVER
        for k in range(len(times)):
            front[k] = finish = max(finish, front[k]) + times[k]
            shift = min(shift, finish - old[k])
        flow += finish
        if position >= last and flow - line.sums[position + 1] + (len(order) - 1 - position) * shift > allowance:
            return NEVER
    return int(flow - line.sums[len(order)])
