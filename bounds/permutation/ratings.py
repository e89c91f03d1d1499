"""What a beam and its guides hand each other: the nodes of a level, and their rated children."""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.permutation.children import (
    Brood,
)
from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.kernels.compiler import inlined


class Level(NamedTuple):
    nodes: Array  # [node, row, machine], as words
    free: Array  # [node, block]
    sums: Ints  # [node] for the flow time: the completions so far, and the idle time


class Children(NamedTuple):
    guides: Floats
    parents: Array
    moves: Array  # 2 · job + side


class Rater(NamedTuple):
    """One thread's work space."""

    brood: Brood
    reals: Array  # [machine, job] the times as floats
    shares: Array  # [job] Σ over machines of work / front, on the side that it joins
    growing: Array  # [0, machine] the front of that side, and [1, machine] its work, as floats
    loads: Array  # [machine] all the work, as words
    children: Children
    size: Ints  # [0] children so far


class Task(NamedTuple):
    depth: int  # jobs that the parents have fixed
    ceiling: int
    threshold: float  # children from this guide up are not wanted
    by_gap: bool


def new_children(count: int) -> Children:
    return Children(np.empty(count), np.empty(count, dtype=np.int32), np.empty(count, dtype=np.int32))


@inlined
def keep(children: Children, size: Ints, guide: float, parent: int, move: int) -> None:
    children.guides[size[0]], children.parents[size[0]], children.moves[size[0]] = guide, parent, move
    size[0] += 1
