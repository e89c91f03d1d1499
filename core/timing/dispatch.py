"""From each machine's queue to the earliest start times, in a hybrid shop.

Queues are given as `order[stage]`, all jobs in an order that every machine of the stage keeps to, and
`machines[stage, job]`, which is `SKIPS` for a job that has no machine there.
"""

from collections.abc import Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

import numpy as np

from flowgap.core.answers.schedule import Operations, Schedule
from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.objectives.objective import Objective
from flowgap.core.problem.problem import Problem

SKIPS = -1


def from_queues(ticks: Ticks, queues: Sequence[Sequence[int] | Ints]) -> tuple[Ints, Ints]:
    """The order and the machines, from a list of jobs for each machine."""
    machines = np.full((len(ticks.setups), len(ticks.due)), SKIPS)
    places = np.zeros_like(machines)
    for machine, queue in enumerate(queues):
        stage, jobs = ticks.stage_of[machine], np.asarray(queue, dtype=np.int64)
        machines[stage, jobs], places[stage, jobs] = machine, np.arange(len(jobs))
    return np.argsort(places, kind="stable"), machines


def queues_of(ticks: Ticks, order: Ints, machines: Ints) -> list[Ints]:
    return [order[stage][machines[stage, order[stage]] == machine] for machine, stage in enumerate(ticks.stage_of)]


def as_given(ticks: Ticks) -> tuple[Ints, Ints]:
    """The jobs in the instance's order, each on the last machine of a stage that it can use."""
    return from_queues(ticks, [np.flatnonzero(times != INELIGIBLE) for times in ticks.times.T])


def operations(ticks: Ticks, order: Ints, machines: Ints) -> tuple[Operations, Ints]:
    """The operations, queue by queue, and the jobs' completions."""
    ready, parts = ticks.release.copy(), []
    for machine, jobs in enumerate(queues_of(ticks, order, machines)):
        changeovers, times = ticks.setups[ticks.stage_of[machine]], ticks.times[jobs, machine]
        setups = np.zeros_like(times)
        setups[:1] = ticks.first_setups[jobs[:1], machine]
        if changeovers is not None:
            setups[1:] = changeovers[jobs[:-1], jobs[1:]]
        ready[jobs] = ends = queue_ends(np.maximum(ready[jobs], ticks.available[machine]), setups + times)
        parts.append((jobs, np.full_like(jobs, machine), setups, ends - times, ends))
    return Operations(*map(np.concatenate, zip(*parts, strict=True))), ready


def queue_ends(arrivals: Ints, lengths: Ints) -> Ints:
    """An operation ends at the total work so far, plus the longest wait for an arrival so far."""
    work = np.cumsum(lengths)
    return work + np.maximum.accumulate(arrivals - (work - lengths))


def value(ticks: Ticks, objective: Objective, order: Ints, machines: Ints) -> int:
    return objective.evaluate(ticks, operations(ticks, order, machines)[1])


def timetable(problem: Problem, order: Ints, machines: Ints) -> Schedule:
    rows, _ = operations(problem.ticks, order, machines)
    return Schedule(problem.instance, _sequence(problem.ticks, rows), rows, problem.ticks)


def _sequence(ticks: Ticks, rows: Operations) -> Ints:
    """The jobs as they enter the shop.

    Where two operations of no length share an instant and their setups depend on which is first, the sequence is
    what tells a reader, so it is bent to agree with them if it can be.
    """
    entries = np.full(len(ticks.due), np.iinfo(np.int64).max)
    np.minimum.at(entries, rows.job, rows.start - rows.setup)
    sequence = np.argsort(entries, kind="stable")
    same = np.logical_and.reduce([column[1:] == column[:-1] for column in (rows.machine, rows.start, rows.end)])
    ties = [row for row in np.flatnonzero(same) if ticks.has_setups(ticks.stage_of[rows.machine[row]])]
    before: dict[int, list[int]] = {job: [] for job in sequence.tolist()}
    for row in ties:
        before[rows.job[row + 1]].append(rows.job[row])
    with suppress(CycleError):
        sequence = np.array(list(TopologicalSorter(before).static_order())) if ties else sequence
    return sequence
