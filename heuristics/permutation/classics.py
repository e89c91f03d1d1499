"""Johnson's rule and the makespan rules that descend from it, as methods."""

import numpy as np

from flowgap.core.combinatorics.johnson import johnson_order
from flowgap.core.run import Run
from flowgap.core.timing import grid
from flowgap.heuristics import rules


def classic(run: Run, name: str) -> None:
    times = run.problem.ticks.times
    for order in getattr(rules, name)(times.astype(np.float64)):
        run.board.offer(grid.value(times, order, "makespan"), order)


def johnson(run: Run) -> None:
    """Optimal for two machines. More are taken as two, with the middle ones in both, as Johnson did for three."""
    times = run.problem.ticks.times
    order = johnson_order(times[:, :-1].sum(axis=1), times[:, 1:].sum(axis=1))
    run.board.offer(grid.value(times, order, "makespan"), order)
