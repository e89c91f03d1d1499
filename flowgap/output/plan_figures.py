"""The tables of a plan that are only for reading: late jobs, deadlines, down periods and where the time goes."""

from typing import Any

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.answers.why.late_jobs import late_order
from flowgap.core.arrays import Ints
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import UNDATED, UNLIMITED
from flowgap.core.data.working_clock import WorkingClock, on_machines
from flowgap.core.problem.instance import Instance, dates_of, machine_names

Rows = list[list[Any]]


def of_operations(timetable: Timetable) -> dict[str, list[Any]]:
    """Return columns of how long each operation pauses, blocks and sets up ahead, if the shop has those rules."""
    rows, ticks, spans = timetable.operations, timetable.ticks, {}
    if any(ticks.downtime):
        spans["paused"] = rows.end - rows.setup_start - _worked(timetable, rows.machine, rows.setup_start, rows.end)
    if (ticks.buffer != UNLIMITED).any():
        spans["blocked"] = rows.leave - rows.end
    if ticks.setup_ahead.any():
        ready = _ready_times(timetable).clip(rows.setup_start, rows.start)
        spans["set up ahead"] = _worked(timetable, rows.machine, rows.setup_start, ready)
    return {in_unit(timetable.instance, title): _amounts(timetable, span) for title, span in spans.items()}


def late_jobs(timetable: Timetable) -> Rows:
    """Build the table of late jobs, the latest first."""
    ticks, ends, jobs = timetable.ticks, timetable.completions, timetable.instance.jobs
    late = late_order(timetable)
    by = _amounts(timetable, (ends - ticks.due)[late])
    rows = zip(late.tolist(), moments(timetable, ticks.due[late]), moments(timetable, ends[late]), by, strict=True)
    return [
        ["job", "due", "complete", in_unit(timetable.instance, "late by"), "weight"],
        *([jobs[j].name, *row, jobs[j].weight] for j, *row in rows),
    ]


def deadlines(timetable: Timetable) -> Rows:
    """Build the table of deadlines, the tightest first."""
    latest, ends = timetable.ticks.deadline, timetable.completions
    jobs = np.argsort(latest - ends, kind="stable")[: np.count_nonzero(latest != UNDATED)]
    names, slack = [timetable.instance.job_names[job] for job in jobs], _amounts(timetable, (latest - ends)[jobs])
    rows = zip(names, moments(timetable, latest[jobs]), moments(timetable, ends[jobs]), slack, strict=True)
    return [["job", "deadline", "complete", in_unit(timetable.instance, "slack")], *map(list, rows)]


def down_periods(timetable: Timetable) -> Rows:
    """Build the table of the down periods and calendar breaks that begin before the plan ends."""
    table: Rows = [["stage", "machine", "from", "to", in_unit(timetable.instance, "length")]]
    last = int(timetable.operations.end.max(initial=0))
    for names, downtime in zip(machine_names(timetable.instance), timetable.ticks.downtime, strict=True):
        if downtime:
            begins, ends = downtime.until(last).T
            columns = moments(timetable, begins), moments(timetable, ends), _amounts(timetable, ends - begins)
            table += ([*names, *row] for row in zip(*columns, strict=True))
    return table


def utilisation(timetable: Timetable) -> Rows:
    """Build the table of how each machine spends its time.

    The percentages are of the working time from its availability to the end of the whole plan, without down time.
    """
    rows, ticks = timetable.operations, timetable.ticks
    counts, work, setups, blocked = np.zeros((4, len(ticks.stage_of)), dtype=np.int64)
    np.add.at(counts, rows.machine, 1)
    np.add.at(work, rows.machine, ticks.times[rows.job, rows.machine])
    np.add.at(setups, rows.machine, rows.setup)
    np.add.at(blocked, rows.machine, _worked(timetable, rows.machine, rows.end, rows.leave))
    last = np.maximum(rows.end.max(initial=0), ticks.available)
    span = _worked(timetable, np.arange(len(last)), ticks.available, last)
    times = {"processing": work, "setups": setups}
    times |= {"blocked": blocked} if blocked.any() or (ticks.buffer != UNLIMITED).any() else {}
    times |= {"idle": span - work - setups - blocked}
    times |= {"down": last - ticks.available - span} if any(ticks.downtime) else {}
    amounts = [_amounts(timetable, each) for each in times.values()]
    shares = [np.round(100 * each / np.maximum(span, 1), 1).tolist() for each in (work, work + setups)]
    head = ["stage", "machine", "operations", *(in_unit(timetable.instance, title) for title in times)]
    body = zip(machine_names(timetable.instance), counts.tolist(), *amounts, *shares, strict=True)
    return [[*head, "processing, %", "with setups, %"], *([*names, *row] for names, *row in body)]


def moments(timetable: Timetable, ends: Ints) -> list[Any]:
    """Convert end times from ticks to dates, or to numbers if there is no calendar."""
    instance, tick = timetable.instance, timetable.ticks.tick
    return list((dates_of(instance, ends, tick, ending=True) if instance.calendar else from_units(ends, tick)).tolist())


def _ready_times(timetable: Timetable) -> Ints:
    """[row] Its job's release, or the end of the job's operation before and of the least wait after that."""
    rows, ticks = timetable.operations, timetable.ticks
    ready, route = ticks.release[rows.job], np.lexsort((rows.machine, rows.job))
    goes_on = rows.job[route[1:]] == rows.job[route[:-1]]
    ready[route[1:][goes_on]] = rows.end[route[:-1][goes_on]]
    return np.asarray(ready + ticks.lags[ticks.stage_of[rows.machine], rows.job])


def _worked(timetable: Timetable, machines: Ints, begins: Ints, ends: Ints) -> Ints:
    before, after = (
        on_machines(WorkingClock.reading, timetable.ticks.downtime, machines, times) for times in (begins, ends)
    )
    return after - before


def _amounts(timetable: Timetable, spans: Ints) -> list[Any]:
    return list(from_units(spans, timetable.ticks.tick).tolist())


def in_unit(instance: Instance, title: str) -> str:
    """The title of a column of times."""
    return f"{title}, {instance.unit}" if instance.unit else title
