"""`auto`, a module a shop: the one place where heuristics, bounds and models hand work to each other.

Each module has three functions of a run. `solve` and `bound` make the best of its budget. `quick_bound` is the
cheap bound that is on the board before any method but a bound begins.

The modules that take sums of terms also have `improve`, by which ties are broken. `mending` serves every
shop whose objective has the term `changes`. That needs an old plan, so it has no `bound`.
"""

from importlib import import_module
from types import ModuleType

from flowgap.core.objectives.registry import CHANGES
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.runtime import clock


def solve(run: Run, memory: float) -> None:
    for_problem(run.problem).solve(run, memory)


def for_problem(problem: Problem) -> ModuleType:
    """The module that solves this problem."""
    with clock.paused():
        for lazy in ("numpy.random", "numpy.ma"):  # or they would load within a run, and eat a short time limit
            import_module(lazy)
        return import_module(f"flowgap.auto.{_module_for(problem)}")


def uses_general_bounds(problem: Problem) -> bool:
    """Whether the problem's module calls `proving.raise_bound`. The other modules have bounds of their own."""
    return _module_for(problem) in ("general", "hybrid", "ruled")


def _module_for(problem: Problem) -> str:
    if CHANGES in problem.objective.factors:
        problem.require_old_plan()
        return "mending"
    if not problem.has_basic_rules_only:
        return "variants" if problem.variant and not problem.tie else "ruled"
    if problem.shop == "hybrid" or (problem.suits_plain_methods and not problem.tie):
        return problem.shop.replace("-", "_")
    return "general"
