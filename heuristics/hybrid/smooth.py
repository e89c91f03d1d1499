"""Annealing of single operations for maxima over jobs, such as the makespan, and for fees, such as tardy jobs.

A change in one stage leaves the arrivals at it and the tails behind it as they are. With both at hand, and the same
for the two ends of each queue, a move is priced from the few operations that it touches.

The makespan itself is a poor guide: it is flat until every critical path is shorter. So each maximum is replaced by
blur · log(e^(a / blur) + e^(b / blur)), which makes the value a sum over all paths, weighted by how nearly critical
they are. The blur falls with the temperature, and the true value is taken after every sweep.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Floats
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.objectives.costs import FEE, RATE, START, Costs
from flowgap.core.timing.step import busy_time, row_after
from flowgap.heuristics.hybrid.queues import Queues, apply, operation_count, propose, random_operation, settle

_MOST_MOVES, _MOST_PLACES = 1000, 250_000
"""Limits on a stage's moves in one sweep, and on moves × operations, since a move that is made refreshes whole queues.
They keep a sweep of a large shop short."""

_THRIFT = 0.005
"""What a change in the total work adds to a move's price, so that idle corners do not go to waste."""

_NONE = -1e30
_STEPS, _REACH = 128, 12
_EXCESS = np.append(np.log1p(np.exp(-(np.arange(_STEPS * _REACH) + 0.5) / _STEPS)), 0).astype(np.float32)
"""log(e^a + e^b) − max(a, b), by |a − b| in steps."""

_PLACE = np.dtype([(name, np.float64) for name in ("free", "left", "tail", "right", "work")] + [("row", np.int64)])


class Smooth(NamedTuple):
    """The blurred times of a schedule, in units of the blur. To "sum" paths is to take log Σ e^length.

    At each place of a queue, and one past its end, `free` and `row` are the machine's state before the operation,
    `left` sums the paths that leave the machine earlier and `work` the lengths so far. `tail` sums the paths on from
    the operation's beginning, and `right` the whole paths that enter the machine here or later.
    """

    arrivals: Floats  # [stage, job]; one more row holds the completions
    tails: Floats  # [stage, job] from its arrival; one more row holds what a completion is charged
    places: Array  # [machine, place] of _PLACE records
    excess: Array


def applies(costs: Costs) -> bool:
    """Whether the objective has only maxima and fees."""
    return not (costs.sums[:, RATE].any() or costs.setup_rate)


def new_smooth(queues: Queues) -> Smooth:
    arrivals, tails = np.zeros((2, *queues.arrivals.shape))
    return Smooth(arrivals, tails, np.zeros((len(queues.jobs), queues.jobs.shape[1] + 1), dtype=_PLACE), _EXCESS)


@inlined
def _both(smooth: Smooth, a: float, b: float) -> float:
    """log(e^a + e^b). `max` and `min` would test for NaN, with branches that cannot be predicted."""
    apart = abs(a - b) * _STEPS
    step = np.int64(apart if apart < _STEPS * _REACH else _STEPS * _REACH)
    return float((a if a > b else b) + smooth.excess[np.uint64(step)])


@kernel
def sweep(queues: Queues, smooth: Smooth, blur: float, temperature: float, count: int) -> None:
    """Pass `count` times through the stages."""
    stages, scale = len(smooth.arrivals) - 1, 1 / blur
    for job, release in enumerate(queues.plant.release):
        smooth.arrivals[0, job] = release * scale
    for stage in range(stages):
        _refresh_stage(queues, smooth, stage, scale)
    for _ in range(count):
        _charge_completions(queues, smooth, scale)
        for stage in range(stages - 1, -1, -1):
            _refresh_stage(queues, smooth, stage, scale)
        for stage in range(stages):
            _refresh_stage(queues, smooth, stage, scale)
            _anneal_stage(queues, smooth, stage, scale, temperature * scale)
        settle(queues, 0)


@kernel
def _charge_completions(queues: Queues, smooth: Smooth, scale: float) -> None:
    """Give the paths to each job's completion the weight of what a delay there would cost.

    That is its share in each maximum, and for a job near the time from which it pays a fee, that fee spread over the
    time within which it could change sides.
    """
    costs, ends, charges = queues.costs, smooth.arrivals[-1], smooth.tails[-1]
    charges[:] = _NONE
    for peak, starts in enumerate(costs.peak_starts):
        highest = _NONE
        for job, end in enumerate(ends):
            highest = _both(smooth, highest, end - starts[job] * scale)
        for job in range(len(ends)):
            charges[job] = _both(smooth, charges[job], np.log(costs.peak_rates[peak]) - highest - starts[job] * scale)
    for term in costs.sums:
        for job, end in enumerate(ends):
            late = (queues.arrivals[-1, job] - term[START, job]) * scale
            nearness = late if late <= 0 else -3 * np.log1p(late)
            charge = np.log(0.3 * max(term[FEE, job], 1e-9) * scale) + max(nearness, -1e6) - end
            charges[job] = _both(smooth, charges[job], charge)


