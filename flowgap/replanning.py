"""A run that starts from an existing plan. What has begun is cut off, and the rest is solved as a shop of its own.

In that shop each machine is available once its frozen work is done, its first setups are the changeovers from its last
frozen job, and a job that is under way is released when its last frozen operation ends. Its time is the plan's ticks.
"""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from flowgap.core.answers.schedule import Operations, Schedule
from flowgap.core.arrays import Bools, Ints
from flowgap.core.checking import checker
from flowgap.core.data.calendar import moment
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.data.ticks import INELIGIBLE, UNDATED, Ticks
from flowgap.core.errors import InputError
from flowgap.core.objectives.objective import Objective
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import dispatch
from flowgap.core.timing.timetables import schedule_of, timetable
from flowgap.instances.plans.reader import read_plan
from flowgap.instances.plans.sequences import job_order
from flowgap.instances.plans.stated import Stated

GIVEN = "given"
"""In place of a plan: the jobs in the order of the instance."""


@dataclass(frozen=True)
class Replan:
    """`rest` is the problem for the methods. With nothing frozen it is the whole one."""

    whole: Problem
    rest: Problem
    start: Incumbent | None = None
    from_value: Fraction | None = None
    frozen: Schedule | None = None  # the operations that stay, and the jobs that stay in front
    jobs: Ints | None = None  # of the whole problem, for each of the rest's; −1 for a stand-in
    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    def worth(self, steps: int) -> Fraction:
        """A value or bound of the rest, as one of the whole."""
        return self.offset + steps * self.rest.unit * self.scale

    def joined(self, rest: Schedule) -> Schedule:
        if self.frozen is None or self.jobs is None:
            return rest
        rows = _in_whole(rest, self.jobs)
        rows = Operations(*map(np.concatenate, zip(self.frozen._operations, rows, strict=True)))
        later = self.jobs[rest._order]
        order = np.concatenate([self.frozen._order, later[(later >= 0) & ~np.isin(later, self.frozen._order)]])
        return Schedule(
            self.whole.instance, order, rows.take(np.argsort(rows.machine, kind="stable")), self.frozen._ticks
        )


def replan(problem: Problem, plan: Any, freeze_until: Any, dates: str | None = None) -> Replan:
    if plan is None:
        if freeze_until is not None:
            raise InputError("To freeze what has started there must be a plan: give --from.")
        return Replan(problem, problem)
    old = _old_schedule(problem, plan, dates)
    found = Replan(problem, problem, _carried_over(problem, old._order, old._operations))
    if freeze_until is not None:
        found = _frozen(problem, old, _in_ticks(problem.instance, old._ticks, freeze_until))
    assert found.start
    first = found.joined(schedule_of(found.rest, found.start))
    if conflicts := checker.conflicts(problem, first):
        early = (old._operations.start < 0).any() and problem.instance.calendar
        advice = " The plan has work before the start: keep the --start that it was made with." if early else ""
        raise InputError(f"What has started does not fit the instance as it is now: {' '.join(conflicts[:3])}{advice}")
    value = checker.value(problem, first)
    stands = not checker.conflicts(problem, old)
    return replace(
        found,
        from_value=checker.value(problem, old) if stands else value,
        offset=value - found.worth(found.start.value),
    )


def _old_schedule(problem: Problem, plan: Any, dates: str | None) -> Schedule:
    """The plan, less the jobs and machines that are gone. A sequence is timed as early as possible."""
    instance = problem.instance
    if plan is instance or (isinstance(plan, str) and plan == GIVEN and not os.path.exists(plan)):  # noqa: PTH110
        stated = Stated(instance.job_names)
    elif isinstance(plan, Iterable) and not isinstance(plan, str | Mapping) and not hasattr(plan, "columns"):
        listed = list(plan)
        named = all(isinstance(job, str) for job in listed)
        stated = Stated(listed if named else [instance.job_names[job] for job in job_order(instance, listed)])
    else:
        stated = read_plan(instance, plan, dates)
    if not (stated := stated.only(instance.job_names)).rows and not stated.sequence:
        raise InputError(f"The plan to start from has none of the jobs of {instance.name}.")
    if stated.times:
        return stated.on_machines_of(instance).schedule(instance)
    order = job_order(instance, stated.sequence or [])
    return schedule_of(problem, _carried_over(problem, order, Operations(*np.zeros((5, 0), dtype=np.int64))))


def _carried_over(problem: Problem, order: Ints, rows: Operations) -> Incumbent:
    """The old order and queues at their earliest. New work goes last, each operation where it would end first."""
    ticks = problem.ticks
    order = np.array(list(dict.fromkeys([*order.tolist(), *range(len(ticks.due))])))
    if problem.shop != "hybrid":
        return Incumbent(problem.objective.evaluate(ticks, timetable(problem, order)._completions), order)
    rows = rows.take(np.lexsort((rows.end, rows.start, rows.machine)))
    queues = [list[int]() for _ in ticks.stage_of]
    placed, ready, free = set[tuple[int, int]](), ticks.release.copy(), ticks.available.copy()
    for stage in range(len(ticks.setups)):
        machines, here = ticks.machines_of(stage), ticks.stage_of[rows.machine] == stage
        old = zip(rows.job[here].tolist(), rows.machine[here].tolist(), strict=True)
        for job, choices in [*((job, [machine]) for job, machine in old), *((job, machines) for job in order.tolist())]:
            ends = [
                (max(free[m], ready[job]) + ticks.times[job, m], m)
                for m in choices
                if ticks.times[job, m] != INELIGIBLE
            ]
            if ends and (job, stage) not in placed:
                end, machine = min(ends)
                ready[job] = free[machine] = end
                queues[machine].append(job)
                placed.add((job, stage))
    queued = dispatch.from_queues(ticks, queues)
    return Incumbent(dispatch.value(ticks, problem.objective, *queued), *queued)


