"""An instance as the tables that `read` takes: one if that can hold it, and else a sheet for each of its parts."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from flowgap.core.data.calendar import working_time
from flowgap.core.data.parts import Job
from flowgap.core.problem.instance import Instance, machine_names, ticks_of, unit_length
from flowgap.instances.sheets import titles
from flowgap.instances.sheets.setups import FIRST
from flowgap.instances.sheets.workbook import FORMAT_VERSION
from flowgap.output.workbooks import Sheets

_Rows = list[list[Any]]


def layouts(instance: Instance) -> Iterator[Sheets]:
    """The simplest first."""
    ticks, jobs = ticks_of(instance), _jobs(instance)
    stages = range(len(instance.stages))
    if len(ticks.stage_of) == len(stages) and not (
        instance.calendar or ticks.available.any() or any(map(ticks.has_setups, stages))
    ):
        head, *rows = _times(instance)
        head = [f"{title} ({instance.unit})" if instance.unit else title for title in head[1:]]
        times = [head, *(row[1:] for row in rows)]
        yield {"Jobs": [[name, *row, *fields] for (name, *fields), row in zip(jobs, times, strict=True)]}
    sheets = {"Shop": _shop(instance), "Jobs": jobs, "Machines": _machines(instance), "Times": _times(instance)}
    for groups in _groupings(instance):
        yield sheets | ({"Setups": setups} if len(setups := _setups(instance, groups)) > 1 else {})


def _shop(instance: Instance) -> _Rows:
    rows: _Rows = [
        ["Setting", "Value"],
        ["Format version", FORMAT_VERSION],
        ["Name", instance.name],
        ["Unit", instance.unit],
    ]
    if calendar := instance.calendar:
        rows += [["Start", calendar.start], ["Shifts", calendar.shifts], ["Workdays", calendar.workdays]]
        rows += [["Holiday", day] for day in calendar.holidays]
    return rows


def _jobs(instance: Instance) -> _Rows:
    fields = [key for key in titles.FIELDS if any(getattr(job, key) != getattr(Job, key) for job in instance.jobs)]
    notes = list(dict.fromkeys(key for job in instance.jobs for key in job.notes))
    columns = [
        instance.job_names,
        *(_field(instance, key) for key in fields),
        *([job.notes.get(key) for job in instance.jobs] for key in notes),
    ]
    return [["Job", *map(str.title, fields), *notes], *map(list, zip(*columns, strict=True))]


def _field(instance: Instance, key: str) -> list[Any]:
    values = [getattr(job, key) for job in instance.jobs]
    return values if key == "weight" else _dated(instance, values, ending=key == "due")


def _dated(instance: Instance, values: list[Any], ending: bool) -> list[Any]:
    """As dates, if there is a calendar and they are whole seconds. A due date with no time lasts all its day."""
    if not instance.calendar or any(value and Fraction(str(value)) * unit_length(instance) % 10**6 for value in values):
        return values
    spans = [int(Fraction(str(value or 0)) * unit_length(instance)) for value in values]
    dates: list[datetime] = working_time(instance.calendar).moments(spans, ending).tolist()
    shown = [when.date() - timedelta(days=1) if ending and when.time() == time() else when for when in dates]
    return [None if value is None or not (value or ending) else when for value, when in zip(values, shown, strict=True)]


def _machines(instance: Instance) -> _Rows:
    available = _dated(instance, [machine.available for stage in instance.stages for machine in stage.machines], False)
    return [
        ["Stage", "Machine", "Available"],
        *([*names, free] for names, free in zip(machine_names(instance), available, strict=True)),
    ]


def _times(instance: Instance) -> _Rows:
    names = [name for _, name in machine_names(instance)]
    head = [name if names.count(name) == 1 else f"{stage}: {name}" for stage, name in machine_names(instance)]
    times = np.where(np.isnan(instance.times), None, instance.times).tolist()  # type: ignore[call-overload]
    return [["Job", *head], *([job, *row] for job, row in zip(instance.job_names, times, strict=True))]


def _groupings(instance: Instance) -> Iterator[dict[str, int]]:
    """Names for the setups, each with a job that stands for it: the families, if the jobs have any, and the jobs."""
    for key in instance.jobs[0].notes:
        if titles.role(key) == "family":
            yield {job.notes.get(key, ""): j for j, job in enumerate(instance.jobs)}
    yield {name: j for j, name in enumerate(instance.job_names)}


def _setups(instance: Instance, groups: dict[str, int]) -> _Rows:
    rows: _Rows = [["Stage", "Machine", "From", *groups]]
    jobs = list(groups.values())
    for stage in instance.stages:
        firsts = (machine for machine in stage.machines if machine.first_setups is not None)
        rows += [[stage.name, each.name, FIRST, *np.asarray(each.first_setups)[jobs].tolist()] for each in firsts]
        if stage.setups is not None:
            rows += [
                [stage.name, None, name, *np.asarray(stage.setups)[j, jobs].tolist()] for name, j in groups.items()
            ]
    return rows
