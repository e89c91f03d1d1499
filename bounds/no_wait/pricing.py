"""The best prices for a large graph, found on a small core of it.

The ascent needs hundreds of shortest paths, but they all run through a few cheap arcs. So it works on those, the
whole graph checks its answer, and the arcs that were missing join the core.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds import shor
from flowgap.bounds.no_wait.graph import Graph, Layer, exact_prices, pull
from flowgap.core.arrays import Floats, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.timing.tour import Tour

_CORE_ARCS_A_JOB = 400
_MOST_CHECKS = 8


class Priced(NamedTuple):
    point: Floats
    value: float
    walks: Ints  # [walk, position] the last shortest paths, which together stand for a fractional optimum


def reprice(tour: Tour, graph: Graph, start: Floats, ceiling: int) -> Priced:
    """Prices that are no worse than `start`. It stops once the core promises little of the way to `ceiling`."""
    core = [np.zeros(len(layer.head), dtype=np.bool_) for layer in graph.layers]
    best, highest, trial, hope = start, -np.inf, start, np.inf
    size, walks = _CORE_ARCS_A_JOB * tour.jobs, np.zeros((0, tour.jobs), dtype=np.int64)
    for _ in range(_MOST_CHECKS):
        prices = exact_prices(tour, trial)
        completions = graph.completions(prices)
        value = completions[0][0] / 2**prices.shift
        if value > highest:
            best, highest = trial, value
        if highest > ceiling - 1 or hope - highest <= 0.05 * (ceiling - highest):
            break
        limit = graph.limit_for(size, prices, completions)
        for chosen, values in zip(core, graph.through(prices, completions), strict=True):
            chosen |= values <= limit
        trial, hope, walks = _climb(tour, graph, graph.keeping(core).flattened(), best, highest, ceiling)
    return Priced(best, highest, walks)


def _climb(tour: Tour, graph: Graph, core: Layer, start: Floats, floor: float, ceiling: int) -> Priced:
    room = ceiling - floor
    climb, flat = shor.begin(start, room / 10), 0
    values, misses = np.zeros(len(core.job) + 1, dtype=np.int64), np.zeros(tour.jobs, dtype=np.int64)
    walks = np.zeros((max(tour.jobs, 30), tour.jobs), dtype=np.int64)
    prices = exact_prices(tour, start)
    for step in range(20 * tour.jobs + 100):
        graph.check_time()
        value = _shortest(core, climb.point, prices.of, prices.shift, values, walks[step % len(walks)], misses)
        gain = shor.advance(climb, value + tour.constant, misses)
        flat = flat + 1 if gain <= room / 1000 else 0
        if flat == 10 or value + tour.constant >= ceiling:
            break
    return Priced(climb.best, climb.state[0]["best"], walks[: step + 1])


@kernel
def _shortest(core: Layer, point: Floats, prices: Ints, shift: int, values: Ints, walk: Ints, misses: Ints) -> float:
    values[-1] = 0
    for job in range(len(point)):
        prices[job], misses[job] = np.int64(point[job] * (1 << shift)), 1
        values[-1] += prices[job]
    pull(core, prices, shift, values, values)
    node = 0
    for position in range(len(walk)):
        arc, rest = core.first[node], values[node] + prices[core.job[node]]
        while arc + 1 < core.first[node + 1] and (np.int64(core.cost[arc]) << shift) + values[core.head[arc]] != rest:
            arc += 1
        node = core.head[arc]
        walk[position] = core.job[node]
        misses[walk[position]] -= 1
    return float(values[0] / (1 << shift))
