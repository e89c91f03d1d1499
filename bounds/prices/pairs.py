"""Prices on the rule that one job comes after another.

The two share a machine of their own, as it were. The first uses it until it is complete, and the second from when it is
taken. Its row of prices follows those of the real machines, and its cells are moments.
"""

import numpy as np

from flowgap.bounds.prices.market import LANES, OUT_OF_REACH, Grid
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import add, load_at, minimum, splat, store_at, subtract
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import Windows

FIRST, SECOND = 0, 1
_MOST_PAIRS = 48


def pairs_worth_pricing(problem: Problem, windows: Windows) -> Ints:
    """[pair, FIRST or SECOND] The pairs that get prices: those whose second job is most urgent beside the first."""
    pairs = windows.work.after[windows.visits[:, windows.work.after[:, FIRST]].any(axis=0)]
    urgency = problem.ticks.due[pairs] if "flowtime" not in problem.coefficients else windows.arrivals[-1, pairs]
    return np.array(pairs[np.argsort(np.diff(urgency).ravel(), kind="stable")[:_MOST_PAIRS]], order="C")


@kernel
def add_pair_prices(grid: Grid, pairs: Ints, until: Array, job: int, role: int, paid: Array, stop: int) -> bool:
    """Add to `paid[moment]` what the job pays in that role if it is complete, or taken, then. False if it has
    no pair.
    """
    has_any = False
    for pair in range(len(pairs)):
        if pairs[pair, role] == job:
            sums, has_any = until[grid.rows[-1] + pair], True
            for moment in range(0, stop, LANES):
                price = load_at(sums, min(moment, grid.cells))
                if role == SECOND:
                    price = subtract(splat(sums, sums[grid.cells]), price)
                store_at(paid, moment, minimum(add(load_at(paid, moment), price), splat(paid, OUT_OF_REACH)))
    return has_any


@inlined
def pair_prices(grid: Grid, pairs: Ints, until: Array, job: int, taken: int, complete: int) -> int:
    """What the job pays in both roles."""
    total = 0
    for pair in range(len(pairs)):
        sums = until[grid.rows[-1] + pair]
        if pairs[pair, FIRST] == job:
            total += sums[min(complete, grid.cells)]
        if pairs[pair, SECOND] == job:
            total += sums[grid.cells] - sums[min(taken, grid.cells)]
    return total


@kernel
def pair_excess(pairs: Ints, taken: Ints, complete: Ints, weight: float, excess: Array) -> None:
    """Fill in `excess[pair, moment]`: `weight` where both jobs use it, and minus that where neither does."""
    for pair in range(len(pairs)):
        end, begin = complete[pairs[pair, FIRST]], taken[pairs[pair, SECOND]]
        excess[pair] = 0
        excess[pair, begin:end] = weight
        excess[pair, end:begin] = -weight
