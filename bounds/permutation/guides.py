"""How a beam expands its nodes and rates their children; less is better.

With a the share of the jobs that a child has fixed, LB its bound, UB the incumbent and g = (UB − LB) / UB:

    gap      LB / g + g · W             W = Σ over machines and both sides of idle time / front
    walpha   a · LB + (1 − a) · W · LB
    alpha    a · S + (1 − a) · (fixed jobs / machines) · idle time, with S the sum of their completions

The first two are for the makespan, and the last for the flow time, whose beam grows only forwards.

Libralesso, Focke, Secardin & Jost, Iterative beam search algorithms for the permutation flowshop (2022).
"""

import numpy as np

from flowgap.bounds.permutation.children import (
    BACK,
    FRONT,
    REST,
    all_free,
    branch,
    new_brood,
    place,
    root,
    without,
)
from flowgap.bounds.permutation.flow_guide import grow_for_flow, rate_for_flow
from flowgap.bounds.permutation.ratings import Children, Level, Rater, Task, keep, new_children
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import (
    add,
    bits_less,
    divide,
    load,
    load_at,
    lowest_bit,
    maximum,
    splat,
    store_at,
)
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import grid

DONE = 3
"""One more row of a makespan node: the work of its prefix."""
_REALS = 16
"""The lanes of a vector of floats."""


class Guide:
    """What a beam needs to know of a plain shop: its root, and how to rate and grow nodes."""

    can_prove = True
    """A child is left out only if it cannot beat the ceiling, or for want of room."""
    can_renumber = True
    """A rater for the jobs in another order is quickly made."""

    def __init__(self, problem: Problem) -> None:
        self._times, self._term = times, term = problem.ticks.times, problem.plain_term
        flow = term == "flowtime"
        self.rate, self.grow = (rate_for_flow, grow_for_flow) if flow else (rate_for_makespan, grow_for_makespan)
        self.worst = grid.longest_flow_time(times) if flow else grid.longest_makespan(times)
        # A job leaves each machine idle for at most its own time before it.
        self._most_idle = times.shape[1] * int(times.sum(axis=1).max()) + 2048 if flow else 0
        brood = new_brood(times, self._most_idle)
        node = np.vstack([root(times, brood), np.zeros_like(brood.times[0])])
        self.root = Level(0 * node[None, :1] if flow else node[None], all_free(brood)[None], np.zeros((1, 2), np.int64))

    def new_rater(self, jobs: Ints) -> Rater:
        """One thread's work space, in which the jobs are numbered by their place in `jobs`."""
        brood = new_brood(times := self._times[jobs], self._most_idle)
        reals = lanes.padded(np.pad(times.T, ((0, 0), (0, 32))), np.dtype(np.float32))
        loads, growing = lanes.words(times.sum(axis=0), brood.columns.dtype), np.zeros((2, times.shape[1]), np.float32)
        return Rater(brood, reals, reals[0].copy(), growing, loads, new_children(0), np.zeros(16, dtype=np.int64))

    def value(self, order: Ints, _leaf: Level) -> int:
        return grid.value(self._times, order, self._term)


@kernel
def rate_for_makespan(rater: Rater, level: Level, task: Task, first: int, stop: int, stride: int) -> int:
    """Rate the children of some parents until the buffer may overflow. Returns the next parent."""
    brood, ceiling, jobs = rater.brood, task.ceiling, len(rater.brood.times)
    like, width, share = brood.bounds, brood.bounds.shape[2], (task.depth + 1) / jobs
    # The gap guide is at least LB / g, so the threshold rules out high bounds at once.
    wanted = min(ceiling, int(ceiling / (1 + ceiling / task.threshold) * (1 + 1e-12)) + 1) if task.by_gap else ceiling
    # Most children have the highest bound that is still wanted. Among those, only a low W passes the threshold.
    gap = (ceiling - wanted + 1) / ceiling
    most_idle = min((task.threshold - (wanted - 1) / gap) / gap + 1e-3, 1e9) if task.by_gap else 1e9
    for parent in range(first, stop, stride):
        if rater.size[0] + jobs > len(rater.children.guides):
            return parent
        node = level.nodes[parent]
        side = branch(brood, node, level.free[parent], ceiling)
        side = task.depth if task.depth < 2 else side  # W needs a job on each side
        idleness = -1.0
        for block in range(len(brood.columns)):
            bits = brood.alive[side, block] & bits_less(load(like[side], block), splat(like, wanted))
            if bits:
                idleness = _begin_idleness(rater, node, side) if idleness < 0 else idleness
                busy = _shares(rater, side, block * width, width, bits, idleness - most_idle)
                bits &= busy | bits_less(load(like[side], block), splat(like, wanted - 1))
            while bits:
                lane = lowest_bit(bits)
                bits, job, bound = bits & bits - 1, block * width + lane, float(like[side, block, lane])
                idle, gap = max(idleness - rater.shares[job], 0.0), (ceiling - bound) / ceiling
                guide = bound / gap + gap * idle if task.by_gap else bound * (share + (1 - share) * idle)
                if guide < task.threshold:
                    keep(rater.children, rater.size, guide, parent, 2 * job + side)
    return stop


@inlined
def _work(rater: Rater, node: Array, side: int, k: int) -> float:
    """The work of one side on a machine, in words."""
    return float(node[DONE, k] if side == FRONT else rater.loads[k] - node[DONE, k] - node[REST, k])


@inlined
def _begin_idleness(rater: Rater, node: Array, side: int) -> float:
    """Fill `growing`, and return W as it would be with the growing side all idle."""
    idleness, tick = 2.0 * node.shape[1], 1 / rater.brood.scale
    for k in range(node.shape[1]):
        rater.growing[0, k], rater.growing[1, k] = node[side, k] * tick, _work(rater, node, side, k) * tick
        idleness -= _work(rater, node, 1 - side, k) / max(node[1 - side, k], 1)
    return float(idleness)


@inlined
def _shares(rater: Rater, side: int, first: int, count: int, wanted: int, least: float) -> int:
    """Fill `shares` for the `wanted` ones of `count` jobs from `first` on. Returns the bits of those above `least`."""
    like, last, above = rater.shares, rater.growing.shape[1] - 1, 0
    for offset in range(0, count, _REALS):
        finish, total = splat(like, 1e-6), splat(like, 0)
        for step in range(last + 1 if wanted >> offset & (1 << _REALS) - 1 else 0):
            k = np.uint64(step if side == FRONT else last - step)
            time = load_at(rater.reals[k], first + offset)
            finish = add(maximum(finish, splat(like, rater.growing[0, k])), time)
            total = add(total, divide(add(splat(like, rater.growing[1, k]), time), finish))
        store_at(like, first + offset, total)
        above |= bits_less(splat(like, least), total) << offset
    return above


@kernel
def grow_for_makespan(rater: Rater, level: Level, chosen: Children, new: Level, first: int, stop: int) -> None:
    brood = rater.brood
    for i in range(first, stop):
        parent, job, side = chosen.parents[i], chosen.moves[i] >> 1, chosen.moves[i] & 1
        place(brood, level.nodes[parent], side, job, new.nodes[i])
        without(brood, level.free[parent], job, new.free[i])
        for k in range(brood.times.shape[1]):
            new.nodes[i, DONE, k] = level.nodes[parent, DONE, k] + brood.times[job, k] * (side != BACK)
