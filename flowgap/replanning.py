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

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools, Floats, Ints
from flowgap.core.checking import checker
from flowgap.core.data.calendar import moment, working_time
from flowgap.core.data.operations import Operations
from flowgap.core.data.parts import Job, Machine
from flowgap.core.data.quantities import to_units
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.errors import InputError
from flowgap.core.objectives.term import MaxOverJobs
from flowgap.core.problem.instance import Instance, parts_of, unit_length
from flowgap.core.problem.problem import Problem
from flowgap.core.rules.setups import needed_by
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.completing import completed
from flowgap.instances.plans.reader import read_plan
from flowgap.instances.plans.sequences import job_order
from flowgap.instances.plans.stated import Stated

GIVEN = "given"
"""In place of a plan: the jobs in the order of the instance."""

_STAND_IN = -1
"""A job with no work, in the place of all that are done. It keeps each maximum over jobs from falling below theirs."""


@dataclass(frozen=True)
class Replan:
    """`rest` is the problem for the methods. With nothing frozen it is the whole one."""

    whole: Problem
    rest: Problem
    start: Incumbent | None = None
    from_value: Fraction | None = None
    frozen: Timetable | None = None  # the operations that stay, and the jobs that stay in front
    jobs: Ints | None = None  # of the whole problem, for each of the rest's; or _STAND_IN
    offset: Fraction = Fraction(0)

    def worth(self, steps: int) -> Fraction:
        """A value or bound of the rest, as one of the whole."""
        return self.offset + steps * self.rest.unit

    def joined(self, rest: Timetable) -> Timetable:
        if self.frozen is None or self.jobs is None:
            return rest
        rows = self.frozen.operations.followed_by(_in_whole(rest, self.jobs))
        later = self.jobs[rest.order]
        order = np.concatenate([self.frozen.order, later[(later >= 0) & ~np.isin(later, self.frozen.order)]])
        return Timetable(
            self.whole.instance, order, rows.take(np.argsort(rows.machine, kind="stable")), self.frozen.ticks
        )


def replan(problem: Problem, plan: Any, freeze_until: Any, dates: str | None = None) -> Replan:
    if plan is None:
        if freeze_until is not None:
            raise InputError("To freeze what has started there must be a plan: give --from.")
        return Replan(problem, problem)
    old = _old_timetable(problem, plan, dates)
    found = Replan(problem, problem, _carried_over(problem, old.order, old.operations))
    if freeze_until is not None:
        found = _frozen(problem, old, _in_ticks(problem.instance, old.ticks, freeze_until))
    assert found.start
    first = found.joined(earliest.of_incumbent(found.rest, found.start))
    if conflicts := checker.conflicts(problem, first):
        early = (old.operations.start < 0).any() and problem.instance.calendar
        advice = " The plan has work before the start: keep the --start that it was made with." if early else ""
        raise InputError(f"What has started does not fit the instance as it is now: {' '.join(conflicts[:3])}{advice}")
    value = checker.values(problem, first).objective
    stands = not checker.conflicts(problem, old)
    return replace(
        found,
        from_value=checker.values(problem, old).objective if stands else value,
        offset=value - found.worth(found.start.value),
    )


def _old_timetable(problem: Problem, plan: Any, dates: str | None) -> Timetable:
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
        return stated.on_machines_of(instance).timetable(instance)
    order = job_order(instance, stated.sequence or [])
    return earliest.of_incumbent(problem, _carried_over(problem, order, Operations.none()))


def _carried_over(problem: Problem, order: Ints, rows: Operations) -> Incumbent:
    """The old order and queues at their earliest, with new work last."""
    rows = rows.take(np.lexsort((rows.end, rows.start, rows.machine)))
    return completed(problem, order, rows.job, rows.machine)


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
            int(working_time(instance.calendar).until(moment(time, "The time to freeze until"))), unit_length(instance)
        )
    return max(math.ceil((number or 0) / ticks.tick), 0)


