"""The one step by which every general schedule is timed: an operation is placed on its machine.

Indices are made unsigned, which spares compiled code the test for a negative one.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Index, Ints
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.downs import LONGEST_RUN, Downs, begun_by, done_by, next_down
from flowgap.core.timing.plant import Delays, Plant, Setups


class Slot(NamedTuple):
    """The times of an operation, as in `Operations`."""

    setup: int
    start: int
    end: int
    setup_start: int


@shared
def place(plant: Plant, machine: Index, row: int, job: Index, free: int, arrival: int) -> Slot:
    """The earliest slot for a job that is there at `arrival`, on a machine that is `free` then and in state `row`."""
    return place_late(plant, machine, row, job, free, arrival, 0)


@shared
def place_late(plant: Plant, machine: Index, row: int, job: Index, free: int, arrival: int, least_end: int) -> Slot:
    """Like `place`, but the slot ends no sooner than `least_end`. A plant without `delays` ignores that."""
    time = np.int64(plant.times[np.uint64(machine), np.uint64(job)])
    setup = setup_of(plant.setups, row, job)
    return _slot(plant.delays, np.uint64(machine), np.uint64(job), setup, time, free, arrival, least_end)  # type: ignore[arg-type]


@shared
def busy_time(plant: Plant, machine: Index, row: int, job: Index) -> int:
    """How long the operation keeps its machine, if nothing holds it up."""
    return setup_of(plant.setups, row, job) + np.int64(plant.times[np.uint64(machine), np.uint64(job)])  # type: ignore[return-value]


@shared
def row_after(plant: Plant, machine: Index, job: Index) -> int:
    """The state in which a job leaves a machine."""
    return _row(plant.setups, machine, job)


@shared
def run_queue(plant: Plant, machine: int, jobs: Ints, ready: Ints, slots: Ints | None) -> int:
    """Place `jobs` on a machine in turn, and return their total setup time.

    `ready[job]` changes from the job's arrival to its end. `slots[turn]`, if given, gets each one's slot.
    """
    free, row, setups = plant.available[machine], machine, 0
    for turn in range(len(jobs)):
        job = np.uint64(jobs[turn])
        slot = place(plant, machine, row, job, free, ready[job])
        ready[job], free, row = slot.end, slot.end, row_after(plant, machine, job)
        setups += slot.setup
        if slots is not None:
            slots[turn, 0], slots[turn, 1], slots[turn, 2], slots[turn, 3] = slot
    return setups


@shared
def setup_of(setups: Setups | None, row: int, job: Index) -> int:
    if setups is None:
        return 0
    return np.int64(setups.table[np.uint64(row), np.uint64(job)])  # type: ignore[return-value]


@shared
def _row(setups: Setups | None, machine: Index, job: Index) -> int:
    if setups is None:
        return 0
    return int(setups.rows[np.uint64(machine), np.uint64(job)])


@shared
def _slot(
    delays: Delays | None, machine: Index, job: Index, setup: int, time: int, free: int, arrival: int, least_end: int
) -> Slot:
    """Time one operation. The early returns serve the common cases: no delays at all, or no down period in the way."""
    if delays is None:
        start = max(free, arrival) + setup
        return Slot(setup, start, start + time, start - setup)
    arrival += np.int64(delays.lags[machine, job])  # type: ignore[assignment]
    free = free if delays.setup_ahead[machine] else max(free, arrival)
    soonest = max(free + setup, arrival)
    start = max(soonest, least_end - time)
    if start + time < next_down(delays.downs, machine, soonest - setup)[0] or time < 0:
        return Slot(setup, start, start + time, start - setup)
    soonest = max(done_by(delays.downs, machine, free, setup), arrival)
    start = _start_among_downs(delays.downs, machine, soonest, time, delays.unbroken[machine], least_end)
    return Slot(
        setup, start, done_by(delays.downs, machine, start, time), begun_by(delays.downs, machine, start, setup)
    )


@shared
def _start_among_downs(downs: Downs, machine: Index, soonest: int, time: int, unbroken: bool, least_end: int) -> int:
    """Return the first start from `soonest` on that the down periods allow, and that ends at `least_end` or later."""
    at_once = time if unbroken and time <= downs.facts[machine, LONGEST_RUN] else 0
    start = soonest
    if least_end > start + time:  # with a pause it may end that late from an earlier start
        start = least_end - time if at_once == time else max(start, begun_by(downs, machine, least_end - 1, time) + 1)
    while True:
        begin, end = next_down(downs, machine, start)
        if start + max(at_once, 1) <= begin:
            return start
        start = end
