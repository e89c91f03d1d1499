"""Every move of a whole batch of jobs at once: a lane is a job, taken out and tried at each position.

A job that moves right leaves the tails beyond it as they are, and one that moves left the heads. So each position
needs one new front, carried along in the lanes, and one that the line already has. In the plain shop that makes six
vector operations a machine for a position in all lanes, in a work space that stays in the first-level cache.
"""

from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import load, minimum, splat, spread, store, where_less
from flowgap.core.timing.evaluators import LEFT, RIGHT, join, machine_at, plus_setups, setup, slot_of, step
from flowgap.heuristics.permutation.insertion import Line, family_at, length, prepare


class Batch(NamedTuple):
    """The jobs that are moved, and what their moves would give."""

    sources: Array  # [0, lane] the job's position, or `barred` for an empty lane
    times: Array  # [machine, lane]
    front: Array  # [place, lane]
    values: Array  # [position, lane] the makespan with the lane's job moved there. Staying in place is `barred`
    least: Array  # [0, lane] of those
    barred: int  # the value of a move that does not exist


def new_batch(line: Line, lane: np.dtype[Any]) -> Batch:
    jobs, machines = line.evaluator.times.shape
    sources, times, front, values, least = (lanes.vectors(rows, lane) for rows in (1, machines, machines + 1, jobs, 1))
    return Batch(sources, times, front, values, least, barred=int(np.iinfo(lane).max))


@inlined
def lane_count(batch: Batch) -> int:
    return int(batch.values.shape[1])


@inlined
def has_groups(line: Line) -> bool:
    """Whether each job has a lane of its own in one group of jobs, which is where its setups are kept."""
    return slot_of(line.evaluator, 0) >= 0


@kernel
def price_moves(line: Line, batch: Batch, first: int, stop: int, group: int, reach: int) -> tuple[int, int]:
    """Price moving the jobs at positions first, ..., stop − 1, up to `reach` positions beyond the outermost of them.

    Where the line `has_groups`, only the jobs of `group` are moved. Else all are, and the first has lane 0.
    Returns the range of the positions that were priced.
    """
    barred, lowest, highest, size = splat(batch.values, batch.barred), stop, first - 1, 0
    store(batch.sources, 0, barred)
    store(batch.least, 0, barred)
    for position in range(first, stop):
        job = line.jobs[position]
        lane = slot_of(line.evaluator, job) - group * lane_count(batch) if has_groups(line) else position - first
        if 0 <= lane < lane_count(batch):
            batch.sources[0, lane], times = position, line.evaluator.times[job]
            for k in range(len(times)):
                batch.times[k, np.uint64(lane)] = times[k]
            lowest, highest, size = min(lowest, position), position, size + 1
    if size == 0:
        return 0, 0
    low, high = max(lowest - reach, 0), min(highest + 1 + reach, length(line))
    prepare(line, highest, length(line) - lowest - 1)
    for position in range(low, high):
        store(batch.values, position, barred)
    _sweep(line, batch, group, LEFT, lowest, highest - lowest, high - lowest)
    _sweep(line, batch, group, RIGHT, length(line) - 1 - highest, highest - lowest, highest + 1 - low)
    store(batch.least, 0, where_less(load(batch.sources, 0), barred, load(batch.least, 0), barred))
    line.counts[0]["insertions"] += size * (high - low - 1)
    return low, high


@inlined
def _sweep(line: Line, batch: Batch, group: int, side: int, start: int, extent: int, steps: int) -> None:
    """Carry the front of `start` jobs from `side` across the batch and beyond, pricing the place behind each job."""
    like, front, sources = batch.values, line.fronts[side, start], load(batch.sources, 0)
    for place in range(len(front)):
        store(batch.front, place, spread(like, front[place]))
    least = load(batch.least, 0)
    for index in range(start, start + steps):
        position = index if side == LEFT else length(line) - 1 - index
        if index - start <= extent + has_groups(line):
            # A lane has a move only to the positions beyond its own job.
            near, far = (sources, splat(like, position)) if side == LEFT else (splat(like, position), sources)
            value = _advance(line, batch, group, side, index, position, True)
            value = where_less(near, far, value, load(batch.values, position))
        else:
            value = _advance(line, batch, group, side, index, position, False)
        store(batch.values, position, value)
        least = minimum(least, value)
    store(batch.least, 0, least)


@inlined
def _advance(line: Line, batch: Batch, group: int, side: int, index: int, position: int, in_batch: bool) -> Any:
    """Add the job at `index` to each lane's front, and return the makespan with the lane's own job right behind it.

    Within the batch, a job takes no time in its own lane, and the next job is set up as if it were not there.
    """
    like, evaluator, times = batch.values, line.evaluator, line.evaluator.times[line.jobs[np.uint64(position)]]
    beyond, zero = line.fronts[1 - side, np.uint64(length(line) - 1 - index)], splat(like, 0)
    earlier, last = family_at(line, side, index - 2), family_at(line, side, index - 1)
    passed, following = family_at(line, side, index), family_at(line, side, index + 1)
    passing, unbridged = _all_but(batch, position), _all_but(batch, position - 1 if side == LEFT else position + 1)
    bridged = splat(like, batch.barred) - unbridged
    carry, moved_carry, total = zero, zero, spread(like, beyond[0])
    for place in range(len(times)):
        k, facing = machine_at(side, place, len(times)), np.uint64(len(times) - 1 - place)
        time, changeover = spread(like, times[k]), spread(like, setup(evaluator, side, last, passed, k))
        ahead = load(batch.front, place + 1)
        if in_batch:
            bridge = minimum(spread(like, setup(evaluator, side, earlier, passed, k)), bridged)
            changeover = minimum(changeover, minimum(passing, unbridged)) + bridge
            time, ahead = minimum(time, passing), minimum(ahead, passing)
        carry, front = step(evaluator, carry, load(batch.front, place) + changeover, ahead, time)
        store(batch.front, place, front)
        front = plus_setups(evaluator, front, side, passed, group, k)
        moved_carry, moved = step(evaluator, moved_carry, front, zero, load(batch.times, k))
        moved, behind = plus_setups(evaluator, moved, 1 - side, following, group, k), beyond[facing + np.uint64(1)]
        total = join(evaluator, total, front, moved, spread(like, beyond[facing]), spread(like, behind))
    return total


@inlined
def _all_but(batch: Batch, position: int) -> Any:
    """A mask for `minimum`: zero in the lane of the job at `position`, and the greatest number in all others."""
    sources, own = load(batch.sources, 0), splat(batch.values, position)
    zero, most = splat(batch.values, 0), splat(batch.values, batch.barred)
    return max(where_less(own, sources, most, zero), where_less(sources, own, most, zero))
