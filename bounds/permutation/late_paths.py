"""The positional LP's bound on the total tardiness, without the LP.

The job at position k is late by at least u(k) × (its completion − its due date), for any share u(k) from 0 to 1. So
position k takes only that share of a full flow, and job j costs u(k) × d(j) less there. The rest is as in `paths`.

The other share, 1 − u(k), goes to the time by which job j is late at position k whatever the other jobs do. The LP does
not know that time, so this bound can pass it.
"""

from itertools import combinations

import numpy as np

from flowgap.bounds.permutation.game import Game
from flowgap.core.arrays import Ints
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
    sure = np.maximum(_earliest_completions(times) - due[:, None], 0)
    game, groups = Game(times, np.full(len(times), supply), due, sure), _groups(times.shape[1])
    for found in game.multipliers(supply, steps, budget):
        run.board.keep_evidence(game.evidence(found, "tardiness", run.problem.ticks.tick, groups))
        run.board.prove(-(-found.total // supply))


def _groups(machines: int) -> list[list[int]]:
    """Runs of machines, each as its first and the one after its last."""
    cuts = np.unique(np.linspace(0, machines, 9).astype(np.int64)).tolist()
    return [list(each) for each in sorted({*combinations(cuts, 2), (0, 1), (machines - 1, machines)})]


def _earliest_completions(times: Ints) -> Ints:
    """[job, position] The earliest completion of each job at each position.

    A machine must wait for a first job and do the jobs ahead, and then the job itself goes on to the end. That holds
    for each machine, and so for the mean over several, in which the shortest jobs must be short on all.
    """
    (heads, tails), machines = grid.heads_and_tails(times), times.shape[1]
    earliest = np.tile(times.sum(axis=1, keepdims=True), len(times))
    for first, stop in _groups(machines):
        work, head, own = (table[:, first:stop].sum(axis=1) for table in (times, heads, times + tails))
        ahead = head.min() + np.cumsum(np.sort(work)) - np.sort(work)
        np.maximum(earliest, -(-(own[:, None] + ahead) // (stop - first)), out=earliest)
    return earliest
