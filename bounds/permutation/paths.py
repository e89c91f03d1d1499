"""The positional LP's bound without the LP, from weighted paths through the grid of positions and machines.

A completion is at least the length of any path to it, and so at least any mixture of such lengths. Send a flow from
the first operation to each completion that counts. With w the flow through a cell, job j at position k costs
Σ over machines i of w(k, i) · p(j, i), and the cheapest assignment of jobs to positions is a bound. The best flow
gives the LP's value.
"""

import numpy as np

from flowgap.bounds.permutation.game import Game, Multipliers
from flowgap.bounds.permutation.machines import one_machine
from flowgap.core.arrays import Ints
from flowgap.core.run import Run
from flowgap.core.timing import grid

_MOST_JOBS = 2000
"""With more jobs a step takes too long, and `one_machine` stands in."""


def no_multipliers(times: Ints) -> Multipliers:
    crossing = np.zeros((len(times) + 1, times.shape[1]), dtype=np.int64)
    return Multipliers(1, crossing, crossing[1:, 0].copy(), crossing[:, 0].copy())


def lp_lagrangian(run: Run, steps: int) -> Multipliers:
    """Post the bounds that `steps` steps of the game give, and return the multipliers of the best."""
    one_machine(run)
    times, flow = run.problem.ticks.times, run.problem.plain_term == "flowtime"
    best, supply = no_multipliers(times), min(2**16, 2**50 // (grid.longest_flow_time(times) + 1))
    if supply < 16 or len(times) > _MOST_JOBS or not times.any() or run.budget.exhausted:
        return best
    sinks = np.where(flow | (np.arange(len(times)) == len(times) - 1), supply, 0)
    for found in (game := Game(times, sinks)).multipliers(supply, steps, run.budget):
        if found.total > best.total:
            best = found
            run.board.keep_evidence(game.evidence(found, run.problem.plain_term, run.problem.ticks.tick))
            run.board.prove(-(-found.total // supply))
    return best
