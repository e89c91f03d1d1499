"""A layered graph of walks from the depot to the depot, a layer for each position.

Every sequence that may still beat the incumbent is a path in it, and so are walks that repeat a job. With prices on
the jobs, the cheapest path is a bound, and the cheapest path through an arc is a bound on all that use that arc.
All arithmetic is in integers: prices and values are in units of 2^−shift.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Bools, Floats, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.tour import Tour

FAR = 2**61
"""The value of a node that is on no path."""

_SAMPLE = 100_000


class Layer(NamedTuple):
    """The nodes at one position, with the arcs that leave them."""

    job: Array  # [node]; the first layer is the depot alone
    first: Array  # [node] its arcs are first[node], ..., first[node + 1] − 1
    head: Array  # [arc] a node of the next layer; 0, the depot, after the last
    cost: Array  # [arc] weight × delay


class Prices(NamedTuple):
    of: Ints  # [job], and 0 for the depot
    shift: int
    total: int  # all prices, and the constant of the objective


class OutOfTimeError(Exception):
    """Work on a graph stopped between two layers."""


def exact_prices(tour: Tour, prices: Floats) -> Prices:
    """`prices` in integers, as fine as is safe from overflow."""
    most = (tour.jobs + 1) * tour.longest
    shift = min(max(57 - ((tour.jobs + 1) * most).bit_length(), 0), 16)
    whole = (np.clip(np.append(prices, 0), -2.0 * most, 2.0 * most) * 2.0**shift).astype(np.int64)
    return Prices(whole, shift, int(whole.sum()) + (tour.constant << shift))


@dataclass(frozen=True)
class Graph:
    layers: Sequence[Layer]
    arcs: int
    budget: Budget

    @classmethod
    def complete(cls, tour: Tour, budget: Budget) -> "Graph":
        """Picard and Queyranne's graph, in which any job may follow any other."""
        return cls(_Complete(tour), tour.jobs * (tour.jobs - 1) ** 2 + 2 * tour.jobs, budget)

    @classmethod
    def of(cls, layers: Iterable[Layer], budget: Budget) -> "Graph":
        layers = list(layers)
        return cls(layers, sum(len(layer.head) for layer in layers), budget)

    def check_time(self) -> None:
        if self.budget.exhausted:
            raise OutOfTimeError

    def each(self, backwards: bool = False) -> Iterator[tuple[int, Layer]]:
        for k in range(len(self.layers))[:: -1 if backwards else 1]:
            self.check_time()
            yield k, self.layers[k]

    def completions(self, prices: Prices) -> list[Ints]:
        """For each [layer][node], the cheapest way on to the end. `[0][0]` is the bound."""
        values = [np.full(1, prices.total)]
        for _, layer in self.each(backwards=True):
            values.append(np.empty(len(layer.job), dtype=np.int64))
            pull(layer, prices.of, prices.shift, values[-2], values[-1])
        return values[::-1]

    def through(self, prices: Prices, completions: list[Ints]) -> Iterator[Ints]:
        """Layer by layer, the cheapest path through each arc."""
        reached = np.zeros(1, dtype=np.int64)
        for k, layer in self.each():
            values, onward = np.empty(len(layer.head), dtype=np.int64), np.full(len(completions[k + 1]), FAR)
            _push(layer, prices.of, prices.shift, reached, completions[k + 1], values, onward)
            reached = onward
            yield values

    def limit_for(self, arcs: int, prices: Prices, completions: list[Ints]) -> int:
        """A value below which the paths through about `arcs` arcs lie."""
        if arcs >= self.arcs:
            return FAR
        stride = self.arcs // _SAMPLE | 1
        sample = np.concatenate([values[::stride].copy() for values in self.through(prices, completions)])
        rank = len(sample) * arcs // self.arcs
        return int(np.partition(sample, rank)[rank])

    def keeping(self, chosen: Iterable[Bools]) -> "Graph":
        """The graph of the chosen arcs of each layer, as far as they can be reached."""
        layers, nodes = [], np.zeros(1, dtype=np.int32)
        for (k, layer), keep in zip(self.each(), chosen, strict=True):
            room = np.count_nonzero(keep)
            heads = len(self.layers[k + 1].job) if k + 1 < len(self.layers) else 1
            first, head, cost = np.zeros(len(nodes) + 1, np.int32), np.empty(room, np.int32), layer.cost[:room].copy()
            renumbered, onward = np.full(heads, -1, np.int32), np.empty(heads, np.int32)
            found = _select(layer, keep, nodes, Layer(layer.job, first, head, cost), renumbered, onward)
            layers.append(Layer(layer.job[nodes], first, head[: first[-1]], cost[: first[-1]]))
            nodes = onward[:found]
        return Graph.of(layers, self.budget)

    def flattened(self) -> Layer:
        """All layers as one, whose arcs lead to later nodes of its own. The end is the node after the last."""
        nodes = np.cumsum([len(layer.job) for layer in self.layers])
        arcs = np.cumsum([0] + [len(layer.head) for layer in self.layers])
        first = [layer.first[:-1] + arcs[k] for k, layer in enumerate(self.layers)]
        return Layer(
            np.concatenate([layer.job for layer in self.layers]),
            np.concatenate([*first, arcs[-1:]], dtype=np.int32),
            np.concatenate([layer.head + nodes[k] for k, layer in enumerate(self.layers)], dtype=np.int32),
            np.concatenate([layer.cost for layer in self.layers]),
        )


