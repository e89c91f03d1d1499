"""A schedule as the machines' own queues, and the moves on them.

A move works in one stage and is one or two edits, each of which replaces a stretch of a queue. Operations go to
places where the other machine is busy at about the same time, since hardly any other place can pay.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.objectives.costs import Costs, value_of
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import machine_queues
from flowgap.core.timing.plant import Plant
from flowgap.core.timing.step import run_queue

_EDIT = np.dtype([(name, np.int64) for name in ("machine", "first", "stop", "count")])
_TALLY = np.dtype([(name, np.int64) for name in ("value", "best")])


class Queues(NamedTuple):
    plant: Plant
    costs: Costs
    jobs: Ints  # [machine, place]
    sizes: Ints  # [machine]
    arrivals: Ints  # [stage, job]; one more row holds the completions
    setups: Ints  # [stage] their total time
    best_jobs: Ints
    best_sizes: Ints
    edits: Array  # two _EDIT records: places first, ..., stop − 1 get the first `count` of `incoming`
    incoming: Ints  # [edit, place]
    everyone: Ints  # 0, ..., n − 1
    tally: Array  # one _TALLY record
    random: rng.Generator


def new_queues(problem: Problem, plant: Plant, start: Incumbent, random: rng.Generator) -> Queues:
    assert start.machines is not None
    (stages, count), jobs = plant.shape, np.zeros(plant.times.shape, dtype=np.int64)
    sizes = np.zeros(len(jobs), dtype=np.int64)
    for machine, queue in enumerate(machine_queues.queues_of(problem.ticks, start.order, start.machines)):
        jobs[machine, : len(queue)], sizes[machine] = queue, len(queue)
    tally, incoming = np.zeros(8, dtype=_TALLY), np.zeros((2, count), dtype=np.int64)
    tally["best"] = start.value
    arrivals, edits = np.tile(plant.release, (stages + 1, 1)), np.zeros(4, dtype=_EDIT)
    queues = Queues(
        plant=plant,
        costs=problem.costs,
        jobs=jobs,
        sizes=sizes,
        arrivals=arrivals,
        setups=np.zeros(stages, dtype=np.int64),
        best_jobs=jobs.copy(),
        best_sizes=sizes.copy(),
        edits=edits,
        incoming=incoming,
        everyone=np.arange(count),
        tally=tally,
        random=random,
    )
    settle(queues, 0)
    return queues


def best_of(queues: Queues, ticks: Ticks) -> Incumbent:
    lists = [jobs[:size] for jobs, size in zip(queues.best_jobs, queues.best_sizes, strict=True)]
    return Incumbent(int(queues.tally[0]["best"]), *machine_queues.from_queues(ticks, lists))


@kernel
def time_stage(queues: Queues, stage: int, arrivals: Ints, ends: Ints) -> int:
    """Fill in the jobs' `ends` at a stage, and return its total setup time."""
    plant, setups = queues.plant, 0
    copy(arrivals, ends)
    for machine in range(plant.machines[stage], plant.machines[stage + 1]):
        setups += run_queue(plant, machine, queues.jobs[machine, : queues.sizes[machine]], ends, None)
    return setups


@inlined
def setup_time(queues: Queues) -> int:
    total = 0
    for each in queues.setups:
        total += each
    return total


@kernel
def settle(queues: Queues, first_stage: int) -> None:
    """Time the schedule from a stage on, and keep it if it is the best so far."""
    for stage in range(first_stage, len(queues.arrivals) - 1):
        queues.setups[stage] = time_stage(queues, stage, queues.arrivals[stage], queues.arrivals[stage + 1])
    tally = queues.tally[0]
    tally["value"] = value_of(queues.costs, queues.everyone, queues.arrivals[-1], setup_time(queues))
    if tally["value"] < tally["best"]:
        tally["best"] = tally["value"]
        copy(queues.sizes, queues.best_sizes)
        for machine in range(len(queues.sizes)):
            copy(queues.jobs[machine, : queues.sizes[machine]], queues.best_jobs[machine])


@inlined
def random_operation(queues: Queues, stage: int, operations: int) -> tuple[int, int]:
    """The machine and place of a random operation of the stage, which has `operations` of them."""
    machine, place = queues.plant.machines[stage], rng.below(queues.random, operations)
    while place >= queues.sizes[machine]:
        machine, place = machine + 1, place - queues.sizes[machine]
    return machine, place


