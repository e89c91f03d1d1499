"""The variants of the permutation shop's makespan that have searches on vector lanes.

In each, one rule holds at every stage and there is no other. One pass over the machines then prices an insertion.
"""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import Ticks

PLAIN, BLOCKING, NO_IDLE, SETUPS_AHEAD = "plain", "blocking", "no-idle", "setups ahead"

_MOST_SETUPS = 12 * 10**6
"""The limit on families × jobs × machines. The lanes read the setups from tables of that size."""


def variant_of(ticks: Ticks, rules: set[str]) -> str | None:
    """The variant that these rules make, if any."""
    if not rules:
        return PLAIN
    if rules == {"buffers"} and not ticks.buffer[:-1].any():
        return BLOCKING
    if rules == {"no-idle"} and ticks.no_idle[1:].all():  # the first machine never has a reason to idle
        return NO_IDLE
    if rules == {"setups", "setups-ahead"}:
        are_ahead = all(ticks.setup_ahead[stage] for stage in filter(ticks.has_setups, range(len(ticks.setups))))
        if are_ahead and len(setup_families(ticks)[0]) * ticks.times.size <= _MOST_SETUPS:
            return SETUPS_AHEAD
    return None


def setup_families(ticks: Ticks) -> tuple[Ints, Ints]:
    """Jobs are of one family if they have the same setups everywhere. Returns a job of each, and each job's family."""
    marks = np.column_stack([ticks.first_setups, *(each.family for each in ticks.changeovers if each)])
    _, members, family = np.unique(marks, axis=0, return_index=True, return_inverse=True)
    return members, family.ravel()
