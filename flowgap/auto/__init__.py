"""`auto`, a module a shop: the one place where heuristics, bounds and models hand work to each other.

Each module has three functions of a run. `solve` and `bound` make the best of its budget. `quick_bound` is the
cheap bound that goes with any other method's schedule.
"""

from importlib import import_module
from types import ModuleType


def for_shop(shop: str) -> ModuleType:
    return import_module(f"flowgap.auto.{shop.replace('-', '_')}")
