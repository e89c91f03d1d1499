"""How long the priced time is, and how finely it is cut, for the time and the memory that there are."""

import math

import numpy as np

from flowgap.bounds.families import Families
from flowgap.bounds.prices.market import BLOCKS, Market
from flowgap.bounds.prices.rounds import SECONDS_A_CELL
from flowgap.core.arrays import Bools
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import Windows

_FEWEST_CELLS = 4 * BLOCKS
_MOST_PRICES = 2_000_000
_FINEST_EXACT, _FINEST_STEERED = 512, 64
"""Cells to a typical operation. More would gain too little."""
_FEWEST_ROUNDS = (400, 1200)
"""A grid is too fine if there is no time for a round for each job, within these limits."""


def market_for(problem: Problem, windows: Windows, families: list[Families], horizon: int, seconds: float) -> Market:
    """With the finest exact grid on which a round takes no more than a tenth of the time."""
    rows, horizon = sum(each.count * len(each.changeovers) for each in families), max(horizon, 1)
    limits = (
        _MOST_PRICES / rows,
        0.1 * seconds / (passes(problem) * SECONDS_A_CELL),
        _FINEST_EXACT * horizon / windows.typical_length,
    )
    exact = math.ceil(horizon / max(min(limits), _FEWEST_CELLS))
    cells = max(math.ceil(horizon / exact), _FEWEST_CELLS)
    step = BLOCKS * 2 ** (cells // (2 * _FEWEST_CELLS)).bit_length()  # so that it can be halved down to a few blocks
    return Market.of(problem, windows, families, exact, -(-cells // step) * step)


def passes(problem: Problem) -> int:
    """Over a job's delays, in one round."""
    return len(problem.instance.jobs) * (len(problem.ticks.stage_of) + 2 * len(problem.instance.stages))


def coarsest(market: Market) -> int:
    """The greatest coarseness that leaves enough cells."""
    return int(2 ** (market.cells // (2 * _FEWEST_CELLS)).bit_length())


def levels(market: Market, seconds_a_round: float, seconds: float) -> list[int]:
    """The coarseness of each grid in turn. `seconds_a_round` is that of the exact grid."""
    finest, rounds = coarsest(market), np.clip(len(market.problem.instance.jobs), *_FEWEST_ROUNDS)
    while (
        finest > 1
        and finest * market.exact * _FINEST_STEERED > market.windows.typical_length
        and rounds * seconds_a_round / (finest // 2) < 0.6 * seconds
    ):
        finest //= 2
    found = [finest]
    while 4 * found[0] <= coarsest(market):
        found.insert(0, 4 * found[0])
    return found


def rough_makespan(problem: Problem, windows: Windows) -> int:
    """From the first release: the busiest stage works without a break, and then the longest job goes through."""
    ticks, counted = problem.ticks, in_the_rush(problem, windows)
    work, origin = windows.shared_work(ticks)[:, counted].sum(axis=1).max(), ticks.release.min()
    busy_until = max(ticks.available.min(), origin) + work + windows.least.sum(axis=0)[counted].max()
    return int(max(busy_until, windows.arrivals[-1, counted].max()) - origin)


def in_the_rush(problem: Problem, windows: Windows) -> Bools:
    """[job] False for the few that are released long after the rest is done. Prices for them would stretch the grid."""
    release, work = problem.ticks.release, windows.shared_work(problem.ticks).sum(axis=1).max()
    return np.asarray(release <= np.quantile(release, 0.8, method="higher") + 2 * work)
