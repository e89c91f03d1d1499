"""Every move of a whole batch of jobs at once: a lane is a job, taken out and tried at each position.

A job that moves right leaves the tails beyond it as they are, and one that moves left the heads. So each
position needs one new front, carried along in the lanes, and one that the line already has. That makes six
vector operations a machine for a position in all lanes, in a work space that stays in the first-level cache.
"""

from typing import Any

import numpy as np

from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import add, indices, load, maximum, minimum, splat, spread, store, where_less
from flowgap.heuristics.permutation.insertion import LEFT, RIGHT, Line, length, machine_at, prepare


@inlined
def lane_count(line: Line) -> int:
    return int(line.values.shape[1])


@kernel
def price_moves(line: Line, batch: int, size: int, first: int, stop: int) -> None:
    """Price moving each of the `size` jobs from position `batch` on to each position in range(first, stop).

    The range must cover the batch. `line.values[position, lane]` becomes the makespan with job `batch + lane`
    moved to `position`, and `line.least[0, lane]` the least of them. Staying in place is `line.barred`.
    """
    prepare(line, batch + size - 1, length(line) - batch - 1)
    for lane in range(size):
        times = line.times[line.jobs[batch + lane]]
        for k in range(len(times)):
            line.moved[k, lane] = times[k]
    barred = splat(line.values, line.barred)
    for position in range(first, stop):
        store(line.values, position, barred)
    store(line.least, 0, barred)
    _sweep(line, LEFT, batch, size, stop - batch)
    _sweep(line, RIGHT, batch, size, batch + size - first)
    line.counts[0]["insertions"] += size * (stop - first - 1)


@inlined
def _sweep(line: Line, side: int, batch: int, size: int, steps: int) -> None:
    """Carry the front from `side` across the batch and beyond, pricing the position behind each job passed."""
    like, jobs = line.values, length(line)
    start = line.fronts[side, batch if side == LEFT else jobs - batch - size]
    for k in range(len(start)):
        store(line.front, k, spread(like, start[k]))
    lane, barred, least = indices(like), splat(like, line.barred), load(line.least, 0)
    for step in range(steps):
        position = batch + step if side == LEFT else batch + size - 1 - step
        times = line.times[line.jobs[np.uint64(position)]]
        beyond = line.fronts[1 - side, np.uint64(jobs - 1 - position if side == LEFT else position)]
        if step < size:
            # A lane passes over its own job, and has a move only to the positions after that.
            own = splat(like, position - batch)
            value = _advance(line, side, times, beyond, own, True)
            low, high = (lane, own) if side == LEFT else (own, lane)
            value = where_less(low, high, value, load(line.values, position))
        else:
            value = _advance(line, side, times, beyond, lane, False)
        store(line.values, position, value)
        least = minimum(least, value)
    store(line.least, 0, where_less(lane, splat(like, size), least, barred))


@inlined
def _advance(line: Line, side: int, times: Any, beyond: Any, own: Any, in_batch: bool) -> Any:
    """Add a job to each lane's front, and return the makespan with the lane's moved job right behind it."""
    like = line.values
    zero = splat(like, 0)
    finish, moved_finish, longest = zero, zero, zero
    # The job takes no time in its own lane, which leaves that lane's front as it was.
    cap = splat(like, line.barred)
    cap = maximum(where_less(own, indices(like), cap, zero), where_less(indices(like), own, cap, zero))
    for step in range(len(times)):
        k = machine_at(side, step, len(times))
        time = spread(like, times[k])
        finish = add(maximum(finish, load(line.front, k)), minimum(time, cap) if in_batch else time)
        store(line.front, k, finish)
        moved_finish = add(maximum(moved_finish, finish), load(line.moved, k))
        longest = maximum(longest, add(moved_finish, spread(like, beyond[k])))
    return longest
