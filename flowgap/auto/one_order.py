"""A hybrid shop with one machine at each stage, begun as the permutation shop that it contains.

Each plan with one order for all machines is also a plan of the hybrid shop, and the permutation shop has the faster
searches. Its bounds, and its proofs that there is no plan, hold only where overtaking cannot pay.
"""

from dataclasses import replace

import numpy as np

from flowgap import auto
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import PLAIN
from flowgap.core.run import Board, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.heuristics.overtaking import search as overtaking
from flowgap.methods.table import call

_PLAIN_SHARES = ((1, 2.5, 5, 10, 25), (0.1, 0.3, 0.85, 0.9, 0.92))
"""Ratios of jobs to machines, and the share of the time that the permutation shop gets at each, for a plain makespan.
Shops with few jobs gain most from overtaking."""
_SHARE, _SHARE_WITH_SETUPS, _SHARE_IF_PROVABLE = 0.82, 0.55, 0.15
"""That share for other problems: in general, where overtaking can save setups, and where CP-SAT may find a proof."""
BOUNDING = 0.4
"""The share of the time left after the permutation shop that goes to the hybrid shop's bounds."""
_SECONDS_BETWEEN_COPIES = 0.25


def applies(problem: Problem) -> bool:
    """Whether the shop is hybrid with one machine a stage. Frozen work rules that out, as its orders may differ."""
    ticks = problem.ticks
    return problem.shop == "hybrid" and len(ticks.stage_of) == len(ticks.setups) and not ticks.frozen


def begin(run: Run, is_provable: bool) -> Run:
    """Run the permutation shop's `auto` for a part of the time. If iterations are limited, it gets them all.

    Returns the run with the best plan so far as its start.
    """
    if run.budget.exhausted:
        return run
    share = 1 if _is_enough(run.problem) else _SHARE_IF_PROVABLE if is_provable else _share(run.problem)
    narrow, budget = replace(run.problem, shop="permutation"), run.budget.share(share).apart()
    board = _Relay(budget, narrow, run)
    inner = Run(narrow, budget, board, run.seed, run.threads, hint=run.hint)
    if run.start:
        inner.hint = earliest.of_incumbent(run.problem, run.start).order
    if inner.hint is not None and narrow.has_basic_rules_only:
        inner.start = earliest.valued(narrow, inner.hint)
        board.offer(*inner.start)
    auto.for_problem(narrow).quick_bound(inner.within(budget.share(0.2)))
    if not board.clash:
        call("auto", inner)
    board.pass_on()
    run.board.count(**{name: int(board.stats.get(name, 0)) for name in ("iterations", "insertions")})
    if _is_enough(run.problem):
        run.board.signed(*board.bound_methods).prove(board.bound)
    return replace(run, start=run.board.best)


def saves_setups(problem: Problem) -> bool:
    """Whether a machine with an order of its own has much to gain. Setups that run ahead mostly hide in idle time."""
    return problem.has_basic_rules_only and any(problem.ticks.setups)


def _share(problem: Problem) -> float:
    ticks = problem.ticks
    if overtaking.applies(problem):
        return float(np.interp(len(ticks.due) / len(ticks.setups), *_PLAIN_SHARES))
    return _SHARE_WITH_SETUPS if saves_setups(problem) else _SHARE


def _is_enough(problem: Problem) -> bool:
    """Whether some optimal plan has one order.

    In a plain shop the first machine can always follow the second one's order, and for the makespan the last can follow
    the one before it. Conway, Maxwell & Miller, Theory of scheduling (1967), chapter 5.
    """
    if problem.beyond(PLAIN):
        return False
    return len(problem.ticks.setups) <= (3 if problem.plain_term == "makespan" else 2)


class _Relay(Board):
    """The permutation shop's board. It passes its plans on as they come, so that progress and Ctrl-C see them."""

    def __init__(self, budget: Budget, narrow: Problem, wide: Run) -> None:
        super().__init__(budget)
        self._narrow, self._wide, self._due = narrow, wide, [0.0]  # a list, which the board's signed views share

    def offer(
        self, value: int, order: Ints, machines: Ints | None = None, operations: Operations | None = None
    ) -> None:
        super().offer(value, order, machines, operations)
        if self._budget.elapsed >= self._due[0]:
            self.pass_on()

    def pass_on(self) -> None:
        """Offer the best plan to the hybrid shop's board, if it is better than the one there."""
        best, known = self.best, self._wide.board.best
        if best and not (known and known.value <= best.value):
            rows = earliest.of_incumbent(self._narrow, best).operations
            found = earliest.as_incumbent(self._wide.problem, rows, best.order)
            self._wide.board.offer(*(found._replace(operations=None) if self._narrow.has_basic_rules_only else found))
            self._due[0] = self._budget.elapsed + _SECONDS_BETWEEN_COPIES
