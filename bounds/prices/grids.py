"""How long the priced time is, and how finely it is cut, for the time and the memory that there are."""

import math

import numpy as np

from flowgap.bounds.families import Families
from flowgap.bounds.hybrid.shifts import time_for
from flowgap.bounds.prices.market import BLOCKS, Market
from flowgap.bounds.prices.pairs import pairs_worth_pricing
from flowgap.bounds.prices.rounds import SECONDS_A_CELL
from flowgap.bounds.prices.routes import RuledMarket, first_work, passes_a_machine
from flowgap.core.arrays import Bools
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import Windows

_FEWEST_CELLS = 4 * BLOCKS
_MOST_PRICES = 2_000_000
_FINEST_EXACT, _FINEST_STEERED = 512, 64
"""The most cells to a typical operation, on the exact grid and where prices are sought. More would gain too little."""
_FEWEST_ROUNDS = (400, 1200)
"""A grid is too fine if there is no time for a round for each job, within these limits."""


def market_for(problem: Problem, windows: Windows, families: list[Families], horizon: int, seconds: float) -> Market:
    """The market with the finest exact grid on which a round takes no more than a tenth of the time."""
    rows, horizon = sum(each.count * len(each.changeovers) for each in families), max(horizon, 1)
    rows, origin = rows + len(pairs_worth_pricing(problem, windows)), _origin(problem, windows)
    working = max(1, *(int(clock.reading(origin + horizon) - clock.reading(origin)) for clock in windows.clocks))
    limits = (
        _MOST_PRICES / rows * (horizon / working),
        _MOST_PRICES / len(windows.clocks),
        0.1 * seconds / (passes(problem) * SECONDS_A_CELL),
        _FINEST_EXACT * horizon / windows.typical_length,
    )
    exact = math.ceil(horizon / max(min(limits), _FEWEST_CELLS))
    cells = max(math.ceil(working / exact), _FEWEST_CELLS)
    step = BLOCKS * 2 ** (cells // (2 * _FEWEST_CELLS)).bit_length()  # so that it can be halved down to a few blocks
    cells = -(-cells // step) * step
    if problem.has_basic_rules_only:
        return Market.of(problem, windows, families, exact, cells)
    moments = max(cells, -(-horizon // (exact * BLOCKS)) * BLOCKS)
    return RuledMarket.spanning(problem, windows, families, exact, cells, moments)


def passes(problem: Problem) -> int:
    """How many passes over a job's delays one round takes, for all jobs together."""
    ticks = problem.ticks
    each = 1 if problem.has_basic_rules_only else passes_a_machine(any(ticks.downtime))
    return len(ticks.due) * (each * len(ticks.stage_of) + 2 * len(ticks.setups))


def coarsest(market: Market) -> int:
    """The greatest coarseness that leaves enough cells."""
    return int(2 ** (market.cells // (2 * _FEWEST_CELLS)).bit_length())


def levels(market: Market, seconds_a_round: float, seconds: float) -> list[int]:
    """The coarseness of each grid in turn. `seconds_a_round` is that of the exact grid."""
    finest, rounds = coarsest(market), np.clip(len(market.problem.instance.jobs), *_FEWEST_ROUNDS)
    if isinstance(market, RuledMarket):  # coarse grids blur its waits, so a few rounds on a fine one do more
        rounds /= 3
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
    """A guess at the makespan, from the origin: the busiest stage does its work, and then the longest job goes
    through.
    """
    ticks, counted, origin = problem.ticks, in_the_rush(problem, windows), _origin(problem, windows)
    begin, busy_until = max(int(windows.work.available.min()), origin), 0.0
    for stage, work in enumerate(windows.shared_work(ticks)[:, counted].sum(axis=1)):
        clocks = [windows.clocks[machine] for machine in ticks.machines_of(stage)]
        if work and any(clock.stops for clock in clocks):
            readings = int(work * len(clocks)) + sum(int(clock.reading(begin)) for clock in clocks)
            work = time_for(readings, clocks, np.ones(len(clocks), dtype=np.int64)) - begin
        busy_until = max(busy_until, begin + work)
    busy_until += (windows.least + windows.lags).sum(axis=0)[counted].max()
    return int(max(busy_until, windows.arrivals[-1, counted].max()) - origin)


def in_the_rush(problem: Problem, windows: Windows) -> Bools:
    """[job] Whether the grid should cover it. A few jobs released long after the rest is done would only stretch it."""
    ready, work = windows.arrivals[0], windows.shared_work(problem.ticks).sum(axis=1).max()
    is_open = windows.visits.any(axis=0) if problem.ticks.frozen and windows.visits.any() else ready >= ready.min()
    most = np.quantile(ready[is_open], 0.8, method="higher")
    if not problem.has_basic_rules_only:
        most = max(most, _origin(problem, windows))
    return np.asarray(is_open & (ready <= most + 2 * work))


def _origin(problem: Problem, windows: Windows) -> int:
    if problem.has_basic_rules_only or not windows.visits.any():
        return int(problem.ticks.release.min())
    return first_work(problem, windows)
