"""The kernels of the beam's guide for the flow time, which is `alpha` in `guides`."""

import numpy as np

from flowgap.bounds.permutation.children import (
    FRONT,
    without,
)
from flowgap.bounds.permutation.ratings import Children, Level, Rater, Task, keep
from flowgap.core.kernels.compiler import kernel
from flowgap.core.kernels.lanes import (
    add,
    bits_less,
    load,
    lowest_bit,
    maximum,
    splat,
    spread,
    store,
    subtract,
)


@kernel
def rate_for_flow(rater: Rater, level: Level, task: Task, first: int, stop: int, stride: int) -> int:
    """As `guides.rate_for_makespan`. The sums in the lanes may wrap around, but their differences fit."""
    brood, jobs, machines = rater.brood, len(rater.brood.times), level.nodes.shape[2]
    like, width, zero = brood.bounds, brood.bounds.shape[2], splat(brood.bounds, 0)
    per_sum = (task.depth + 1) / jobs
    per_idle, most = (1 - per_sum) * (task.depth + 1) / machines + 1e-9, float(np.iinfo(like.dtype).max // 2 * 2 - 1024)
    for parent in range(first, stop, stride):
        if rater.size[0] + jobs > len(rater.children.guides):
            return parent
        front, fronts = level.nodes[parent, FRONT], zero
        for k in range(machines):
            fronts = add(fronts, spread(like, front[k]))
        flow = level.sums[parent, 0] + front[-1] // brood.scale
        base = per_sum * flow + per_idle * level.sums[parent, 1]
        if base >= task.threshold:
            continue
        room = task.threshold - base
        latest = splat(like, int(min(room / per_sum + 1, most)))
        idlest = splat(like, int(min(room / per_idle + 1, most)))
        for block in range(len(brood.columns)):
            columns, finish, starts = brood.columns[block], zero, zero
            for k in range(machines if level.free[parent, block] else 0):
                start = maximum(finish, spread(like, front[k]))
                starts, finish = add(starts, start), add(start, load(columns, k))
            later, idle = subtract(finish, spread(like, front[-1])), subtract(starts, fronts)
            bits = bits_less(later, latest) & bits_less(idle, idlest) & level.free[parent, block]
            store(like[0], 0, later)
            store(like[1], 0, idle)
            while bits:
                lane = np.uint64(lowest_bit(bits))
                bits, guide = bits & bits - 1, base + per_sum * like[0, 0, lane] + per_idle * like[1, 0, lane]
                if guide < task.threshold and flow + like[0, 0, lane] < task.ceiling:
                    keep(rater.children, rater.size, guide, parent, 2 * (block * width + np.int64(lane)))
    return stop


@kernel
def grow_for_flow(rater: Rater, level: Level, chosen: Children, new: Level, first: int, stop: int) -> None:
    brood = rater.brood
    for i in range(first, stop):
        parent, job = chosen.parents[i], chosen.moves[i] >> 1
        times, before, after, finish, idle = brood.times[job], level.nodes[parent, FRONT], new.nodes[i, FRONT], 0, 0
        for k in range(len(times)):
            start = max(finish, np.int64(before[k]))
            idle += start - before[k]
            after[k] = finish = start + times[k]
        new.sums[i, 0] = level.sums[parent, 0] + finish // brood.scale
        new.sums[i, 1] = level.sums[parent, 1] + idle // brood.scale
        without(brood, level.free[parent], job, new.free[i])
