"""The earliest timetable that keeps to a sequence, or to the machines' queues."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import machine_queues
from flowgap.core.timing.floor import NONE, ROUTE_COLUMNS, floor_of, operations_of
from flowgap.core.timing.fronts import find_entries, new_fronts
from flowgap.core.timing.plant import Plant, plant_of
from flowgap.core.timing.step import run_queue
from flowgap.core.timing.whole_jobs import time_sequence

_MOST_IN_PYTHON = 1500
"""Python times so many operations in a hundredth or two of a second, and then numba need not be loaded at all."""
_MOST_ROUNDS, _MOST_PLACED = 2000, 10**7
"""Machines that may not idle are put off in rounds. If an order has no valid timetable, those would never end."""


def of_sequence(problem: Problem, order: Ints) -> Timetable:
    """Return the earliest timetable in which every machine takes the jobs in `order`. Its rows go job by job.

    Some rules, such as deadlines, may leave an order no valid timetable. The checker then says what this one breaks.
    """
    ticks, order = problem.ticks, np.array(order, dtype=np.int64)
    if len(ticks.stage_of) > len(ticks.setups):
        raise InputError(
            "This shop has parallel machines, and a sequence does not say which of them each job uses. "
            "Give a whole plan, such as one that solve saved."
        )
    if not problem.has_basic_rules_only:
        rows = _under_all_rules(problem, order, overtaking=False)
    else:
        plant, ready = plant_of(ticks), ticks.release.copy()
        if problem.shop == "no-wait":
            _sized_for(plant, find_entries)(plant, order, new_fronts(plant, 1)[0], ready)
        rows = _operations(ticks, plant, [order[times[order] != INELIGIBLE] for times in plant.times], ready)
    return Timetable(problem.instance, order, rows.take(np.argsort(np.argsort(order)[rows.job], kind="stable")), ticks)


def of_whole_jobs(problem: Problem, order: Ints) -> Timetable:
    """Time a hybrid shop under any rules. Jobs are placed in `order`, and each operation goes where it ends first."""
    rows = _under_all_rules(problem, order, overtaking=True)
    return Timetable(problem.instance, _entering_order(problem.ticks, rows), rows, problem.ticks)


def of_queues(problem: Problem, order: Ints, machines: Ints) -> Timetable:
    """Time a hybrid shop's plan, given as the tables of `machine_queues`. The rows go machine by machine."""
    ticks = problem.ticks
    rows = _operations(ticks, plant_of(ticks), machine_queues.queues_of(ticks, order, machines), ticks.release.copy())
    return Timetable(problem.instance, _entering_order(ticks, rows), rows, ticks)


def of_incumbent(problem: Problem, found: Incumbent | None) -> Timetable:
    """What a method found, or the jobs as given if it found nothing."""
    if found and found.operations is not None:
        order = _entering_order(problem.ticks, found.operations) if problem.shop == "hybrid" else found.order
        return Timetable(problem.instance, order, found.operations, problem.ticks)
    if found and found.machines is not None:
        return of_queues(problem, found.order, found.machines)
    if problem.shop == "hybrid":
        return of_queues(problem, *machine_queues.as_given(problem.ticks))
    return of_sequence(problem, found.order if found else np.arange(len(problem.instance.jobs)))


def valued(problem: Problem, order: Ints, machines: Ints | None = None) -> Incumbent:
    """A sequence, or with `machines` the queues of a hybrid shop, with the value of its earliest timetable."""
    timetable = of_sequence(problem, order) if machines is None else of_queues(problem, order, machines)
    return Incumbent(problem.value(timetable.completions, timetable.setup_time, timetable.operations), order, machines)


