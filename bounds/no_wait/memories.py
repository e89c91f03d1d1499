"""ng-memories, which rid a graph of walks that come back to a job.

A walk remembers a job for as long as it takes only arcs that carry that job's memory, and may not return to a job
that it remembers. Memories are laid along the cycles of recent shortest paths. Each node then splits into one for
each set of jobs that can be remembered there.

Roberti & Mingozzi, Dynamic ng-path relaxation for the delivery man problem (2014). Memory on arcs is from Bulhões,
Sadykov & Uchoa, A branch-and-price algorithm for the minimum latency problem (2018).
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowgap.bounds.no_wait import states
from flowgap.bounds.no_wait.graph import FAR, Graph, Layer, Prices
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import kernel

Cycle = tuple[int, ...]
"""A job, and the jobs that a walk visits before it returns there."""

_BITS = 63


class _Masks(NamedTuple):
    """The memories of one round, a bit for each of up to 63 jobs."""

    own: Ints  # [job] its bit, or 0
    carried: Ints  # [from, to] the bits that survive this arc


class Memories:
    """For each job, the arcs along which it is remembered."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._arcs: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)

    def forbid(self, cycles: list[Cycle]) -> _Masks:
        """Lay memories along these cycles, and return the masks for up to 63 of their jobs."""
        own, carried = np.zeros(self._jobs + 1, np.int64), np.zeros((self._jobs + 1, self._jobs + 1), np.int64)
        watched = list(dict.fromkeys(cycle[0] for cycle in cycles))[:_BITS]
        for cycle in cycles:
            self._arcs[cycle[0]].update(pairwise(cycle))
        for bit, job in enumerate(watched):
            own[job] = 1 << bit
            tails, heads = np.array(list(self._arcs[job])).T
            carried[tails, heads] |= 1 << bit
        return _Masks(own, carried)


def cycles_of(walks: Ints) -> list[Cycle]:
    """The returns to a job in `walks`, with the frequent and short ones first."""
    found: Counter[Cycle] = Counter()
    for walk in walks.tolist():
        last: dict[int, int] = {}
        for position, job in enumerate(walk):
            if job in last:
                found[tuple(walk[last[job] : position])] += 1
            last[job] = position
    return sorted(found, key=lambda cycle: -found[cycle] / len(cycle) ** 2)


def refined(
    graph: Graph, masks: _Masks, prices: Prices, completions: list[Ints], limit: int, most: int
) -> Graph | None:
    """The graph with new memories, less the arcs that are on no path up to `limit`. None if it outgrows `most` arcs."""
    jobs = [layer.job for layer in graph.layers] + [graph.layers[0].job]
    matters = [np.zeros(1, dtype=np.int64)]
    for k, layer in graph.each(backwards=True):
        matters.append(np.zeros(len(layer.job), dtype=np.int64))
        _find_what_matters(layer, masks, jobs[k + 1], matters[-2], matters[-1])
    matters.reverse()

    layers, nodes, reached = [], np.zeros((1, 2), dtype=np.int64), np.zeros(1, dtype=np.int64)
    for k, layer in graph.each():
        room = int(np.diff(layer.first)[nodes[:, 0]].sum())
        if room > most:
            return None
        new = Layer(
            layer.job[nodes[:, 0]], np.zeros(len(nodes) + 1, np.int32), *(np.empty(room, a.dtype) for a in layer[2:])
        )
        ahead = _Ahead(jobs[k + 1], matters[k + 1], completions[k + 1], states.new_states(room, 2), np.full(room, FAR))
        _split(layer, masks, prices, limit, nodes, reached, new, ahead)
        layers.append(new._replace(head=new.head[: new.first[-1]].copy(), cost=new.cost[: new.first[-1]].copy()))
        nodes, reached = ahead.nodes.rows[: ahead.nodes.size[0]], ahead.reached
        most -= int(new.first[-1])
    return Graph.of(layers, graph.budget)


class _Ahead(NamedTuple):
    """The next layer: first by its old nodes, then by the new."""

    job: Array
    matters: Ints
    completions: Ints
    nodes: states.States  # (old node, memory)
    reached: Ints


@kernel
def _find_what_matters(layer: Layer, masks: _Masks, jobs: Array, after: Ints, matters: Ints) -> None:
    """Mark the jobs that each node must remember: those that a walk from it can reach before it forgets them."""
    for node in range(len(layer.job)):
        carried = masks.carried[layer.job[node]]
        for arc in range(layer.first[node], layer.first[node + 1]):
            head = layer.head[arc]
            matters[node] |= masks.own[jobs[head]] | (after[head] & carried[jobs[head]])


@kernel
def _split(
    layer: Layer, masks: _Masks, prices: Prices, limit: int, nodes: Ints, reached: Ints, new: Layer, ahead: _Ahead
) -> None:
    arcs = 0
    for i in range(len(nodes)):
        node, memory = nodes[i, 0], nodes[i, 1]
        here, carried = reached[i] - prices.of[layer.job[node]], masks.carried[layer.job[node]]
        for arc in range(layer.first[node], layer.first[node + 1]):
            head, there = layer.head[arc], here + (np.int64(layer.cost[arc]) << prices.shift)
            job = ahead.job[head]
            if there + ahead.completions[head] <= limit and not memory & masks.own[job]:
                state = ahead.nodes.rows[ahead.nodes.size[0]]
                state[0], state[1] = head, (memory & carried[job] | masks.own[job]) & ahead.matters[head]
                target = states.number(ahead.nodes)
                ahead.reached[target] = min(ahead.reached[target], there)
                new.head[arcs], new.cost[arcs] = target, layer.cost[arc]
                arcs += 1
        new.first[i + 1] = arcs
