"""The kind `prices`, for sums over jobs and the setup time in any shop.

Cut each machine's working time into cells, and give each cell a price of 0 or more. In a schedule, let each job pay for
the cells that it uses. No two jobs use the same cell, so the machines earn no more than all their prices. Hence

    value of the schedule  =  Σ over jobs of (own cost + payments)  −  Σ over machines of earnings
                           ≥  Σ over jobs of the cheapest path      −  Σ over machines of the most that it can earn.

A path is a machine and a time for each operation, as if the job were alone. `paths.py` finds the cheapest, and
`earnings.py` the most that a machine can earn. If one job comes after another, the two share one more row of prices.
The first pays it until it is complete and the second from when it is taken, so that row also earns at most its sum.

All payments are whole numbers of money, and costs are rounded down to it. The prices must add up to less than 2⁵⁶ and
costs are capped, so that no path overflows 64 bits. A lower cost only lowers the bound.
"""

import math
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.referee.earliest import earliest
from flowgap.referee.earnings import Tariff, most_earned
from flowgap.referee.given import MOST_FAMILIES, NEVER, require, table, widened
from flowgap.referee.paths import cheapest_paths
from flowgap.referee.shop import Shop, common_divisor

_MOST = 2**56


def prices(
    shop: Shop,
    factors: dict[str, Fraction],
    *,
    unit: Fraction,
    origin: Fraction,
    cell: Fraction,
    cells: int,
    stretches: list[list[int]],
    stages: list[dict[str, Any]],
    pairs: list[dict[str, Any]],
) -> Fraction:
    """The bound on Σ factor × term, in the objective's own unit. A price of 1 is worth `unit` of that."""
    start, length = origin // shop.tick, max(cell // shop.tick, 1)
    require(unit > 0, "The unit of the prices must be above 0.")
    require(cells >= 0 and abs(start) + length * (cells + 1) < _MOST, "The priced time is too long.")
    edges = table("ends of stretches", stretches, len(stretches), 2).clip(0, _MOST // length)
    require((edges[:, 0] <= edges[:, 1]).all(), "A stretch ends before it begins.")
    require(len(stages) == len(shop.stages), "The certificate is for another number of stages.")
    require(all((each["first"], each["second"]) in shop.pairs for each in pairs), "A priced pair has no rule 'after'.")
    rows = table("prices of pairs", [each["prices"] for each in pairs], len(pairs), cells)
    tariffs, total = {}, _sum(rows)
    for stage, given in zip(shop.stages, stages, strict=True):
        families = table("families", given["families"], shop.size)
        require(0 <= families.min() <= families.max() < MOST_FAMILIES, "A family's number is out of range.")
        tolls = table("tolls", given["tolls"], shop.size if given["tolls"] else 0, len(edges))
        own = table("prices", given["prices"], len(stage.machines), families.max() + 1, cells)
        total += _sum(tolls) + _sum(own)
        require(total < _MOST, "The prices add up to more than the checker takes.")
        for machine, row in zip(stage.machines, own, strict=True):
            setup_rate = factors.get("setup-time", 0) * shop.tick / unit
            tariffs[machine] = Tariff(machine, start, length, row, families, tolls, edges, setup_rate)

    until = np.pad(rows.astype(np.int64).cumsum(axis=1), ((0, 0), (1, 0)))
    shared = [(each["first"], each["second"], row) for each, row in zip(pairs, until, strict=True)]

    def paid_before(row: Ints, times: Ints) -> Ints:
        return np.asarray(row.take((times - start) // length, mode="clip"))

    def entry(job: int, taken: Ints) -> Any:
        return sum(row[-1] - paid_before(row, taken) for _, second, row in shared if second == job)

    opens, begins, _ = earliest(shop)
    money = -_sum(rows) - sum(most_earned(tariffs[machine], opens[machine]) for machine in opens)
    for job in range(shop.size):
        ends, paid = cheapest_paths(shop, tariffs, begins, job, partial(entry, job))
        paid = paid + sum(paid_before(row, ends) for first, _, row in shared if first == job)
        paid = paid + _own_cost(shop, factors, unit, job, ends)
        cheapest = int(paid.min(where=ends <= shop.deadlines[job], initial=NEVER))
        money += cheapest if cheapest < NEVER else 0  # if a job has no path, there is no schedule to bound
    step = common_divisor([each for job in range(shop.size) for each in _rates(shop, factors, job)])
    return math.ceil(money * unit / step) * step  # the costs of all paths and changeovers are whole steps


def _sum(amounts: Any) -> int:
    require((amounts >= 0).all(), "A price or a toll is below 0.")
    return int(amounts.sum())


def _rates(shop: Shop, factors: dict[str, Fraction], job: int) -> list[Fraction]:
    """What the job costs for a tick in the shop, for a tick of lateness, for being late, and for a tick of setup."""
    steps = {"flowtime": shop.weights[job] * shop.tick, "tardiness": shop.weights[job] * shop.tick}
    steps |= {"tardy-jobs": Fraction(1), "setup-time": shop.tick}
    return [factors.get(term, 0) * step for term, step in steps.items()]


def _own_cost(shop: Shop, factors: dict[str, Fraction], unit: Fraction, job: int, ends: Ints) -> Ints:
    """In money, if the job is complete at each of these `ends`."""
    rates = [each / unit for each in _rates(shop, factors, job)[:3]]
    parts = math.lcm(*(each.denominator for each in rates))
    flow, late, fee = (int(each * parts) for each in rates)
    largest = (flow + late + fee + parts) * (int(ends.max()) + abs(min(int(shop.due[job]), 0)) + 1)
    in_shop, overdue = (widened((ends - each[job]).clip(0), largest) for each in (shop.releases, shop.due))
    cost = (flow * in_shop + late * overdue + fee * overdue.clip(0, 1)) // parts
    return np.asarray(np.minimum(cost, _MOST), dtype=np.int64)
