"""An order of the jobs for each machine, with the heads and tails from which moves are priced.

A search works in one stretch of positions at a time. No job crosses either end of a stretch from one machine to the
next. So the jobs before it and those after it act on it only through one head and one tail for each machine.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import kernel

NOBODY = -1


class Orders(NamedTuple):
    """While one job is left out, a "gap" is a place where it could return: gap g lies before the g-th other job."""

    times: Ints  # [machine, job]
    jobs: Ints  # [machine, position]
    heads: Array  # [machine, gap] when the machine has done the jobs before the gap
    tails: Array  # [machine, gap] the time from the start of the job after the gap to the end of all work
    neighbours: Array  # [machine, gap] the time that the job after the gap takes there
    positions: Ints  # [machine] of the job that is left out
    ready: Ints  # [job] room for its end at the machine before, or its tail at the machine after


def new_orders(times: Ints, jobs: Ints, ceiling: int) -> Orders:
    """Orders from `times[machine, job]`, with lanes wide enough for any makespan up to `ceiling`."""
    machines, count = times.shape
    lane = lanes.narrowest(2 * (ceiling + int(times.max(axis=1).sum())))  # a head, a tail, and two jobs between
    room = np.zeros((3, machines, count + 1 + lanes.vectors(1, lane).size))  # a vector may begin at any gap
    heads, tails, neighbours = lanes.padded(room, lane)
    return Orders(
        times=np.array(times, dtype=np.int64, order="C"),
        jobs=np.array(jobs, dtype=np.int64, order="C"),
        heads=heads,
        tails=tails,
        neighbours=neighbours,
        positions=np.zeros(machines, dtype=np.int64),
        ready=np.zeros(count, dtype=np.int64),
    )


@kernel
def open_stretch(orders: Orders, first: int, stop: int) -> tuple[int, int]:
    """Widen positions first, ..., stop − 1 until no job crosses their ends, and time the jobs on either side."""
    machines, count = orders.jobs.shape
    ranks, reached, left, right = orders.ready, 0, 0, count
    for position in range(count):
        ranks[orders.jobs[0, position]] = position
    for position in range(count):
        for machine in range(machines):
            reached = max(reached, ranks[orders.jobs[machine, position]])
        if reached == position and position < first:
            left = position + 1
        elif reached == position and position + 1 >= stop:
            right = position + 1
            break
    find_tails(orders, right, count, NOBODY)
    find_heads(orders, 0, left, NOBODY)
    return left, right


@kernel
def find_heads(orders: Orders, first: int, stop: int, absent: int) -> int:
    """Time a stretch forwards without the job `absent`. With NOBODY absent from an opened stretch, return the
    makespan.
    """
    ready, longest = orders.ready, 0
    for job in orders.jobs[0, first:stop]:
        ready[np.uint64(job)] = 0
    for machine in range(len(orders.jobs)):
        times, heads, neighbours = orders.times[machine], orders.heads[machine], orders.neighbours[machine]
        jobs, gap, end = orders.jobs[machine], np.uint64(first), np.int64(heads[first])
        for position in range(np.uint64(first), np.uint64(stop)):
            if jobs[position] == absent:
                orders.positions[machine] = gap
                continue
            job = np.uint64(jobs[position])
            neighbours[gap] = time = times[job]
            gap += np.uint64(1)
            heads[gap] = ready[job] = end = max(end + time, ready[job] + time)
        longest = max(longest, int(end + orders.tails[machine, stop - 1]))
    return longest


@kernel
def find_tails(orders: Orders, first: int, stop: int, absent: int) -> None:
    """Time a stretch backwards without the job `absent`."""
    ready = orders.ready
    for job in orders.jobs[0, first:stop]:
        ready[np.uint64(job)] = 0
    for machine in range(len(orders.jobs) - 1, -1, -1):
        times, tails, jobs = orders.times[machine], orders.tails[machine], orders.jobs[machine]
        gap, tail = np.uint64(stop - 1), np.int64(tails[stop - 1])
        for position in range(stop - 1, first - 1, -1):
            if jobs[np.uint64(position)] != absent:
                job = np.uint64(jobs[np.uint64(position)])
                gap -= np.uint64(1)
                tails[gap] = ready[job] = tail = max(tail, ready[job]) + times[job]
