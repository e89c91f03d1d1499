"""Permutation and no-wait shops with all their data, timed one whole job at a time.

All that later jobs need to know of earlier ones is their "front": when each machine is free, and which row of the
setups applies to its next job.
"""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.plant import Plant
from flowgap.core.timing.step import busy_time, place, row_after

FREE, ROW = 0, 1


def new_fronts(plant: Plant, count: int) -> Ints:
    """[count, FREE or ROW, machine], each as it is before any job."""
    rows = np.arange(len(plant.available)) * (plant.setups is not None)
    return np.tile([plant.available, rows], (count, 1, 1))


@shared
def entry(plant: Plant, front: Ints, job: int) -> tuple[int, int]:
    """When a job that may not wait can enter, and the machine that holds it back; −1 if its release does."""
    time, cause, offset = plant.release[job], -1, 0
    for machine in range(front.shape[1]):
        if plant.times[machine, np.uint64(job)] >= 0:
            if front[FREE, machine] - offset >= time:
                time, cause = front[FREE, machine] - offset, machine
            offset += busy_time(plant, machine, front[ROW, machine], job)
    return time, cause


@shared
def advance(plant: Plant, no_wait: bool, front: Ints, job: int, after: Ints) -> tuple[int, int]:
    """Fill in the front `after` one more job. Return the job's completion, and its total setup time."""
    time, setups = entry(plant, front, job)[0] if no_wait else plant.release[job], 0
    for machine in range(front.shape[1]):
        free, row = front[FREE, machine], front[ROW, machine]
        if plant.times[machine, np.uint64(job)] >= 0:
            slot = place(plant, machine, row, job, free, time)
            time, free, row = slot.end, slot.end, row_after(plant, machine, job)
            setups += slot.setup
        after[FREE, machine], after[ROW, machine] = free, row
    return time, setups


@shared
def find_entries(plant: Plant, order: Ints, front: Ints, entries: Ints) -> None:
    """Fill in when each job of a no-wait sequence enters the shop."""
    for job in order:
        entries[job] = entry(plant, front, job)[0]
        advance(plant, True, front, job, front)
