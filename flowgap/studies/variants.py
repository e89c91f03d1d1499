"""The variants of a shop that a study keeps apart: the same instance under blocking is another problem than without."""

import pandas as pd

from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC
from flowgap.core.problem.variants import BLOCKING, NO_IDLE, variant_of

FIELDS = ('"buffer"', '"no_idle"')
"""An instance's JSON has one of these if `rule_of` finds a rule."""


def rule_of(instance: Instance) -> str:
    """Such as "blocking", "buffer 2" or "no-idle", if that holds at every stage and is the only rule of its kind.

    Any other instance gets "". Plants with their own mixes of rules are averaged together, as instances of one set.
    """
    problem = Problem.of(instance)
    rules = {rule.name for rule in problem.rules if rule.name not in BASIC}
    if (variant := variant_of(problem.ticks, rules)) in (BLOCKING, NO_IDLE):
        return str(variant)
    sizes = {stage.buffer for stage in instance.stages[:-1]}
    return f"buffer {sizes.pop()}" if rules == {"buffers"} and len(sizes) == 1 else ""


def names(shops: "pd.Series[str]", rules: "pd.Series[str]") -> list[str]:
    """The shop with its rule. The literature says "blocking" for a permutation shop with blocking."""
    return [
        rule if rule and shop == "permutation" else f"{shop} {rule}".strip()
        for shop, rule in zip(shops, rules, strict=True)
    ]
