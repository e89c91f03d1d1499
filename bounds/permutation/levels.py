"""One pass of a beam search: the tree is built level by level, and each level keeps its best-rated nodes."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from flowgap.bounds.permutation import children
from flowgap.bounds.permutation.guides import Children, Guide, Level, Task, new_children
from flowgap.bounds.permutation.idle_guide import IdleGuide
from flowgap.core.arrays import Ints
from flowgap.core.run import Run
from flowgap.core.runtime import clock

_SAMPLE = 8
"""Every eighth parent shows which guides will make the beam, before the others are rated."""

_FEW_NODES = 2000
"""Fewer than these are not worth a second thread."""


class Beam:
    def __init__(self, run: Run, pool: Executor, guide: Guide | IdleGuide, by_gap: bool = False) -> None:
        self.run, self.pool, self.guide, self.by_gap, self.times = run, pool, guide, by_gap, run.problem.ticks.times
        self.raters: list[Any] = [guide.new_rater() for _ in range(run.threads)]
        self.dropped = False

    def widest(self, memory: float) -> int:
        """A node is held on two levels, is traced back through all, and has its share of each thread's buffer."""
        each = 2 * sum(part.nbytes for part in self.guide.root) + 8 * len(self.times) + 100 * (1 + self.run.threads)
        return max(1, int(memory * 1e9 * 0.9 / each))

    def sweep(
        self, width: int, *, widest: int | None = None, fixed: Sequence[int] = (), ties: bool = False
    ) -> Ints | None:
        """Post and return a sequence that beats the board's best, or with `ties` equals it, if the pass finds one.

        It begins with the `fixed` moves. If `widest` is given, the width follows the time that is left, up to that.
        """
        board, budget, jobs, level, history = self.run.board, self.run.budget, len(self.times), self.guide.root, []
        ceiling, self.dropped = (
            min(board.best.value + ties if board.best else math.inf, self.guide.worst + 1),
            bool(fixed),
        )
        seconds = nodes = 0.0  # of the last few levels
        for move in fixed:
            chosen = Children(np.zeros(1), np.zeros(1, dtype=np.int32), np.full(1, move, dtype=np.int32))
            level = self._grown(level, chosen)
            history.append(chosen[1:])
        for depth in range(len(fixed), jobs):
            began = clock.now()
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
            history.append(chosen[1:])
            seconds += clock.now() - began
        order = _traced(history) if len(history) == jobs else None
        if order is not None:
            board.offer(self.guide.value(order, level), order)
        if board.best and self.guide.can_prove and not (self.dropped or budget.exhausted):
            board.prove(board.best.value)
        return order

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


def _best(found: Children, count: int) -> Children:
    """They stay in their parents' order, so that the next level is built from memory in sequence."""
    if len(found.guides) <= count:
        return found
    cut = np.partition(found.guides, count - 1)[count - 1]
    kept = found.guides < cut
    kept[np.flatnonzero(found.guides == cut)[: count - np.count_nonzero(kept)]] = True
    rows = np.flatnonzero(kept)
    return Children(*(column[rows] for column in found))


def _traced(history: list[Any]) -> Ints:
    node, moves = 0, []
    for parents, made in reversed(history):
        moves.append(made[node])
        node = parents[node]
    path = np.array(moves[::-1], dtype=np.int64)
    return children.order_of(path & 1, path >> 1)
