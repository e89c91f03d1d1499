"""The prices of machine time with which the bound `prices` was proved."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.problem.instance import Instance, machine_names

if TYPE_CHECKING:
    import pandas as pd


class Multipliers(NamedTuple):
    """The prices and tolls of the bound `prices`, exactly as it used them.

    Time is cut into equal *cells*, and a *stretch* is a run of cells. Prices and tolls are whole numbers of a small
    unit called *money*.
    """

    origin: int  # the tick at which the first cell begins
    cell: int  # its length in ticks
    unit: Fraction  # what 1 in `bound` is worth to the user
    scale: Fraction  # so much money is one such unit
    rows: Ints  # [machine] its rows, one for each family, are rows[machine], ..., rows[machine + 1] − 1
    families: Ints  # [job, stage]
    prices: Array  # [row, cell]
    stretches: Ints  # [stretch] its first cell and the one after its last
    tolls: Ints  # [stage with families, job, stretch]
    paid: Ints  # [job] the cost of its cheapest path, which follows from the rest
    bound: int  # on the objective, less any maxima over jobs that it has


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """What a unit of each machine's time is worth, in the objective's unit. A bottleneck has high prices.

    The bound "prices" computes them, and a `Result` or a `Bound` then has them as its `prices`. They come from a
    simplified shop, so they are a guide, and do not promise what more capacity would gain.

    Attributes:
        instance: The instance whose machines are priced.
    """

    instance: Instance
    _multipliers: Multipliers
    _tick: Fraction  # in the instance's unit

    def to_frame(self) -> "pd.DataFrame":
        """Give each machine's mean price in each of 32 equal periods. Time after the last period has no price.

        Returns:
            A DataFrame with the columns stage, machine, start, end and price. Where a machine has a price for each
            product family, the highest counts.
        """
        import pandas as pd

        found, periods = self._multipliers, 32
        length = float(found.cell * self._tick)
        highest = _highest(found)
        means = highest.reshape(len(highest), periods, -1).mean(axis=2) * float(found.unit / found.scale) / length
        edges = float(found.origin * self._tick) + np.linspace(0, found.prices.shape[1] * length, periods + 1)
        rows = [
            (*names, *period)
            for names, prices in zip(machine_names(self.instance), means, strict=True)
            for period in zip(edges, edges[1:], prices, strict=False)
        ]
        return pd.DataFrame(rows, columns=["stage", "machine", "start", "end", "price"])

    def __repr__(self) -> str:
        return f"Prices({self.instance.name!r})"


def worth_between(prices: Prices, edges: Floats) -> Floats:
    """[machine, period] The sum of its prices between each two `edges`, which are in the instance's unit."""
    found, tick = prices._multipliers, float(prices._tick)  # noqa: SLF001
    sums = np.pad(np.cumsum(_highest(found), axis=1, dtype=np.float64), ((0, 0), (1, 0)))
    times = (found.origin + found.cell * np.arange(sums.shape[1], dtype=np.float64)) * tick
    return np.diff([np.interp(edges, times, row) for row in sums]) * float(found.unit / found.scale)


def _highest(found: Multipliers) -> Array:
    """[machine, cell] The highest of its families' prices."""
    return np.maximum.reduceat(found.prices, found.rows[:-1])
