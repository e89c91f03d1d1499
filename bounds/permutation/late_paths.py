"""The positional LP's bound on the total tardiness, without the LP.

The job at position k is late by at least u(k) × (its completion − its due date), for any share u(k) from 0 to 1. So
position k takes only that share of a full flow, and job j costs u(k) × d(j) less there. The rest is as in `paths`.
"""

import numpy as np

from flowgap.bounds.permutation.game import Game
from flowgap.core.problem.support import Support
from flowgap.core.run import Run
from flowgap.core.timing import grid

SUPPORT = Support(rules=(), terms=("tardiness",))
_MOST_JOBS = 2000


def late_paths(run: Run, steps: int) -> None:
    run.problem.require(SUPPORT, "The positional bound on tardiness")
    times, budget = run.problem.ticks.times, run.budget
    run.board.prove(run.problem.value(times.sum(axis=1), 0))
    longest = grid.longest_makespan(times)
    due = np.minimum(run.problem.ticks.due, longest)
    supply = min(2**16, 2**50 // (len(times) * (longest - min(int(due.min()), 0)) + 1))
    if supply < 16 or len(times) > _MOST_JOBS or not times.any() or (due == longest).all() or budget.exhausted:
        return
    for found in Game(times, np.full(len(times), supply), due).multipliers(supply, steps, budget):
        run.board.prove(-(-found.total // supply))
