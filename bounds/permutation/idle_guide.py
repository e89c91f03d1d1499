"""The guide of a beam under blocking and with setups ahead: the time that the machines have lost so far.

There the bound of the plain shop says little, as most of the loss arises between neighbours, much as on a tour. A node
is rated by the mean of its front, plus a *fee* for each job that it has placed. A job's fee begins as the mean time
by which it is shorter than the longest job, so that the rating counts idle time, blocking and setups alone.

A beam uses up the jobs that fit in anywhere, and is left with awkward ones. So narrow passes first raise the fees
of the jobs that came early, and lower those of the late ones.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.permutation import children
from flowgap.bounds.permutation.children import Brood, without
from flowgap.bounds.permutation.guides import Children, Level, Task, keep, new_children
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.kernels.lanes import bits_less, load, lowest_bit, splat, spread, store
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.evaluators import EDGE, LEFT, RIGHT, Evaluator, advance, family_of, joined, machine_at, plus_setups, step
from flowgap.core.timing.makespans import Makespan

_FEES = 2
"""The sums of a node are its last job on either side, and then the total of its fees."""
_PARTS = 16
"""Fees are whole numbers of so many parts of a tick."""
RAMP = [1.0, 1.0]


class IdleRater(NamedTuple):
    """One thread's work space."""

    evaluator: Evaluator
    brood: Brood
    fees: Ints  # [job]
    counted: Ints  # [depth] the first place of a front that counts, and the stop
    spare: Array  # a front
    children: Children
    size: Ints  # [0] children so far


class IdleGuide:
    """A pass grows only the `side` of its task, towards whatever was fixed on the other."""

    can_prove = False

    def __init__(self, problem: Problem) -> None:
        self.shop = shop = Makespan.of(problem)
        jobs, machines = shop.times.shape
        self.worst, self.rate, self.grow = shop.longest, _rate, _grow
        self.prices, self.fees = shop.times.mean(axis=1), np.zeros(jobs, dtype=np.int64)
        self.learn(np.arange(jobs), 0)
        # A child's rating must fit in a lane. The fronts need not, as the lanes hold only differences of them.
        self._most = machines * (shop.longest_move + 3 * int(shop.times.max()))
        brood = children.new_brood(shop.times, max(self._most, shop.longest))
        self._evaluator = shop.evaluator(brood.columns.dtype)
        fronts = np.zeros((1, 2, machines + 1), dtype=brood.times.dtype)
        self.root = Level(fronts, children.all_free(brood)[None], np.array([[EDGE, EDGE, 0]]))
        self.counted = np.zeros((jobs, 2), dtype=np.int64)
        self.aim(0, 0)

    def aim(self, near: int, far: int) -> None:
        """Prepare for a pass with so many jobs fixed on its own side and on the other.

        Near the beginning of a sequence only the first machines hold it up, and near its end only the last ones.
        """
        jobs, machines = self.shop.times.shape
        before = np.arange(jobs) - far + 1
        first, stop = (np.ceil(machines * np.minimum(count / min(jobs / 2, ramp * machines), 1)) for count, ramp in zip((jobs - before, before), RAMP))
        self.counted[:] = np.column_stack([np.minimum(machines - first, machines - 1), np.maximum(stop, 1)])

    def learn(self, order: Ints, strength: float) -> None:
        """From the jobs of a pass in the order in which it placed them. `strength` is in mean processing times."""
        self.prices[order] += strength * self.shop.times.mean() * np.linspace(-1, 1, len(order))
        self.fees[:] = _PARTS * np.minimum(self.prices.max() - self.prices, 2 * self.shop.times.max())

    def new_rater(self) -> IdleRater:
        brood = children.new_brood(self.shop.times, max(self._most, self.shop.longest))
        spare, size = self.root.nodes[0, 0].copy(), np.zeros(16, dtype=np.int64)
        return IdleRater(self._evaluator, brood, self.fees, self.counted, spare, new_children(0), size)

    def value(self, _order: Ints, leaf: Level) -> int:
        return _makespan(self._evaluator, leaf) // lanes.word_scale(self.new_rater().brood.columns.dtype)


