"""The one step by which every general schedule is timed: an operation is placed on its machine.

Indices are made unsigned, which spares compiled code the test for a negative one.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Index, Ints
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.plant import Plant, Setups


class Slot(NamedTuple):
    """The machine sets up from `setup_start`, processes from `start` to `end`, and holds the job until `leave`."""

    setup_start: int
    start: int
    end: int
    leave: int


@shared
def place(plant: Plant, machine: Index, row: int, job: Index, free: int, arrival: int) -> Slot:
    """The earliest slot for a job that is there at `arrival`, on a machine that is `free` then and in state `row`."""
    setup_start = max(free, arrival)
    start = setup_start + _setup(plant.setups, row, job)
    end = start + np.int64(plant.times[np.uint64(machine), np.uint64(job)])
    return Slot(setup_start, start, end, end)  # type: ignore[arg-type]


@shared
def busy_time(plant: Plant, machine: Index, row: int, job: Index) -> int:
    """How long the operation keeps its machine, if nothing holds it up."""
    return place(plant, machine, row, job, 0, 0).leave


@shared
def row_after(plant: Plant, stage: Index, job: Index) -> int:
    """The state in which a job leaves a machine of that stage."""
    return _row(plant.setups, stage, job)


@shared
def run_queue(plant: Plant, stage: int, machine: int, jobs: Ints, ready: Ints, slots: Ints | None) -> int:
    """Place `jobs` on a machine in turn, and return their total setup time.

    `ready[job]` changes from the job's arrival to its end. `slots[turn]`, if given, gets each one's slot.
    """
    free, row, setups = plant.available[machine], machine, 0
    for turn in range(len(jobs)):
        job = np.uint64(jobs[turn])
        slot = place(plant, machine, row, job, free, ready[job])
        ready[job], free, row = slot.end, slot.leave, row_after(plant, stage, job)
        setups += slot.start - slot.setup_start
        if slots is not None:
            slots[turn, 0], slots[turn, 1], slots[turn, 2], slots[turn, 3] = slot
    return setups


@shared
def _setup(setups: Setups | None, row: int, job: Index) -> int:
    if setups is None:
        return 0
    return np.int64(setups.table[np.uint64(row), np.uint64(job)])  # type: ignore[return-value]


@shared
def _row(setups: Setups | None, stage: Index, job: Index) -> int:
    if setups is None:
        return 0
    return int(setups.rows[np.uint64(stage), np.uint64(job)])
