"""Moves prices and tolls towards their best values, on one grid.

Each round raises a price where demand exceeded supply and lowers it where supply was left over, with momentum and with
ever shorter steps. The prices of single rounds zigzag, and their running mean is much better than any of them.

A job feels how prices differ from hour to hour, and hardly their general level. So a small excess over a long time
calls for a large change. Each step therefore adds the excess averaged over 2, 4, 8, ... cells, the longer the more
strongly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.bounds.prices.paths import DELAY
from flowgap.bounds.prices.rounds import Rounds
from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.runtime.budget import Budget

_FRESH = np.float32(0.1)
"""The share of a round's own excess in the drift. The rest is momentum."""
_ZERO, _TINY = np.float32(0), np.float32(1e-9)
"""Adding a little keeps a decaying float out of the range in which processors are slow."""
_GROWTH = 1.7
"""So much more strongly an average counts than one over half as many cells."""
_REMEMBERED = 0.1
"""The running mean covers about this share of the rounds so far."""
_NOW, _DRIFT, _MEAN, _EXCESS = range(4)


class Tariff(NamedTuple):
    """A set of prices and tolls. They are floats in the grid's money, as `Rounds` takes them."""

    prices: Array  # [row, cell]
    tolls: Array  # [tolled stage, job, stretch]

    @classmethod
    def free(cls, rounds: Rounds) -> "Tariff":
        return cls(np.zeros(rounds.prices.shape, dtype=np.float32), np.zeros(rounds.tolls.shape, dtype=np.float32))

    def on(self, cells: int) -> "Tariff":
        """The tariff with the same price for each tick, on a grid with so many cells."""
        old = self.prices.shape[1]
        middles = (np.arange(cells) + 0.5) * old / cells - 0.5
        rows = [np.interp(middles, np.arange(old), row).astype(np.float32) for row in self.prices]
        return Tariff(np.array(rows) * np.float32(old / cells), self.tolls)


class Ascended(NamedTuple):
    """Where an ascent ended."""

    tariff: Tariff  # the running mean
    begins: Floats  # [job, stage] the running mean of the cell in which it began
    delays: Floats  # [job] the running mean of its delay at its completion
    spreads: Floats  # [job] the running mean of how far that was off
    rounds: int
    slowness: float  # the time that they took, over their nominal time


class Steps(NamedTuple):
    """What an excess of 1 adds in the first round: to a price if it lasts one cell or the longest time, and to a toll.

    `shrinking` is the share of that in the last round.
    """

    brief: float
    lasting: float
    toll: float
    shrinking: float


def ascend(rounds: Rounds, start: Tariff, steps: Steps, budget: Budget, most: int) -> Ascended:
    """Play up to `most` rounds from the tariff `start`, and move the prices after each."""
    prices, tolls = (np.stack([each, 0 * each, each, 0 * each]) for each in start)
    begins, count = rounds.grid.begins.astype(np.float64), 0
    delays, spreads = np.zeros((2, len(begins)))
    pyramid = np.zeros(2 * rounds.grid.cells, dtype=np.float32)
    for progress in _progress(budget, most):
        if rounds.play(prices[_NOW], tolls[_NOW], budget) is None:
            break
        rounds.excess(prices[_EXCESS], tolls[_EXCESS])
        count += 1
        factor, weight = steps.shrinking**progress, 1 / max(_REMEMBERED * count, 1)
        _step_prices(prices, steps.brief * factor, steps.lasting * factor, weight, pyramid)
        _step_tolls(tolls.reshape(4, -1), steps.toll * factor, weight)
        _note_paths(rounds.paths, rounds.BEGINS, begins, delays, spreads, weight)
    return Ascended(
        Tariff(prices[_MEAN].copy(), tolls[_MEAN].copy()),
        begins,
        delays,
        spreads,
        count,
        budget.elapsed / (count + 1) / rounds.seconds,
    )


def _progress(budget: Budget, most: int) -> Iterator[float]:
    """Yield the progress before each round, from 0 to 1: by the rounds or by the clock, whichever is further on."""
    for done in range(most):
        if budget.exhausted:
            return
        yield max(done / most, budget.elapsed / budget.seconds if budget.iterations is None else 0)


@kernel
def _note_paths(paths: Ints, column: int, begins: Floats, delays: Floats, spreads: Floats, weight: float) -> None:
    for job, path in enumerate(paths):
        for stage in range(len(path) - 1):
            begins[job, stage] += weight * (path[stage, column] - begins[job, stage])
        delays[job] += weight * (path[-1, DELAY] - delays[job])
        spreads[job] += weight * (abs(path[-1, DELAY] - delays[job]) - spreads[job])


@kernel
def _step_prices(state: Array, brief: float, lasting: float, weight: float, pyramid: Array) -> None:
    cells = state.shape[2]
    for row in range(state.shape[1]):
        now, push = state[_NOW, row], state[_EXCESS, row]
        _push(state[_DRIFT, row], push)
        for cell in range(cells):  # a price of 0 cannot fall, and must not drag its neighbours down
            pyramid[cell] = push[cell] if (now[cell] > _ZERO) | (push[cell] > _ZERO) else _ZERO
        _smooth(pyramid, cells, lasting)
        for cell in range(cells):
            push[cell] = np.float32(brief) * push[cell] + pyramid[cell]
        _move(now, state[_MEAN, row], push, 1.0, weight)


@kernel
def _step_tolls(state: Array, step: float, weight: float) -> None:
    _push(state[_DRIFT], state[_EXCESS])
    _move(state[_NOW], state[_MEAN], state[_EXCESS], step, weight)


@inlined
def _push(drift: Array, excess: Array) -> None:
    """Take the excess into the drift, and leave in its place the direction of the next step (Nesterov's)."""
    for i in range(len(drift)):
        drift[i] += _FRESH * (excess[i] - drift[i]) + _TINY
        excess[i] = drift[i] + _FRESH * excess[i]


@inlined
def _move(now: Array, mean: Array, push: Array, step: float, weight: float) -> None:
    for i in range(len(now)):
        ahead = now[i] + np.float32(step) * push[i]
        now[i] = ahead if ahead > _ZERO else _ZERO
        mean[i] += np.float32(weight) * (now[i] - mean[i]) + _TINY


@inlined
def _smooth(pyramid: Array, cells: int, factor: float) -> None:
    """Replace the first `cells` by the sum of their means over 1, 2, 4, ... cells, the longest times `factor`."""
    first, size, half = 0, cells, np.float32(0.5)
    while size > 4 and size % 2 == 0:
        fine, coarse = pyramid[first : first + size], pyramid[first + size :]
        for i in range(size // 2):
            coarse[i] = half * (fine[2 * i] + fine[2 * i + 1])
        first, size = first + size, size // 2
    for i in range(first, first + size):
        pyramid[i] *= factor
    while first:
        coarse, fine, factor = pyramid[first : first + size], pyramid[first - 2 * size : first], factor / _GROWTH
        own, near, far = np.float32(factor), np.float32(0.75), np.float32(0.25)
        for i in range(size - 1):
            fine[2 * i + 1] = own * fine[2 * i + 1] + near * coarse[i] + far * coarse[i + 1]
            fine[2 * i + 2] = own * fine[2 * i + 2] + far * coarse[i] + near * coarse[i + 1]
        fine[0], fine[-1] = own * fine[0] + coarse[0], own * fine[-1] + coarse[-1]
        first, size = first - 2 * size, 2 * size
