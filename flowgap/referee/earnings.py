"""What a machine charges under the kind `prices`, and the most that it can earn.

A block that begins in cell b and has the length L uses the cells from b up to b + ⌊L / cell⌋, without the last. The
machine's next block cannot begin in an earlier cell than that last one, so no cell is used twice.

The certificate may split a stage's jobs into families, in any way, with a row of prices for each. In each cell the
machine then earns the price of one family. Between blocks of two families lies at least their changeover: the least
by which a setup between them exceeds the job's least setup. The changeover takes time, and it costs setup time. A way
through other families counts too, because their blocks may use no cell.

A job may also have a toll for each of some stretches of time, which it pays if its block begins within the stretch. The
machine then works for that job's family during the stretch. So it earns no more than all of a family's tolls for a
stretch, each time that a run of cells for that family touches the stretch.
"""

import math
from fractions import Fraction

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.referee.given import NEVER
from flowgap.referee.shop import Machine

_DEAREST_SETUP = 2**45


class Tariff:
    """One machine's prices [family, cell], and its stage's families [job] and tolls [job, stretch]."""

    def __init__(
        self,
        machine: Machine,
        origin: int,
        cell: int,
        prices: Array,
        families: Array,
        tolls: Array,
        stretches: Array,
        setup_rate: Fraction,
    ) -> None:
        self.machine, self.cell, self.cells, self.setup_rate = machine, cell, prices.shape[1], setup_rate
        self.prices, self.families, self.tolls = (each.astype(np.int64) for each in (prices, families, tolls))
        self.zero = int(machine.clock.reading(origin))  # the reading at which cell 0 begins
        self._until = np.pad(self.prices.cumsum(axis=1), ((0, 0), (1, 0)))
        times = origin + cell * stretches.astype(np.int64)
        self.stretches = self.cell_at(times).clip(0, self.cells) if len(times) else times

    def cell_at(self, times: Ints) -> Ints:
        return np.asarray((self.machine.clock.reading(times) - self.zero) // self.cell)

    def before(self, job: int, cells: Ints) -> Ints:
        """What the job would pay for all the cells before each of these."""
        return np.asarray(self._until[self.families[job]].take(cells, mode="clip"))

    def bill(self, job: int, begins: Ints) -> Ints:
        """The prices, tolls and least setup of the job's block, if it begins in each of these cells."""
        span = self.machine.lengths[job] // self.cell
        bill = self.before(job, begins + span) - self.before(job, begins)
        if span and len(self.tolls):
            bill += np.append(0, self.tolls_by_cell(self.tolls[job])[1]).take(begins + 1, mode="clip")
        return bill + self.setup_cost(self.machine.least_setups[job])

    def setup_cost(self, ticks: int) -> int:
        return min(math.floor(self.setup_rate * int(ticks)), _DEAREST_SETUP)

    def tolls_by_cell(self, tolls: Ints) -> tuple[Ints, Ints]:
        """The tolls of the stretches that begin at each cell, and of those that hold it. Later cells have none."""
        beginning, ending = np.zeros((2, self.cells + 1), dtype=np.int64)
        np.add.at(beginning, self.stretches[:, 0], tolls)
        np.add.at(ending, self.stretches[:, 1], tolls)
        return beginning, (beginning - ending).cumsum()


def most_earned(tariff: Tariff, opens: int) -> int:
    """Less the cost of its changeovers. The machine begins no setup before the reading `opens`."""
    count, first = len(tariff.prices), (opens - tariff.zero) // tariff.cell
    if count == 1:
        return int(tariff.prices[0, max(first, 0) :].sum() + tariff.tolls.sum())
    changeovers, prices = _changeovers(tariff, count).tolist(), tariff.prices.tolist()
    times = [[ticks // tariff.cell for ticks in row] for row in changeovers]
    costs = [[tariff.setup_cost(ticks) for ticks in row] for row in changeovers]
    of_family = np.zeros((count, len(tariff.stretches)), dtype=np.int64)
    np.add.at(of_family, tariff.families[: len(tariff.tolls)], tariff.tolls)
    tolls = [[each.tolist() for each in tariff.tolls_by_cell(row)] for row in of_family]
    # earned[family][cell] is the most that it earns before the cell, if it spent the last cell on that family.
    earned: list[list[int | None]] = [[None] * (tariff.cells + 1) for _ in range(count)]
    for cell in range(max(first, 0), tariff.cells):
        for family, (beginning, holding) in enumerate(tolls):
            ways = [holding[cell] - costs[count][family]] if cell - times[count][family] >= first else []
            for last in range(count):
                if (so_far := earned[last][max(cell - times[last][family], 0)]) is not None:
                    ways.append(so_far + (beginning[cell] if last == family else holding[cell] - costs[last][family]))
            if ways:
                earned[family][cell + 1] = max(ways) + prices[family][cell]
    return max(0, *(row[-1] or 0 for row in earned))


def _changeovers(tariff: Tariff, count: int) -> Ints:
    """[family before, family] in ticks. One more row is for the machine's first job."""
    machine, members = tariff.machine, [tariff.machine.users & (tariff.families == each) for each in range(count)]
    setups = [machine.setups_after(jobs).min(axis=0, initial=NEVER) for jobs in members] + [machine.first_setups]
    extra = np.array(setups) - machine.least_setups
    least = np.column_stack([extra[:, jobs].min(axis=1, initial=NEVER) for jobs in members])
    np.fill_diagonal(least, 0)
    for through in range(count):
        least = np.minimum(least, least[:, through, None] + least[through])
    return least
