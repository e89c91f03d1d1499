"""A makespan bound from the loads of one stage's machines, with their setups relaxed to an assignment.

A machine's span is its first job's head, its setups and times, and its last job's tail. No span exceeds the makespan,
so neither does any weighted mean of them. Each job has one predecessor, a job or a machine's start, and one
successor, a job or a machine's end: the cheapest such assignment bounds that mean.

Where machines have down periods, the same is also done on their working clocks, with the least tail for all.
"""

from collections.abc import Iterator

import numpy as np

from flowgap.bounds.hybrid.shifts import time_for
from flowgap.core.arrays import Ints
from flowgap.core.combinatorics.assignment import assign
from flowgap.core.data.ticks import Ticks
from flowgap.core.data.working_clock import WorkingClock
from flowgap.core.problem.problem import Problem
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import BARRED, Windows

_MOST_JOBS = 1000
"""With more jobs, the assignment takes too long, and adds too little to the sum of the least lengths."""


def load_bound(problem: Problem, windows: Windows, stage: int, known: int, budget: Budget) -> int:
    """The makespan bound from one stage's loads, or `known` if that is higher. `known` must itself be a bound."""
    ticks = problem.ticks
    jobs, machines = np.flatnonzero(windows.visits[stage]), ticks.machines_of(stage)
    lengths, clocks = windows.lengths[jobs][:, machines], windows.clocks[machines.start : machines.stop]
    tails, nonstop = windows.tails[stage, jobs], [WorkingClock(None)] * len(machines)
    views = [(nonstop, tails, 0)] + [(clocks, 0 * tails, int(tails.min()))] * any(each.stops for each in clocks)
    for weights in _weightings(lengths, problem.horizon):
        work = int(_weighted(lengths, weights).min(axis=1).sum())
        for each, own_tails, tail in views:
            known = max(known, time_for(work, each, weights) + tail)
            if len(jobs) <= _MOST_JOBS and not budget.exhausted:
                costs = _costs(ticks, windows, stage, weights, each, own_tails, known - tail)
                known = max(known, time_for(assign(costs, budget).total, each, weights) + tail)
    return known


def _weightings(lengths: Ints, horizon: int) -> Iterator[Ints]:
    """Equal weights, and ones under which the jobs' favourite machines are about equally loaded."""
    weights = np.ones(lengths.shape[1])
    yield weights.astype(np.int64)
    if (lengths == lengths[:, :1]).all() or horizon * 1000 >= BARRED:
        return
    times, best, highest = np.where(lengths < BARRED, lengths, np.inf), weights, 0.0
    for step in range(60):
        favourites = (times * weights).argmin(axis=1)
        loads = np.bincount(favourites, times[np.arange(len(times)), favourites], len(weights))
        if (mean := loads @ weights / weights.sum()) > highest:
            best, highest = weights, mean
        weights = weights * np.exp(2 * 0.9**step * (loads - mean) / max(loads.max(), 1))
    yield np.round(1000 * best / best.max()).astype(np.int64)


def _weighted(times: Ints, weights: Ints) -> Ints:
    return np.where(times < BARRED, times * weights, BARRED)


def _costs(
    ticks: Ticks, windows: Windows, stage: int, weights: Ints, clocks: list[WorkingClock], tails: Ints, known: int
) -> Ints:
    """The assignment's costs. Rows are jobs and then machines' starts. Columns are jobs and then machines' ends.

    The ends are rotated, because `assign` may not use the diagonal. A lone machine stays on it, and is never idle.
    """
    jobs, machines = np.flatnonzero(windows.visits[stage]), ticks.machines_of(stage)
    count, takes = len(jobs), windows.takes[stage, jobs]
    costs, ends = np.full((count + len(machines),) * 2, BARRED), count + np.roll(np.arange(len(machines)), 1)
    for i, (machine, weight, clock) in enumerate(zip(machines, weights, clocks, strict=True)):
        times, changeovers = windows.times[jobs, machine], ticks.changeovers[machine]
        setups = 0 if changeovers is None else changeovers.among(jobs)
        between = np.where((times < BARRED)[:, None], setups + times, BARRED)
        costs[:count, :count] = np.minimum(costs[:count, :count], _weighted(between, weight))
        first = windows.work.first_setups[jobs, machine]
        begins = clock.reading(takes) - first * ticks.setup_ahead[stage]
        begins = np.maximum(begins, clock.reading(windows.work.available[machine]))
        costs[count + i, :count] = _weighted(begins + first + times, weight)
        costs[:count, ends[i]] = _weighted(np.where(times < BARRED, tails, BARRED), weight)
        costs[count + i, ends[i]] = weight * clock.reading(known)  # an idle machine may count as any bound
    return costs
