"""The bound `changeovers` on the total setup time. Timing plays no part in it, and the stages' bounds add up.

A stage gets the higher of two bounds. Each job needs a predecessor of its own, or the start of a machine: that is an
assignment. And each product family must be reached by some machine, which the assignment misses, as it lets a
family follow itself in a circle.

Rules about time only take schedules away, and a setup is as long whether or not it runs ahead.
"""

from functools import reduce

import numpy as np

from flowgap.bounds.families import MOST_FAMILIES, Families, families_of
from flowgap.core.arrays import Ints
from flowgap.core.combinatorics.assignment import assign
from flowgap.core.data.ticks import Ticks
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import BARRED, Windows

_MOST_ASSIGNED, _MOST_ENTERED = 2000, 40


def changeovers(run: Run) -> None:
    ticks, windows = run.problem.ticks, Windows.of_open_work(run.problem.ticks)
    bounds, first_setups = windows.least_setups.sum(axis=1), windows.work.first_setups

    def prove(open_setups: int) -> None:
        run.prove_term("setup-time", open_setups + windows.work.frozen_setup_time)

    prove(bounds.sum())
    for stage, setups in enumerate(ticks.setups):
        if ticks.has_setups(stage) and windows.visits[stage].any() and not run.budget.exhausted:
            jobs, machines = np.flatnonzero(windows.visits[stage]), ticks.machines_of(stage)
            bounds[stage] += _reaching_every_family(ticks, windows, stage)
            if setups is not None and len(jobs) <= _MOST_ASSIGNED:
                firsts = np.where(windows.times < BARRED, first_setups, BARRED)[jobs][:, machines].T
                bounds[stage] = max(bounds[stage], _assignment(setups.among(jobs), firsts, run.budget))
            prove(bounds.sum())
    tables, jobs = list(filter(None, ticks.setups)), np.arange(len(ticks.due))
    if run.problem.shop != "hybrid" and len(tables) > 1 and windows.visits.all() and len(jobs) <= _MOST_ASSIGNED:
        # With one order for all machines, a job has the same predecessor on each.
        together = reduce(np.add, (table.among(jobs) for table in tables))
        prove(_assignment(together, first_setups.sum(axis=1)[None], run.budget))


def _assignment(setups: Ints, firsts: Ints, budget: Budget) -> int:
    """The least setup time with which each job gets a predecessor of its own.

    Rows are the jobs and then the machines' starts. Columns are the jobs and then the machines' ends, which are free.
    """
    jobs = len(setups)
    costs = np.zeros((jobs + len(firsts),) * 2, dtype=np.int64)
    costs[:jobs, :jobs], costs[jobs:, :jobs] = (
        setups,
        np.minimum(firsts, setups.max() + firsts.max(where=firsts < BARRED, initial=0)),
    )
    return assign(costs, budget).total


def _reaching_every_family(ticks: Ticks, windows: Windows, stage: int) -> int:
    """The least that changeovers between families add to the jobs' own setups."""
    families, finer = (families_of(ticks, windows, stage, most) for most in (MOST_FAMILIES, _MOST_ENTERED))
    shared = np.full(2**families.count, BARRED)
    shared[0] = 0
    for times in families.changeovers:
        _add_machine(
            np.ascontiguousarray(times), np.full((len(shared), families.count), BARRED), np.zeros_like(shared), shared
        )
    least = max(int(shared[-1]), _entering_each(finer))
    return least if least < BARRED // 2 else 0  # else there is no schedule, which is for others to explain


def _entering_each(families: Families) -> int:
    """A cheaper bound, for families too many to try all their sets: each is entered, or is first on a machine."""
    count, machines = families.count, len(families.changeovers)
    between = families.changeovers[:, :count].min(axis=(0, 1), where=~np.eye(count, dtype=np.bool_), initial=BARRED)
    savings = np.maximum(between - families.changeovers[:, count].min(axis=0), 0)
    return int(between.sum() - np.sort(savings)[-machines:].sum())


@kernel
def _add_machine(times: Ints, ways: Ints, own: Ints, shared: Ints) -> None:
    """Update `shared` for one more machine, whose changeovers are `times`.

    `shared[set]` is the least time in which the machines so far reach a set of families. `ways[set, last]` is the least
    time in which this machine alone does so with that family last, and `own[set]` is the least of those.
    """
    count = times.shape[1]
    for members in range(1, len(shared)):
        own[members] = BARRED
        for last in range(count):
            others = members & ~(1 << last)
            if others != members:
                least = BARRED if others else times[count, last]
                for before in range(count):
                    least = min(least, ways[others, before] + times[before, last])
                ways[members, last], own[members] = least, min(own[members], least)
    for members in range(len(shared) - 1, 0, -1):
        part = members
        while part:
            shared[members] = min(shared[members], own[part] + shared[members ^ part])
            part = part - 1 & members
