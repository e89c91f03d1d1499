"""The nodes of a makespan search tree, with a lane for each child.

A node fixes a prefix and a suffix. With F and B their fronts and R the work of the free jobs, no completion of it
beats max over machines of F + R + B. Every free job is bounded on both sides, and the node branches on the side with
fewer survivors, or on a tie, with the higher bounds.

Gmys, Mezmaz, Melab & Tuyttens, A computationally efficient branch-and-bound algorithm for the permutation flow-shop
scheduling problem (2020).
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined
from flowgap.core.kernels.lanes import add, bit_count, bits_less, load, lowest_bit, maximum, splat, spread, store
from flowgap.core.kernels.vector_type import BYTES
from flowgap.core.timing import grid

FRONT, BACK, REST = 0, 1, 2
"""The rows of a node. The first two also name the sides."""


class Brood(NamedTuple):
    """The jobs in blocks of one vector each, and one thread's work space for the children of a node."""

    times: Array  # [job, machine], as words
    columns: Array  # [block, machine, lane]
    bounds: Array  # [side, block, lane]
    alive: Ints  # [side, block] a bit for each lane
    scale: int  # words per tick


def new_brood(times: Ints, horizon: int = 0) -> Brood:
    lane = lanes.narrowest(max(grid.longest_makespan(times), horizon))
    width = BYTES // lane.itemsize
    blocks = lanes.padded(times.T, lane).reshape(times.shape[1], -1, width).transpose(1, 0, 2)
    bounds, alive = lanes.padded(np.zeros((2, len(blocks), width)), lane), np.zeros((2, len(blocks) + 8), np.int64)
    return Brood(lanes.words(times, lane), lanes.padded(blocks, lane), bounds, alive, lanes.word_scale(lane))


def root(times: Ints, brood: Brood) -> Array:
    """The node with no job fixed. An empty side's front holds the least time that any job needs to get there."""
    heads, tails = grid.heads_and_tails(times)
    return lanes.words(np.array([heads.min(axis=0), tails.min(axis=0), times.sum(axis=0)]), brood.columns.dtype)


def all_free(brood: Brood) -> Array:
    """For each block, a bit for each of its jobs."""
    blocks, _, width = brood.columns.shape
    return np.array(2 ** np.clip(len(brood.times) - width * np.arange(blocks), 0, width) - 1, dtype=np.uint32)


@inlined
def branch(brood: Brood, node: Array, free: Array, ceiling: int) -> int:
    """Fill `bounds` and `alive` for the children below `ceiling`, and return the side to branch on."""
    like, last, surplus = brood.bounds, node.shape[1] - 1, 0
    limit, zero = splat(like, ceiling), splat(like, 0)
    for block in range(len(free)):
        columns, ahead, behind, front, back = brood.columns[block], zero, zero, zero, zero
        for k in range(last + 1 if free[block] else 0):
            up, down = np.uint64(k), np.uint64(last - k)
            ahead = maximum(ahead, spread(like, node[FRONT, up]))
            behind = maximum(behind, spread(like, node[BACK, down]))
            front = maximum(front, add(add(ahead, spread(like, node[REST, up])), spread(like, node[BACK, up])))
            back = maximum(back, add(add(behind, spread(like, node[REST, down])), spread(like, node[FRONT, down])))
            ahead, behind = add(ahead, load(columns, up)), add(behind, load(columns, down))
        store(like[FRONT], block, front)
        store(like[BACK], block, back)
        brood.alive[FRONT, block] = bits_less(front, limit) & free[block]
        brood.alive[BACK, block] = bits_less(back, limit) & free[block]
        surplus += bit_count(brood.alive[FRONT, block]) - bit_count(brood.alive[BACK, block])
    if surplus:
        return BACK if surplus > 0 else FRONT
    return BACK if _total(brood, BACK) > _total(brood, FRONT) else FRONT


@inlined
def _total(brood: Brood, side: int) -> int:
    total = 0
    for block in range(len(brood.columns)):
        bits = brood.alive[side, block]
        while bits:
            total += brood.bounds[side, block, np.uint64(lowest_bit(bits))]
            bits &= bits - 1
    return total


@inlined
def place(brood: Brood, node: Array, side: int, job: int, child: Array) -> None:
    """Fill `child` with the node that results when `job` joins one side."""
    times, last, finish = brood.times[job], node.shape[1] - 1, 0
    for step in range(last + 1):
        k = np.uint64(step if side == FRONT else last - step)
        child[np.uint64(side), k] = finish = max(finish, np.int64(node[np.uint64(side), k])) + times[k]
        child[np.uint64(1 - side), k], child[REST, k] = node[np.uint64(1 - side), k], node[REST, k] - times[k]


@inlined
def without(brood: Brood, free: Array, job: int, rest: Array) -> None:
    """Fill `rest` with the bits of the free jobs, less `job`."""
    for block in range(len(free)):
        rest[block] = free[block]
    width = BYTES // brood.columns.itemsize
    rest[job // width] &= ~(1 << job % width)


def order_of(sides: Ints, jobs: Ints) -> Ints:
    """The sequence that a path from the root to a leaf spells."""
    return np.concatenate([jobs[sides == FRONT], jobs[sides == BACK][::-1]])
