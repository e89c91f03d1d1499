"""The cheapest way to give each stop of a tour a successor, with the dual prices that prove it.

SciPy's solver returns no prices and cannot be interrupted, and both are needed here.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.runtime.budget import Budget

_AUCTION_ABOVE = 1000
"""Beyond this many stops the augmenting paths are slow, and their prices stay poor until nearly the end."""


class Prices(NamedTuple):
    """cost[a, b] ≥ leave[a] + enter[b] for all a ≠ b, so their total is a lower bound on every tour."""

    leave: Ints
    enter: Ints

    @property
    def total(self) -> int:
        return int(self.leave.sum() + self.enter.sum())

    def reduced(self, cost: Array, rows: slice = slice(None)) -> Ints:
        """What each arc adds to `total`, at the least. A loop from a stop to itself is out of reach."""
        extra: Ints = cost[rows] - self.leave[rows, None] - self.enter
        extra[np.arange(len(extra)), np.arange(len(cost))[rows]] = NEVER
        return extra


def assign(cost: Array, budget: Budget) -> Prices:
    """Solve the assignment problem by shortest augmenting paths. The prices are valid even if time runs out."""
    return assignment_of(cost, budget)[0]


def assignment_of(cost: Array, budget: Budget) -> tuple[Prices, Ints]:
    """Like `assign`, but also return the stop before each stop. That is −1 for some stops if time runs out."""
    size = len(cost)
    prices, done = Prices(np.full(size, NEVER), np.full(size, NEVER)), 0
    guess = _auction(cost, budget) if size > _AUCTION_ABOVE else np.zeros(size, dtype=np.int64)
    _reduce(cost, guess, prices.leave, prices.enter)
    source, work = np.full(size, -1), np.zeros((3, size), dtype=np.int64)
    # Rows take longer as the columns fill up, so a slice that was sized on the early ones must stay short.
    while done < size and not budget.exhausted:
        stop = min(size, done + max(1, 10**7 // size**2))
        _augment(cost, prices.leave, prices.enter, source, work, done, stop)
        done = stop
    return prices, source


def _auction(cost: Array, budget: Budget) -> Ints:
    """Nearly optimal `enter` prices, by Bertsekas's auction with a shrinking step. An unfinished round is dropped."""
    size, step = len(cost), int(cost.max())
    enter, finished = np.zeros((2, size), dtype=np.int64)
    while step > 1:
        step, source, waiting, left = max(step // 6, 1), np.full(size, -1), np.arange(size), size
        for count in budget.slices():
            if not (left := _bid(cost, enter, source, waiting, left, step, count)):
                finished = enter - enter.max()
                break
    return finished


@kernel
def _bid(cost: Array, enter: Ints, source: Ints, waiting: Ints, left: int, step: int, count: int) -> int:
    """Make up to `count` bids, and return how many rows are still waiting.

    In a bid, the last of the `left` waiting rows takes its best column, and makes that column dearer for the others.
    """
    while left and count:
        a, best, least, second = waiting[left - 1], 0, NEVER, NEVER
        for b, each in enumerate(cost[a]):
            if each - enter[b] < second and b != a:
                second = each - enter[b]
                if second < least:
                    best, least, second = b, second, least
        enter[best] -= second - least + step
        waiting[left - 1], source[best] = source[best], a
        left, count = left - (waiting[left - 1] < 0), count - 1
    return left


@kernel
def _reduce(cost: Array, guess: Ints, leave: Ints, enter: Ints) -> None:
    """Valid prices from a guess at `enter`: each row's least, and then each column's least of what is left."""
    for a, row in enumerate(cost):
        least = NEVER
        for b in range(len(row)):
            least = min(least, row[b] - guess[b] if b != a else NEVER)
        leave[a] = least
        for b in range(len(row)):
            enter[b] = min(enter[b], row[b] - least if b != a else NEVER)


@kernel
def _augment(cost: Array, leave: Ints, enter: Ints, source: Ints, work: Ints, first: int, stop: int) -> None:
    """Give the rows first, ..., stop − 1 a column each. `source[b]` is the row that holds column b."""
    size, distance, previous, settled = len(cost), work[0], work[1], work[2]
    for start in range(first, stop):
        distance[:], settled[:] = NEVER, 0
        row, column, reached = start, -1, 0
        while row >= 0:
            nearest, least = -1, NEVER
            for b in range(size):
                if not settled[b]:
                    through = reached + cost[row, b] - leave[row] - enter[b]
                    if through < distance[b] and b != row:
                        distance[b], previous[b] = through, column
                    if distance[b] < least or (distance[b] == least and source[b] < 0):
                        nearest, least = b, distance[b]
            column, reached, row, settled[nearest] = nearest, least, source[nearest], 1
        leave[start] += reached
        for b in range(size):
            if settled[b] and b != column:
                leave[source[b]] += reached - distance[b]
                enter[b] -= reached - distance[b]
        while column >= 0:
            source[column] = source[previous[column]] if previous[column] >= 0 else start
            column = previous[column]
