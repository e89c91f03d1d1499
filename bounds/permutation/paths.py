"""The positional LP's bound without the LP, from weighted paths through the grid of positions and machines.

A completion is at least the length of any path to it, and so at least any mixture of such lengths. Send a flow from
the first operation to each completion that counts. With w the flow through a cell, job j at position k costs
Σ over machines i of w(k, i) · p(j, i), and the cheapest assignment of jobs to positions is a bound. The best flow
gives the LP's value.

Flows and fractional assignments play against each other, each a softened best answer to the sum of the other's past
moves with the last counted twice. Their averages converge. Every bound is computed in integers.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.permutation.machines import one_machine
from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.core.timing import grid

_MOST_JOBS = 2000
"""Beyond this a step takes too long, and `one_machine` stands in."""


class Multipliers(NamedTuple):
    """With d jobs fixed, and in units of 1 / supply, the completions still to come add up to at least

    crossing[d] · front + the prices of the free jobs + beyond[d].
    """

    supply: int
    crossing: Ints  # [d, machine] the flow from position d − 1 to d
    prices: Ints  # [job]
    beyond: Ints  # [d]


def no_multipliers(times: Ints) -> Multipliers:
    crossing = np.zeros((len(times) + 1, times.shape[1]), dtype=np.int64)
    return Multipliers(1, crossing, crossing[1:, 0].copy(), crossing[:, 0].copy())


def lp_lagrangian(run: Run, steps: int) -> Multipliers:
    """Returns the multipliers of the best bound."""
    one_machine(run)
    times, flow = run.problem.ticks.times, run.problem.plain_term == "flowtime"
    best, supply = no_multipliers(times), min(2**16, 2**50 // (grid.longest_flow_time(times) + 1))
    if supply < 16 or len(times) > _MOST_JOBS or not times.any() or run.budget.exhausted:
        return best
    game, highest = _Game(times, np.where(flow | (np.arange(len(times)) == len(times) - 1), supply, 0)), 0
    for step in range(1, (steps if run.budget.iterations is None else min(steps, run.budget.iterations)) + 1):
        game.play(step)
        if step % 16 == 0 or step == steps or run.budget.exhausted:
            found = game.multipliers(supply)
            if (value := int(found.prices.sum() + found.beyond[0])) > highest:
                best, highest = found, value
                run.board.prove(-(-value // supply))
        if run.budget.exhausted:
            break
    return best


class _Game:
    """Tables of positions and machines are [position, machine], and the assignment is [job, position]."""

    def __init__(self, times: Ints, sinks: Ints) -> None:
        self.times, self.sinks = np.array(times, np.float64, order="C"), sinks
        self.transposed = self.times.T.copy()
        self.path_blur = 2 * float(times.mean())
        self.job_blur = float(times.mean() * sinks.sum())
        self.last = np.tile(times.mean(axis=0), (len(times), 1))  # the times at each position, under the assignment
        self.past, self.flows, self.onward, self.ends, self.odds = np.zeros((5, *times.shape))
        self.weights, self.crossing = np.zeros((2, *times.shape), dtype=np.int64)
        self.prices, self.table = np.zeros(len(times)), np.zeros((len(times), len(times)))

    def play(self, step: int) -> None:
        _critical_odds(self.past + self.last, self.path_blur, self.ends, self.odds)
        _route(self.odds, self.sinks, self.weights, self.crossing)
        self.flows += self.weights
        self.onward += self.crossing
        costs = self._costs((self.flows + self.weights) / (step + 1))
        shares = self._sinkhorn(costs, self.job_blur / (step + 1))
        self.last = _product(self.transposed, shares, np.zeros_like(self.transposed)).T.copy()
        self.past += self.last

    def _costs(self, weights: Array) -> Floats:
        return _product(self.times, np.array(weights.T, dtype=np.float64, order="C"), self.table)

    def _sinkhorn(self, costs: Floats, blur: float) -> Floats:
        """Nearly an assignment, in place of `costs`. The jobs' prices carry over from step to step."""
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

    def multipliers(self, supply: int) -> Multipliers:
        """The mean flow in whole units, with prices that fit it."""
        _route(self.onward / np.maximum(self.flows, 1), self.sinks, self.weights, self.crossing)
        costs, prices = self._costs(self.weights).astype(np.int64), self.prices.astype(np.int64)  # exact below 2⁵³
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