@kernel
def _makespan(evaluator: Evaluator, leaf: Level) -> int:
    return joined(evaluator, leaf.nodes[0, LEFT], leaf.sums[0, LEFT], leaf.sums[0, RIGHT], leaf.nodes[0, RIGHT])


@kernel
def _rate(rater: IdleRater, level: Level, task: Task, first: int, stop: int, stride: int) -> int:
    """As `guides.rate_for_makespan`. The last job of a pass is rated by the makespan itself."""
    brood, jobs, side = rater.brood, len(rater.fees), task.side
    fees, ratings, width = brood.bounds[0], brood.bounds[1], brood.bounds.shape[2]
    low, high = rater.counted[task.depth, 0], rater.counted[task.depth, 1]
    for job in range(jobs):
        fees[job // width, job % width] = rater.fees[job] * (high - low) // _PARTS
    most = float(np.iinfo(fees.dtype).max // 2 * 2 - 1024)
    for parent in range(first, stop, stride):
        if rater.size[0] + jobs > len(rater.children.guides):
            return parent
        front, family, base = level.nodes[parent, side], family_of(rater.evaluator, level.sums[parent, side]), 0.0
        for place in range(low, high):
            base += front[place]
        base = base / brood.scale + level.sums[parent, _FEES] * (high - low) / _PARTS
        room = splat(fees, int(min(max(task.threshold - base + 1, 0), most)))
        for block in range(len(brood.columns)):
            bits = level.free[parent, block]
            if bits and task.depth == jobs - 1:
                _close(rater, level, parent, side, block * width + lowest_bit(bits))
            elif bits:
                rating = _loss(rater, front, family, side, block, low, high) + load(fees, block)
                store(ratings, 0, rating)
                alive = bits & bits_less(rating, room)
                while alive:
                    lane = lowest_bit(alive)
                    alive, guide = alive & alive - 1, base + ratings[0, lane]
                    if guide < task.threshold:
                        keep(rater.children, rater.size, guide, parent, 2 * (block * width + lane) + side)
    return stop


@inlined
def _loss(rater: IdleRater, front: Array, family: np.uint64, side: int, block: int, low: int, high: int) -> Array:
    """How far each job of a block would advance the places low, ..., high − 1 of a front, in all."""
    columns, evaluator = rater.brood.columns[block], rater.evaluator
    carry = total = splat(columns, 0)
    for place in range(high):
        k, old = machine_at(side, place, len(columns)), spread(columns, front[place])
        here, ahead = plus_setups(evaluator, old, side, family, block, k), spread(columns, front[place + 1])
        carry, new = step(evaluator, carry, here, ahead, load(columns, k))
        if place >= low:
            total = total + new - old
    return total


@inlined
def _close(rater: IdleRater, level: Level, parent: int, side: int, job: int) -> None:
    node, ends = level.nodes[parent], level.sums[parent]
    advance(rater.evaluator, side, node[side], ends[side], job, rater.spare)
    if side == LEFT:
        value = joined(rater.evaluator, rater.spare, job, ends[RIGHT], node[RIGHT])
    else:
        value = joined(rater.evaluator, node[LEFT], ends[LEFT], job, rater.spare)
    keep(rater.children, rater.size, float(value), parent, 2 * job + side)


@kernel
def _grow(rater: IdleRater, level: Level, chosen: Children, new: Level, first: int, stop: int) -> None:
    for i in range(first, stop):
        parent, job, side = chosen.parents[i], np.int64(chosen.moves[i] >> 1), np.int64(chosen.moves[i] & 1)
        node, sums = level.nodes[parent], level.sums[parent]
        advance(rater.evaluator, side, node[side], sums[side], job, new.nodes[i, side])
        new.nodes[i, side, -1] = 0
        copy(node[1 - side], new.nodes[i, 1 - side])
        new.sums[i, side], new.sums[i, 1 - side], new.sums[i, _FEES] = job, sums[1 - side], sums[_FEES] + rater.fees[job]
        without(rater.brood, level.free[parent], job, new.free[i])
