"""Under further rules, what has begun reaches into the rest: it fills buffers, and its jobs may wait only so long.

So the whole shop is solved, with the frozen operations pinned as one more rule.
"""

from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools, Ints
from flowgap.core.checking import checker
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import UNLIMITED, Frozen, Ticks
from flowgap.core.problem.problem import Problem
from flowgap.core.rules import setups
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.downs import begun_by, done_by, downs_of, next_down
from flowgap.replanning.replan import Replan, misfit


def pin(problem: Problem, old: Timetable, now: int | None) -> Replan:
    """The start is the old plan if that is still valid, and else the first valid one that is made from it."""
    rows = _by_machine(problem, old)
    frozen = None if now is None else _frozen(problem, old, rows, now)
    rest = replace(problem, replanned=replace(old.ticks, frozen=frozen))
    order = _with_new_jobs(problem, old.order)
    as_it_was = replace(old, operations=rows)
    stands = _if_valid(rest, as_it_was) or _if_valid(rest, _with_new_work(rest, as_it_was, order))
    valid = list(filter(None, [stands, _if_valid(rest, in_turn(rest, order))]))
    start = min(valid, key=lambda found: found.value, default=None)
    return Replan(problem, rest, start, valid[0].value * rest.unit if valid else None, hint=order)


def in_turn(problem: Problem, order: Ints) -> Timetable:
    """The jobs one after the other, each as early as it can be. Those that `order` lacks go last."""
    timed = earliest.of_whole_jobs if problem.shop == "hybrid" else earliest.of_sequence
    return timed(problem, _with_new_jobs(problem, order))


def _with_new_jobs(problem: Problem, order: Ints) -> Ints:
    return np.array(list(dict.fromkeys([*order.tolist(), *range(len(problem.instance.jobs))])))


def _by_machine(problem: Problem, timetable: Timetable) -> Operations:
    rows = timetable.operations
    ties = np.argsort(_with_new_jobs(problem, timetable.order))[rows.job] * (problem.shop != "hybrid")
    return rows.take(np.lexsort((ties, rows.end, rows.start, rows.machine)))


def _if_valid(problem: Problem, timetable: Timetable | None) -> Incumbent | None:
    if timetable is None or checker.conflicts(problem, timetable):
        return None
    return earliest.as_incumbent(problem, _by_machine(problem, timetable), timetable.order)


def _with_new_work(problem: Problem, old: Timetable, order: Ints) -> Timetable | None:
    """All of the old plan stays, and the jobs that it lacks follow. None if it cannot stay."""
    ticks, rows = problem.ticks, old.operations
    planned = np.zeros_like(ticks.visits)
    planned[ticks.stage_of[rows.machine], rows.job] = True
    if (planned != ticks.visits)[:, rows.job].any() or _conflicts_within(problem, old, rows):
        return None
    everything = Frozen(rows, ticks.frozen.now if ticks.frozen else 0, old.order)
    return in_turn(replace(problem, replanned=replace(ticks, frozen=everything)), order)


def _frozen(problem: Problem, old: Timetable, rows: Operations, now: int) -> Frozen:
    ticks = old.ticks
    stays = _as_they_now_run(ticks, rows.take(_must_stay(ticks, rows, now)), now)
    is_open, is_limited = _following(stays) < 0, ticks.buffer[ticks.stage_of[stays.machine]] != UNLIMITED
    if conflicts := _conflicts_within(problem, old, stays._replace(leave=np.where(is_open, stays.end, stays.leave))):
        raise misfit(problem.instance, old, conflicts)
    goes_on = np.cumsum(ticks.visits[::-1], axis=0)[::-1][ticks.stage_of[stays.machine], stays.job] > 1
    earliest_leave = np.where(is_limited & goes_on, np.maximum(stays.end, now), stays.end)
    stays = stays._replace(leave=np.where(is_open & ((stays.leave >= now) | ~goes_on), earliest_leave, stays.leave))
    if conflicts := _overfull_buffers(problem, ticks, stays, goes_on, now):
        raise misfit(problem.instance, old, conflicts)
    count = 0 if problem.shop == "hybrid" else 1 + np.flatnonzero(np.isin(old.order, stays.job)).max(initial=-1)
    return Frozen(stays, now, old.order[:count])


def _must_stay(ticks: Ticks, rows: Operations, now: int) -> Bools:
    """Those whose setup has begun. A setup ahead may begin long before its job comes, so also all that it awaits."""
    stays, following = rows.setup_start < now, _following(rows)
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


def _following(rows: Operations) -> Ints:
    """[row] The row of its job's next operation, or −1."""
    route, following = np.lexsort((rows.machine, rows.job)), np.full(len(rows.job), -1)
    following[route[:-1]] = np.where(np.diff(rows.job[route]) == 0, route[1:], -1)
    return following


def _as_they_now_run(ticks: Ticks, rows: Operations, now: int) -> Operations:
    """The job before one may be gone, which changes its setup. One that is running pauses if its machine goes down."""
    downs, needed = downs_of(ticks.downtime), setups.in_queues(ticks, rows.job, rows.machine)
    _, _, setup, start, end, setup_start, leave = rows = Operations(*(column.copy() for column in rows))
    for row in np.flatnonzero((needed != setup) & (start >= 0)).tolist():
        setup[row], setup_start[row] = needed[row], begun_by(downs, rows.machine[row], start[row], needed[row])
    for row in np.flatnonzero((end > now) & (setup_start >= 0)).tolist():
        machine, time = rows.machine[row], ticks.times[rows.job[row], rows.machine[row]]
        if time >= 0 and next_down(downs, machine, setup_start[row])[0] < end[row]:
            start[row] = done_by(downs, machine, setup_start[row], setup[row] + 1) - 1
            end[row] = done_by(downs, machine, start[row], time)
            leave[row] = max(leave[row], end[row])
    return rows


def _conflicts_within(problem: Problem, old: Timetable, rows: Operations) -> list[str]:
    """What some operations break by themselves: they are checked in a shop that has no others."""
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
    timetable = Timetable(part, _with_new_jobs(problem, old.order), rows, ticks)
    return checker.conflicts(replace(problem, instance=part, replanned=None), timetable)


def _overfull_buffers(problem: Problem, ticks: Ticks, rows: Operations, goes_on: Bools, now: int) -> list[str]:
    """`_conflicts_within` cannot see the jobs that have left a machine and are still waiting."""
    following, stage, found = _following(rows), ticks.stage_of[rows.machine], []
    taken = np.where(ticks.setup_ahead[stage], rows.start, rows.setup_start)
    until = np.where(following >= 0, taken[following], now)
    for each in np.flatnonzero(ticks.buffer != UNLIMITED).tolist():
        here = (stage == each) & goes_on & (rows.leave < until)
        come, go = np.sort(rows.leave[here]), np.sort(until[here])
        most = (np.arange(1, len(come) + 1) - np.searchsorted(go, come, side="right")).max(initial=0)
        if most > ticks.buffer[each]:
            name = problem.instance.stages[each].name
            found.append(f"The buffer after {name} has room for {ticks.buffer[each]}, but held {most} at once.")
    return found
