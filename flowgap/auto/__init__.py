"""`auto`, a module a shop: the one place where heuristics, bounds and models hand work to each other.

Each module has three functions of a run. `solve` and `bound` make the best of its budget. `quick_bound` is the
cheap bound that is on the board before any method but a bound begins.

The modules that take sums of terms also have `improve`, by which ties are broken.
"""

from importlib import import_module
from types import ModuleType

from flowgap.core.problem.problem import Problem
from flowgap.core.runtime import clock


def for_problem(problem: Problem) -> ModuleType:
    has_own = problem.shop == "hybrid" or (problem.suits_plain_methods and not problem.tie)
    name = problem.shop.replace("-", "_") if has_own else "general"
    name = name if problem.has_basic_rules_only else "ruled"
    with clock.paused():
        for lazy in ("numpy.random", "numpy.ma"):  # or they would load within a run, and eat a short time limit
            import_module(lazy)
        return import_module(f"flowgap.auto.{name}")
