"""Dynamic programming over true sequences, steered and cut by a graph's completions and their surcharges.

A label is a set of jobs and the last of them. Each layer keeps its most promising labels. No sequence is cheaper
than both the best one found and the best label dropped, so a pass that drops nothing is a proof.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.no_wait import states
from flowgap.bounds.no_wait.graph import FAR, Graph, Layer, Prices
from flowgap.bounds.no_wait.surcharges import Surcharges, surcharge, surcharges_of
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import kernel

_STEP = np.dtype([("node", np.int32), ("parent", np.int32), ("reached", np.int64), ("bound", np.int64)])
"""A label of the layer before, its parent, extended to a node.

`reached` is the priced cost so far, and `bound` adds the node's completion and its surcharge.
"""

_LABELS_A_SLICE = 50_000


class _Labels(NamedTuple):
    rows: Ints  # [label] the set as bits, then the last job
    steps: Array  # [label] the _STEP that made it


class _Ahead(NamedTuple):
    """What a step needs to know of the next layer."""

    job: Array  # [node]
    completions: Ints  # [node]
    surcharges: Surcharges


def enumerate_paths(
    graph: Graph, prices: Prices, completions: list[Ints], limit: int, width: int
) -> tuple[Ints | None, int]:
    """Run one pass, with up to `width` labels a layer.

    Returns the best sequence found up to `limit`, and the least bound of any label that had no room.
    """
    jobs, limit, dropped, history = len(graph.layers) - 1, min(limit, FAR), FAR, []
    labels = _Labels(np.zeros((1, -(-jobs // 64) + 1), dtype=np.int64), np.zeros(1, dtype=_STEP))
    for k, surcharges in enumerate(surcharges_of(graph, prices, completions, limit)):
        ahead = _Ahead(graph.layers[k + 1].job, completions[k + 1], surcharges)
        steps, least = _best_steps(graph, k, prices, limit, labels, ahead, width)
        dropped = min(dropped, least)
        if not len(steps):
            return None, dropped
        seen = states.new_states(len(steps), labels.rows.shape[1])
        _keep_cheapest(steps, labels.rows, ahead.job, seen)
        labels = _Labels(seen.rows[: seen.size[0]], steps[: seen.size[0]])
        history.append((labels.rows[:, -1].astype(np.int16), labels.steps["parent"].copy()))
    label, order = int(np.argmin(labels.steps["reached"] + completions[jobs][labels.steps["node"]])), []
    for job, parent in reversed(history):
        order.append(job[label])
        label = parent[label]
    return np.array(order[::-1], dtype=np.int64), dropped


def _best_steps(
    graph: Graph, k: int, prices: Prices, limit: int, labels: _Labels, ahead: _Ahead, width: int
) -> tuple[Array, int]:
    """At most `width` steps out of layer k, those with the least bounds, and the least bound of the others."""
    steps, done, count, dropped = np.empty(2 * width + len(graph.layers), dtype=_STEP), 0, 0, FAR
    while done < len(labels.steps):
        graph.check_time()
        done, count = _extend(graph.layers[k], prices, min(limit, dropped - 1), labels, ahead, steps, done, count)
        if count > width:
            ranked = np.argpartition(steps["bound"][:count], width)
            count, dropped = width, min(dropped, int(steps["bound"][ranked[width]]))
            steps[:width] = steps.take(ranked[:width])
    return steps[:count], dropped


@kernel
def _extend(
    layer: Layer, prices: Prices, limit: int, labels: _Labels, ahead: _Ahead, steps: Array, first: int, count: int
) -> tuple[int, int]:
    """Append to `count` steps those of some labels from `first` on. Returns the next label and the new count."""
    stop = min(first + _LABELS_A_SLICE, len(labels.steps))
    for label in range(first, stop):
        visited, node = labels.rows[label], labels.steps[label]["node"]
        if count + layer.first[node + 1] - layer.first[node] > len(steps):
            return label, count
        here = labels.steps[label]["reached"] - prices.of[layer.job[node]]
        for arc in range(np.uint64(layer.first[node]), np.uint64(layer.first[node + 1])):
            head, there = np.uint32(layer.head[arc]), here + (np.int64(layer.cost[arc]) << prices.shift)
            bound = there + ahead.completions[head]
            if bound <= limit:
                bound += surcharge(ahead.surcharges, head, visited, limit - bound)
                step = steps[count]
                step["node"], step["parent"], step["reached"], step["bound"] = head, label, there, bound
                count += bound <= limit
    return stop, count


@kernel
def _keep_cheapest(steps: Array, parents: Ints, jobs: Array, seen: states.States) -> None:
    """Number the steps' sets and last jobs in `seen`, and move the cheapest step to each to the place of its number."""
    for i in range(len(steps)):
        count, job = seen.size[0], jobs[steps[i]["node"]]
        state, visited = seen.rows[count], parents[steps[i]["parent"]]
        for word in range(len(state)):
            state[word] = visited[word]
        state[job >> 6] |= 1 << (job & 63)
        state[-1] = job
        target = states.number(seen)
        if target == count or steps[i]["reached"] < steps[target]["reached"]:
            steps[target] = steps[i]
