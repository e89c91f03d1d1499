"""One thread's depth-first search, for either objective. It can stop at any node."""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.permutation import children, flow_nodes
from flowgap.bounds.permutation.children import FRONT, Brood
from flowgap.bounds.permutation.flow_nodes import FlowNodes
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.kernels.lanes import lowest_bit

_CURSOR = np.dtype([(name, np.int64) for name in ("depth", "ceiling", "nodes", "found")])


class SpanNodes(NamedTuple):
    brood: Brood
    nodes: Array  # [depth, row, machine]
    free: Array  # [depth, block]


class Stack(NamedTuple):
    """A move is 2 · job + side. Each depth lists its open children by falling bound."""

    path: Ints  # [depth] the move made there
    moves: Array  # [depth, child]
    bounds: Ints  # [depth, child]
    sizes: Ints  # [depth]
    best: Ints  # the path to the last leaf, whose value is `found`
    cursor: Array  # one _CURSOR record; a depth of −1 means that all is searched


def new_stack(jobs: int) -> Stack:
    path, sizes, best = np.zeros((3, jobs), dtype=np.int64)
    cursor = np.zeros(8, dtype=_CURSOR)
    cursor["depth"], cursor["found"] = -1, -1
    return Stack(
        path, np.zeros((jobs, jobs), dtype=np.int32), np.zeros((jobs, jobs), dtype=np.int64), sizes, best, cursor
    )


def span_nodes(times: Ints) -> SpanNodes:
    brood = children.new_brood(times)
    nodes, free = (
        np.stack([part] * (len(times) + 1)) for part in (children.root(times, brood), children.all_free(brood))
    )
    return SpanNodes(brood, nodes, free)


@kernel
def enter(stack: Stack, span: SpanNodes | None, flow: FlowNodes | None, path: Ints) -> None:
    """Begin at the node that `path` leads to, which is not a leaf."""
    for depth, move in enumerate(path):
        stack.path[depth], stack.sizes[depth] = move, 0
        _descend(span, flow, depth, move)
    _expand(stack, span, flow, len(path))


@kernel
def search(stack: Stack, span: SpanNodes | None, flow: FlowNodes | None, count: int) -> None:
    """Go on for `count` nodes. `span` is given for the makespan, and `flow` for the flow time."""
    cursor, last = stack.cursor[0], len(stack.path) - 1
    stop = cursor["nodes"] + count
    while cursor["depth"] >= 0 and cursor["nodes"] < stop:
        depth = np.uint64(cursor["depth"])
        child = stack.sizes[depth] - 1
        if child < 0 or stack.bounds[depth, child] >= cursor["ceiling"]:
            cursor["depth"] -= 1
            continue
        stack.sizes[depth], stack.path[depth] = child, stack.moves[depth, child]
        if cursor["depth"] == last:  # a leaf's bound is its value
            cursor["ceiling"] = cursor["found"] = stack.bounds[depth, child]
            copy(stack.path, stack.best)
            continue
        _descend(span, flow, cursor["depth"], stack.path[depth])
        if flow is None or not flow_nodes.dominated(flow, cursor["depth"] + 1):
            _expand(stack, span, flow, cursor["depth"] + 1)


@inlined
def _descend(span: SpanNodes | None, flow: FlowNodes | None, depth: int, move: int) -> None:
    if span is not None:
        children.place(span.brood, span.nodes[depth], move & 1, move >> 1, span.nodes[depth + 1])
        children.without(span.brood, span.free[depth], move >> 1, span.free[depth + 1])
    if flow is not None:
        flow_nodes.append(flow, depth, move >> 1)


@inlined
def _expand(stack: Stack, span: SpanNodes | None, flow: FlowNodes | None, depth: int) -> None:
    cursor = stack.cursor[0]
    cursor["depth"], cursor["nodes"], stack.sizes[depth] = depth, cursor["nodes"] + 1, 0
    if span is not None:
        brood = span.brood
        side = children.branch(brood, span.nodes[depth], span.free[depth], cursor["ceiling"])
        for block in range(len(brood.columns)):
            bits = brood.alive[side, block]
            while bits:
                lane = lowest_bit(bits)
                _push(stack, depth, 2 * (block * brood.bounds.shape[2] + lane) + side, brood.bounds[side, block, lane])
                bits &= bits - 1
    if flow is not None:
        flow_nodes.bound_children(flow, depth)
        for job, bound in enumerate(flow.bounds):
            if flow.free[depth, job] and bound < cursor["ceiling"]:
                _push(stack, depth, 2 * job + FRONT, bound)


@inlined
def _push(stack: Stack, depth: int, move: int, bound: int) -> None:
    moves, bounds, place = stack.moves[depth], stack.bounds[depth], stack.sizes[depth]
    stack.sizes[depth] += 1
    while place and bounds[np.uint64(place - 1)] < bound:
        moves[np.uint64(place)], bounds[np.uint64(place)] = moves[np.uint64(place - 1)], bounds[np.uint64(place - 1)]
        place -= 1
    moves[np.uint64(place)], bounds[np.uint64(place)] = move, bound
