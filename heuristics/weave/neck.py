"""A hybrid shop's plan as the queues of its bottleneck. The other stages follow by simple rules.

Earlier stages take the jobs in the order in which the bottleneck needs them, and later ones as they arrive. So the
whole plan mends itself around a batch that has moved. This holds only under rules that leave every such plan valid.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels.compiler import copy
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.costs import Costs, job_cost, value_of
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC, STEPWISE, Support
from flowgap.core.run import Incumbent
from flowgap.core.timing import machine_queues
from flowgap.core.timing.downs import worked
from flowgap.core.timing.earliest import of_incumbent
from flowgap.core.timing.plant import Plant
from flowgap.core.timing.step import place, row_after
from flowgap.core.timing.windows import Windows

SUPPORT = Support(
    rules=(*BASIC, *STEPWISE),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)
KEPT, TRIED = 0, 1
SETUP, START, END = 0, 1, 2


class Neck(NamedTuple):
    plant: Plant
    costs: Costs
    stage: int
    heads: Ints  # [stage, job] the earliest that it can be there
    queues: Ints  # [KEPT or TRIED, machine of the stage, turn]
    sizes: Ints  # [KEPT or TRIED, machine of the stage]
    alone: Ints  # [KEPT or TRIED, SETUP or START or END, job] if no other stage held it up
    completions: Ints  # [KEPT or TRIED, job]
    order: Ints  # this and `machines` are the plan that was last dispatched, as in `machine_queues`
    machines: Ints
    needed: Ints  # [job] room for when a stage should take it
    free: Ints  # [machine]
    row: Ints  # [machine]


def new_neck(problem: Problem, plant: Plant, start: Incumbent) -> Neck:
    """With the queues of `start`, which have yet to be timed."""
    assert start.machines is not None
    ticks, jobs, stage = problem.ticks, len(plant.release), _busiest(plant, of_incumbent(problem, start))
    machines, heads = ticks.machines_of(stage), Windows.of(ticks).arrivals
    queues, sizes = np.zeros((2, len(machines), jobs), dtype=np.int64), np.zeros((2, len(machines)), dtype=np.int64)
    given = machine_queues.queues_of(ticks, start.order, start.machines)
    for index, queue in enumerate(given[machines.start : machines.stop]):
        queues[:, index, : len(queue)], sizes[:, index] = queue, len(queue)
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
        order=start.order.copy(),
        machines=start.machines.copy(),
        needed=np.zeros(jobs, dtype=np.int64),
        free=free,
        row=row,
    )


def _busiest(plant: Plant, timetable: Timetable) -> int:
    """The stage that a plan leaves idle for the least share of its working time."""
    assert plant.delays
    rows, end = timetable.operations, int(timetable.completions.max())
    work = np.bincount(rows.machine, rows.setup + plant.times[rows.machine, rows.job], len(plant.times))
    room = [worked(plant.delays.downs, machine, since, end) + 1.0 for machine, since in enumerate(plant.available)]
    return int(np.argmax(np.add.reduceat(work, plant.machines[:-1]) / np.add.reduceat(room, plant.machines[:-1])))


@shared
def time_alone(neck: Neck, index: int, first: int) -> float:
    """Time a tried queue from a turn on. Return what it would cost if each job's completion moved as its end does."""
    plant, costs, old, new = neck.plant, neck.costs, neck.alone[KEPT], neck.alone[TRIED]
    machine, queue, added = plant.machines[neck.stage] + index, neck.queues[TRIED, index], 0.0
    free, row = plant.available[machine], machine
    if first:
        free, row = old[END, queue[first - 1]], row_after(plant, machine, queue[first - 1])
    for signed in queue[first : neck.sizes[TRIED, index]]:
        job = np.uint64(signed)
        if plant.times[np.uint64(machine), job] < 0:
            return np.inf
        slot, done = place(plant, machine, row, job, free, neck.heads[neck.stage, job]), neck.completions[KEPT, job]
        new[SETUP, job], new[START, job], new[END, job] = slot.setup, slot.start, slot.end
        added += job_cost(costs, job, done + slot.end - old[END, job]) - job_cost(costs, job, done)
        added += costs.setup_rate * (slot.setup - old[SETUP, job])
        free, row = slot.end, row_after(plant, machine, job)
    return added


@shared
def dispatch(neck: Neck) -> int:
    """Make the whole plan around the tried queues, and return its value."""
    plant, ready, needed, setups = neck.plant, neck.completions[TRIED], neck.needed, 0
    copy(plant.release, ready)
    for machine in range(len(plant.available)):
        neck.free[machine], neck.row[machine] = plant.available[machine], machine
    for index in range(neck.sizes.shape[1]):
        for job in neck.queues[TRIED, index, : neck.sizes[TRIED, index]]:
            neck.machines[neck.stage, np.uint64(job)] = plant.machines[neck.stage] + index
    for stage in range(len(neck.order)):
        for job in range(len(needed) * (stage <= neck.stage)):
            needed[job] = neck.alone[TRIED, START, job] - (neck.heads[neck.stage, job] - neck.heads[stage, job])
        _sort(neck.order[stage], needed if stage <= neck.stage else ready)
        for job in neck.order[stage]:
            setups += _assign(neck, stage, np.uint64(job), ready)
    return value_of(neck.costs, neck.order[0], ready, setups)


@shared
def _assign(neck: Neck, stage: int, job: np.uint64, ready: Ints) -> int:
    """Place an operation where it ends early and takes little time, unless its machine is given. Return its setup."""
    plant, least, chosen, setup, end = neck.plant, NEVER, machine_queues.SKIPS, 0, 0
    first, stop = plant.machines[stage], plant.machines[stage + 1]
    if stage == neck.stage:
        first, stop = max(neck.machines[stage, job], 0), neck.machines[stage, job] + 1
    for signed in range(first, stop):
        machine = np.uint64(signed)
        slot = place(plant, machine, neck.row[machine], job, neck.free[machine], ready[job])
        score = 2 * slot.end + slot.setup + plant.times[machine, job] if plant.times[machine, job] >= 0 else NEVER
        if score < least:
            least, chosen, setup, end = score, signed, slot.setup, slot.end
    neck.machines[stage, job] = chosen
    if chosen != machine_queues.SKIPS:
        ready[job], neck.free[np.uint64(chosen)], neck.row[np.uint64(chosen)] = end, end, row_after(plant, chosen, job)
    return setup


@shared
def _sort(order: Ints, keys: Ints) -> None:
    """By insertion, as the order is nearly that of the plan before."""
    for turn in range(1, len(order)):
        job, rank = order[turn], np.uint64(turn)
        while rank and keys[np.uint64(order[rank - np.uint64(1)])] > keys[np.uint64(job)]:
            order[rank] = order[rank - np.uint64(1)]
            rank -= np.uint64(1)
        order[rank] = job
