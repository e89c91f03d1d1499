"""A machine sets up for each job. The time depends on the job before, or for its first job on the machine."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks
from flowgap.core.rules.rule import Rule


def in_queues(ticks: Ticks, jobs: Ints, machines: Ints) -> Ints:
    """The setup of each operation. They are listed machine by machine, each machine's in its own order."""
    is_first = np.diff(machines, prepend=-1) != 0
    setups = np.where(is_first, ticks.first_setups[jobs, machines], 0)
    for machine, changeovers in enumerate(ticks.changeovers):
        if changeovers is not None:
            later = np.flatnonzero((machines == machine) & ~is_first)
            setups[later] = changeovers[jobs[later - 1], jobs[later]]
    return setups


def needed_by(rows: Operations, ticks: Ticks, order: Ints | None) -> Ints:
    """Return the setup that each row needs after the one before it on its machine. `order` breaks ties in time."""
    rank, needed = np.zeros(len(ticks.due), dtype=np.int64), np.empty_like(rows.job)
    if order is not None:
        rank[order] = np.arange(len(order))
    queues = np.lexsort((rank[rows.job], rows.end, rows.start, rows.machine))
    needed[queues] = in_queues(ticks, rows.job[queues], rows.machine[queues])
    return needed


def longest_total(ticks: Ticks) -> int:
    """Return an upper bound on any schedule's total setup time, by giving each operation its longest setup."""
    total = 0.0
    for stage in filter(ticks.has_setups, range(len(ticks.setups))) if RULE.present(ticks) else ():
        longest = ticks.first_setups[:, ticks.stage_of == stage].max(axis=1)
        for changeovers in filter(None, {ticks.changeovers[machine] for machine in ticks.machines_of(stage)}):
            longest = np.maximum(longest, changeovers.times.max(axis=0)[changeovers.family])
        total += longest.sum(dtype=np.float64)
    return int(total)


RULE = Rule(
    name="setups",
    label="setups",
    present=lambda ticks: bool(ticks.first_setups.any()) or any(ticks.changeovers),
    extra_work=longest_total,
)
