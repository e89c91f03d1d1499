"""The value of the Picard–Queyranne LP, without the LP.

Put a price on each job in place of the rule that it comes once. What is left is the cheapest walk of n steps, where
step k from a to b costs weight(k) · d(a, b) − price(b). That cost plus all prices is a bound, and at the best prices
it is the LP's value.

A step divided by its weight is a minimum of sums, with a lane for each b. The division rounds down, in integers, so
every value on the way is a proved bound.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowgap.bounds import shor
from flowgap.bounds.no_wait.assignment import assignment, job_prices
from flowgap.core.answers.evidence import Evidence
from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import kernel
from flowgap.core.kernels.lanes import add, load, minimum, splat, store
from flowgap.core.kernels.vector_type import BYTES
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.tour import Tour

_FAR = 2**30 - 1
"""Beyond every scaled delay, and safe to add to itself."""

_STEPS_A_JOB = 50
"""Five times what convergence takes. Rounding can keep a finer tolerance from ever being met."""

_SLICE_ARCS = 3 * 10**8


class _Walks(NamedTuple):
    """Costs are in units of 1 / scale, a power of two."""

    onward: Array  # [a, b] d(a, b); _FAR on the diagonal
    inward: Array  # its transpose
    ends: Ints  # [job] the cost of the last step, to the depot
    weights: Ints
    scale: float
    prices: Ints  # [job]
    costs: Ints  # [job] of the cheapest walk to it, in the layer at hand
    excess: Array  # [layer, job] that cost over the layer's least, divided by the next weight
    reach: Array  # [job] the minimum of sums
    path: Ints  # [layer] the cheapest walk
    misses: Ints  # [job] 1 − its visits: the subgradient


def pq_lagrangian(run: Run, tolerance: float) -> Floats:
    """Raise the prices until a step promises less than `tolerance` of the value. Returns the best prices."""
    tour = Tour.of(run.problem)
    start = job_prices(tour, assignment(run.within(run.budget.share(0.5))))
    if run.budget.exhausted:
        return start
    walks, climb = _new_walks(tour), shor.begin(start, float(start.std() + tour.longest) / 2)
    steps, flat, most = 0, 0, _STEPS_A_JOB * (tour.jobs + 10)
    while flat < 10 and steps not in (most, run.budget.iterations) and not run.budget.exhausted:
        cost = _cheapest_walk(walks, climb.point, run.budget)
        if cost is None:
            break
        value = cost / walks.scale + tour.constant
        if value > climb.state[0]["best"]:
            bound, unit = cost / Fraction(walks.scale) + tour.constant, run.problem.ticks.tick / Fraction(walks.scale)
            multipliers = {"unit": unit, "prices": walks.prices.copy()}
            run.board.keep_evidence(Evidence("walks", (run.problem.plain_term,), multipliers, bound))
            run.board.prove(math.ceil(bound))
        if not walks.misses.any():
            run.board.offer(tour.value(walks.path), walks.path)
        flat = flat + 1 if shor.advance(climb, value, walks.misses) <= tolerance * abs(value) else 0
        steps += 1
    if steps:
        run.board.note(relaxation=float(climb.state[0]["best"] * run.problem.unit), price_steps=steps)
    return climb.best


def _new_walks(tour: Tour) -> _Walks:
    jobs, lane = tour.jobs, np.dtype(np.int32)
    scale = 2.0 ** (28 - tour.longest.bit_length())
    scaled = np.floor(tour.delays[:-1] * scale)
    np.fill_diagonal(scaled, _FAR)
    onward, inward = (lanes.padded(table, lane, _FAR) for table in (scaled[:, :-1], scaled[:, :-1].T))
    prices, costs, path, misses = np.zeros((4, jobs), dtype=np.int64)
    excess, reach = np.zeros((jobs, jobs), dtype=lane), lanes.padded(costs, lane)
    ends = scaled[:, -1].astype(np.int64) * tour.weights[-1]
    return _Walks(onward, inward, ends, tour.weights, scale, prices, costs, excess, reach, path, misses)


def _cheapest_walk(walks: _Walks, prices: Floats, budget: Budget) -> int | None:
    """Find the cheapest walk and leave it in `path`. Return its cost with all prices added, or None if time
    runs out.
    """
    layers, total = len(prices) - 1, _depart(walks, prices)
    at_once = max(1, _SLICE_ARCS // len(prices) ** 2)
    for first in range(0, layers, at_once):
        if first and budget.exhausted:
            return None
        total += _advance(walks, first, min(first + at_once, layers))
    return total + _arrive(walks)


@kernel
def _depart(walks: _Walks, prices: Floats) -> int:
    total = 0
    for job in range(len(prices)):
        walks.prices[job] = np.int64(min(max(prices[job] * walks.scale, -(2.0**46)), 2.0**46))
        walks.costs[job], walks.misses[job] = -walks.prices[job], 1
        total += walks.prices[job]
    return total


@kernel
def _advance(walks: _Walks, first: int, stop: int) -> int:
    """Step through layers. Each one's least cost is taken out of `costs`, and their sum is returned."""
    costs, total = walks.costs, 0
    for layer in range(first, stop):
        weight, excess, least = walks.weights[layer + 1], walks.excess[layer], costs[0]
        for cost in costs:
            least = min(least, cost)
        shade = (1 - 2.0**-50) / weight  # a product with this is never above the quotient
        for job in range(len(costs)):
            excess[job] = np.int32(min((costs[job] - least) * shade, _FAR))
        _minimum_of_sums(walks.onward, excess, walks.reach)
        for job in range(len(costs)):
            costs[job] = weight * walks.reach[job] - walks.prices[job]
        total += least
    return total


@kernel
def _arrive(walks: _Walks) -> int:
    job = _least_sum(walks.costs, walks.ends)
    total = walks.costs[job] + walks.ends[job]
    for layer in range(len(walks.path) - 1, -1, -1):
        walks.path[layer] = job
        walks.misses[job] -= 1
        job = _least_sum(walks.excess[layer - 1], walks.inward[job])
    return int(total)


@kernel
def _minimum_of_sums(onward: Array, excess: Array, reach: Array) -> None:
    """reach[b] = min over a of excess[a] + onward[a, b], four rows at a time to spare loads and stores."""
    vectors, last = len(reach) * reach.itemsize // BYTES, len(excess) - 1
    reach[:] = _FAR
    for a in range(0, len(excess), 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        from_a, from_b = splat(reach, excess[a]), splat(reach, excess[b])
        from_c, from_d = splat(reach, excess[c]), splat(reach, excess[d])
        for v in range(vectors):
            first = minimum(add(from_a, load(onward[a], v)), add(from_b, load(onward[b], v)))
            second = minimum(add(from_c, load(onward[c], v)), add(from_d, load(onward[d], v)))
            store(reach, v, minimum(load(reach, v), minimum(first, second)))


@kernel
def _least_sum(a: Array, b: Array) -> int:
    least, where = a[0] + b[0], 0
    for i in range(len(a)):
        least = min(least, a[i] + b[i])
    while a[where] + b[where] != least:
        where += 1
    return where
