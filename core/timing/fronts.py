"""Permutation and no-wait shops with all their data, timed one job at a time.

All that later jobs need to know of earlier ones is their front: when each machine is free, and which row of the
setups applies to its next job.
"""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels.compiler import inlined
from flowgap.core.timing.plant import Plant, length

FREE, ROW = 0, 1


def new_fronts(plant: Plant) -> Ints:
    """[jobs placed, FREE or ROW, machine], each as it is before any job."""
    return np.tile([plant.available, np.arange(len(plant.available))], (len(plant.due) + 1, 1, 1))


@inlined
def entry(plant: Plant, front: Ints, job: int) -> tuple[int, int]:
    """When a job that may not wait can enter, and the machine that holds it back; −1 if its release does."""
    time, cause, offset = plant.release[job], -1, 0
    for machine in range(front.shape[1]):
        if plant.times[machine, np.uint64(job)] >= 0:
            if front[FREE, machine] - offset >= time:
                time, cause = front[FREE, machine] - offset, machine
            offset += length(plant, machine, front[ROW, machine], job)
    return time, cause


@inlined
def advance(plant: Plant, no_wait: bool, front: Ints, job: int, after: Ints) -> int:
    """Fill in the front `after` one more job, and return its completion."""
    time = entry(plant, front, job)[0] if no_wait else plant.release[job]
    for machine in range(front.shape[1]):
        free, row = front[FREE, machine], front[ROW, machine]
        if plant.times[machine, np.uint64(job)] >= 0:
            time = free = max(time, free) + length(plant, machine, row, job)
            row = plant.rows[machine, np.uint64(job)]
        after[FREE, machine], after[ROW, machine] = free, row
    return int(time)