class _Complete(Sequence[Layer]):
    """The layers of the complete graph. Its n³ arcs are never stored: each layer is made when it is asked for."""

    def __init__(self, tour: Tour) -> None:
        self._tour, jobs = tour, tour.jobs
        self._jobs, others = np.arange(jobs, dtype=np.int32), ~np.eye(jobs, dtype=np.bool_)
        self._heads, self._delays = np.nonzero(others)[1].astype(np.int32), tour.delays[:-1, :-1][others]

    def __len__(self) -> int:
        return self._tour.jobs + 1

    def __getitem__(self, k: int) -> Layer:  # type: ignore[override]
        jobs, delays, weight = self._tour.jobs, self._tour.delays, int(self._tour.weights[k])
        steps = np.arange(jobs + 1, dtype=np.int32)
        if k == 0:
            return Layer(steps[-1:], steps[[0, -1]], self._jobs, weight * delays[-1, :-1])
        if k == jobs:
            return Layer(self._jobs, steps, 0 * self._jobs, weight * delays[:-1, -1])
        return Layer(self._jobs, steps * (jobs - 1), self._heads, weight * self._delays)


@kernel
def pull(layer: Layer, prices: Ints, shift: int, after: Ints, values: Ints) -> None:
    """Fill `values` with the nodes' completions, from those `after` their arcs.

    It goes from the last node back, so `after` may be `values` itself.
    """
    arc = np.uint64(layer.first[-1])
    for node in range(len(layer.job) - 1, -1, -1):
        least, first = FAR, np.uint64(layer.first[np.uint64(node)])
        while arc > first:
            arc -= np.uint64(1)
            least = min(least, (np.int64(layer.cost[arc]) << shift) + after[np.uint32(layer.head[arc])])
        values[np.uint64(node)] = least - prices[np.uint32(layer.job[np.uint64(node)])] if least < FAR else FAR


@kernel
def _push(layer: Layer, prices: Ints, shift: int, reached: Ints, after: Ints, values: Ints, onward: Ints) -> None:
    for node in range(len(layer.job)):
        here = reached[node] - prices[layer.job[node]]
        for arc in range(np.uint64(layer.first[node]), np.uint64(layer.first[node + 1])):
            head, there = np.uint32(layer.head[arc]), here + (np.int64(layer.cost[arc]) << shift)
            onward[head] = min(onward[head], there)
            values[arc] = there + after[head]


@kernel
def _select(layer: Layer, keep: Bools, nodes: Array, new: Layer, renumbered: Array, onward: Array) -> int:
    """Copy the kept arcs of `nodes`. Their heads are listed in `onward`, and their number is returned."""
    arcs = found = 0
    for i, node in enumerate(nodes):
        for arc in range(np.uint64(layer.first[node]), np.uint64(layer.first[node + 1])):
            if keep[arc]:
                head = layer.head[arc]
                if renumbered[head] < 0:
                    renumbered[head], onward[found] = found, head
                    found += 1
                new.head[arcs], new.cost[arcs] = renumbered[head], layer.cost[arc]
                arcs += 1
        new.first[i + 1] = arcs
    return found