@kernel
def _refresh_stage(queues: Queues, smooth: Smooth, stage: int, scale: float) -> None:
    copy(smooth.arrivals[stage], smooth.arrivals[stage + 1])
    copy(smooth.tails[stage + 1], smooth.tails[stage])
    for machine in range(queues.plant.machines[stage], queues.plant.machines[stage + 1]):
        _refresh(queues, smooth, stage, machine, scale)


@kernel
def _refresh(queues: Queues, smooth: Smooth, stage: int, machine: int, scale: float) -> None:
    plant, places, size = queues.plant, smooth.places[machine], queues.sizes[machine]
    arrivals, tails, jobs = smooth.arrivals[stage], smooth.tails[stage + 1], queues.jobs[machine]
    free, left, work, row = plant.available[machine] * scale, _NONE, 0.0, machine
    for place in range(size + 1):
        here = places[place]
        here["free"], here["left"], here["work"], here["row"] = free, left, work, row
        if place < size:
            job = np.uint64(jobs[place])
            span = busy_time(plant, machine, row, job) * scale
            smooth.arrivals[stage + 1, job] = free = _both(smooth, free, arrivals[job]) + span
            left, work, row = _both(smooth, left, free + tails[job]), work + span, row_after(plant, machine, job)
    places[size]["tail"] = places[size]["right"] = tail = right = _NONE
    for place in range(size - 1, -1, -1):
        job, span = np.uint64(jobs[place]), places[place + 1]["work"] - places[place]["work"]
        smooth.tails[stage, job] = places[place]["tail"] = tail = _both(smooth, tail, tails[job]) + span
        places[place]["right"] = right = _both(smooth, right, arrivals[job] + tail)


@kernel
def _anneal_stage(queues: Queues, smooth: Smooth, stage: int, scale: float, temperature: float) -> None:
    operations, ends, total = operation_count(queues, stage), smooth.arrivals[stage + 1], _NONE
    for job in range(len(ends)):
        total = _both(smooth, total, ends[job] + smooth.tails[stage + 1, job])
    for _ in range(min(3 * operations, _MOST_MOVES, _MOST_PLACES // max(operations, 1))):
        machine, place = random_operation(queues, stage, operations)
        other, there = random_operation(queues, stage, operations)
        if _through(smooth, other, there) > _through(smooth, machine, place):  # the more critical of two
            machine, place = other, there
        edits = propose(queues, stage, machine, place, ends)
        if not edits:
            continue
        before, after, work = _NONE, _NONE, 0.0
        for which in range(edits):
            old, new, extra = _price(queues, smooth, stage, which, scale)
            before, after, work = _both(smooth, before, old), _both(smooth, after, new), work + extra
        if after - total + _THRIFT * work > 12 * temperature:
            continue
        change = np.log(max(1 - np.exp(before - total), 0) + np.exp(after - total))
        if rng.accepts(queues.random, change + _THRIFT * work, temperature):
            apply(queues, edits)
            for which in range(edits):
                _refresh(queues, smooth, stage, queues.edits[which]["machine"], scale)
            total += change


@inlined
def _through(smooth: Smooth, machine: int, place: int) -> float:
    """The sum of the paths through an operation."""
    here, after = smooth.places[machine, place], smooth.places[machine, place + 1]
    return float(after["free"] - (after["work"] - here["work"]) + here["tail"])


@inlined
def _price(queues: Queues, smooth: Smooth, stage: int, which: int, scale: float) -> tuple[float, float, float]:
    """The sums of the paths through an edit's machine before and after the edit, and the change in its work."""
    plant, edit = queues.plant, queues.edits[which]
    machine, count = edit["machine"], edit["count"]
    places, size = smooth.places[machine], queues.sizes[machine]
    start, stop = places[edit["first"]], min(edit["stop"] + 1, size)  # the next operation gets another setup
    free, paths, work, row = start["free"], start["left"], start["work"], start["row"]
    for i in range(count + stop - edit["stop"]):
        job = np.uint64(queues.incoming[which, i] if i < count else queues.jobs[machine, edit["stop"]])
        span = busy_time(plant, machine, row, job) * scale
        free = _both(smooth, free, smooth.arrivals[stage, job]) + span
        paths = _both(smooth, paths, free + smooth.tails[stage + 1, job])
        work = work + span
        row = row_after(plant, machine, job)
    rest = places[stop]
    return (
        places[size]["left"],
        _both(smooth, paths, _both(smooth, free + rest["tail"], rest["right"])),
        work - rest["work"],
    )
