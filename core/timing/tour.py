"""A no-wait shop as a travelling salesman's tour.

If job b directly follows job a, it starts  d(a, b) = max over machines k of P(a, k) − P(b, k − 1)  later, where P
sums a job's times up to a machine. A depot closes the tour: it is left at no cost, and reached after the last job's
whole time. With arc 0 leaving the depot and arc n returning to it,

    makespan = Σ d(arc k),        total flow time = Σ (n − k) · d(arc k) + all processing time.

Fink & Voß, Solving the continuous flow-shop scheduling problem by metaheuristics, section 2.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.runtime import limits
from flowgap.core.runtime.budget import Budget

if TYPE_CHECKING:
    from flowgap.core.combinatorics.assignment import Prices

_known: WeakKeyDictionary[Problem, "Tour"] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Tour:
    """A no-wait shop's delays between jobs. In the objective, arc k of a tour counts slope · (n − k) + base times."""

    delays: Array  # [from, to]; the depot is last. 32 bits wide if a few weighted delays add up in that
    slope: int
    base: int
    constant: int
    _prices: list["Prices"] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem) -> "Tour":
        """The tour for the makespan or the total flow time, computed once for each problem."""
        if len(problem.instance.jobs) > limits.SQUARED_JOBS:
            raise InputError(f"This method takes up to {limits.SQUARED_JOBS:,} jobs. Use the method auto or anneal.")
        if (tour := _known.get(problem)) is None:
            times, flow = problem.ticks.times, problem.plain_term == "flowtime"
            tour = cls(delay_matrix(times), int(flow), int(not flow), int(times.sum()) if flow else 0)
            _known[problem] = tour
        return tour

    @property
    def jobs(self) -> int:
        """The number of jobs, which is also the depot's index."""
        return len(self.delays) - 1

    @cached_property
    def weights(self) -> Ints:
        return self.slope * np.arange(self.jobs, -1, -1) + self.base

    @cached_property
    def longest(self) -> int:
        """The longest delay, and at least 1."""
        return max(int(self.delays.max()), 1)

    def prices(self, budget: Budget) -> "Prices":
        """Return the dual prices of the cheapest assignment of successors. They are cached unless time ran out."""
        from flowgap.core.combinatorics.assignment import assign  # a solver's process has tours, and no use for numba

        if self._prices:
            return self._prices[0]
        prices = assign(self.delays, budget)
        if not budget.exhausted:
            self._prices.append(prices)
        return prices

    def stops(self, order: Ints) -> Ints:
        """`order` with the depot at both ends."""
        return np.concatenate([[self.jobs], order, [self.jobs]]).astype(np.int64)

    def value(self, order: Ints) -> int:
        stops = self.stops(order)
        return int(self.weights @ self.delays[stops[:-1], stops[1:]]) + self.constant


def delay_matrix(times: Ints) -> Array:
    """d(a, b) for the jobs and the depot, which is a job that takes no time. The diagonal is 0."""
    through = np.cumsum(np.vstack([times, np.zeros_like(times[0])]), axis=1)
    size, longest = len(through), int(through.max())
    if size**2 * longest >= 2**58:
        raise InputError("The times have too many digits for so many jobs in a no-wait shop. Round them.")
    lane = np.int32 if 4 * size * longest < 2**31 else np.int64
    leaves = through.T.astype(lane, order="C")
    arrives = np.vstack([np.zeros_like(leaves[0]), leaves[:-1]])
    delays, block = np.zeros((size, size), dtype=lane), max(1, 50_000 // size)  # rows that stay in the cache
    for first in range(0, size, block):
        rows = delays[first : first + block]
        for leaving, arriving in zip(leaves[:, first : first + block, None], arrives, strict=True):
            np.maximum(rows, leaving - arriving, out=rows)
    np.fill_diagonal(delays, 0)
    return delays
