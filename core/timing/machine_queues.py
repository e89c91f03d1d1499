"""The two forms of a hybrid shop's plan: a list of jobs for each machine, and a pair of tables.

The tables are `order[stage]`, all jobs in an order that every machine of the stage keeps to, and
`machines[stage, job]`, which is `SKIPS` for a job that has no machine there.
"""

from collections.abc import Sequence

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks

SKIPS = -1


def from_queues(ticks: Ticks, queues: Sequence[Sequence[int] | Ints]) -> tuple[Ints, Ints]:
    """The order and the machines, from a list of jobs for each machine."""
    machines = np.full((len(ticks.setups), len(ticks.due)), SKIPS)
    places = np.zeros_like(machines)
    for machine, queue in enumerate(queues):
        stage, jobs = ticks.stage_of[machine], np.asarray(queue, dtype=np.int64)
        machines[stage, jobs], places[stage, jobs] = machine, np.arange(len(jobs))
    return np.argsort(places, kind="stable"), machines


def queues_of(ticks: Ticks, order: Ints, machines: Ints) -> list[Ints]:
    return [order[stage][machines[stage, order[stage]] == machine] for machine, stage in enumerate(ticks.stage_of)]


def as_given(ticks: Ticks) -> tuple[Ints, Ints]:
    """The jobs in the instance's order, each on the last machine of a stage that it can use."""
    return from_queues(ticks, [np.flatnonzero(times != INELIGIBLE) for times in ticks.times.T])
