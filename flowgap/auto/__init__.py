"""The method `auto`: the one place where heuristics, bounds and models hand work to each other.

`for_problem` picks one of these modules:

- `permutation` and `no_wait` take a *plain* shop, which has a full table of times and no rule, for the makespan or the
  flow time.
- `general` takes those two shops with other objectives or with the basic rules, and `hybrid` takes the hybrid shop.
- `variants` takes the makespan under blocking, no-idle or setups ahead, and `ruled` takes all further rules.
- `mending` takes any shop whose objective has the term `changes`.

Each of them has three functions of a run. `solve` spends the budget on a schedule and a bound, and `bound` spends it on
the bound. `quick_bound` is the cheap bound that is on the board before any method but a bound begins. The modules that
take sums of terms also have `improve`, which breaks ties. `mending` needs an old plan, so it has no `bound`.

`proving`, `ruled_makespan` and `one_order` hold steps that those modules share. `permutation_exact` and `no_wait_exact`
give the exact methods their starts.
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
