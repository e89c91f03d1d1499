"""`auto` for an objective with the term `changes`, in any shop.

The other terms are solved as a side problem, by the `auto` that suits them. That gives a plan, which may win if
changes are cheap, and a bound, to which the changes that no plan can avoid are added.
"""

from dataclasses import replace

from flowgap import auto
from flowgap.core.objectives.registry import CHANGES
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing import earliest
from flowgap.heuristics.mending.places import new_jobs, unavoidable_changes
from flowgap.heuristics.mending.search import mend
from flowgap.methods.table import call

_OPENING, _OTHER_TERMS, _WITHOUT_A_PLAN = 0.25, 0.3, 0.85
"""Shares of the time that is left: for the first mending, and for the side problem with or without a plan in hand."""


def quick_bound(run: Run) -> None:
    run.signed(CHANGES).prove_term(CHANGES, unavoidable_changes(run.problem))
    side = _side_run(run)
    auto.for_problem(side.problem).quick_bound(side)
    _take_over(run, side)


def solve(run: Run, **settings: object) -> None:
    """Mend the old plan, solve the side problem, and mend again."""
    mend(run.part(_OPENING))
    if not run.budget.exhausted and (run.problem.without_changes() or not run.board.best):
        side = _side_run(run.part(_OTHER_TERMS if run.board.best else _WITHOUT_A_PLAN))
        auto.for_problem(side.problem).quick_bound(side)
        call("auto", side, **settings)
        _take_over(run, side)
    if not run.budget.exhausted:
        mend(run.reseeded(1))


def improve(run: Run) -> None:
    """Lower the value of the board's schedule in a short time.

    If the plan has no change and no new job, a later tie has nothing to choose from. The plan is then only retimed.
    """
    problem, best = run.problem, run.board.best
    assert problem.baseline
    has_choice = len(new_jobs(problem)) or problem.baseline.count(earliest.of_incumbent(problem, best).operations)
    mend(run if has_choice else run.within(replace(run.budget, iterations=0), threads=1))


def _side_run(run: Run) -> Run:
    """A run on the objective without `changes`, which starts from the board's best plan.

    If there is no other term, the run is for the makespan. It then only serves to find a valid plan or a clash.
    """
    problem = run.problem.without_changes() or run.problem.for_term("makespan")
    side = replace(run.aside(problem, run.budget), hint=run.hint)
    if run.board.best:
        side.start = _revalued(problem, run.board.best)
        side.board.offer(*side.start)
    return side


def _take_over(run: Run, side: Run) -> None:
    """Copy what the side run has found to the main run's board."""
    if side.board.best:
        run.board.offer(*_revalued(run.problem, side.board.best))
    if side.board.nearest:
        run.board.approach(1, side.board.nearest)
    if side.board.clash:
        run.board.refute(side.board.clash)
    if run.problem.without_changes():
        run.adopt(side)
        if side.board.multipliers:
            run.board.keep_multipliers(side.board.multipliers)


def _revalued(problem: Problem, found: Incumbent) -> Incumbent:
    timetable = earliest.of_incumbent(problem, found)
    return found._replace(value=problem.value(timetable.completions, timetable.setup_time, timetable.operations))
