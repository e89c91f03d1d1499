"""One pass of a beam search: the tree is built level by level, and each level keeps its best-rated nodes."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from flowgap.bounds.permutation import children
from flowgap.bounds.permutation.guides import Guide
from flowgap.bounds.permutation.idle_guide import IdleGuide
from flowgap.bounds.permutation.ratings import Children, Level, Task, new_children
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.runtime import clock

_SAMPLE = 8
"""Every eighth parent shows which guides will make the beam, before the others are rated."""

_FEW_NODES = 2000
"""Fewer than these are not worth a second thread."""
_FEW_TO_PACK = 100
"""Fewer nodes than these are not worth new numbers for the jobs."""


class Beam:
    def __init__(self, run: Run, pool: Executor, guide: Guide | IdleGuide, by_gap: bool = False) -> None:
        self.run, self.pool, self.guide, self.by_gap, self.times = run, pool, guide, by_gap, run.problem.ticks.times
        self.numbered = np.arange(len(self.times))  # the job that has each number in the raters and the levels
        self.raters: list[Any] = [guide.new_rater(self.numbered) for _ in range(run.threads)]
        self.dropped = False

    def widest(self, memory: float) -> int:
        """The greatest width that fits in `memory` gigabytes.

        A node is held on two levels, is traced back through all, and has its share of each thread's buffer.
        """
        each = 2 * sum(part.nbytes for part in self.guide.root) + 8 * len(self.times) + 100 * (1 + self.run.threads)
        return max(1, int(memory * 1e9 * 0.9 / each))

    def sweep(
        self, width: int, *, widest: int | None = None, fixed: Sequence[int] = (), up_to: int | None = None
    ) -> Incumbent | None:
        """Post and return a sequence, if the pass finds one that beats the board's best, or is at most `up_to`.

        It begins with the `fixed` moves. If `widest` is given, the width follows the time that is left, up to that.
        """
        board, budget, jobs, level, history = self.run.board, self.run.budget, len(self.times), self.guide.root, []
        ceiling = up_to + 1 if up_to is not None else board.best.value if board.best else math.inf
        ceiling, self.dropped = min(ceiling, self.guide.worst + 1), bool(fixed)
        seconds = nodes = 0.0  # of the last few levels
        self._renumber(np.arange(jobs))
        for move in fixed:
            chosen = Children(np.zeros(1), np.zeros(1, dtype=np.int32), np.full(1, move, dtype=np.int32))
            level = self._grown(level, chosen)
            history.append((chosen.parents, chosen.moves, self.numbered))
        for depth in range(len(fixed), jobs):
            began, level = clock.now(), self._packed(level)
            if widest and nodes > 2 * width:
                width = int(
                    min(max(0.97 * budget.remaining / (jobs - depth) * nodes / seconds, 1), 1.5 * width + 1, widest)
                )
            task = Task(depth, int(ceiling), math.inf, self.by_gap and board.best is not None)
            chosen = self._choose(level, task, 1 if depth == jobs - 1 else width, 1, decisive=depth < jobs - 1)
            if budget.exhausted or not len(chosen.moves):
                break
            board.count(nodes=len(level.nodes))
            seconds, nodes = 0.7 * seconds, 0.7 * nodes + len(level.nodes)
            level = self._grown(level, chosen)
            history.append((chosen.parents, chosen.moves, self.numbered))
            seconds += clock.now() - began
        found = None
        if len(history) == jobs:
            found = Incumbent(self.guide.value(order := _traced(history), level), order)
            board.offer(*found)
        if board.best and self.guide.can_prove and not (self.dropped or budget.exhausted):
            board.prove(int(min(ceiling, board.best.value)))  # the pass has seen nothing from its ceiling on
        return found

    def _packed(self, level: Level) -> Level:
        """The level with its free jobs renumbered to fill fewer vectors. That pays, as its nodes have most jobs in
        common.
        """
        if len(level.nodes) < _FEW_TO_PACK or not self.guide.can_renumber:
            return level
        in_use, width = np.bitwise_or.reduce(level.free), self.raters[0].brood.columns.shape[2]
        numbers = np.flatnonzero(in_use[:, None] >> np.arange(width) & 1)
        if -(-len(numbers) // width) == np.count_nonzero(in_use):
            return level
        _gather_bits(level.free, numbers, width, free := np.zeros_like(level.free))
        self._renumber(self.numbered[np.append(numbers, np.setdiff1d(np.arange(len(self.times)), numbers))])
        return level._replace(free=free)

    def _renumber(self, numbered: Ints) -> None:
        if (numbered != self.numbered).any():
            self.numbered = numbered
            self.raters = [self.guide.new_rater(numbered)._replace(children=each.children) for each in self.raters]

    def _choose(self, level: Level, task: Task, width: int, stride: int, decisive: bool = False) -> Children:
        """The best children of every `stride`-th parent. If `decisive`, it matters whether any had to be dropped."""
        parents = len(level.nodes) // stride
        if min(width, parents) > 16 * _SAMPLE:
            wanted = int((width + 8 * math.sqrt(width)) / _SAMPLE)
            sample = self._choose(level, task, wanted, stride * _SAMPLE).guides
            task = task._replace(threshold=np.nextafter(sample.max(), np.inf) if len(sample) == wanted else math.inf)
        parts = self._in_parts(partial(self._rate, level, task, width, stride), len(level.nodes), parents)
        found = Children(*map(np.concatenate, zip(*(children for children, _ in parts), strict=True)))
        self.dropped |= decisive and (len(found.guides) > width or any(cut for _, cut in parts))
        return _best(found, width)

    def _rate(
        self, level: Level, task: Task, width: int, stride: int, part: int, first: int, stop: int
    ) -> tuple[Children, bool]:
        jobs, rater = len(self.times), self.raters[part]
        if len(rater.children.guides) < 2 * width + 8 * jobs:
            rater = self.raters[part] = rater._replace(children=new_children(2 * width + 8 * jobs))
        rater.size[0], at_once = 0, stride * max(1, 10**8 // self.times.size)
        while first < stop and not self.run.budget.exhausted:
            first = self.guide.rate(rater, level, task, first, min(stop, first + at_once), stride)
            if rater.size[0] + jobs > len(rater.children.guides):
                kept = _best(Children(*(column[: rater.size[0]] for column in rater.children)), width)
                for column, values in zip(rater.children, kept, strict=True):
                    column[:width] = values
                rater.size[0], task = width, task._replace(threshold=kept.guides.max())
        return Children(*(column[: rater.size[0]] for column in rater.children)), task.threshold < math.inf

    def _grown(self, level: Level, chosen: Children) -> Level:
        count, rater = len(chosen.moves), self.raters[0]
        new = Level(*(np.empty((count, *part.shape[1:]), dtype=part.dtype) for part in level))
        self._in_parts(lambda _, first, stop: self.guide.grow(rater, level, chosen, new, first, stop), count, count)
        return new

    def _in_parts(self, work: Callable[[int, int, int], Any], count: int, effort: int) -> list[Any]:
        if effort < _FEW_NODES or self.run.threads == 1:
            return [work(0, 0, count)]
        edges = pairwise(count * part // self.run.threads for part in range(self.run.threads + 1))
        return [task.result() for task in [self.pool.submit(work, part, *span) for part, span in enumerate(edges)]]


@kernel
def _gather_bits(free: Array, numbers: Ints, width: int, gathered: Array) -> None:
    """Bit i of each node's `gathered` blocks becomes bit `numbers[i]` of its `free` ones."""
    for first in range(0, len(free), 512):  # so many nodes stay in the cache
        for new, old in enumerate(numbers):
            source, shift, target, place = old // width, old % width, new // width, new % width
            for node in range(first, min(first + 512, len(free))):
                gathered[node, target] |= (free[node, source] >> shift & 1) << place


def _best(found: Children, count: int) -> Children:
    """The `count` best children. They stay in their parents' order, so that the next level reads memory in sequence."""
    if len(found.guides) <= count:
        return found
    cut = np.partition(found.guides, count - 1)[count - 1]
    kept = found.guides < cut
    kept[np.flatnonzero(found.guides == cut)[: count - np.count_nonzero(kept)]] = True
    rows = np.flatnonzero(kept)
    return Children(*(column[rows] for column in found))


def _traced(history: list[Any]) -> Ints:
    node, moves = 0, []
    for parents, made, numbered in reversed(history):
        moves.append((made[node] & 1, numbered[made[node] >> 1]))
        node = parents[node]
    return children.order_of(*np.array(moves[::-1], dtype=np.int64).T)
