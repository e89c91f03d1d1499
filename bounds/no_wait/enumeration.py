"""Dynamic programming over true sequences, steered and cut by a graph's completions.

A label is a set of jobs and the last of them. Each layer keeps its most promising labels. No sequence is cheaper
than both the best one found and the best label dropped, so a pass that drops nothing is a proof.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.no_wait import states
from flowgap.bounds.no_wait.graph import FAR, Graph, Layer, Prices
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import copy, kernel


class _Labels(NamedTuple):
    rows: Ints  # [label] the set as bits, then the last job
    node: Array
    reached: Ints  # the priced cost so far
    parent: Array


class _Ahead(NamedTuple):
    job: Array  # [node]
    completions: Ints  # [node]
    lost: Ints  # [node, word] the jobs that are on no path from it
    seen: states.States
    labels: _Labels


def enumerate_paths(
    graph: Graph, prices: Prices, completions: list[Ints], limit: int, width: int
) -> tuple[Ints | None, int]:
    """The best sequence found up to `limit`, and the least bound of any label that had no room."""
    jobs, dropped = len(graph.layers) - 1, FAR
    lost, history = _lost_jobs(graph), []
    labels = _new_labels(np.zeros((1, lost[0].shape[1] + 1), dtype=np.int64))
    for k, layer in graph.each():
        if k == jobs:
            break
        seen = states.new_states(int(np.diff(layer.first)[labels.node].sum()), labels.rows.shape[1])
        ahead = _Ahead(graph.layers[k + 1].job, completions[k + 1], lost[k + 1], seen, _new_labels(seen.rows))
        _extend(layer, prices, min(limit, FAR), labels, ahead)
        count = seen.size[0]
        bounds = ahead.labels.reached[:count] + ahead.completions[ahead.labels.node[:count]]
        if count == 0:
            return None, dropped
        kept = np.arange(count)
        if count > width:
            ranked = np.argpartition(bounds, width)
            kept, dropped = ranked[:width], min(dropped, int(bounds[ranked[width]]))
        labels = _Labels(*(column[kept] for column in ahead.labels))
        history.append((ahead.job[labels.node].astype(np.int16), labels.parent))
    label, order = int(np.argmin(labels.reached + completions[jobs][labels.node])), []
    for job, parent in reversed(history):
        order.append(job[label])
        label = parent[label]
    return np.array(order[::-1], dtype=np.int64), dropped


def _new_labels(rows: Ints) -> _Labels:
    return _Labels(rows, np.zeros(len(rows), np.int32), np.zeros(len(rows), np.int64), np.zeros(len(rows), np.int32))


def _lost_jobs(graph: Graph) -> list[Ints]:
    jobs = len(graph.layers) - 1
    everything = np.packbits(np.arange(-(-(jobs + 1) // 64) * 64) < jobs, bitorder="little").view("<i8")
    lost = [everything[None].astype(np.int64)]
    for _, layer in graph.each(backwards=True):
        lost.append(np.full((len(layer.job), len(everything)), -1))
        _intersect(layer, lost[-2], lost[-1])
    return lost[::-1]


@kernel
def _intersect(layer: Layer, after: Ints, lost: Ints) -> None:
    for node in range(len(layer.job)):
        for arc in range(layer.first[node], layer.first[node + 1]):
            for word in range(lost.shape[1]):
                lost[node, word] &= after[layer.head[arc], word]
        lost[node, layer.job[node] >> 6] &= ~(1 << (layer.job[node] & 63))


@kernel
def _extend(layer: Layer, prices: Prices, limit: int, labels: _Labels, ahead: _Ahead) -> None:
    new = ahead.labels
    for label, node in enumerate(labels.node):
        visited, here = labels.rows[label], labels.reached[label] - prices.of[layer.job[node]]
        for arc in range(layer.first[node], layer.first[node + 1]):
            head, there = layer.head[arc], here + (np.int64(layer.cost[arc]) << prices.shift)
            job, missed = ahead.job[head], 0
            if there + ahead.completions[head] > limit or visited[job >> 6] >> (job & 63) & 1:
                continue
            for word in range(len(visited) - 1):
                missed |= ahead.lost[head, word] & ~visited[word]
            if missed:
                continue
            count = ahead.seen.size[0]
            state = ahead.seen.rows[count]
            copy(visited, state)
            state[job >> 6] |= 1 << (job & 63)
            state[-1] = job
            target = states.number(ahead.seen)
            if target == count or there < new.reached[target]:
                new.node[target], new.reached[target], new.parent[target] = head, there, label