def as_incumbent(problem: Problem, rows: Operations, sequence: Ints) -> Incumbent:
    """Wrap timed operations as an `Incumbent` that keeps their exact times.

    `rows` must have each machine's operations in their order. In a hybrid shop the `sequence` is not used.
    """
    ticks, rows = problem.ticks, rows.take(np.argsort(rows.machine, kind="stable"))
    timetable = Timetable(problem.instance, np.array(sequence), rows, ticks)
    value = problem.value(timetable.completions, timetable.setup_time, rows)
    if problem.shop != "hybrid":
        return Incumbent(value, timetable.order, None, rows)
    queues = np.split(rows.job, np.searchsorted(rows.machine, np.arange(1, len(ticks.stage_of))))
    return Incumbent(value, *machine_queues.from_queues(ticks, queues), rows)


def _under_all_rules(problem: Problem, order: Ints, overtaking: bool) -> Operations:
    """Place the jobs in `order` with `whole_jobs`, and return their operations machine by machine."""
    floor, front = floor_of(problem)
    floor = floor._replace(overtaking=overtaking)
    stages, jobs = floor.plant.shape
    routes, ends = np.zeros((jobs, stages, ROUTE_COLUMNS), dtype=np.int64), np.full(jobs, NONE)
    rounds = 2 * stages + min(_MOST_ROUNDS, _MOST_PLACED // (stages * jobs)) if floor.no_idle.any() else 1
    in_python = 4 * stages * jobs * rounds <= _MOST_IN_PYTHON
    timed = time_sequence if in_python else _compiled(time_sequence)
    # A job may come after one that is later in the order, if they share no machine. A pass knows the last one's ends.
    (awaited, waiting), visits, rank = problem.ticks.after.T, problem.ticks.visits, np.argsort(order)
    backwards = rank[awaited] > rank[waiting]
    can_be_kept = not (overtaking or (visits[:, awaited] & visits[:, waiting])[:, backwards].any())
    for _ in range(1 + can_be_kept * min(int(backwards.sum()), stages)):
        timed(floor, front, order, rounds, front.copy(), routes, ends)
    return operations_of(floor, problem.ticks.frozen, order, routes)


def _operations(ticks: Ticks, plant: Plant, queues: Sequence[Ints], ready: Ints) -> Operations:
    jobs, sizes = np.concatenate(queues), list(map(len, queues))
    slots, run = np.zeros((len(jobs), 4), dtype=np.int64), _sized_for(plant, run_queue)
    for machine, part in enumerate(np.split(slots, np.cumsum(sizes)[:-1])):
        run(plant, machine, queues[machine], ready, part)
    setup, start, end, setup_start = slots.T.copy()
    return Operations(jobs, np.repeat(np.arange(len(sizes)), sizes), setup, start, end, setup_start, end)


def _sized_for(plant: Plant, function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function` itself for a small shop, and its compiled form for a large one."""
    stages, jobs = plant.shape
    return function if stages * jobs <= _MOST_IN_PYTHON else _compiled(function)


@cache
def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    from flowgap.core.kernels.compiler import kernel

    return kernel(function)


def _entering_order(ticks: Ticks, rows: Operations) -> Ints:
    """The jobs as they enter the shop.

    Two operations of no length may share an instant, and their setups may depend on which is first. A reader of the
    plan goes by the sequence, so the sequence is bent to agree with them where it can be.
    """
    entries = np.full(len(ticks.due), np.iinfo(np.int64).max)
    np.minimum.at(entries, rows.job, rows.setup_start)
    sequence = np.argsort(entries, kind="stable")
    same = np.logical_and.reduce([column[1:] == column[:-1] for column in (rows.machine, rows.start, rows.end)])
    ties = [row for row in np.flatnonzero(same) if ticks.has_setups(ticks.stage_of[rows.machine[row]])]
    before: dict[int, list[int]] = {job: [] for job in sequence.tolist()}
    for row in ties:
        before[rows.job[row + 1]].append(rows.job[row])
    with suppress(CycleError):
        sequence = np.array(list(TopologicalSorter(before).static_order())) if ties else sequence
    return sequence
