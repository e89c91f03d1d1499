"""The shop on a grid, under rules beyond the basic ones.

Jobs move through elapsed time, in "moments". Each machine has its own cells, which count only its working time: its
prices, its changeovers and the lengths of its operations are in those. Two tables lead from the one to the other.

On the exact grid, both are rounded down from the real times. If a cell is longer than a tick, a moment can lie in two
of a machine's cells. The tables then let a job come late and leave early, and limits on waits are widened or dropped.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowgap.bounds.families import Families
from flowgap.bounds.prices.market import BLOCKS, DEAREST, LANES, OUT_OF_REACH, Grid, Market, scale_for
from flowgap.bounds.prices.pairs import pairs_worth_pricing
from flowgap.bounds.prices.waits import FREELY, waits_of
from flowgap.core.arrays import Array, Bools, Ints
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import BARRED, Windows


class Routes(NamedTuple):
    """What the rules add to a `Grid`. In that grid every delay counts from moment 0, and `lags` are whole
    operations.
    """

    cell: int  # in ticks
    cells_at: Array  # [machine, moment] how many of its cells have passed
    moments: Array  # [machine, cell] the last moment at which no more have passed
    early: Ints  # [machine] by how many moments an operation may end sooner than the tables say
    leads: Ints  # [job, machine] by how many cells a setup ahead begins before the job is taken
    breaks: Ints  # the working ticks at which an unbroken machine stops, machine after machine
    first_breaks: Ints  # [machine] its own begin here
    setups: Ints  # [job, machine] its own, in ticks
    lengths: Ints  # [job, machine] in ticks
    waits: Ints  # [job, stage] the least, after the stage
    leeways: Ints  # [job, stage] how much longer it may wait for nothing
    holds: Bools  # [job, stage] whether it may wait on its machine, at that machine's prices
    pairs: Ints  # the jobs of each `after` that has prices
    least_delays: Ints  # [job] it is not complete sooner
    escapes: Ints  # [job] what it costs at least if it is not complete within its window


@dataclass(frozen=True)
class RuledMarket(Market):
    """A market under further rules. Its priced time has `moments`, and a machine with down periods has fewer cells."""

    moments: int

    @classmethod
    def spanning(
        cls, problem: Problem, windows: Windows, families: list[Families], exact: int, cells: int, moments: int
    ) -> "RuledMarket":
        origin, priced = first_work(problem, windows), float(moments * exact)
        if exact > 1 and any(clock.stops for clock in windows.clocks):
            origin -= exact  # so that nothing can end before moment 0
        latest = np.maximum(origin + 1.7 * priced + 40 * exact, windows.arrivals[-1])
        longest = min(windows.lengths.max(where=windows.lengths < BARRED, initial=0) + windows.lags.max(), 2 * priced)
        scale = scale_for(problem.costs, latest, max(longest, 2 * LANES * exact))
        return cls(problem, windows, families, exact, cells, scale, origin, moments)

    @property
    def priced(self) -> int:
        return self.moments * self.exact

    def grid(self, coarseness: int) -> Grid:
        return self.routed(coarseness)[0]

    def routed(self, coarseness: int) -> tuple[Grid, Routes]:
        ticks, windows, plain = self.problem.ticks, self.windows, super().grid(coarseness)
        cell, stage_of, usable = self.exact * coarseness, ticks.stage_of, windows.lengths < BARRED
        stops, escapes = self._windows(coarseness)
        last = int(stops.max()) + 2

        def in_cells(times: Ints) -> Ints:
            return np.ascontiguousarray(np.clip((times + (cell // 2 if coarseness > 1 else 0)) // cell, 0, last))

        lengths, setups = windows.lengths * usable, (windows.lengths - windows.times) * usable
        ahead = setups * ticks.setup_ahead[stage_of]
        if coarseness == 1:
            leads, advances = in_cells(ahead + cell - 1), in_cells(lengths)
        else:  # along a job's way, the errors of rounding must not add up
            stays, leads = windows.stays.T, in_cells(ahead)
            ends = np.cumsum(stays, axis=1) + (windows.arrivals[0] % cell + cell // 2)[:, None]
            best = (ends // cell - (ends - stays) // cell)[:, stage_of]
            advances = np.minimum(leads + best + in_cells(lengths - ahead - stays[:, stage_of]), last)
        opens = _first_readings(self.problem, windows)
        takes, ends = (self._readings(times.T[:, stage_of]) for times in (windows.takes, windows.arrivals[1:]))
        opens = np.maximum(opens - [clock.reading(self.origin) for clock in windows.clocks], 0)
        cells_at, moments = self._tables(coarseness, 2 * last + 2 * LANES)
        blocks = self.origin + np.arange(BLOCKS + 1)[:, None] * (self.priced // BLOCKS) + 0 * opens
        edges = np.minimum(self._readings(blocks).T // cell, plain.cells)
        edges[:, -1] = plain.cells
        kept = 1 - lengths % self.exact / lengths.clip(1)
        grid = plain._replace(
            opens=np.minimum(in_cells(opens), plain.cells),
            edges=np.ascontiguousarray(edges),
            begins=np.where(windows.visits.T, in_cells(windows.takes.T - self.origin), -1).copy(),
            # Prices that are found for longer operations than the proof knows would be too high for it.
            shares=np.ascontiguousarray(plain.shares * (kept if coarseness > 1 else 1), np.float32),
            lags=np.ascontiguousarray(advances),
            soonest=in_cells(np.maximum(np.maximum(takes - ahead, ends - lengths), opens)),
            ramps=self._ramps(np.full_like(stops, self.origin), cell),
            windows=stops,
        )
        waits, leeways, holds = waits_of(self.problem, windows, self.exact, coarseness)
        breaks = [self._breaks(machine, last * cell) for machine in range(len(stage_of))]
        return grid, Routes(
            cell=cell,
            cells_at=cells_at,
            moments=moments,
            early=np.array([int(clock.stops and coarseness == 1 < cell) for clock in windows.clocks]),
            leads=leads,
            breaks=np.concatenate(breaks) + (cell // 2 if coarseness > 1 else 0),
            first_breaks=np.cumsum([0, *map(len, breaks)]),
            setups=np.ascontiguousarray(setups),
            lengths=np.ascontiguousarray(lengths),
            waits=np.minimum(waits, last),
            leeways=np.minimum(leeways, FREELY),
            holds=holds,
            pairs=pairs_worth_pricing(self.problem, windows),
            least_delays=np.zeros_like(stops),
            escapes=escapes,
        )

    def in_elapsed_time(self, prices: Array) -> Array:
        cells_at, _ = self._tables(1, self.moments + 1)
        counts = [self.families[stage].count for stage in self.problem.ticks.stage_of]
        cells_at = np.repeat(np.minimum(cells_at, self.cells), counts, axis=0)
        return np.asarray(
            np.take_along_axis(prices[: sum(counts)], cells_at[:, :-1].clip(max=self.cells - 1), 1) * np.diff(cells_at)
        )

    def _windows(self, coarseness: int) -> tuple[Ints, Ints]:
        """[job] The first moment at which it is no longer followed, and what it then costs."""
        problem, windows, cell = self.problem, self.windows, self.exact * coarseness
        alone, is_open = windows.arrivals[-1], windows.visits.any(axis=0)
        spare = min(int((alone - np.maximum(windows.arrivals[0], self.origin)).max()), self.priced // 2)
        last, deadline = (self.priced + max(spare, 0)) // cell + 1, problem.ticks.deadline
        if coarseness > 1:  # rounding must not leave a job without a way
            deadline = np.maximum(deadline, alone + cell * len(windows.visits))
        firm = (deadline - self.origin) // cell + 1
        stops = np.clip(firm, 0, last) * is_open
        start, rate, fee = problem.costs.sums.swapaxes(0, 1).astype(object)
        late = np.maximum(np.where(is_open, np.maximum(alone, self.origin + last * cell), alone) - start, 0)
        own = (rate * late + fee * (late > 0)).sum(axis=0) + problem.costs.setup_rate * windows.least_setups.sum(axis=0)
        escapes = np.minimum(own * self.scale.numerator // self.scale.denominator, DEAREST).astype(np.int64)
        return stops, np.where(is_open & (firm <= last), OUT_OF_REACH, escapes)

    def _readings(self, times: Ints) -> Ints:
        """[any, machine] Each machine's working time since the origin."""
        pairs = zip(self.windows.clocks, times.T, strict=True)
        return np.column_stack([clock.reading(each) - clock.reading(self.origin) for clock, each in pairs])

    def _tables(self, coarseness: int, count: int) -> tuple[Array, Array]:
        cell, clocks = self.exact * coarseness, self.windows.clocks
        cells_at, moments = np.zeros((2, len(clocks), count), dtype=np.int32)
        for machine, clock in enumerate(clocks):
            readings = clock.reading(self.origin + cell * np.arange(count)) - clock.reading(self.origin)
            cells_at[machine] = (readings + (cell // 2 if coarseness > 1 else 0)) // cell
            working = np.flatnonzero(np.diff(cells_at[machine]))
            moments[machine] = np.append(working, count - 1 + np.arange(count - len(working)))
        return cells_at, moments

    def _breaks(self, machine: int, reach: int) -> Ints:
        ticks, clock = self.problem.ticks, self.windows.clocks[machine]
        if not (downtime := ticks.downtime[machine]) or not ticks.unbroken[ticks.stage_of[machine]]:
            return np.zeros(0, dtype=np.int64)
        breaks = clock.reading(downtime.until(self.origin + reach)[:, 0]) - clock.reading(self.origin)
        return np.asarray(breaks[breaks > 0])


def passes_a_machine(any_stops: bool) -> int:
    """How many plain passes a machine nominally costs under rules. Vectors that straddle a down period are slow."""
    return 5 if any_stops else 3


def first_work(problem: Problem, windows: Windows) -> int:
    """The earliest time at which any machine can begin a setup or an operation."""
    readings, is_used = _first_readings(problem, windows), (windows.times < BARRED).any(axis=0)
    return min(int(windows.clocks[machine].begin(readings[machine])) for machine in np.flatnonzero(is_used))


def _first_readings(problem: Problem, windows: Windows) -> Ints:
    """[machine] The earliest that it can begin to work, on its own clock. A first setup may run ahead of every job."""
    ticks, takes, found = problem.ticks, windows.takes, []
    for machine, (clock, stage) in enumerate(zip(windows.clocks, ticks.stage_of, strict=True)):
        users = windows.times[:, machine] < BARRED
        ahead = windows.work.first_setups[users, machine] * ticks.setup_ahead[stage]
        first = (clock.reading(takes[stage, users]) - ahead).min(initial=BARRED)
        found.append(max(first, clock.reading(windows.work.available[machine])))
    return np.array(found)
