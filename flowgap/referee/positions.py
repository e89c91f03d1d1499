"""The kind `positions`, for shops in which all machines take the jobs in one order.

Let C(k, i) be when the job in position k ends on machine i, if each operation is as early as the order allows and the
shop has no other rule. No schedule with that order is earlier. With p its time there, and C = 0 outside the table,

    C(k, i) ≥ C(k − 1, i) + p    and    C(k, i) ≥ C(k, i − 1) + p.

We want to bound Σ share(k) · C(k, last machine). Go through the table backwards. Each C(k, i) has some weight w(k, i)
in that sum. Replace flow(k, i) of it by the first inequality, and the rest by the second. In the end no C is left, and
job j in position k costs Σ over i of w(k, i) · p(j, i). Give each job any price. Each position then costs at least its
cheapest job less that job's price, and each job is used once, so those minima and all prices add up to a bound.

For the flow time every position has the whole `supply` as its share, and for the makespan only the last one has. For
the tardiness any shares from 0 to the supply will do: that share of a job's tardiness is at least its completion less
its due date, and the rest is at least the time by which the job is surely late in that position.
"""

from fractions import Fraction

import numpy as np

from flowgap.core.arrays import Array
from flowgap.referee.given import require, table
from flowgap.referee.shop import Shop


def positions(
    shop: Shop,
    term: str,
    *,
    unit: Fraction,
    supply: int,
    flows: list[list[int]],
    prices: list[int],
    shares: list[int],
    groups: list[list[int]],
) -> Fraction:
    """The bound in ticks. A price of 1 is worth `unit` of the instance's time."""
    times, n, m = shop.line(), shop.size, len(shop.stages)
    require(supply > 0, "The supply must be above 0.")
    share = np.array([supply * (term == "flowtime" or k == n - 1) for k in range(n)], dtype=object)
    if term == "tardiness":
        share = table("shares", shares, n).clip(0, supply)
    flow, weights = table("flows", flows, n, m), np.zeros((n + 1, m + 1), dtype=object)  # index −1 is outside the table
    for k in reversed(range(n)):
        weights[k, m - 1] += share[k]
        for i in reversed(range(m)):
            first = min(max(flow[k, i], 0), weights[k, i])
            weights[k - 1, i] += first
            weights[k, i - 1] += weights[k, i] - first
    costs = times @ weights[:n, :m].T  # [job, position]
    if term == "tardiness":
        due = np.minimum(shop.due.astype(object), _latest_end(times))[:, None]
        costs += (supply - share) * np.maximum(_soonest_ends(times, groups) - due, 0) - share * due
    price = table("prices", prices, n) * (unit * supply) // shop.tick
    of_positions = (costs - price[:, None]).min(axis=0)
    of_jobs = (costs - of_positions).min(axis=1)  # the highest prices that those minima allow
    return Fraction(of_positions.sum() + of_jobs.sum(), supply)


def _latest_end(times: Array) -> int:
    """No C is later, so a later due date may count as this time.

    Each C is the length of a path that has one operation of each job, and one more for each change of machine.
    """
    return int(min(times.sum(), times.max(axis=1).sum() + times.max(axis=0)[1:].sum()))


def _soonest_ends(times: Array, groups: list[list[int]]) -> Array:
    """[job, position] A time before which the job cannot be complete in that position.

    On any machine, the first job must arrive and the jobs ahead must be done. Then the job itself goes to the end of
    the line. That also holds for the mean over a group of machines, which is given as (first, after the last).
    """
    heads = times.cumsum(axis=1) - times
    soonest = np.tile(times.sum(axis=1, keepdims=True), len(times))
    for first, stop in table("ends of groups", groups, len(groups), 2):
        require(0 <= first < stop <= times.shape[1], "A group of machines is not part of this instance.")
        work = np.sort(times[:, first:stop].sum(axis=1))
        ahead = heads[:, first:stop].sum(axis=1).min() + work.cumsum() - work
        own = (times.sum(axis=1, keepdims=True) - heads[:, first:stop]).sum(axis=1, keepdims=True)
        soonest = np.maximum(soonest, -(-(own + ahead) // (stop - first)))
    return soonest
