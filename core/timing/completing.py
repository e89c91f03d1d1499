"""From part of a plan to a whole one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest, machine_queues
from flowgap.core.timing.plant import Plant, plant_of
from flowgap.core.timing.step import Slot, place, row_after


class State(NamedTuple):
    """Where the shop stands before the open operations are placed."""

    ready: Ints  # [job] when it can begin its next operation
    free: Ints  # [machine] when it can take its next job
    row: list[int]  # [machine] the row of the setups for its next job
    is_open: Bools  # [stage, job] whether that operation is still to be placed


def completed(problem: Problem, order: Ints, jobs: Ints, machines: Ints) -> Incumbent:
    """Extend a partial plan to a whole one, and return it with its value.

    In a hybrid shop the given operations go first: `jobs[i]` to `machines[i]`, in that order. The others follow in
    `order`, each where it would end first. Other shops use only `order`. Jobs that `order` lacks go last.
    """
    ticks = problem.ticks
    order = np.array(list(dict.fromkeys([*order.tolist(), *range(len(ticks.due))])))
    if problem.shop != "hybrid":
        return earliest.valued(problem, order)
    queues = [list[int]() for _ in ticks.stage_of]
    state = State(ticks.release.copy(), ticks.available.copy(), list(range(len(queues))), ticks.visits.copy())
    for job, machine, _ in dispatched(ticks, plant_of(ticks), state, order, jobs, machines):
        queues[machine].append(job)
    return earliest.valued(problem, *machine_queues.from_queues(ticks, queues))


def dispatched(
    ticks: Ticks, plant: Plant, state: State, order: Ints, jobs: Ints, machines: Ints
) -> Iterator[tuple[int, int, Slot]]:
    """Place each open operation as early as it can go, and yield its job, its machine and its times.

    At each stage the given operations go first, `jobs[i]` to `machines[i]`. The others follow in `order`, each to the
    machine where it would end first. This brings `state` up to date.
    """
    ready, free, row, is_open = state
    for stage in range(len(is_open)):
        every, here = ticks.machines_of(stage), ticks.stage_of[machines] == stage
        given = zip(jobs[here].tolist(), machines[here].tolist(), strict=True)
        for job, choices in [*((job, [machine]) for job, machine in given), *((job, every) for job in order.tolist())]:
            usable = [m for m in choices if is_open[stage, job] and ticks.times[job, m] != INELIGIBLE]
            if slots := {m: place(plant, m, row[m], job, int(free[m]), int(ready[job])) for m in usable}:
                machine, slot = min(slots.items(), key=lambda choice: choice[1].end)
                ready[job], free[machine], row[machine] = slot.end, slot.end, row_after(plant, machine, job)
                is_open[stage, job] = False
                yield job, machine, slot
