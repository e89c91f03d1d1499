"""A job sequence that prices changes to its total flow time.

No tail can stand for the jobs behind a change, so they are timed again. But once the same jobs are done as before,
every later completion moves by at least the least shift of any machine, which ends most evaluations early.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import (
    add,
    bits_less,
    indices,
    load,
    maximum,
    minimum,
    multiply,
    splat,
    store,
    subtract,
    where_less,
)
from flowgap.core.timing import grid

_COUNTS = np.dtype([(name, np.int64) for name in ("length", "known", "insertions")])


class FlowLine(NamedTuple):
    jobs: Ints  # [position]
    counts: Array  # one _COUNTS record; heads and sums are up to date for `known` jobs
    times: Array  # [job, machine]
    heads: Array  # [jobs done, machine]
    sums: Ints  # [jobs done] of their completions
    front: Array  # [machine, lane]; a lane is a position
    totals: Array  # [0, lane]


def empty_line(times: Ints) -> FlowLine:
    jobs, machines = times.shape
    lane = lanes.narrowest(max(2 * grid.longest_flow_time(times), 2**16))
    return FlowLine(
        np.zeros(jobs, dtype=np.int64),
        np.zeros(8, dtype=_COUNTS),
        np.array(times, dtype=lane, order="C"),
        np.zeros((jobs + 1, machines), dtype=lane),
        np.zeros(jobs + 1, dtype=np.int64),
        lanes.vectors(machines, lane),
        lanes.vectors(1, lane),
    )


@kernel
def total(line: FlowLine) -> int:
    counts = line.counts[0]
    for done in range(counts["known"], counts["length"]):
        times, before, after, finish = line.times[line.jobs[done]], line.heads[done], line.heads[done + 1], 0
        for k in range(len(times)):
            after[k] = finish = max(finish, np.int64(before[k])) + times[k]
        line.sums[done + 1] = line.sums[done] + finish
    counts["known"] = counts["length"]
    return int(line.sums[counts["length"]])


@kernel
def assign(line: FlowLine, order: Ints) -> int:
    """Make the line hold `order`, and return its total."""
    counts = line.counts[0]
    for position in range(len(order) - 1, -1, -1):
        if line.jobs[position] != order[position]:
            line.jobs[position], counts["known"] = order[position], min(counts["known"], position)
    counts["length"] = len(order)
    return total(line)


@kernel
def take(line: FlowLine, position: int) -> int:
    counts, job = line.counts[0], line.jobs[position]
    counts["length"], counts["known"] = counts["length"] - 1, min(counts["known"], position)
    for i in range(position, counts["length"]):
        line.jobs[i] = line.jobs[i + 1]
    return int(job)


@kernel
def put(line: FlowLine, position: int, job: int) -> None:
    counts = line.counts[0]
    for i in range(counts["length"], position, -1):
        line.jobs[i] = line.jobs[i - 1]
    line.jobs[position], counts["length"], counts["known"] = job, counts["length"] + 1, min(counts["known"], position)


@kernel
def insert_each(line: FlowLine, jobs: Ints) -> None:
    for job in jobs:
        put(line, best_position(line, job, 0, line.counts[0]["length"], NEVER)[0], job)


@kernel
def best_position(line: FlowLine, job: int, first: int, last: int, ceiling: int) -> tuple[int, int]:
    """The first of the positions first, ..., last that exist with the least total, or −1 if none is below `ceiling`."""
    first, last, where, width = max(first, 0), min(last, line.counts[0]["length"]), -1, line.front.shape[1]
    total(line)
    for batch in range(first, last + 1, width):
        count = min(width, last + 1 - batch)
        if _price(line, job, batch, count, min(ceiling, np.iinfo(line.front.dtype).max)):
            for lane in range(count):
                if line.totals[0, lane] < ceiling:
                    where, ceiling = batch + lane, int(np.int64(line.totals[0, lane]))
    line.counts[0]["insertions"] += last + 1 - first
    return where, ceiling


@inlined
def _price(line: FlowLine, job: int, batch: int, count: int, ceiling: int) -> bool:
    """Leave in `totals` the flow times with `job` at `batch + lane`. False if none can be below `ceiling`."""
    like, length, own = line.front, line.counts[0]["length"], line.times[job]
    for k in range(len(own)):
        store(like, k, splat(like, line.heads[batch, k]))
    lane, zero, totals = indices(like), splat(like, 0), splat(like, line.sums[batch])
    for position in range(batch, length + 1):
        passed, finish = line.times[line.jobs[max(position - 1, 0)]], zero
        if position < batch + count:
            here, waiting = splat(like, position - batch), line.times[line.jobs[min(position, len(line.jobs) - 1)]]
            for k in range(len(own)):
                time = where_less(here, lane, splat(like, waiting[k]), splat(like, own[k]))
                finish = add(maximum(finish, load(like, k)), where_less(lane, here, splat(like, passed[k]), time))
                store(like, k, finish)
        else:
            for k in range(len(own)):
                finish = add(maximum(finish, load(like, k)), splat(like, passed[k]))
                store(like, k, finish)
        totals = add(totals, finish)
        if position >= batch + count and position % 4 == 0:
            shift = finish
            for k in range(len(own)):
                shift = minimum(shift, subtract(load(like, k), splat(like, line.heads[position, k])))
            rest = add(
                splat(like, line.sums[length] - line.sums[position]), multiply(shift, splat(like, length - position))
            )
            if not bits_less(add(totals, rest), splat(like, ceiling)) & (1 << count) - 1:
                return False
    store(line.totals, 0, totals)
    return True


@kernel
def change_by(line: FlowLine, order: Ints, first: int, last: int, allowance: float, front: Ints) -> int:
    """What `order`, which differs only at positions first, ..., last, adds. NEVER if that is above `allowance`."""
    for k in range(len(front)):
        front[k] = line.heads[first, k]
    flow = line.sums[first]
    for position in range(first, len(order)):
        times, old, finish, shift = line.times[order[position]], line.heads[position + 1], 0, NEVER
        for k in range(len(times)):
            front[k] = finish = max(finish, front[k]) + times[k]
            shift = min(shift, finish - old[k])
        flow += finish
        if position >= last and flow - line.sums[position + 1] + (len(order) - 1 - position) * shift > allowance:
            return NEVER
    return int(flow - line.sums[len(order)])