@inlined
def operation_count(queues: Queues, stage: int) -> int:
    count = 0
    for machine in range(queues.plant.machines[stage], queues.plant.machines[stage + 1]):
        count += queues.sizes[machine]
    return count


@inlined
def propose(queues: Queues, stage: int, machine: int, place: int, ends: Array) -> int:
    """Draft a random move of an operation, and return its number of edits; 0 if it came to nothing.

    It relocates or swaps up to three operations in a row, or exchanges the tails of two queues. `ends[job]` must
    rise along each queue.
    """
    plant, dice = queues.plant, int(np.int64(rng.bits(queues.random) >> np.uint64(1)))
    first, count = plant.machines[stage], plant.machines[stage + 1] - plant.machines[stage]
    # One draw makes all the choices, each from bits of its own.
    which, many_taken, many_given, side, far, rest = (
        dice & 0xFFFF,
        dice >> 16 & 15,
        dice >> 20 & 7,
        dice >> 24 & 1,
        dice >> 25 & 7,
        dice >> 28,
    )
    other = first + (which * count >> 16)
    taken, given = 1 + (many_taken % 4 == 0) + (many_taken == 0), many_given % 2 + (many_given == 1)
    if other == machine:
        return _within(queues, machine, place, taken, 1 + side + max(far - 4, 0), rest)
    jobs, size = queues.jobs[other], queues.sizes[other]
    target, when = min(place * size // queues.sizes[machine], size), ends[np.uint64(queues.jobs[machine, place])]
    while target < size and ends[np.uint64(jobs[target])] < when:
        target += 1
    while target and ends[np.uint64(jobs[target - 1])] >= when:
        target -= 1
    target = min(max(target - side - (far == 0) + (far == 1), 0), size)
    if rest & 31 == 0:  # the whole tails
        taken = given = len(jobs)
    taken, given = min(taken, queues.sizes[machine] - place), min(given, size - target)
    usable = _draft(queues, 0, machine, place, place + taken, jobs[target : target + given])
    return 2 * (
        usable and _draft(queues, 1, other, target, target + given, queues.jobs[machine, place : place + taken])
    )


@inlined
def _within(queues: Queues, machine: int, place: int, taken: int, passed: int, dice: int) -> int:
    """Draft a move within one queue: `taken` operations pass `passed` neighbours, or the two outermost trade places."""
    forwards, trades = dice & 1, dice & 6 == 0
    first, cut = (place, taken) if forwards else (place - passed, passed)
    stop = first + taken + passed
    if first < 0 or stop > queues.sizes[machine]:
        return 0
    old, new, edit = queues.jobs[machine, first:stop], queues.incoming[0], queues.edits[0]
    edit["machine"], edit["first"], edit["stop"], edit["count"] = machine, first, stop, len(old)
    if not trades:
        for i in range(len(old)):
            new[i] = old[i + cut if i + cut < len(old) else i + cut - len(old)]
    else:
        copy(old, new)
        new[0], new[len(old) - 1] = old[-1], old[0]
    return 1


@inlined
def _draft(queues: Queues, which: int, machine: int, first: int, stop: int, jobs: Ints) -> bool:
    """Draft that `jobs` replace a stretch of a queue. Return whether the machine can do them all."""
    edit, usable = queues.edits[which], True
    edit["machine"], edit["first"], edit["stop"], edit["count"] = machine, first, stop, len(jobs)
    for i, job in enumerate(jobs):
        queues.incoming[which, i] = job
        usable &= queues.plant.times[machine, np.uint64(job)] >= 0
    return usable


@kernel
def apply(queues: Queues, edits: int) -> None:
    """Make the drafted edits, and leave in their place those that undo them."""
    for which in range(edits):
        edit, incoming = queues.edits[which], queues.incoming[which]
        jobs, first, stop, count = queues.jobs[edit["machine"]], edit["first"], edit["stop"], edit["count"]
        size, growth = queues.sizes[edit["machine"]], count - (stop - first)
        if growth > 0:
            for place in range(size - 1, stop - 1, -1):
                jobs[place + growth] = jobs[place]
        for i in range(max(count, stop - first)):
            outgoing = jobs[first + i]
            if i < count:
                jobs[first + i] = incoming[i]
            incoming[i] = outgoing
        if growth < 0:
            copy(jobs[stop:size], jobs[stop + growth :])
        queues.sizes[edit["machine"]] += growth
        edit["stop"], edit["count"] = first + count, stop - first
