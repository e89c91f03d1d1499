"""The guide of a beam under blocking and with setups ahead: the time that the machines have lost so far.

There the bound of the plain shop says little, as most of the loss arises between neighbours, much as on a tour. A node
is rated by the mean of its front, plus a *fee* for each job that it has placed. A job's fee begins as the mean time
by which it is shorter than the longest job, so that the rating counts idle time, blocking and setups alone.

A beam uses up the jobs that fit in anywhere, and is left with awkward ones. So narrow passes first raise the fees
of the jobs that came early, and lower those of the late ones.
"""

from typing import Any, NamedTuple

import numpy as np

from flowgap.bounds.permutation import children
from flowgap.bounds.permutation.children import Brood, without
from flowgap.bounds.permutation.ratings import Children, Level, Task, keep, new_children
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.kernels.lanes import bits_less, load, lowest_bit, splat, spread, store
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.variants import BLOCKING
from flowgap.core.timing.evaluators import EDGE, LEFT, RIGHT, Evaluator, advance, family_of, joined, plus_setups, step
from flowgap.core.timing.makespans import Makespan

_FEES = 2
"""The sums of a node are its last job on either side, and then the total of its fees."""
_PARTS = 16
"""Fees are whole numbers of so many parts of a tick."""
_FADING = 1.5
"""With setups, the machines drop out of the mean one by one, over the last so many jobs for each machine."""


class IdleRater(NamedTuple):
    """One thread's work space."""

    evaluator: Evaluator
    brood: Brood
    fees: Ints  # [job]
    faded: Ints  # [jobs still to come] the machines that no longer count
    spare: Array  # a front
    children: Children
    size: Ints  # [0] children so far


class IdleGuide:
    """As `guides.Guide`. A pass grows only forwards, towards whatever was fixed at the end."""

    can_prove = can_renumber = False

    def __init__(self, problem: Problem, kept: int) -> None:
        """`kept` is the number of jobs that the passes will have fixed at the end."""
        self._shop = shop = Makespan.of(problem)
        jobs, machines = shop.times.shape
        self.worst, self.rate, self.grow = shop.longest, _rate, _grow
        self._prices, self._fees = shop.times.mean(axis=1), np.zeros(jobs, dtype=np.int64)
        self.learn(np.arange(jobs), 0)
        self._horizon = max(shop.longest, machines * (shop.longest_move + 3 * int(shop.times.max())))  # of a rating
        brood = children.new_brood(shop.times, self._horizon)
        self._evaluator, self._scale = shop.evaluator(brood.columns.dtype), brood.scale
        fronts = np.zeros((1, 2, machines + 1), dtype=brood.times.dtype)
        self.root = Level(fronts, children.all_free(brood)[None], np.array([[EDGE, EDGE, 0]]))
        # Near the end only the last machines decide the makespan, unless blocking ties all machines together.
        counted = np.ceil(machines * (np.arange(jobs) + kept + 1) / min(jobs / 2, _FADING * machines))
        self._faded = np.maximum(machines - counted, 0).astype(np.int64) * (shop.variant != BLOCKING)

    def learn(self, order: Ints, strength: float) -> None:
        """Update the fees from the `order` in which a pass placed its jobs. `strength` is in mean processing times."""
        self._prices[order] += strength * self._shop.times.mean() * np.linspace(-1, 1, len(order))
        self._fees[:] = _PARTS * np.minimum(self._prices.max() - self._prices, 2 * self._shop.times.max())

    def new_rater(self, _jobs: Ints) -> IdleRater:
        brood, spare = children.new_brood(self._shop.times, self._horizon), self.root.nodes[0, 0].copy()
        size = np.zeros(16, dtype=np.int64)
        return IdleRater(self._evaluator, brood, self._fees, self._faded, spare, new_children(0), size)

    def value(self, _order: Ints, leaf: Level) -> int:
        return _makespan(self._evaluator, leaf.nodes[0, LEFT], leaf.sums[0, LEFT], leaf, 0) // self._scale


@kernel
def _makespan(evaluator: Evaluator, heads: Array, last: int, level: Level, node: int) -> int:
    """The makespan in words, if `heads` end with the job `last` and are followed by the fixed end of a node."""
    return joined(evaluator, heads, last, level.sums[node, RIGHT], level.nodes[node, RIGHT])


@kernel
def _rate(rater: IdleRater, level: Level, task: Task, first: int, stop: int, stride: int) -> int:
    """As `guides.rate_for_makespan`, with sums in place of means. The last job is rated by the makespan itself."""
    brood, jobs, evaluator = rater.brood, len(rater.fees), rater.evaluator
    fees, ratings, width = brood.bounds[0], brood.bounds[1], brood.bounds.shape[2]
    faded, machines = rater.faded[jobs - 1 - task.depth], brood.times.shape[1]
    for job in range(jobs):
        fees[job // width, job % width] = rater.fees[job] * (machines - faded) // _PARTS
    most = float(np.iinfo(fees.dtype).max // 2 * 2 - 1024)
    for parent in range(first, stop, stride):
        if rater.size[0] + jobs > len(rater.children.guides):
            return parent
        front, last, base = level.nodes[parent, LEFT], level.sums[parent, LEFT], 0.0
        for k in range(faded, machines):
            base += front[k]
        base = base / brood.scale + level.sums[parent, _FEES] * (machines - faded) / _PARTS
        room = splat(fees, int(min(max(task.threshold - base + 1, 0), most)))
        for block in range(len(brood.columns)):
            bits = level.free[parent, block]
            if bits and task.depth == jobs - 1:
                job = block * width + lowest_bit(bits)
                advance(evaluator, LEFT, front, last, job, rater.spare)
                keep(rater.children, rater.size, _makespan(evaluator, rater.spare, job, level, parent), parent, 2 * job)
            elif bits:
                store(ratings, 0, _gain(rater, front, family_of(evaluator, last), block, faded) + load(fees, block))
                alive = bits & bits_less(load(ratings, 0), room)
                while alive:
                    lane = lowest_bit(alive)
                    alive, guide = alive & alive - 1, base + ratings[0, lane]
                    if guide < task.threshold:
                        keep(rater.children, rater.size, guide, parent, 2 * (block * width + lane))
    return stop


@inlined
def _gain(rater: IdleRater, front: Array, family: np.uint64, block: int, faded: int) -> Any:
    """How far each job of a block would advance a front, summed over the machines that count."""
    columns, evaluator = rater.brood.columns[block], rater.evaluator
    carry = total = splat(columns, 0)
    for k in range(len(columns)):
        old, ahead = spread(columns, front[k]), spread(columns, front[k + 1])
        here = plus_setups(evaluator, old, LEFT, family, block, np.uint64(k))
        carry, new = step(evaluator, carry, here, ahead, load(columns, k))
        if k >= faded:
            total = total + new - old
    return total


@kernel
def _grow(rater: IdleRater, level: Level, chosen: Children, new: Level, first: int, stop: int) -> None:
    for i in range(first, stop):
        parent, job, side = chosen.parents[i], chosen.moves[i] >> 1, chosen.moves[i] & 1
        node, sums = level.nodes[parent], level.sums[parent]
        advance(rater.evaluator, side, node[side], sums[side], job, new.nodes[i, side])
        new.nodes[i, side, -1] = 0
        copy(node[1 - side], new.nodes[i, 1 - side])
        new.sums[i, side], new.sums[i, 1 - side], new.sums[i, _FEES] = (
            job,
            sums[1 - side],
            sums[_FEES] + rater.fees[job],
        )
        without(rater.brood, level.free[parent], job, new.free[i])
