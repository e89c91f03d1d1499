"""Branch and bound, depth first and on threads. An iteration is a node.

A search under the incumbent alone would prove nothing until its end. So it passes under ever higher ceilings, each a
bound once its pass is done. They are spaced so that each pass is several times the last, which costs little.
"""

import threading
from functools import partial

import numpy as np

from flowgap.bounds.permutation import flow_nodes, stack
from flowgap.bounds.permutation.ceilings import next_rise
from flowgap.bounds.permutation.children import order_of
from flowgap.bounds.permutation.game import Multipliers
from flowgap.bounds.permutation.paths import lp_lagrangian
from flowgap.bounds.permutation.stack import Subtree
from flowgap.core.run import Run

_GROWTH = 8
_LP_STEPS = 1000


class _Worker:
    def __init__(self, run: Run, multipliers: Multipliers | None) -> None:
        times = run.problem.ticks.times
        self.stack = stack.new_stack(len(times))
        self.cursor = self.stack.cursor[0]
        self.span = None if multipliers else stack.span_nodes(times)
        self.flow = flow_nodes.new_nodes(times, multipliers) if multipliers else None


def branch_and_bound(run: Run) -> None:
    """The board must hold an incumbent."""
    flow = run.problem.plain_term == "flowtime"
    multipliers = lp_lagrangian(run.signed("lp-lagrangian").within(run.budget.share(0.5)), _LP_STEPS) if flow else None
    board, workers = run.board, [_Worker(run, multipliers) for _ in range(run.threads)]
    step, before = 1, 0
    while (best := board.best) and board.bound < best.value:
        ceiling = best.value if board.bound + 2 * step >= best.value else board.bound + step
        nodes, rise = -sum(worker.cursor["nodes"] for worker in workers), ceiling - board.bound
        finished = _Pass(run, workers, ceiling).search()
        nodes += sum(worker.cursor["nodes"] for worker in workers)
        board.count(iterations=nodes, nodes=nodes)
        if not finished:
            return
        step, before = next_rise(rise, nodes, before, _GROWTH), nodes


class _Pass:
    def __init__(self, run: Run, workers: list[_Worker], ceiling: int) -> None:
        self.run, self.workers, self.cut = run, workers, ceiling
        self.waiting, self.busy = [Subtree(run.board.bound, np.zeros(0, dtype=np.int64))], 0
        self.changed = threading.Condition()

    @property
    def ceiling(self) -> int:
        assert self.run.board.best
        return min(self.cut, self.run.board.best.value)

    def search(self) -> bool:
        """Post the bound, and say whether the whole tree was searched."""
        self.run.in_parallel(*(partial(self._work, worker) for worker in self.workers))
        left = [subtree.bound for subtree in self.waiting]
        left += [bound for worker in self.workers for bound in stack.open_bounds(worker.stack)]
        self.run.board.prove(min([self.ceiling, *left]))
        return self.run.board.bound >= self.ceiling

    def _work(self, worker: _Worker) -> None:
        budget, cursor = self.run.budget, worker.cursor
        if worker.flow:
            flow_nodes.forget(worker.flow)
        cursor["depth"] = -1
        while self._may_go_on(worker) and (subtree := self._take()):
            try:
                cursor["ceiling"] = self.ceiling
                stack.enter(worker.stack, worker.span, worker.flow, subtree.path)
                for count in budget.slices(None if budget.iterations is None else budget.iterations - cursor["nodes"]):
                    self._advance(worker, count)
                    if cursor["depth"] < 0:
                        break
            finally:
                with self.changed:
                    self.busy -= 1
                    self.changed.notify_all()

    def _may_go_on(self, worker: _Worker) -> bool:
        budget = self.run.budget
        return not budget.exhausted and (budget.iterations is None or worker.cursor["nodes"] < budget.iterations)

    def _take(self) -> Subtree | None:
        with self.changed:
            self.changed.wait_for(lambda: self.waiting or not self.busy)
            self.busy += bool(self.waiting)
            return self.waiting.pop() if self.waiting else None

    def _advance(self, worker: _Worker, count: int) -> None:
        cursor, path = worker.cursor, worker.stack.best
        cursor["ceiling"] = self.ceiling
        stack.search(worker.stack, worker.span, worker.flow, count)
        if cursor["found"] >= 0:
            self.run.board.offer(cursor["found"], order_of(path & 1, path >> 1))
        if len(self.waiting) < 2 * (len(self.workers) - 1) and count > 1000:
            with self.changed:
                self.waiting += stack.give_away(worker.stack)
                self.changed.notify_all()
