"""Decides which operations have begun by `--now`. These are the *facts*.

An operation that the actuals mention is *reported*. Any other that the old plan began before now is *assumed* to have
gone as planned, unless something that is still running holds it up.
"""

import logging
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools
from flowgap.core.data.operations import Operations
from flowgap.core.data.past import Past
from flowgap.core.data.ticks import Ticks
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import machine_names
from flowgap.core.rules import setups
from flowgap.core.timing.downs import Downs, begun_by, done_by, downs_of
from flowgap.instances.plans.actuals import Report
from flowgap.instances.plans.past import with_facts, worked

log = logging.getLogger("flowgap.solver")

_MOST_NAMED = 8


class Facts(NamedTuple):
    rows: Operations  # machine by machine, each machine's in its order. Their `leave` is not yet settled
    ticks: Ticks  # with the `past`, and with the times that the facts took
    denied: Bools  # [stage, job] whether the actuals say that the operation has not begun


def facts_of(old: Timetable, before: Past | None, reports: Sequence[Report], now: int) -> Facts:
    """Combine the `reports` with the `old` plan into facts.

    `before` is that plan's own past, if it was a replan too.
    """
    ticks, downs = old.ticks, downs_of(old.ticks.downtime)
    planned = old.operations.take(ticks.visits[ticks.stage_of[old.operations.machine], old.operations.job])
    stages = ticks.stage_of[planned.machine]
    taken, denied = planned.taken(ticks.setup_ahead[stages]), np.zeros_like(ticks.visits)
    was_fact = before.facts(planned.job, stages, taken) if before else np.zeros(len(taken), dtype=np.bool_)
    is_mentioned = np.zeros_like(denied)
    for report in reports:
        is_mentioned[report.stage, report.job], denied[report.stage, report.job] = True, not report.times
    is_assumed = ((taken < now) | was_fact) & ~is_mentioned[stages, planned.job]
    assumed, was_fact = planned.take(is_assumed), was_fact[is_assumed]
    assumed, can_have_begun = _paused(ticks, downs, assumed, was_fact, before, now)
    reports = [report for report in reports if report.times]
    rows = _reported(old, downs, reports, now).followed_by(assumed)
    is_certain = np.append(np.ones(len(reports), dtype=np.bool_), was_fact)
    stands = _standing(ticks, rows, is_certain, np.append(is_certain[: len(reports)], can_have_begun | was_fact), now)
    _require_earlier_stages(old, rows.take(stands), reports)
    _warn_of_unbegun(old, rows.take(~stands))
    rows = _in_queues(old, downs, rows.take(stands))
    return Facts(rows, with_facts(ticks, rows, _past(ticks, rows, now)), denied)


def _paused(
    ticks: Ticks, downs: Downs, rows: Operations, was_fact: Bools, before: Past | None, now: int
) -> tuple[Operations, Bools]:
    """Retime rows that meet a new down period.

    Return all rows, and a mask of those that can still have begun by now.
    """
    rows, stages = Operations(*(column.copy() for column in rows)), ticks.stage_of[rows.machine]
    job, machine, setup, start, end, setup_start, _ = rows
    is_settled, work = was_fact.copy(), ticks.times[job, machine]
    for (running, stage), left in before.running.items() if before else ():
        for row in np.flatnonzero((job == running) & (stages == stage)).tolist():
            assert before
            if start[row] > before.now:
                is_settled[row], work[row] = False, left
            elif left and before.now >= 0:  # the down periods before the clock's start are not known
                end[row] = done_by(downs, machine[row], before.now, left)
    # Work that lies before the start of the shop's clock meets none of its down periods.
    span, through = (worked(ticks, machine, setup_start, until) for until in (end, end + (start == end)))
    is_short = (span < setup + work) & (span < end - setup_start)
    is_hit = ~is_settled & (setup_start >= 0) & (work >= 0) & (is_short | ((start == end) & (through == span)))
    for row in np.flatnonzero(is_hit).tolist():
        setup_start[row] = done_by(downs, machine[row], setup_start[row], 1) - 1
        start[row] = done_by(downs, machine[row], setup_start[row], setup[row] + 1) - 1
        end[row] = done_by(downs, machine[row], start[row], work[row])
    would_break = is_hit & ticks.unbroken[stages] & (start >= now) & (end - start > work)
    return rows, (rows.taken(ticks.setup_ahead[stages]) < now) & ~would_break


