"""From part of a plan to a whole one."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import INELIGIBLE
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest, machine_queues
from flowgap.core.timing.plant import plant_of
from flowgap.core.timing.step import place, row_after


def completed(problem: Problem, order: Ints, jobs: Ints, machines: Ints) -> Incumbent:
    """Some operations are given: `jobs[i]` goes to `machines[i]`, in that order. Only a hybrid shop needs them.

    The other operations follow in `order`, each where it would end first. Jobs that `order` lacks go last.
    """
    ticks = problem.ticks
    order = np.array(list(dict.fromkeys([*order.tolist(), *range(len(ticks.due))])))
    if problem.shop != "hybrid":
        return earliest.valued(problem, order)
    queues, plant, placed = [list[int]() for _ in ticks.stage_of], plant_of(ticks), set[tuple[int, int]]()
    ready, free, row = ticks.release.copy(), ticks.available.copy(), list(range(len(queues)))
    for stage in range(len(ticks.setups)):
        every, here = ticks.machines_of(stage), ticks.stage_of[machines] == stage
        given = zip(jobs[here].tolist(), machines[here].tolist(), strict=True)
        for job, choices in [*((job, [machine]) for job, machine in given), *((job, every) for job in order.tolist())]:
            usable = [m for m in choices if (job, stage) not in placed and ticks.times[job, m] != INELIGIBLE]
            if slots := {m: place(plant, m, row[m], job, free[m], ready[job]) for m in usable}:
                machine, slot = min(slots.items(), key=lambda choice: choice[1].end)
                ready[job], free[machine], row[machine] = slot.end, slot.end, row_after(plant, machine, job)
                queues[machine].append(job)
                placed.add((job, stage))
    return earliest.valued(problem, *machine_queues.from_queues(ticks, queues))
