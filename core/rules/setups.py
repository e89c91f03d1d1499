"""A machine sets up for each job. The time depends on the job before, or for its first job on the machine."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.rules.rule import Rule


def in_queues(ticks: Ticks, jobs: Ints, machines: Ints) -> Ints:
    """The setup of each operation. They are listed machine by machine, each machine's in its own order."""
    is_first = np.diff(machines, prepend=-1) != 0
    setups = np.where(is_first, ticks.first_setups[jobs, machines], 0)
    for stage, changeovers in enumerate(ticks.setups):
        if changeovers is not None:
            later = np.flatnonzero((ticks.stage_of[machines] == stage) & ~is_first)
            setups[later] = changeovers[jobs[later - 1], jobs[later]]
    return setups


def longest_total(ticks: Ticks) -> int:
    """No schedule has more setup time: each operation has its longest setup."""
    total = 0.0
    for stage, changeovers in enumerate(ticks.setups):
        longest = ticks.first_setups[:, ticks.stage_of == stage].max(axis=1)
        if changeovers is not None:
            longest = np.maximum(longest, changeovers.max(axis=0))
        total += longest.sum(dtype=np.float64)
    return int(total)


RULE = Rule(
    name="setups",
    label="setups",
    present=lambda ticks: bool(ticks.first_setups.any()) or any(each is not None for each in ticks.setups),
    extra_work=longest_total,
)
