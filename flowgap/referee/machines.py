"""The kinds `one-machine` and `two-machine`, for shops in which all machines take the jobs in one order.

They need no multipliers. A job's head is its time before a machine, and its tail is its time after it.

One machine. It cannot begin before the least head. It then does all its work, and the last job still has its tail.
That bounds the makespan, as does the longest job. For the flow time, the ends on that machine have the least sum if
the shortest jobs go first, and then each job has its own tail.

Two machines. Keep two machines, and let each job's time between them be a mere lag. Johnson's rule, on the times with
the lag added, gives the order with the least makespan (Mitten's theorem). The least head and tail come on top.
"""

from fractions import Fraction
from itertools import combinations

import numpy as np

from flowgap.core.arrays import Array
from flowgap.referee.shop import Shop


def one_machine(shop: Shop, term: str) -> Fraction:
    """The bound in ticks."""
    times, heads, tails = _tables(shop)
    if term == "flowtime":
        queueing = np.sort(times, axis=0).cumsum(axis=0).sum(axis=0)
        return Fraction((shop.size * heads.min(axis=0) + queueing + tails.sum(axis=0)).max())
    return Fraction(max((heads.min(axis=0) + times.sum(axis=0) + tails.min(axis=0)).max(), times.sum(axis=1).max()))


def two_machine(shop: Shop, term: str) -> Fraction:
    """The bound on the makespan in ticks."""
    (times, heads, tails), best = _tables(shop), one_machine(shop, term)
    for u, v in combinations(range(len(shop.stages)), 2):
        jobs = list(zip(times[:, u], heads[:, v] - heads[:, u + 1], times[:, v], strict=True))
        jobs.sort(key=lambda job: (0, job[0] + job[1]) if job[0] < job[2] else (1, -job[1] - job[2]))
        first_end = second_end = heads[:, u].min()
        for first, lag, second in jobs:
            first_end += first
            second_end = max(second_end, first_end + lag) + second
        best = max(best, Fraction(second_end + tails[:, v].min()))
    return best


def _tables(shop: Shop) -> tuple[Array, Array, Array]:
    times = shop.line()
    through = times.cumsum(axis=1)
    return times, through - times, through[:, -1:] - through
