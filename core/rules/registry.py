"""Every rule, and the horizon that they make together."""

import numpy as np

from flowgap.core.data.ticks import Ticks
from flowgap.core.rules import (
    after,
    availability,
    buffers,
    deadlines,
    down,
    forbidden,
    frozen,
    machine_setups,
    max_waits,
    min_waits,
    no_idle,
    releases,
    setups,
    setups_ahead,
    skips,
    unbroken,
    weights,
)
from flowgap.core.rules.rule import Rule

_MODULES = (
    *(releases, availability, setups, skips, weights, deadlines, after, setups_ahead, forbidden, min_waits, max_waits),
    *(buffers, unbroken, no_idle, machine_setups, down, frozen),
)
RULES: dict[str, Rule] = {module.RULE.name: module.RULE for module in _MODULES}


def horizon_of(ticks: Ticks) -> int:
    """Return the *horizon*: a time by which some best schedule has ended, if there is any schedule at all.

    It allows for running every operation in turn, each on its slowest machine.
    """
    work = _work(ticks)
    for rule in RULES.values():
        work = rule.stretched(ticks, work)
    return _latest_start(ticks) + work


def reach_of(ticks: Ticks) -> int:
    """The horizon as it would be if no break repeated. It is a guide to the length of a plan, and proves nothing."""
    return _latest_start(ticks) + _work(ticks)


def _latest_start(ticks: Ticks) -> int:
    return max(rule.latest_start(ticks) for rule in RULES.values())


def _work(ticks: Ticks) -> int:
    slowest = np.maximum.reduceat(ticks.times, ticks.first_machines, axis=1).clip(0)
    return int(slowest.sum(dtype=np.float64)) + sum(rule.extra_work(ticks) for rule in RULES.values())
