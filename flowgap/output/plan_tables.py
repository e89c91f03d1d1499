"""A result as tables for the shop floor: its operations, a dispatch list for each machine, and its figures."""

import numpy as np

from flowgap.core.answers.answer import FORMAT_VERSION
from flowgap.core.answers.result import Result
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.problem.instance import machine_names, needs_format_2, unit_length
from flowgap.instances.plans.actuals_table import SHEET
from flowgap.instances.plans.table_plan import digest
from flowgap.output import actuals_sheet, change_tables, plan_figures, why_tables
from flowgap.output.plan_figures import Rows
from flowgap.output.workbooks import Sheets, sheet_names

_FINEST = 10_000
"""Microseconds. Dates cannot tell shorter ticks apart, so then the times are numbers and the dates come after them."""


def operations(timetable: Timetable, with_progress: bool = False) -> Rows:
    """A table of the operations, machine by machine, with each job's notes.

    If the plan was made with `--now`, `with_progress` adds a column that says how far each operation had got by then.
    """
    instance, columns = timetable.instance, timetable.columns()
    if dates := {key: column.tolist() for key, column in timetable.dates().items()}:
        exact = timetable.ticks.tick * unit_length(instance) >= _FINEST
        columns |= {key.removesuffix("_time"): column for key, column in dates.items()} if exact else dates
    if with_progress and (past := timetable.ticks.past):
        columns["progress"] = _progress(timetable, past.now)
    columns |= plan_figures.of_operations(timetable)
    keys = list(dict.fromkeys(key for job in instance.jobs for key in job.notes))
    notes = [[job.notes.get(key) for key in keys] for job in instance.jobs]
    rows, jobs = list(zip(*columns.values(), strict=True)), timetable.operations.job.tolist()
    order = np.argsort(timetable.operations.machine, kind="stable").tolist()
    return [[*columns, *keys], *([*rows[i], *notes[jobs[i]]] for i in order)]


def _progress(timetable: Timetable, now: int) -> list[str]:
    """Finished work is marked and not left out, because a workbook's lists can be edited and read back as the plan."""
    rows = timetable.operations
    is_done = (rows.leave <= now) & (rows.setup_start < now)
    return list(map(str, np.select([is_done, rows.start < now], ["done", "running"], "to do")))


def workbook(result: Result) -> Sheets:
    """Build all the sheets of a plan's workbook. The result must have a schedule."""
    assert result.schedule
    timetable, machines = timetable_of(result.schedule), machine_names(result.instance)
    (head, *rows), late = operations(timetable, with_progress=True), plan_figures.late_jobs(timetable)
    summary = [
        *_summary(result, timetable, len(late) - 1),
        *actuals_sheet.summary_of_past(timetable),
        ["Format version", FORMAT_VERSION if needs_format_2(result.instance) else 1],
        ["Digest", digest(row[: 3 + len(timetable.time_keys)] for row in rows)],
    ]
    sheets = {
        "Summary": summary,
        "Operations": [head, *rows],
        "Late jobs": late,
        "Utilisation": plan_figures.utilisation(timetable),
    }
    of_rules = {"Deadlines": plan_figures.deadlines(timetable), "Down periods": plan_figures.down_periods(timetable)}
    sheets |= {name: table for name, table in of_rules.items() if len(table) > 1}
    sheets |= change_tables.sheets(result)
    lists: dict[tuple[str, str], Rows] = {machine: [head] for machine in machines}
    for row in rows:
        lists[row[1], row[2]].append(row)
    last = why_tables.sheets(result) | {SHEET: actuals_sheet.actuals(timetable)}
    names = sheet_names([name for _, name in machines], [*sheets, *last])
    return sheets | dict(zip(names, lists.values(), strict=True)) | last


def _summary(result: Result, timetable: Timetable, late: int) -> Rows:
    instance = result.instance
    figures = {"Plan": instance.name, "Jobs": len(instance.jobs), "Stages": len(instance.stages), "Shop": result.shop}
    figures |= {
        "Objective": result.objective,
        "Lambda": result.lambda_,
        "Value": result.value,
        "Lower bound": result.bound,
    }
    figures |= {
        "Gap, %": round(100 * (result.gap or 0.0), 2),
        "Status": result.status,
        "Bound by": result.bound_method,
        **change_tables.figures(result),
        "Then": ", ".join(result.then) or None,
    }
    figures |= {f"Term {name}": value for name, value in result.terms.items()}
    figures |= {
        "Late jobs": late,
        "Last job ends": plan_figures.moments(timetable, timetable.completions.max(keepdims=True))[0],
        "Unit": instance.unit,
        "Clock": result.clock if needs_format_2(instance) else None,
    }
    if calendar := instance.calendar:
        figures |= {"Start": calendar.start, "Shifts": calendar.shifts, "Workdays": calendar.workdays}
        figures |= {"Holidays": ", ".join(map(str, calendar.holidays)) or None}
    figures |= {"Method": result.method, "Seed": str(result.seed), "Seconds": round(result.seconds, 2)}
    rows: Rows = [[key, value] for key, value in figures.items() if value is not None]
    below_status = [key for key, _ in rows].index("Status") + 1
    rows[below_status:below_status] = [["Set aside", entry] for entry in result.set_aside]
    return rows + [["Read", line] for line in instance.reading]
