"""The market: the machine time that is for sale, and the shop on a grid of time cells.

A "row" is a machine, or a machine that is set up for one family. Each row has a price for each cell.

There are two kinds of grid. The exact one rounds every time down to whole cells, so each schedule of the shop is also
one on that grid, at no higher cost, and a bound for the grid is a bound for the shop. The coarser ones round to the
nearest cell. They prove nothing, and only lead the prices to good values quickly.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowgap.bounds.families import Families, families_of, one_family
from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.data.ticks import UNDATED
from flowgap.core.kernels.compiler import inlined
from flowgap.core.kernels.vector_type import BYTES
from flowgap.core.objectives.costs import Costs
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import BARRED, Windows

LANES = BYTES // 4
DEAREST = 2**29
"""No job's own cost, and no operation's price or toll, is higher. So 32 bits hold a path and one more step."""
OUT_OF_REACH = 2 * DEAREST - 1
"""Whatever is dearer counts as this much, which can only lower a bound."""
BLOCKS = 32
"""The priced time is cut into so many blocks, to which tolls apply."""
KNEE, JUMP, SLOPE = 0, 1, 2


class Grid(NamedTuple):
    """The shop in cells, as kernels read it.

    A job's "delay" is the number of cells by which it is behind its earliest times. "Money" is in units of 1 /
    `Market.scale` of the objective's unit.
    """

    cells: int  # that have prices. Later ones are free
    is_exact: bool
    may_wait: bool
    machines: Ints  # [stage] its machines are machines[stage], ..., machines[stage + 1] − 1
    rows: Ints  # [machine] likewise its rows
    opens: Ints  # [machine] the cell in which it becomes available
    edges: Ints  # [machine, block] the block's first cell; one more column holds `cells`
    changeovers: Ints  # [machine, family before or last for none, family] in cells
    changeover_costs: Ints
    tolled: Ints  # [stage] its number among the stages that have tolls, or −1
    family: Ints  # [job, stage]
    begins: Ints  # [job, stage] the cell in which it begins with no delay, or `cells` at most; −1 if it skips the stage
    spans: Ints  # [job, machine] the cells that it pays for; −1 if it cannot use the machine
    shares: Array  # [job, machine] how much of each of those it pays for
    lags: Ints  # [job, machine] the delay from this machine's being slower than its best
    soonest: Ints  # [job, machine] the least delay with which it can begin there
    setup_costs: Ints  # [job, machine] of its own setup
    ramps: Ints  # [job, term, KNEE or JUMP or SLOPE] from the delay KNEE on it costs JUMP, and SLOPE more for each cell
    windows: Ints  # [job] no delay this long or longer can be the cheapest


@inlined
def block_of(grid: Grid, machine: int, cell: int) -> int:
    """The block in which a machine's cell lies, or BLOCKS for a cell that has no price."""
    low, high = 0, BLOCKS
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if grid.edges[machine, middle] <= cell else (low, middle - 1)
    return low


