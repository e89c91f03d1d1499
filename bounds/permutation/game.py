"""Finds the flow through the grid of positions and machines that gives the highest bound, as `paths` defines it.

That is a game of two players. One picks a flow to raise the bound, and the other a fractional assignment of jobs to
positions to lower it. At each step, each plays a softened best answer to the sum of the other's past moves, with the
last counted twice. Their averages converge. Every bound is computed in integers, in which a whole flow is the *supply*.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.evidence import Evidence
from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.runtime.budget import Budget

_BLURS, _BLURS_WITH_DUE_DATES = (2, 1), (0.25, 0.3)
"""How soft the answers of the paths and of the assignment are, in mean processing times."""
_LATENESS_BLUR = 10
"""The same for whether a position counts as late, in the paths' blurs."""


class Multipliers(NamedTuple):
    """A flow and its prices, in the form that bounds a node of the search tree.

    With d jobs fixed, and in units of 1 / supply, the completions still to come add up to at least crossing[d] · front
    + the prices of the free jobs + beyond[d].
    """

    supply: int
    crossing: Ints  # [d, machine] the flow from position d − 1 to d
    prices: Ints  # [job]
    beyond: Ints  # [d]

    @property
    def total(self) -> int:
        """The bound with no job fixed."""
        return int(self.prices.sum() + self.beyond[0])