def _in_ticks(instance: Instance, ticks: Ticks, time: Any) -> int:
    """A number, or with a calendar a date, rounded up to a tick."""
    try:
        number = Fraction(str(time)) if isinstance(time, Real | str) else None
    except (ValueError, ZeroDivisionError):
        number = None
    if number is None and not instance.calendar:
        raise InputError(f"The time to freeze until must be a number, or with --start a date, not {time!r}.")
    if number is None and instance.calendar:
        number = Fraction(
            int(instance.calendar._worked(moment(time, "The time to freeze until"))), instance._unit_length
        )
    return max(math.ceil((number or 0) / ticks.tick), 0)


def _frozen(problem: Problem, old: Schedule, now: int) -> Replan:
    """An operation has started once its setup has. With one machine a stage the order stays as far as the last job that
    has started, and a job that may not wait keeps all its times."""
    rows, ticks = old._operations, old._ticks
    started = rows.start - rows.setup < now
    front = old._order[: 1 + np.flatnonzero(np.isin(old._order, rows.job[started])).max(initial=-1)]
    stays = rows.take(np.isin(rows.job, front) if problem.shop == "no-wait" else started)
    stays = stays._replace(setup=checker.needed_setups(ticks, stays, old._order))  # a job before it may be gone
    if problem.shop == "permutation" and len(front):
        under_way, _ = _rest(problem, ticks, stays, front, now)
        later = _in_whole(timetable(under_way, np.arange(len(front))), front)
        stays = Operations(*map(np.concatenate, zip(stays, later, strict=True)))
    frozen = Schedule(problem.instance, front, stays, ticks)
    done = (_open_times(ticks, stays).sum(axis=1) == 0) | (problem.shop != "hybrid")
    jobs = np.setdiff1d(np.arange(len(ticks.due)), front[done[front]])
    plain = problem.shop != "hybrid" and len(jobs) and (ticks.times != INELIGIBLE).all()
    jobs = jobs if plain or not done[front].any() else np.append(jobs, -1)
    rest, scale = _rest(problem, ticks, stays, jobs, now)
    places = np.full(len(ticks.due), -1)
    places[jobs[jobs >= 0]] = np.flatnonzero(jobs >= 0)
    waiting = rows._replace(job=places[rows.job]).take(~started & (places[rows.job] >= 0))
    start = _carried_over(rest, places[old._order][places[old._order] >= 0], waiting)
    return Replan(problem, rest, start, None, frozen, jobs, scale)


def _open_times(ticks: Ticks, stays: Operations) -> Bools:
    """[job, machine] whether the job may yet use it."""
    reached = np.full(len(ticks.due), -1)
    np.maximum.at(reached, stays.job, ticks.stage_of[stays.machine])
    return np.asarray((ticks.times != INELIGIBLE) & (ticks.stage_of > reached[:, None]))


def _rest(problem: Problem, ticks: Ticks, stays: Operations, jobs: Ints, now: int) -> tuple[Problem, Fraction]:
    """The shop that is left for these jobs, and what a unit of its objective is worth.

    Job −1 stands in for those that are done, and only keeps the makespan from falling below theirs.
    """
    ready, free, last = ticks.release.copy(), np.maximum(ticks.available, now), np.full(len(ticks.stage_of), -1)
    np.maximum.at(ready, stays.job, stays.end)
    np.maximum.at(free, stays.machine, stays.end)
    queues = stays.take(np.lexsort((stays.end, stays.start)))
    last[queues.machine] = queues.job
    times = np.where(_open_times(ticks, stays)[jobs] & (jobs >= 0)[:, None], ticks.times[jobs], np.nan)

    def job(j: int) -> Job:
        if j < 0:
            return Job(release=int(np.delete(ready, jobs[jobs >= 0]).max(initial=0)), weight=0)
        return Job(
            None, int(ready[j]), None if ticks.due[j] == UNDATED else int(ticks.due[j]), problem.instance.jobs[j].weight
        )

    def machine(m: int, setups: Ints | None) -> Machine:
        firsts = ticks.first_setups[jobs, m] if last[m] < 0 else None if setups is None else setups[last[m], jobs]
        return Machine(times[:, m], None, int(free[m]), firsts)

    stages = [
        Stage(
            [machine(m, setups) for m in ticks.machines_of(stage)],
            None,
            None if setups is None else setups[np.ix_(jobs, jobs)],
        )
        for stage, setups in enumerate(ticks.setups)
    ]
    name, share = problem.objective.name, problem.objective.lambda_
    scale = share * ticks.tick + 1 - share if name == "makespan-tardy" else ticks.tick
    objective = Objective(name, share * ticks.tick / scale if name == "makespan-tardy" else share)
    instance = Instance(list(map(job, jobs.tolist())), stages, problem.instance.name)
    return Problem(instance, problem.shop, objective), scale


def _in_whole(rest: Schedule, jobs: Ints) -> Operations:
    rows, tick = rest._operations, int(rest._ticks.tick)
    return Operations(jobs[rows.job], rows.machine, *(column * tick for column in rows[2:]))
