"""An instance as the tables that `read` takes: one if that can hold it, and else a sheet for each of its parts."""

import csv
import io
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from flowgap.core.data.calendar import SECOND, working_time
from flowgap.core.data.fields import quantities
from flowgap.core.data.parts import Job, Stage
from flowgap.core.problem.instance import Instance, clock_calendar, machine_names, needs_format_2, ticks_of, unit_length
from flowgap.instances.sheets import rule_titles
from flowgap.instances.sheets.columns import note_title
from flowgap.instances.sheets.shop.settings import FORMAT_VERSION
from flowgap.instances.sheets.words import titles
from flowgap.output.setup_tables import family_columns, setup_sheets
from flowgap.output.workbooks import Sheets

_Rows = list[list[Any]]
_TITLES = {"deadline": "Firm deadline", "min_wait": "Min wait", "max_wait": "Max wait"}
_STAGE_RULES = ("buffer", *titles.WAITS, "setup_ahead", "unbroken", "no_idle")


def layouts(instance: Instance) -> Iterator[Sheets]:
    """Yield the sets of sheets that might hold the instance, the simplest first."""
    ticks, jobs = ticks_of(instance), _jobs(instance)
    stages = range(len(instance.stages))
    if len(ticks.stage_of) == len(stages) and not (
        needs_format_2(instance) or instance.calendar or ticks.available.any() or any(map(ticks.has_setups, stages))
    ):
        head, *rows = _times(instance)
        head = [f"{title} ({instance.unit})" if instance.unit else title for title in head[1:]]
        times = [head, *(row[1:] for row in rows)]
        yield {"Jobs": [[name, *row, *fields] for (name, *fields), row in zip(jobs, times, strict=True)]}
    sheets = {"Shop": _shop(instance), "Jobs": jobs, "Stages": _stages(instance), "Machines": _machines(instance)}
    sheets |= {"Times": _times(instance), "Down": _down(instance)}
    for setups in setup_sheets(instance):
        yield {name: rows for name, rows in (sheets | setups).items() if len(rows) > 1}


def _title(key: str) -> str:
    return _TITLES.get(key, key.replace("_", " ").capitalize())


def _rows(columns: Sequence[tuple[str, Sequence[Any]]]) -> _Rows:
    return [[title for title, _ in columns], *map(list, zip(*(cells for _, cells in columns), strict=True))]


def _shop(instance: Instance) -> _Rows:
    rows: _Rows = [
        ["Setting", "Value"],
        ["Format version", FORMAT_VERSION if needs_format_2(instance) else 1],
        ["Name", instance.name],
        ["Unit", instance.unit],
    ]
    if calendar := instance.calendar:
        rows += [["Start", calendar.start], ["Shifts", calendar.shifts], ["Workdays", calendar.workdays]]
        rows += [["Holiday", day] for day in calendar.holidays]
    rows += [["Clock", instance.clock]] * bool(instance.clock)
    return rows + [["Set aside", entry] for entry in instance.set_aside if needs_format_2(instance)]


def _jobs(instance: Instance) -> _Rows:
    fields = [key for key in titles.FIELDS if any(getattr(job, key) != getattr(Job, key) for job in instance.jobs)]
    notes = list(dict.fromkeys(key for job in instance.jobs for key in job.notes))
    columns = [("Job", instance.job_names), *((_title(key), _field(instance, key)) for key in fields)]
    if any(job.after for job in instance.jobs):
        columns.append(("After", [_listed(job.after) for job in instance.jobs]))
    for stage, key in product(instance.stages, titles.WAITS):
        if isinstance(waits := getattr(stage, key), np.ndarray):
            columns.append((f"{_title(key)} after {stage.name}", [None if x != x else x for x in waits.tolist()]))
    columns += family_columns(instance)
    return _rows([*columns, *((note_title(key), [job.notes.get(key) for job in instance.jobs]) for key in notes)])


def _listed(names: Sequence[str]) -> str | None:
    if len(names) < 2:
        return names[0] if names else None
    csv.writer(text := io.StringIO()).writerow(names)
    return text.getvalue().removesuffix("\r\n") if '"' in text.getvalue() else ", ".join(names)


def _field(instance: Instance, key: str) -> list[Any]:
    values, quantity = [getattr(job, key) for job in instance.jobs], quantities(Job)[key]
    return _dated(instance, values, quantity.is_end) if quantity.is_moment else values


def _dates(instance: Instance, values: list[Any], ending: bool) -> list[datetime] | None:
    """Convert times to dates. Return None if there is no calendar, or if a time is not a whole second."""
    if not (calendar := clock_calendar(instance)):
        return None
    spans = [Fraction(str(value or 0)) * unit_length(instance) for value in values]
    if any(span % SECOND for span in spans):
        return None
    return list(working_time(calendar).moments(list(map(int, spans)), ending).tolist())


def _dated(instance: Instance, values: list[Any], ending: bool) -> list[Any]:
    """Return times as cells, with dates where possible. An `ending` at midnight is shown as the day that it ends."""
    if (dates := _dates(instance, values, ending)) is None:
        return values
    shown = [when.date() - timedelta(days=1) if ending and when.time() == time() else when for when in dates]
    return [None if value is None or not (value or ending) else when for value, when in zip(values, shown, strict=True)]


def _stages(instance: Instance) -> _Rows:
    """Build the sheet of the stages' rules. Waits that differ by job go on the jobs' sheet instead."""

    def cell(stage: Stage, key: str) -> Any:
        value = getattr(stage, key)
        return None if value is False or isinstance(value, np.ndarray) else "yes" if value is True else value

    columns = [(_title(key), [cell(stage, key) for stage in instance.stages]) for key in _STAGE_RULES]
    used = [(title, cells) for title, cells in columns if any(each is not None for each in cells)]
    return _rows([("Stage", [stage.name for stage in instance.stages]), *used]) if used else []


def _machines(instance: Instance) -> _Rows:
    machines = [machine for stage in instance.stages for machine in stage.machines]
    stages, names = zip(*machine_names(instance), strict=True)
    available = _dated(instance, [machine.available for machine in machines], False)
    columns = [("Stage", stages), ("Machine", names), ("Available", available)]
    for key in rule_titles.HOURS:
        hours = [(machine.calendar or {}).get(key) for machine in machines]
        if any(each is not None for each in hours):
            columns.append(
                (_title(key), [", ".join(each) or "none" if isinstance(each, list) else each for each in hours])
            )
    return _rows(columns)


def _down(instance: Instance) -> _Rows:
    rows: _Rows = [["Stage", "Machine", "From", "To"]]
    machines = [machine for stage in instance.stages for machine in stage.machines]
    for names, machine in zip(machine_names(instance), machines, strict=True):
        numbers = [] if machine.down is None else np.ravel(machine.down).tolist()
        # As text, since a workbook cannot tell midnight from a whole day.
        dates = [f"{at:%Y-%m-%d %H:%M}" if at.time() == time() else at for at in _dates(instance, numbers, False) or []]
        ends = dates or numbers
        rows += [[*names, *ends[i : i + 2]] for i in range(0, len(ends), 2)]
    return rows


def _times(instance: Instance) -> _Rows:
    names = [name for _, name in machine_names(instance)]
    head = [name if names.count(name) == 1 else f"{stage}: {name}" for stage, name in machine_names(instance)]
    times = np.where(np.isnan(instance.times), None, instance.times).tolist()  # type: ignore[call-overload]
    return [["Job", *head], *([job, *row] for job, row in zip(instance.job_names, times, strict=True))]
