"""The neck: a hybrid shop's plan as the queues of its bottleneck.

An edit is first priced at that stage alone. Most arrays hold two versions: the KEPT queues, and the TRIED ones.

The other stages follow by simple rules, in `dispatching`. That holds only under rules that leave every such plan valid.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.costs import Costs, job_cost, job_slope_and_fees
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import machine_queues
from flowgap.core.timing.plant import Plant
from flowgap.core.timing.step import place, row_after
from flowgap.core.timing.windows import Windows

KEPT, TRIED = 0, 1
SETUP, START, END = 0, 1, 2
_SLOPE, _FEES = 0, 1


class Neck(NamedTuple):
    plant: Plant
    costs: Costs
    stage: int
    heads: Ints  # [stage, job] the earliest that it can be there
    queues: Ints  # [KEPT or TRIED, machine of the stage, turn]
    sizes: Ints  # [KEPT or TRIED, machine of the stage]
    alone: Ints  # [KEPT or TRIED, SETUP or START or END, job] if no other stage held it up
    completions: Ints  # [KEPT or TRIED, job]
    pressures: Ints  # [_SLOPE or _FEES, job] summed over the job and those that follow it with no idle time between
    order: Ints  # this and `machines` are the plan that was last dispatched, as in `machine_queues`
    machines: Ints
    needed: Ints  # [job] room for when a stage should take it
    free: Ints  # [machine]
    row: Ints  # [machine]


def new_neck(problem: Problem, plant: Plant, start: Incumbent, stage: int) -> Neck:
    """A neck at this stage with the queues of `start`, which have yet to be timed."""
    assert start.machines is not None
    ticks, jobs = problem.ticks, len(plant.release)
    machines, heads = ticks.machines_of(stage), Windows.of(ticks).arrivals
    queues, sizes = np.zeros((2, len(machines), jobs), dtype=np.int64), np.zeros((2, len(machines)), dtype=np.int64)
    given = machine_queues.queues_of(ticks, start.order, start.machines)
    for index, queue in enumerate(given[machines.start : machines.stop]):
        queues[:, index, : len(queue)], sizes[:, index] = queue, len(queue)
    order = start.order.copy()
    order[stage] = np.argsort(start.machines[stage] == machine_queues.SKIPS, kind="stable")  # as `dispatch` keeps it
    free, row = np.zeros((2, len(plant.times) + 8), dtype=np.int64)  # padded, to keep threads off one cache line
    return Neck(
        plant=plant,
        costs=problem.costs,
        stage=stage,
        heads=heads,
        queues=queues,
        sizes=sizes,
        alone=np.tile(heads[stage], (2, 3, 1)),
        completions=np.zeros((2, jobs), dtype=np.int64),
        pressures=np.zeros((2, jobs), dtype=np.int64),
        order=order,
        machines=start.machines.copy(),
        needed=np.zeros(jobs, dtype=np.int64),
        free=free,
        row=row,
    )


@shared
def time_alone(neck: Neck, index: int, first: int, stop: int) -> float:
    """Time turns first, ..., stop − 1 of a tried queue. The later turns must follow as they do in a kept queue.

    Return what the queue would add to the cost if each job's completion moved as its end does.
    If there are later turns, they and the last one timed count only with the least that they can add.
    """
    plant, costs, old, new = neck.plant, neck.costs, neck.alone[KEPT], neck.alone[TRIED]
    machine, queue, added, setups = plant.machines[neck.stage] + index, neck.queues[TRIED, index], 0, 0
    free, row = plant.available[machine], machine
    if first:
        free, row = old[END, queue[first - 1]], row_after(plant, machine, queue[first - 1])
    for turn in range(first, stop):
        job = np.uint64(queue[np.uint64(turn)])
        if plant.times[np.uint64(machine), job] < 0:
            return np.inf
        slot, done = place(plant, machine, row, job, free, neck.heads[neck.stage, job]), neck.completions[KEPT, job]
        new[SETUP, job], new[START, job], new[END, job] = slot.setup, slot.start, slot.end
        shift, setups = slot.end - old[END, job], setups + slot.setup - old[SETUP, job]
        if turn + 1 < stop or stop == neck.sizes[TRIED, index]:
            added += job_cost(costs, job, done + shift) - job_cost(costs, job, done)
        else:
            added += shift * neck.pressures[_SLOPE, job] - neck.pressures[_FEES, job] * (shift < 0)
        free, row = slot.end, row_after(plant, machine, job)
    return float(added + costs.setup_rate * setups)


@shared
def find_pressures(neck: Neck) -> None:
    """Note, for the kept queues, what a tick of delay to each job would cost and what fees an earlier end may save."""
    alone = neck.alone[KEPT]
    for index in range(neck.sizes.shape[1]):
        slope = fees = begin = 0
        for turn in range(neck.sizes[KEPT, index] - 1, -1, -1):
            job = np.uint64(neck.queues[KEPT, index, np.uint64(turn)])
            own_slope, own_fees = job_slope_and_fees(neck.costs, job, neck.completions[KEPT, job])
            is_tight = begin <= alone[END, job]
            slope, fees = own_slope + slope * is_tight, own_fees + fees * is_tight
            neck.pressures[_SLOPE, job], neck.pressures[_FEES, job] = slope, fees
            begin = neck.heads[neck.stage, job]
