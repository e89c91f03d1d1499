"""How soon each operation can be, in any shop.

An operation's "block" is the last part of its machine's time for it: its least setup and its processing. A longer setup
begins before the block. The block cannot begin until the machine is available and the job has come from the stage
before, except that a setup ahead does not need the job. Also, the job is either the machine's first and has its first
setup, or it follows a job that has ended there and has the setup after that job.
In an unbroken stage, its processing must also fit between two down periods.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.referee.given import NEVER
from flowgap.referee.shop import Machine, Shop, Stage


class Earliest(NamedTuple):
    """A machine that no job can use is left out."""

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
            opens[machine], begins[machine] = _on_machine(machine, stage, machine.clock.reading(ready))
            takes_time = machine.times > 0  # such work ends before a down period, and not after it
            own = machine.clock.time(begins[machine] + machine.lengths - takes_time) + takes_time
            ends = np.where(machine.users, np.minimum(ends, own), ends)
        completions = np.where(stage.visitors, ends, completions)
        ready = np.where(stage.visitors, ends + stage.least_waits, ready)
    return Earliest(opens, begins, completions)


def _on_machine(machine: Machine, stage: Stage, there: Ints) -> tuple[int, Ints]:
    """Its `opens` and `begins`, if the jobs are `there` at these readings.

    The starts are lowered until no job gains by following another. Then they hold for the first job of any queue, and
    so for the next one, and so on.
    """

    def fitted(starts: Ints) -> Ints:
        return machine.clock.unbroken(starts, machine.times) if stage.is_unbroken else starts

    opening = np.maximum(there - machine.first_setups * stage.is_ahead, machine.clock.reading(machine.available))
    starts, setups = fitted(opening + machine.first_setups), machine.setups_after(machine.users)
    while True:
        free = machine.least_of_each_kind(starts + machine.times, machine.users)[:, None]
        following = np.maximum(free + setups, there if stage.is_ahead else there + setups).min(axis=0)
        following = np.minimum(fitted(np.minimum(following, starts)), starts)
        if (following == starts).all():
            return int(opening[machine.users].min()), starts - machine.least_setups
        starts = following
