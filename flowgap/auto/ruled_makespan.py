"""The best bound on the makespan of a permutation shop with rules: from the rules, and from the shop without them."""

import numpy as np

from flowgap import auto
from flowgap.bounds.permutation.line import Line
from flowgap.bounds.permutation.neighbours import unavoidable_setups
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
    return bool(_methods_for(problem)) or not problem.has_basic_rules_only


def bound_makespan(run: Run) -> None:
    """Use the run's whole budget, but only for as long as the bound can still rise.

    A schedule on the board helps: its order often shows at once that the plain shop has nothing to add. Under the basic
    rules alone the plain shop is left out, as `general` solves it for a start anyway.
    """
    problem, names = run.problem.for_term("makespan"), _methods_for(run.problem)
    for name, budget in zip(names, run.part(0.7).budget.split(*[1] * len(names)), strict=True):
        if not run.budget.exhausted:
            call(name, alone := run.aside(problem, budget))
            run.adopt(alone)
    if not problem.has_basic_rules_only and not run.budget.exhausted:
        _bound_plain_shop(run)


def _methods_for(problem: Problem) -> list[str]:
    ticks = problem.ticks
    suits = {"offsets": ticks.no_idle.any(), "neighbours": any(ticks.changeovers) or not ticks.buffer.all()}
    return [name for name, is_suited in suits.items() if is_suited]


def _bound_plain_shop(run: Run) -> None:
    line = Line.of(run.problem.ticks)
    added = line.lead + unavoidable_setups(run.problem.ticks, line, run.budget.share(0.2))
    to_beat = run.board.part("makespan") // run.problem.coefficients["makespan"] - added
    order = run.board.best.order if run.board.best else np.arange(len(line.times))
    if grid.value(line.times, order, "makespan") <= to_beat:
        return
    plain = Problem.of(Instance.from_times(line.times))
    inner, methods = run.aside(plain, run.budget), auto.for_problem(plain)
    inner.board.prove(to_beat // plain.unit)  # no time goes into lower bounds, and a schedule as short ends the run
    methods.quick_bound(inner)
    methods.bound(inner, _MEMORY)
    run.signed(*inner.board.bound_methods).prove_term("makespan", added + int(inner.board.bound * plain.unit))
