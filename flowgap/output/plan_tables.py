"""A result as tables for the floor: its operations, a dispatch list for each machine, late jobs and utilisation."""

from typing import Any

import numpy as np

from flowgap.core.answers.result import Result
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.quantities import from_units
from flowgap.core.problem.instance import dates_of, machine_names, unit_length
from flowgap.instances.plans.table_plan import digest
from flowgap.output.workbooks import Sheets, sheet_names

_Rows = list[list[Any]]
_FINEST = 10_000
"""Microseconds. Dates cannot tell shorter ticks apart, so then the times are numbers and the dates come after them."""


def operations(timetable: Timetable) -> _Rows:
    """Machine by machine, with each job's notes."""
    instance, columns = timetable.instance, timetable.columns()
    if dates := {key: column.tolist() for key, column in timetable.dates().items()}:
        exact = timetable.ticks.tick * unit_length(instance) >= _FINEST
        columns |= {"start": dates["start_time"], "end": dates["end_time"]} if exact else dates
    keys = list(dict.fromkeys(key for job in instance.jobs for key in job.notes))
    notes = [[job.notes.get(key) for key in keys] for job in instance.jobs]
    rows, jobs = list(zip(*columns.values(), strict=True)), timetable.operations.job.tolist()
    order = np.argsort(timetable.operations.machine, kind="stable").tolist()
    return [[*columns, *keys], *([*rows[i], *notes[jobs[i]]] for i in order)]


def workbook(result: Result) -> Sheets:
    head, *rows = operations(timetable_of(result.schedule))
    machines, late = machine_names(result.instance), _late_jobs(timetable_of(result.schedule))
    summary = [
        *_summary(result, len(late) - 1),
        ["Format version", 1],
        ["Digest", digest(row[:6] for row in rows)],
    ]
    sheets = {
        "Summary": summary,
        "Operations": [head, *rows],
        "Late jobs": late,
        "Utilisation": _utilisation(timetable_of(result.schedule)),
    }
    lists: dict[tuple[str, str], _Rows] = {machine: [head] for machine in machines}
    for row in rows:
        lists[row[1], row[2]].append(row)
    return sheets | dict(zip(sheet_names([name for _, name in machines], list(sheets)), lists.values(), strict=True))


def _summary(result: Result, late: int) -> _Rows:
    instance, timetable = result.instance, timetable_of(result.schedule)
    figures = {"Plan": instance.name, "Jobs": len(instance.jobs), "Stages": len(instance.stages), "Shop": result.shop}
    figures |= {
        "Objective": result.objective,
        "Lambda": result.lambda_,
        "Value": result.value,
        "Lower bound": result.bound,
    }
    figures |= {
        "Gap, %": round(100 * result.gap, 2),
        "Status": result.status,
        "Bound by": result.bound_method,
        "Started from": result.from_value,
        "Gain": result.gain,
        "Then": ", ".join(result.then) or None,
    }
    figures |= {f"Term {name}": value for name, value in result.terms.items()}
    figures |= {
        "Late jobs": late,
        "Last job ends": _times(timetable, timetable.completions.max(keepdims=True))[0],
        "Unit": instance.unit,
    }
    if calendar := instance.calendar:
        figures |= {"Start": calendar.start, "Shifts": calendar.shifts, "Workdays": calendar.workdays}
        figures |= {"Holidays": ", ".join(map(str, calendar.holidays)) or None}
    figures |= {"Method": result.method, "Seed": str(result.seed), "Seconds": round(result.seconds, 2)}
    rows: _Rows = [[key, value] for key, value in figures.items() if value is not None]
    return rows + [["Read", line] for line in instance.reading]


def _late_jobs(timetable: Timetable) -> _Rows:
    """The latest first."""
    ticks, ends, jobs = timetable.ticks, timetable.completions, timetable.instance.jobs
    late = np.argsort(ticks.due - ends, kind="stable")[: np.count_nonzero(ends > ticks.due)]
    by = from_units((ends - ticks.due)[late], ticks.tick).tolist()
    rows = zip(late.tolist(), _times(timetable, ticks.due[late]), _times(timetable, ends[late]), by, strict=True)
    return [
        ["job", "due", "complete", _in_unit(timetable, "late by"), "weight"],
        *([jobs[j].name, *row, jobs[j].weight] for j, *row in rows),
    ]


def _utilisation(timetable: Timetable) -> _Rows:
    """Of the working time from a machine's availability to the end of the whole plan."""
    rows, ticks = timetable.operations, timetable.ticks
    counts, work, setups = np.zeros((3, len(ticks.stage_of)), dtype=np.int64)
    for totals, amounts in ((counts, 1), (work, rows.end - rows.start), (setups, rows.setup)):
        np.add.at(totals, rows.machine, amounts)
    span = np.maximum(rows.end.max(initial=0) - ticks.available, 0)
    times = [from_units(each, ticks.tick).tolist() for each in (work, setups, span - work - setups)]
    shares = [np.round(100 * each / np.maximum(span, 1), 1).tolist() for each in (work, work + setups)]
    head = [
        "stage",
        "machine",
        "operations",
        *(_in_unit(timetable, title) for title in ("processing", "setups", "idle")),
    ]
    body = zip(machine_names(timetable.instance), counts.tolist(), *times, *shares, strict=True)
    return [[*head, "processing, %", "with setups, %"], *([*names, *row] for names, *row in body)]


def _times(timetable: Timetable, ends: Any) -> list[Any]:
    instance, tick = timetable.instance, timetable.ticks.tick
    return list((dates_of(instance, ends, tick, ending=True) if instance.calendar else from_units(ends, tick)).tolist())


def _in_unit(timetable: Timetable, title: str) -> str:
    return f"{title}, {timetable.instance.unit}" if timetable.instance.unit else title
