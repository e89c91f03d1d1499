"""Chooses the operations that `--freeze-until` keeps under further rules, and checks that they still fit the shop."""

import logging
from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools, Ints
from flowgap.core.checking import checker
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import UNLIMITED, Frozen, Ticks
from flowgap.core.data.working_clock import WorkingClock, on_machines
from flowgap.core.problem.instance import machine_names
from flowgap.core.problem.problem import Problem
from flowgap.core.rules import setups
from flowgap.core.timing.downs import begun_by, done_by, downs_of
from flowgap.replanning.replan import misfit

log = logging.getLogger("flowgap.solver")


def frozen_part(problem: Problem, old: Timetable, now: int) -> Frozen:
    """Return what stays of the `old` plan: each operation whose setup began before `now`, and the work that it awaits.

    A new down period makes an operation begin again if it may not pause. A setup ahead also begins again if the work
    that leads up to it is now delayed. Raises an InputError if what stays breaks a rule.
    """
    rows, ticks = old.operations, old.ticks
    stage = ticks.stage_of[rows.machine]
    is_begun = rows.setup_start < now
    is_taken = rows.taken(ticks.setup_ahead[stage]) < now
    is_hit, kept = _meets_down_period(ticks, rows, now), with_all_they_await(ticks, rows, is_begun, now)
    if (kept & is_hit).any():
        kept = is_taken & ~(is_hit & ticks.unbroken[stage])
        for row in np.flatnonzero(is_begun & ~kept).tolist():
            job, (_, machine) = (
                problem.instance.job_names[rows.job[row]],
                machine_names(problem.instance)[rows.machine[row]],
            )
            log.warning("%s on %s had begun, but after a new down period it has to begin again.", job, machine)
    stays = _as_they_now_run(ticks, rows.take(kept), is_hit[kept])
    _, following = stays.along_routes()
    is_open, is_limited = following < 0, ticks.buffer[ticks.stage_of[stays.machine]] != UNLIMITED
    if conflicts := conflicts_within(problem, old, stays._replace(leave=np.where(is_open, stays.end, stays.leave))):
        raise misfit(problem.instance, old, conflicts)
    goes_on = np.cumsum(ticks.visits[::-1], axis=0)[::-1][ticks.stage_of[stays.machine], stays.job] > 1
    earliest_leave = np.where(is_limited & goes_on, np.maximum(stays.end, now), stays.end)
    stays = stays._replace(leave=np.where(is_open & ((stays.leave >= now) | ~goes_on), earliest_leave, stays.leave))
    if conflicts := _overfull_buffers(problem, ticks, stays, goes_on, now):
        raise misfit(problem.instance, old, conflicts)
    count = 0 if problem.shop == "hybrid" else 1 + np.flatnonzero(np.isin(old.order, stays.job)).max(initial=-1)
    return Frozen(stays, now, old.order[:count])


def _meets_down_period(ticks: Ticks, rows: Operations, now: int) -> Bools:
    """[row] Whether it is not yet done, and a down period leaves it less working time than it was planned with."""
    worked = [
        on_machines(WorkingClock.reading, ticks.downtime, rows.machine, at) for at in (rows.setup_start, rows.end)
    ]
    is_short = worked[1] - worked[0] < rows.setup + ticks.times[rows.job, rows.machine]
    return np.asarray((rows.end > now) & is_short & (worked[1] - worked[0] < rows.end - rows.setup_start))


def with_all_they_await(ticks: Ticks, rows: Operations, stays: Bools, now: int) -> Bools:
    """Extend the mask `stays` to every row that must come before one of those rows.

    This is needed because a setup ahead may begin long before its job's earlier operations do.
    """
    _, following = rows.along_routes()
    has_next = np.append(np.diff(rows.machine) == 0, False)
    blocks = (following >= 0) & (rows.leave >= now) & (ticks.buffer[ticks.stage_of[rows.machine]] != UNLIMITED)
    while True:
        makes_room = has_next & np.roll(stays, -1)
        awaited = ticks.after[np.isin(ticks.after[:, 1], rows.job[stays]), 0]
        more = stays | makes_room | ((following >= 0) & stays[following]) | np.isin(rows.job, awaited)
        more[following[makes_room & blocks]] = True
        if (more == stays).all():
            return np.asarray(stays)
        stays = more


def _as_they_now_run(ticks: Ticks, rows: Operations, is_hit: Bools) -> Operations:
    """Retime frozen rows for the shop as it is now.

    A setup changes if the job before it is gone. A running operation that `is_hit` by a down period pauses.
    """
    downs, needed = downs_of(ticks.downtime), setups.in_queues(ticks, rows.job, rows.machine)
    _, _, setup, start, end, setup_start, leave = rows = Operations(*(column.copy() for column in rows))
    for row in np.flatnonzero((needed != setup) & (start >= 0)).tolist():
        setup[row], setup_start[row] = needed[row], begun_by(downs, rows.machine[row], start[row], needed[row])
    for row in np.flatnonzero(is_hit & (setup_start >= 0)).tolist():
        machine = rows.machine[row]
        start[row] = done_by(downs, machine, setup_start[row], setup[row] + 1) - 1
        end[row] = done_by(downs, machine, start[row], ticks.times[rows.job[row], machine])
        leave[row] = max(leave[row], end[row])
    return rows


def conflicts_within(problem: Problem, old: Timetable, rows: Operations) -> list[str]:
    """Describe the rules that these rows break by themselves. They are checked in a shop with no other operations."""
    instance, ticks = problem.instance, old.ticks
    is_there = np.zeros_like(ticks.visits)
    is_there[ticks.stage_of[rows.machine], rows.job] = True
    stages = [
        replace(stage, machines=[replace(each, times=np.where(jobs, each.times, np.nan)) for each in stage.machines])  # type: ignore[arg-type]
        for stage, jobs in zip(instance.stages, is_there, strict=True)
    ]
    is_whole = (is_there == ticks.visits).all(axis=0) & is_there.any(axis=0)
    jobs = [job if whole else replace(job, deadline=None) for job, whole in zip(instance.jobs, is_whole, strict=True)]
    part = replace(instance, jobs=jobs, stages=stages)
    timetable = Timetable(part, with_new_jobs(problem, old.order), rows, ticks)
    return checker.conflicts(replace(problem, instance=part, replanned=None), timetable)


def _overfull_buffers(problem: Problem, ticks: Ticks, rows: Operations, goes_on: Bools, now: int) -> list[str]:
    """Describe the buffers that the rows overfill. `conflicts_within` cannot see the jobs that are still waiting."""
    (_, following), stage, found = rows.along_routes(), ticks.stage_of[rows.machine], []
    taken = rows.taken(ticks.setup_ahead[stage])
    until = np.where(following >= 0, taken[following], now)
    for each in np.flatnonzero(ticks.buffer != UNLIMITED).tolist():
        here = (stage == each) & goes_on & (rows.leave < until)
        come, go = np.sort(rows.leave[here]), np.sort(until[here])
        most = (np.arange(1, len(come) + 1) - np.searchsorted(go, come, side="right")).max(initial=0)
        if most > ticks.buffer[each]:
            name = problem.instance.stages[each].name
            found.append(f"The buffer after {name} has room for {ticks.buffer[each]}, but held {most} at once.")
    return found


def with_new_jobs(problem: Problem, order: Ints) -> Ints:
    """Return `order` without repeats, followed by the jobs that it lacks."""
    return np.array(list(dict.fromkeys([*order.tolist(), *range(len(problem.instance.jobs))])))
