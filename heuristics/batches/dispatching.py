"""The whole plan around a bottleneck's queues.

Earlier stages take the jobs in the order in which the bottleneck needs them, and later ones as they arrive. So the
whole plan mends itself around a batch that has moved.
"""

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels.compiler import copy
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.costs import value_of
from flowgap.core.timing import machine_queues
from flowgap.core.timing.step import place, row_after, run_queue
from flowgap.heuristics.batches.neck import START, TRIED, Neck


@shared
def dispatch(neck: Neck) -> int:
    """Make the whole plan around the tried queues, and return its value."""
    plant, ready, needed, setups = neck.plant, neck.completions[TRIED], neck.needed, 0
    copy(plant.release, ready)
    for machine in range(len(plant.available)):
        neck.free[machine], neck.row[machine] = plant.available[machine], machine
    for stage in range(len(neck.order)):
        if stage == neck.stage:
            setups += _run_queues(neck, ready)
            continue
        for job in range(len(needed) * (stage < neck.stage)):
            needed[job] = neck.alone[TRIED, START, job] - (neck.heads[neck.stage, job] - neck.heads[stage, job])
        _sort(neck.order[stage], needed if stage < neck.stage else ready)
        for job in neck.order[stage]:
            setups += _assign(neck, stage, np.uint64(job), ready)
    return value_of(neck.costs, neck.order[0], ready, setups)


@shared
def _run_queues(neck: Neck, ready: Ints) -> int:
    """Time the bottleneck, and return its setup time. In its order, the jobs that skip it stay at the end."""
    setups = listed = 0
    for index in range(neck.sizes.shape[1]):
        machine, queue = neck.plant.machines[neck.stage] + index, neck.queues[TRIED, index, : neck.sizes[TRIED, index]]
        setups += run_queue(neck.plant, machine, queue, ready, None)
        copy(queue, neck.order[neck.stage, listed:])
        for job in queue:
            neck.machines[neck.stage, np.uint64(job)] = machine
        listed += len(queue)
    return setups


@shared
def _assign(neck: Neck, stage: int, job: np.uint64, ready: Ints) -> int:
    """Place an operation where it ends early and takes little time. Return its setup."""
    plant, least, chosen, setup, end = neck.plant, NEVER, machine_queues.SKIPS, 0, 0
    for signed in range(plant.machines[stage], plant.machines[stage + 1]):
        machine = np.uint64(signed)
        slot = place(plant, machine, neck.row[machine], job, neck.free[machine], ready[job])
        score = 2 * slot.end + slot.setup + plant.times[machine, job] if plant.times[machine, job] >= 0 else NEVER
        is_better = -int(np.int64(score < least))  # all ones or all zeros. A branch here could not be predicted
        least, chosen = min(least, score), chosen ^ (chosen ^ signed) & is_better
        setup, end = setup ^ (setup ^ slot.setup) & is_better, end ^ (end ^ slot.end) & is_better
    neck.machines[stage, job] = chosen
    if chosen != machine_queues.SKIPS:
        ready[job], neck.free[np.uint64(chosen)], neck.row[np.uint64(chosen)] = end, end, row_after(plant, chosen, job)
    return setup


@shared
def _sort(order: Ints, keys: Ints) -> None:
    """Sort `order` by `keys`. An insertion sort is quick here, as the order is nearly that of the plan before."""
    for turn in range(1, len(order)):
        job, rank = order[turn], np.uint64(turn)
        while rank and keys[np.uint64(order[rank - np.uint64(1)])] > keys[np.uint64(job)]:
            order[rank] = order[rank - np.uint64(1)]
            rank -= np.uint64(1)
        order[rank] = job
