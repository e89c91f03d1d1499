"""How soon each operation can be, in any shop.

An operation's "block" is the last part of its machine's time for it: its least setup and its processing. A longer setup
begins before the block. The block cannot begin until the machine is available and the job has come from the stage
before, except that a setup ahead does not need the job. Also, the job is either the machine's first and has its first
setup, or it follows a job that has ended there.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.referee.given import NEVER
from flowgap.referee.shop import Machine, Shop


class Earliest(NamedTuple):
    opens: dict[Machine, int]  # the reading of its clock before which it begins no setup
    begins: dict[Machine, Ints]  # [job] the reading before which the block does not begin
    completions: Ints  # [job]


@lru_cache(maxsize=1)
def earliest(shop: Shop) -> Earliest:
    """A job that comes after others is ready once they are complete, so the pass is repeated until nothing changes."""
    ready = shop.releases
    while True:
        found, later = _pass(shop, ready), ready.copy()
        for first, second in shop.pairs:
            later[second] = max(later[second], found.completions[first])
        if (later == ready).all():
            return found
        ready = later


def _pass(shop: Shop, ready: Ints) -> Earliest:
    opens, begins, completions = {}, {}, shop.releases
    for stage in shop.stages:
        ends = np.full(shop.size, NEVER)
        for machine in (each for each in stage.machines if each.users.any()):
            clock, users = machine.clock, machine.users
            there, free = clock.reading(ready), clock.reading(machine.available)
            opening = np.maximum(there - machine.first_setups * stage.is_ahead, free)
            as_first = opening + machine.first_setups - machine.least_setups
            as_later = np.maximum(
                there - machine.least_setups * stage.is_ahead, (as_first + machine.lengths)[users].min()
            )
            opens[machine], begins[machine] = int(opening[users].min()), np.minimum(as_first, as_later)
            ends[users] = np.minimum(ends, clock.time(begins[machine] + machine.lengths - 1) + 1)[users]
        ends = np.maximum(ends, ready)  # work of no length does not end before it begins
        completions = np.where(stage.visitors, ends, completions)
        ready = np.where(stage.visitors, ends + stage.least_waits, ready)
    return Earliest(opens, begins, completions)