def _frozen(problem: Problem, old: Timetable, now: int) -> Replan:
    """An operation has started once its setup has. With one machine a stage the order stays as far as the last job that
    has started, and a job that may not wait keeps all its times."""
    rows, ticks = old.operations, old.ticks
    started = rows.start - rows.setup < now
    front = old.order[: 1 + np.flatnonzero(np.isin(old.order, rows.job[started])).max(initial=-1)]
    stays = rows.take(np.isin(rows.job, front) if problem.shop == "no-wait" else started)
    setups = needed_by(stays, ticks, old.order)  # a job before it may be gone
    stays = stays._replace(setup=setups, setup_start=stays.start - setups)
    if problem.shop == "permutation" and len(front):
        under_way = _rest(problem, ticks, stays, front, now)
        later = _in_whole(earliest.of_sequence(under_way, np.arange(len(front))), front)
        stays = stays.followed_by(later)
    frozen = Timetable(problem.instance, front, stays, ticks)
    done = (_open_times(ticks, stays).sum(axis=1) == 0) | (problem.shop != "hybrid")
    jobs = np.setdiff1d(np.arange(len(ticks.due)), front[done[front]])
    # In a line with no skips the jobs that are left end last, so the makespan needs no stand-in.
    end_last = problem.shop != "hybrid" and len(jobs) and (ticks.times != INELIGIBLE).all()
    if done[front].any() and (not end_last or _has_peak_of_due_dates(problem)):
        jobs = np.append(jobs, _STAND_IN)
    rest = _rest(problem, ticks, stays, jobs, now)
    places = np.full(len(ticks.due), -1)
    places[jobs[jobs >= 0]] = np.flatnonzero(jobs >= 0)
    waiting = rows._replace(job=places[rows.job]).take(~started & (places[rows.job] >= 0))
    start = _carried_over(rest, places[old.order][places[old.order] >= 0], waiting)
    return Replan(problem, rest, start, None, frozen, jobs)


def _open_times(ticks: Ticks, stays: Operations) -> Bools:
    """[job, machine] whether the job may yet use it."""
    reached = np.full(len(ticks.due), -1)
    np.maximum.at(reached, stays.job, ticks.stage_of[stays.machine])
    return np.asarray((ticks.times != INELIGIBLE) & (ticks.stage_of > reached[:, None]))


def _has_peak_of_due_dates(problem: Problem) -> bool:
    shapes = (term.shape(problem.ticks) for term in problem.objective.terms)
    return any(isinstance(shape, MaxOverJobs) and np.any(shape.start) for shape in shapes)


def _rest(problem: Problem, ticks: Ticks, stays: Operations, jobs: Ints, now: int) -> Problem:
    """The shop that is left for these jobs. Whatever the frozen work does not change is carried over as it is."""
    ready, free, last = ticks.release.copy(), np.maximum(ticks.available, now), np.full(len(ticks.stage_of), -1)
    np.maximum.at(ready, stays.job, stays.end)
    np.maximum.at(free, stays.machine, stays.end)
    queues = stays.take(np.lexsort((stays.end, stays.start)))
    last[queues.machine] = queues.job
    is_open = _open_times(ticks, stays)[jobs] & (jobs != _STAND_IN)[:, None]

    def in_ticks(times: Floats) -> Floats:
        return np.where(np.isnan(times), np.nan, to_units(times, ticks.tick))

    def job_left(job: Job, j: int) -> Job:
        if j != _STAND_IN:
            return replace(job, release=int(ready[j]))
        done = np.setdiff1d(np.arange(len(ready)), jobs)
        end, late_by = int(ready[done].max()), int((ready - ticks.due)[done].max())
        return Job(release=end, due=end - late_by if late_by > 0 else None, weight=0)

    def machine_left(machine: Machine, m: int) -> Machine:
        changeovers = ticks.setups[ticks.stage_of[m]]
        if last[m] >= 0:
            machine = replace(machine, first_setups=None if changeovers is None else changeovers[last[m], jobs])
        return replace(
            machine, times=np.where(is_open[:, m], np.asarray(machine.times), np.nan), available=int(free[m])
        )

    parts = parts_of(problem.instance).only(jobs).retimed(in_ticks).unnamed()
    stages = [
        replace(stage, machines=list(map(machine_left, stage.machines, ticks.machines_of(index))))
        for index, stage in enumerate(parts.stages)
    ]
    instance = Instance(list(map(job_left, parts.jobs, jobs.tolist())), stages, problem.instance.name)
    factors = {
        term.name: problem.objective.factors[term.name] * (ticks.tick if term.is_time else 1)
        for term in problem.objective.terms
    }
    return replace(problem, instance=instance, objective=replace(problem.objective, factors=factors))


def _in_whole(rest: Timetable, jobs: Ints) -> Operations:
    rows, tick = rest.operations, int(rest.ticks.tick)
    return Operations(jobs[rows.job], rows.machine, *(column * tick for column in rows[2:]))