class Game:
    """The state of both players.

    Tables of positions and machines are [position, machine], and the assignment is [job, position].

    `sinks[position]` is the flow to its completion. With `due` dates that is the most, and the flow chooses how much.
    The rest of it then goes to `sure[job, position]`, by which that job is late there in any case.
    """

    def __init__(self, times: Ints, sinks: Ints, due: Ints | None = None, sure: Ints | None = None) -> None:
        self.sinks, self.machines, self.has_due_dates = sinks, times.shape[1], due is not None
        # A due date counts as a negative time on one more machine, which only the position's own flow passes.
        self.times = np.array(times if due is None else np.column_stack([times, -due]), np.float64, order="C")
        self.sure = None if sure is None else sure.astype(np.float64)
        self.last_sure, self.past_sure = np.zeros((2, len(times)))
        self.shares = sinks  # the flow to each completion, in the multipliers that were yielded last
        self.transposed = self.times.T.copy()
        path_blur, job_blur = _BLURS if due is None else _BLURS_WITH_DUE_DATES
        self.path_blur, self.job_blur = path_blur * float(times.mean()), job_blur * float(times.mean() * sinks.sum())
        self.last = np.tile(self.times.mean(axis=0), (len(times), 1))  # at each position, under the last assignment
        self.past, self.flows = np.zeros((2, *self.times.shape))
        self.onward, self.ends, self.odds = np.zeros((3, *times.shape))
        self.through, self.crossing = np.zeros((2, *times.shape), dtype=np.int64)
        self.prices, self.table = np.zeros(len(times)), np.zeros((len(times), len(times)))

    def multipliers(self, supply: int, steps: int, budget: Budget) -> Iterator[Multipliers]:
        """Play, and now and then yield the mean flow so far."""
        steps = steps if budget.iterations is None else min(steps, budget.iterations)
        for step in range(1, steps + 1):
            self._play(step)
            is_last = step == steps or budget.exhausted
            if step % 16 == 0 or is_last:
                yield self._in_whole_units(supply, step)
            if is_last:
                return

    def evidence(self, found: Multipliers, term: str, tick: Fraction, groups: Sequence[list[int]] = ()) -> Evidence:
        """A certificate's record of the multipliers that were yielded last. `groups` are the machines behind `sure`."""
        flows = {"supply": found.supply, "flows": found.crossing[:-1], "prices": found.prices}
        lateness = {"shares": self.shares if self.has_due_dates else [], "groups": list(groups)}
        return Evidence(
            "positions", (term,), {"unit": tick / found.supply} | flows | lateness, Fraction(found.total, found.supply)
        )

    def _play(self, step: int) -> None:
        expected, sinks = self.past + self.last, self.sinks
        _critical_odds(np.ascontiguousarray(expected[:, : self.machines]), self.path_blur, self.ends, self.odds)
        if self.has_due_dates:
            lateness = (self.ends[:, -1] + expected[:, -1] - self.past_sure - self.last_sure) / (
                _LATENESS_BLUR * self.path_blur
            )
            sinks = np.rint(sinks * (1 + np.tanh(lateness / 2)) / 2).astype(np.int64)
        weights = self._routed(self.odds, sinks)
        self.flows += weights
        self.onward += self.crossing
        shares = self._sinkhorn(self._costs((self.flows + weights) / (step + 1)), self.job_blur / (step + 1))
        self.last = _product(self.transposed, shares, np.zeros_like(self.transposed)).T.copy()
        self.past += self.last
        if self.sure is not None:
            self.last_sure = np.einsum("jk,jk->k", shares, self.sure)
            self.past_sure += self.last_sure

    def _routed(self, odds: Floats, sinks: Ints) -> Ints:
        _route(odds, sinks, self.through, self.crossing)
        return np.column_stack([self.through, sinks]) if self.has_due_dates else self.through

    def _costs(self, weights: Array) -> Floats:
        costs = _product(self.times, np.array(weights.T, dtype=np.float64, order="C"), self.table)
        if self.sure is not None:
            costs += self.sure * (self.sinks - weights[:, -1])
        return costs

    def _sinkhorn(self, costs: Floats, blur: float) -> Floats:
        """Overwrite `costs` with nearly an assignment, by Sinkhorn's scaling. The jobs' prices carry over between
        steps.
        """
        costs -= self.prices[:, None]
        costs -= costs.min(axis=0)
        shares = np.exp(np.maximum(np.multiply(costs, -1 / blur, out=costs), -60, out=costs), out=costs)
        factors = np.ones(len(shares))
        for _ in range(3):
            factors = 1 / np.einsum("jk,k->j", shares, 1 / np.einsum("j,jk->k", factors, shares))
        self.prices += blur * np.log(factors)
        shares *= factors[:, None]
        shares /= shares.sum(axis=0)
        return shares

    def _in_whole_units(self, supply: int, steps: int) -> Multipliers:
        """The mean flow in whole units, with prices that fit it."""
        sinks = (self.flows[:, -1] // steps).astype(np.int64) if self.has_due_dates else self.sinks
        self.shares = sinks
        weights = self._routed(self.onward / np.maximum(self.flows[:, : self.machines], 1), sinks)
        costs, prices = self._costs(weights).astype(np.int64), self.prices.astype(np.int64)  # exact below 2⁵³
        places = (costs - prices[:, None]).min(axis=0)
        prices = (costs - places).min(axis=1)
        crossing = np.vstack([self.crossing, 0 * self.crossing[0]])
        return Multipliers(supply, crossing, prices, np.append(np.cumsum(places[::-1])[::-1], 0))


def _product(a: Floats, b: Floats, out: Floats) -> Floats:
    """a @ b on one thread, which BLAS would not keep to."""
    _multiply(a, b, out)
    return out


@kernel
def _multiply(a: Floats, b: Floats, out: Floats) -> None:
    for i in range(len(a)):
        row = out[i]
        row[:] = 0
        for k in range(len(b)):
            factor, other = a[i, k], b[k]
            for j in range(len(row)):
                row[j] += factor * other[j]


@kernel
def _critical_odds(times: Floats, blur: float, ends: Floats, odds: Floats) -> None:
    """For each cell, how likely a nearly longest path is to come from the position before, not the machine before."""
    for k in range(times.shape[0]):
        for i in range(times.shape[1]):
            job, machine = ends[k - 1, i] if k else -1e30, ends[k, i - 1] if i else (-1e30 if k else 0.0)
            odds[k, i] = 1 / (1 + np.exp(min((machine - job) / blur, 500.0)))
            ends[k, i] = times[k, i] + max(job, machine) + blur * np.log1p(np.exp(-abs(job - machine) / blur))


@kernel
def _route(odds: Floats, sinks: Ints, weights: Ints, crossing: Ints) -> None:
    """A flow of whole units that splits by the odds, traced back from the completions."""
    weights[:] = 0
    for k in range(len(weights) - 1, -1, -1):
        weights[k, -1] += sinks[k]
        for i in range(weights.shape[1] - 1, -1, -1):
            earlier = 0 if k == 0 else weights[k, i] if i == 0 else int(weights[k, i] * odds[k, i] + 0.5)
            crossing[k, i] = earlier
            weights[k - 1, i] += earlier
            if i:
                weights[k, i - 1] += weights[k, i] - earlier
