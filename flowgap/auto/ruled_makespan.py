"""The best bound on the makespan of a permutation shop with rules: from the rules, and from the shop without them."""

import numpy as np

from flowgap import auto
from flowgap.bounds.permutation import both_ends
from flowgap.bounds.permutation.neighbours import unavoidable_setups
from flowgap.bounds.permutation.ruled_line import RuledLine
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.timing import grid
from flowgap.methods.table import call, serves

_MEMORY = 0.5
"""The gigabytes that the plain shop's bounds may take."""


def has_makespan_bounds(problem: Problem) -> bool:
    """Whether `bound_makespan` takes the problem, and has something to add to the other bounds."""
    if "makespan" not in problem.coefficients or not serves("neighbours", problem.for_term("makespan")):
        return False
    return _has_delays(problem) or not problem.has_basic_rules_only


def bound_makespan_quickly(run: Run) -> None:
    """Post the plain shop's quick bound, and run a few steps of the bounds that read the rules."""
    _bound_plain_shop(run, is_quick=True)
    if run.problem.ticks.no_idle.any():
        _by_method("offsets", run.part(0.5), steps=16)
    if _has_delays(run.problem):
        _by_method("neighbours", run.part(0.5), steps=1)


def bound_makespan(run: Run) -> None:
    """Give the rules' own bounds and the plain shop's a trial each, and the better one the rest of the budget.

    It ends early if neither can rise further. A schedule on the board helps, as its order often shows that at once.
    """
    may_branch = _has_delays(run.problem) and len(run.problem.instance.jobs) <= both_ends.MOST_JOBS
    if run.problem.ticks.no_idle.any():
        _by_method("offsets", run.part(0.5))
    if _has_delays(run.problem):
        _by_method("both-ends", run.part(0.4 if may_branch else 0.8))
    if not run.problem.has_basic_rules_only:  # under those, `general` solves the plain shop anyway, for a start
        by_rules = _proved(run)
        if may_branch:
            _bound_plain_shop(run.part(0.15))
        if not may_branch or _proved(run) > by_rules:
            _bound_plain_shop(run)
    if may_branch:
        _by_method("both-ends", run)


def _has_delays(problem: Problem) -> bool:
    """Whether a job can hold up the next one for longer than its own time, by a changeover or by blocking."""
    return any(problem.ticks.changeovers) or not problem.ticks.buffer.all()


def _proved(run: Run) -> int:
    """The bound on the makespan so far, in ticks."""
    return run.board.part("makespan") // run.problem.coefficients["makespan"]


def _by_method(name: str, run: Run, **settings: object) -> None:
    if not run.budget.exhausted:
        alone = run.aside(run.problem.for_term("makespan"), run.budget)
        alone.board.prove(_proved(run))
        call(name, alone, **settings)
        run.adopt(alone)


def _bound_plain_shop(run: Run, is_quick: bool = False) -> None:
    """Bound the shop without its rules, and add the time that the rules are sure to cost."""
    if run.budget.exhausted:
        return
    line = RuledLine.of(run.problem.ticks)
    added = line.lead + unavoidable_setups(line, run.budget.share(0.2))
    to_beat = _proved(run) - added
    order = run.board.best.order if run.board.best else np.arange(len(line.times))
    if grid.value(line.times, order, "makespan") <= to_beat:
        return
    plain = Problem.of(Instance.from_times(line.times))
    inner, methods = run.aside(plain, run.budget), auto.for_problem(plain)
    inner.board.prove(to_beat // plain.unit)  # no time goes into lower bounds, and a schedule as short ends the run
    methods.quick_bound(inner)
    if not is_quick:
        methods.bound(inner, _MEMORY)
    run.signed(*inner.board.bound_methods).prove_term("makespan", added + int(inner.board.bound * plain.unit))