@dataclass(frozen=True)
class Market:
    """The priced time and the unit of money, from which grids of any coarseness are made.

    The priced time begins with the first release, its `origin`. It has `cells` cells on the exact grid, and each of
    those is `exact` ticks long.
    """

    problem: Problem
    windows: Windows
    families: list[Families]  # [stage]
    exact: int
    cells: int
    scale: Fraction  # the grids' money for one unit of the objective; a power of two
    origin: int

    @classmethod
    def of(cls, problem: Problem, windows: Windows, families: list[Families], exact: int, cells: int) -> "Market":
        release, priced = problem.ticks.release, float(cells * exact)
        lengths = np.where(windows.lengths < BARRED, np.minimum(windows.lengths, 2 * priced), 0)
        longest_ways = np.maximum.reduceat(lengths, problem.ticks.first_machines, axis=1).sum(axis=1)
        # [job] Its window ends before this, even with a vector of the coarsest cells to spare.
        free_from = np.maximum(release.min() + priced, windows.arrivals[-1])
        latest = free_from + (windows.arrivals[-1] - release) + 3 * longest_ways + 0.2 * priced + 40 * exact
        scale = scale_for(problem.costs, latest, lengths.max())
        return cls(problem, windows, families, exact, cells, scale, int(release.min()))

    @property
    def priced(self) -> int:
        """The length of the priced time, in ticks."""
        return self.cells * self.exact

    def bound(self, money: int) -> int:
        """The bound that a round on the exact grid proves, if its result is `money`."""
        return math.ceil(money / self.scale) + self.problem.costs.setup_rate * self.windows.work.frozen_setup_time

    def in_elapsed_time(self, prices: Array) -> Array:
        """A copy of the exact grid's prices, with a column for each cell of the priced time."""
        return prices.copy()

    def grid(self, coarseness: int) -> Grid:
        """The exact grid for 1, and else one whose cells are so many times as long."""
        ticks, windows, costs = self.problem.ticks, self.windows, self.problem.costs
        stage_of, cell, cells = ticks.stage_of, self.exact * coarseness, self.cells // coarseness
        machines = np.append(ticks.first_machines, len(stage_of))

        def in_cells(times: Ints) -> Ints:
            return (times + (cell // 2 if coarseness > 1 else 0)) // cell

        usable, least = windows.lengths < BARRED, windows.least.T
        release, arrivals = ticks.release - self.origin, windows.arrivals.T - self.origin
        lengths = np.where(usable, windows.lengths, least[:, stage_of])
        if coarseness == 1:
            spans, ends = lengths // cell, release[:, None] // cell + np.cumsum(least // cell, axis=1)
            lags, begins = spans - (least // cell)[:, stage_of], ends - least // cell
        else:
            spans, ends = np.maximum(in_cells(lengths), 1), in_cells(release[:, None] + np.cumsum(least, axis=1))
            lags, begins = in_cells(lengths - least[:, stage_of]), np.c_[in_cells(release), ends[:, :-1]]
        # A machine may be far too slow or too late to matter. Taking it for better than it is keeps the windows short.
        spans, lags = np.minimum(spans, cells), np.minimum(lags, cells)
        available = np.clip(ticks.available - self.origin, 0, cells * cell)
        starts = np.maximum(np.maximum(arrivals[:, stage_of], arrivals[:, stage_of + 1] - lengths), available)
        soonest = np.maximum(in_cells(starts) - begins[:, stage_of], 0) * usable
        # From this delay on all is free, so a later path does no better than the same one with no more waiting.
        free_from = np.maximum(cells - in_cells(release), soonest.max(axis=1))
        widths = free_from + np.maximum.reduceat(lags, machines[:-1], axis=1).sum(axis=1) + 1
        completions = self.origin + (ends[:, -1] * cell if coarseness == 1 else release + least.sum(axis=1))

        counts, changeovers = [self.families[stage].count for stage in stage_of], self._changeovers()
        has_families = np.array([each.count > 1 for each in self.families])
        return Grid(
            cells=cells,
            is_exact=coarseness == 1,
            may_wait=self.problem.shop != "no-wait" or cell > 1 or any(map(ticks.has_setups, range(len(machines) - 1))),
            machines=machines,
            rows=np.cumsum([0, *counts]),
            opens=in_cells(available),
            edges=np.tile(np.arange(BLOCKS + 1) * (cells // BLOCKS), (len(stage_of), 1)),
            changeovers=np.minimum(in_cells(changeovers), cells),
            changeover_costs=self._money(costs.setup_rate * np.minimum(changeovers, self.problem.horizon)),
            tolled=np.where(has_families, np.cumsum(has_families) - 1, -1),
            family=np.column_stack([each.of_job for each in self.families]),
            begins=np.ascontiguousarray(np.where(windows.visits.T, np.minimum(begins, cells), -1)),
            spans=np.ascontiguousarray(np.where(usable, spans, -1)),
            shares=np.ascontiguousarray(
                np.where(coarseness == 1, 1, np.minimum(lengths / np.maximum(spans * cell, 1), 1.5)), np.float32
            ),
            lags=np.ascontiguousarray(lags),
            soonest=np.ascontiguousarray(soonest),
            setup_costs=self._money(costs.setup_rate * (windows.lengths - windows.times) * usable),
            ramps=self._ramps(completions, cell),
            windows=-(-widths // LANES) * LANES,
        )

    def _changeovers(self) -> Ints:
        most = max(each.count for each in self.families)
        table = np.zeros((len(self.problem.ticks.stage_of), most + 1, most), dtype=np.int64)
        for stage, each in enumerate(self.families):
            machines = self.problem.ticks.machines_of(stage)
            table[machines.start : machines.stop, : each.count + 1, : each.count] = each.changeovers
        return table

    def _ramps(self, completions: Ints, cell: int) -> Ints:
        """Each job's own cost as a function of its delay, in the form of `Grid.ramps`."""
        start, rate, fee = self.problem.costs.sums.swapaxes(0, 1)
        is_dated = start < UNDATED
        start = np.where(is_dated, start, completions)
        knee = np.maximum((start - completions) // cell + 1, 0)
        jump = self._money((rate * (completions + knee * cell - start) + fee) * is_dated)
        ramps = np.stack([np.minimum(knee, DEAREST), jump, self._money(rate * is_dated * cell)])
        return np.ascontiguousarray(ramps.transpose(2, 1, 0))

    def _money(self, units: Ints) -> Ints:
        """Units of the objective as money, rounded down and capped. Both can only lower a bound."""
        up, down = self.scale.numerator, self.scale.denominator
        return np.ascontiguousarray(np.minimum(np.minimum(units // down, DEAREST) * up, DEAREST))


def scale_for(costs: Costs, latest: Floats, longest: float) -> Fraction:
    """The most money to a unit of the objective that keeps costs within DEAREST.

    That must hold for each job if it completes at its `latest`, and for the `longest` operation.
    """
    start, rate, fee = costs.sums.astype(np.float64).swapaxes(0, 1)
    dearest_job = (rate * np.maximum(latest - start, 0) + fee).sum(axis=0).max(initial=0)
    dearest_operation = (rate.sum() + costs.setup_rate) * longest + fee.sum(axis=0).max(initial=0)
    return Fraction(2) ** math.floor(math.log2(DEAREST / max(dearest_job, dearest_operation, 1)))


def families_worth_pricing(problem: Problem, windows: Windows) -> list[Families]:
    """[stage] Its families. A stage counts as one if its changeovers are under a fiftieth of its operations'
    lengths.
    """
    found = []
    for stage in range(len(problem.ticks.setups)):
        families = families_of(problem.ticks, windows, stage)
        between = families.changeovers[:, :-1]
        typical = between.mean(where=between < BARRED // 2) if families.count > 1 else 0
        is_worth = 50 * typical > windows.least[stage].mean() or (typical > 0 and problem.costs.setup_rate > 0)
        found.append(families if is_worth else one_family(problem.ticks, stage))
    return found
