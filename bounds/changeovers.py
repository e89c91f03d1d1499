"""The bound `changeovers` on the total setup time. Timing plays no part in it, and the stages' bounds add up.

A stage has the higher of two. Each job needs a predecessor of its own, or the start of a machine: that is an
assignment. And each product family must be reached by some machine, which the assignment misses, as it lets a
family follow itself in a circle.
"""

import numpy as np

from flowgap.bounds.families import families_of
from flowgap.core.arrays import Ints
from flowgap.core.combinatorics.assignment import assign
from flowgap.core.data.ticks import Ticks
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import BARRED, Windows

_MOST_ASSIGNED = 2000


def changeovers(run: Run) -> None:
    ticks, windows = run.problem.ticks, Windows.of(run.problem.ticks)
    bounds = windows.least_setups.sum(axis=1)
    run.prove_term("setup-time", bounds.sum())
    for stage, setups in enumerate(ticks.setups):
        if setups is not None and windows.visits[stage].any() and not run.budget.exhausted:
            jobs, machines = np.flatnonzero(windows.visits[stage]), ticks.machines_of(stage)
            firsts = np.where(windows.times < BARRED, ticks.first_setups, BARRED)[jobs][:, machines].T
            assigned = _assignment(setups.among(jobs), firsts, run.budget) if len(jobs) <= _MOST_ASSIGNED else 0
            bounds[stage] = max(bounds[stage] + _reaching_every_family(ticks, windows, stage), assigned)
            run.prove_term("setup-time", bounds.sum())
    matrices = [setups.among(np.arange(len(ticks.due))) for setups in ticks.setups if setups is not None]
    if run.problem.shop != "hybrid" and len(matrices) > 1 and windows.visits.all() and len(ticks.due) <= _MOST_ASSIGNED:
        # With one order for all machines, a job has the same predecessor on each.
        run.prove_term(
            "setup-time", _assignment(np.sum(matrices, axis=0), ticks.first_setups.sum(axis=1)[None], run.budget)
        )


def _assignment(setups: Ints, firsts: Ints, budget: Budget) -> int:
    """Rows are jobs and then the machines' starts. Columns are jobs and then the machines' ends, which cost nothing."""
    jobs = len(setups)
    costs = np.zeros((jobs + len(firsts),) * 2, dtype=np.int64)
    costs[:jobs, :jobs], costs[jobs:, :jobs] = (
        setups,
        np.minimum(firsts, setups.max() + firsts.max(where=firsts < BARRED, initial=0)),
    )
    return assign(costs, budget).total


def _reaching_every_family(ticks: Ticks, windows: Windows, stage: int) -> int:
    """The least that changeovers between families add to the jobs' own setups."""
    families = families_of(ticks, windows, stage)
    shared = np.full(2**families.count, BARRED)
    shared[0] = 0
    for times in families.changeovers:
        _add_machine(
            np.ascontiguousarray(times), np.full((len(shared), families.count), BARRED), np.zeros_like(shared), shared
        )
    return int(shared[-1])


@kernel
def _add_machine(times: Ints, ways: Ints, own: Ints, shared: Ints) -> None:
    """`shared[set]` is the least time in which the machines so far reach a set of families. Let one more help.

    `ways[set, last]` is the least time in which this machine does so with that family last. `own` is their least.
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
