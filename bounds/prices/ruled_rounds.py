"""Rounds in which the jobs keep to the rules."""

from concurrent.futures import Executor
from typing import Any

import numpy as np

from flowgap.bounds.prices.crossing import new_reach
from flowgap.bounds.prices.market import DEAREST, LANES, OUT_OF_REACH, Grid, Market
from flowgap.bounds.prices.pairs import pair_excess
from flowgap.bounds.prices.paths import DELAY
from flowgap.bounds.prices.rounds import Rounds
from flowgap.bounds.prices.routes import Routes, RuledMarket, passes_a_machine
from flowgap.bounds.prices.ruled_paths import COLUMNS, MOMENT, add_blocking, find_ruled_paths
from flowgap.core.arrays import Array, Ints
from flowgap.core.runtime.budget import Budget

_PAIR_WEIGHT = 0.25
"""A pair's prices need only move two jobs, so they take shorter steps than a machine's."""


def rounds_on(market: Market, coarseness: int, pool: Executor | None = None, threads: int = 1) -> Rounds:
    if isinstance(market, RuledMarket):
        return RuledRounds(*market.routed(coarseness), pool, threads)
    return Rounds(market.grid(coarseness), pool, threads)


class RuledRounds(Rounds):
    COLUMNS, BEGINS = COLUMNS, MOMENT

    def __init__(self, grid: Grid, routes: Routes, pool: Executor | None, threads: int) -> None:
        self.routes = self._whole_routes = routes
        super().__init__(grid, pool, threads, len(routes.pairs))
        longest_rent = int((routes.waits * routes.holds).max()) + LANES
        self.highest_price = min(self.highest_price, DEAREST // longest_rent)

    def confine(self, least: Ints, most: Ints) -> None:
        """As `Rounds.confine`. The cells must be ticks, since only then is a path's completion the real one."""
        assert self.routes.cell == 1
        whole, is_cut = self._whole, most < self._whole.windows
        self.grid = whole._replace(windows=np.where(is_cut, most + 1, whole.windows))
        escapes = np.where(is_cut, OUT_OF_REACH, self._whole_routes.escapes)
        self.routes = self.routes._replace(least_delays=least, escapes=escapes)
        self.paths[:] = -1

    def play(self, prices: Array, tolls: Array, budget: Budget) -> int | None:
        """As `Rounds.play`. A job may pay a pair's whole row of prices, so any too high for that are lowered in
        place.
        """
        first = self.grid.rows[-1]
        np.minimum(prices[first:], DEAREST // self.grid.cells, out=prices[first:])
        value = super().play(prices, tolls, budget)
        return None if value is None else value - int(self.bills.until[first:, -1].sum(dtype=np.int64))

    def excess(self, prices: Array, tolls: Array) -> None:
        super().excess(prices, tolls)
        if self.routes.holds.any():
            add_blocking(self.grid, self.paths, prices)
        if len(self.routes.pairs):
            taken, complete = self.paths[:, -1, MOMENT], self.paths[:, -1, DELAY]
            pair_excess(self.routes.pairs, taken, complete, _PAIR_WEIGHT, prices[self.grid.rows[-1] :])

    def _last_cell(self) -> int:
        return self.grid.cells

    def _cells_passed(self) -> int:
        firsts = np.where(self.grid.begins >= 0, self.grid.begins, self.grid.windows[:, None]).min(axis=1)
        cells_at = self.routes.cells_at
        each = passes_a_machine(bool((cells_at[:, -1] < cells_at.shape[1] - 1).any()))
        return int((self.grid.windows - firsts).clip(0).sum()) * (each * len(cells_at) + 2 * len(self.grid.tolled))

    def _new_scratch(self) -> Any:
        return new_reach(self.grid)

    def _find_paths(self, scratch: Any, first: int, stop: int) -> int:
        return find_ruled_paths(self.grid, self.routes, self.bills, self.paths, scratch, first, stop)
