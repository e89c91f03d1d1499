"""Every rule, and the horizon that they make together."""

import numpy as np

from flowgap.core.data.ticks import Ticks
from flowgap.core.rules import availability, releases, setups, skips, weights
from flowgap.core.rules.rule import Rule

RULES: dict[str, Rule] = {module.RULE.name: module.RULE for module in (releases, availability, setups, skips, weights)}


def horizon_of(ticks: Ticks) -> int:
    """No schedule without needless idle time ends later: every operation in turn, on its slowest machine."""
    work = int(np.maximum.reduceat(ticks.times, ticks.first_machines, axis=1).clip(0).sum(dtype=np.float64))
    rules = RULES.values()
    return max(rule.latest_start(ticks) for rule in rules) + work + sum(rule.extra_work(ticks) for rule in rules)