def _reported(old: Timetable, downs: Downs, reports: Sequence[Report], now: int) -> Operations:
    """Turn the reports into rows, taking what they leave out from the old plan. `set_up` settles the setups later."""
    ticks, planned, rows = old.ticks, old.operations, []
    places = zip(planned.job.tolist(), ticks.stage_of[planned.machine].tolist(), strict=True)
    row_of, first = {place: row for row, place in enumerate(places)}, int(planned.start.min(initial=0))

    def in_ticks(time: Fraction | None) -> int:
        return int((time or 0) / ticks.tick)

    for report in reports:
        row, choices = row_of.get((report.job, report.stage)), ticks.machines_of(report.stage)
        if report.machine is None and row is None and len(choices) > 1:
            raise InputError(f"{report.place}: name the machine, since the old plan does not have this operation.")
        machine = report.machine if report.machine is not None else choices[0] if row is None else planned.machine[row]
        end = (
            in_ticks(report.end) if report.end is not None else done_by(downs, machine, now, in_ticks(report.remaining))
        )
        if report.start is None and (row is None or planned.start[row] > min(end, now)):
            raise InputError(f"{report.place}: give the operation's start, since it cannot have started as planned.")
        start = int(planned.start[row]) if report.start is None else in_ticks(report.start)
        if start < first:
            raise InputError(f"{report.place}: the start is before the plan's own start.")
        is_same = row is not None and (planned.machine[row], planned.start[row]) == (machine, start)
        setup = int(planned.setup[row]) if is_same else 0
        rows.append((report.job, machine, setup, start, end, begun_by(downs, machine, start, setup), end))
    return Operations(*np.array(rows, dtype=np.int64).reshape(-1, len(Operations._fields)).T)


def _standing(ticks: Ticks, rows: Operations, is_certain: Bools, is_possible: Bools, now: int) -> Bools:
    """[row] Whether it counts as a fact. An assumed row does not if it must still wait for its machine or its job."""
    stages, reached = ticks.stage_of[rows.machine], np.full(len(ticks.due), -1)
    np.maximum.at(reached, rows.job[is_certain], stages[is_certain])
    stands, has_come = is_possible | (stages <= reached[rows.job]), np.ones(len(ticks.due), dtype=np.bool_)
    for stage, visits in enumerate(ticks.visits):
        here = stages == stage
        may_fall = here & (stage > reached[rows.job])
        stands &= ~may_fall | has_come[rows.job]
        running = np.flatnonzero(here & (rows.end > now))
        for row in running[np.lexsort((rows.start[running], ~is_certain[running]))].tolist():
            is_behind = (rows.machine == rows.machine[row]) & (rows.start >= rows.start[row])
            is_behind[row] = False
            stands &= ~(stands[row] & may_fall & is_behind & (rows.end > rows.start[row]))
        is_done = np.zeros_like(has_come)
        is_done[rows.job[here & stands & (rows.end <= now)]] = True
        has_come &= is_done | ~visits
    return np.asarray(stands)


def _require_earlier_stages(old: Timetable, rows: Operations, reports: Sequence[Report]) -> None:
    """Raise an InputError if a job has a fact at one stage, and none at an earlier stage that it visits."""
    ticks, places = old.ticks, {report.job: f"{report.place}: " for report in sorted(reports, key=lambda r: r.stage)}
    is_fact = np.zeros_like(ticks.visits)
    is_fact[ticks.stage_of[rows.machine], rows.job] = True
    is_passed = np.logical_or.accumulate(is_fact[::-1], axis=0)[::-1]
    for stage, job in np.argwhere(is_passed & ~is_fact & ticks.visits)[:1].tolist():
        raise InputError(
            f"{places.get(job, '')}{old.instance.job_names[job]} has begun a later stage, but nothing says that it was "
            f"at {old.instance.stages[stage].name}. Give the actuals a row for that operation."
        )


def _warn_of_unbegun(old: Timetable, rows: Operations) -> None:
    jobs, machines = old.instance.job_names, machine_names(old.instance)
    if names := [f"{jobs[job]} on {machines[machine][1]}" for job, machine in zip(*rows[:2], strict=True)]:
        others = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        log.warning(
            "These operations should have begun by now, but their machine or their job is still held up, so they are "
            "planned again: %s%s. If one of them has begun, add it to the actuals.",
            ", ".join(names[:_MOST_NAMED]),
            others,
        )


def _in_queues(old: Timetable, downs: Downs, rows: Operations) -> Operations:
    """Sort the rows machine by machine, and give each the setup that it needs after the one before it."""
    ticks, turns = old.ticks, np.full(old.ticks.visits.shape, len(old.operations.job))
    turns[ticks.stage_of[old.operations.machine], old.operations.job] = np.arange(len(old.operations.job))
    rows = rows.take(np.lexsort((turns[ticks.stage_of[rows.machine], rows.job], rows.end, rows.start, rows.machine)))
    return set_up(ticks, downs, rows)


def set_up(ticks: Ticks, downs: Downs, rows: Operations) -> Operations:
    """Give the rows the setups that their order needs, each directly before its start."""
    needed, begins = setups.in_queues(ticks, rows.job, rows.machine), rows.setup_start.copy()
    for row in np.flatnonzero(needed != rows.setup).tolist():
        begins[row] = begun_by(downs, rows.machine[row], rows.start[row], needed[row])
    return rows._replace(setup=needed, setup_start=begins)


def _past(ticks: Ticks, rows: Operations, now: int) -> Past:
    rows = rows.take((rows.end > now) | (rows.start >= now))
    left = worked(ticks, rows.machine, np.maximum(rows.start, now), rows.end)
    places = zip(rows.job.tolist(), ticks.stage_of[rows.machine].tolist(), strict=True)
    return Past(now, dict(zip(places, left.tolist(), strict=True)))
