"""Steepest descent, once or iterated. An iteration is one look at the whole neighbourhood.

Fink & Voß, Solving the continuous flow-shop scheduling problem by metaheuristics, section 4.
"""

from typing import Any

import numpy as np

from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.heuristics.no_wait.chain import report, size
from flowgap.heuristics.no_wait.neighbourhood import Neighbourhood, begin, make, move_count, price_moves, wander


def sd(run: Run, **search: Any) -> None:
    """Make the best move until none gains."""
    _search(run, begin(run, **search), 0)


def isd(run: Run, perturbation: float, **search: Any) -> None:
    """As `sd`, but leave each local optimum by `perturbation` × n random moves."""
    _search(run, begin(run, **search), max(1, int(perturbation * len(run.problem.instance.jobs))))


def _search(run: Run, near: Neighbourhood, kick: int) -> None:
    for count in run.budget.slices(run.budget.iterations if move_count(near) else 0):
        finished = _descend(near, kick, count)
        report(run, near.chain)
        if finished:
            return


@kernel
def _descend(near: Neighbourhood, kick: int, count: int) -> bool:
    for _ in range(count):
        near.chain.tally[0]["iterations"] += 1
        least, best_p, best_q = 0, 0, 0
        for p in range(1, size(near.chain) + 1):
            first, stop = price_moves(near, p)
            for q in range(first, stop):
                delta = near.changes[np.uint64(q)]
                if delta < least:
                    least, best_p, best_q = delta, p, q
        if least < 0:
            make(near, best_p, best_q)
        elif kick:
            wander(near, kick)
        else:
            return True
    return False
