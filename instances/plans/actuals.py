"""Reads the *actuals*: a table of what really happened, with a row for each operation. Impossible rows are refused."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.data.calendar import working_time
from flowgap.core.errors import InputError, unknown
from flowgap.core.problem.instance import Instance, clock_calendar, machine_names, ticks_of
from flowgap.instances.plans.actuals_table import PLANNED, ActualsTable, actuals_table
from flowgap.instances.plans.past import furthest
from flowgap.instances.plans.stated import machine_numbers
from flowgap.instances.plans.table_times import scale_of
from flowgap.instances.plans.times import UNSTATED, Times
from flowgap.instances.sheets import spellings
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.words import measures, titles

_TIMES = ("start", "end", "remaining")
_NOT_BEGUN = ("no", "not started", "not begun", "not yet")


class Report(NamedTuple):
    """One row. Times are in the instance's unit. With none at all, it says that the operation has not begun."""

    place: str
    job: int
    stage: int
    machine: int | None  # None for the planned one
    start: Fraction | None  # None for the planned one
    end: Fraction | None
    remaining: Fraction | None

    @property
    def times(self) -> list[Fraction]:
        return [time for time in (self.start, self.end, self.remaining) if time is not None]


def read_actuals(
    instance: Instance, actuals: Any, now: Fraction, plan_unit: str | None = None, dates: str | None = None
) -> list[Report]:
    """Return a `Report` for each row. Rows of a saved plan's sheet that nobody has filled in are skipped."""
    table = actuals_table(actuals)
    rows = [row for row in range(len(table.grid.rows)) if _says_something(table, row)]
    begun = [row for row in rows if not _denies(table, row)]
    columns = [_column(instance, table, role, begun, plan_unit, dates) for role in _TIMES]
    times, names = dict(zip(begun, zip(*columns, strict=True), strict=True)), _Names(instance)
    reports: dict[tuple[int, int], Report] = {}
    for row in rows:
        report = Report(table.grid.place(row), *names.of(table, row), *times.get(row, (None, None, None)))
        if row in times and (cause := _fault(report, now)):
            raise InputError(f"{report.place}: {cause.format(*(text_of(table.cell(row, role)) for role in _TIMES))}.")
        if (first := reports.setdefault((report.job, report.stage), report)) is not report:
            operation = f"{instance.job_names[report.job]} at {instance.stages[report.stage].name}"
            raise InputError(f"{report.place}: {operation} is listed a second time. The first is in {first.place}.")
    return list(reports.values())


def _says_something(table: ActualsTable, row: int) -> bool:
    if PLANNED[0] not in table.columns or any(_is_given(table.cell(row, role)) for role in _TIMES):
        return True
    return text_of(table.cell(row, "machine")) not in ("", text_of(table.cell(row, PLANNED[0])))


def _is_given(cell: Any) -> bool:
    return cell not in ("", "-")


def _denies(table: ActualsTable, row: int) -> bool:
    is_denial = titles.words(text_of(table.cell(row, "start"))) in _NOT_BEGUN
    return is_denial and not any(_is_given(table.cell(row, role)) for role in _TIMES[1:])


def _fault(report: Report, now: Fraction) -> str:
    """What is wrong with the times, with {0} and {1} for the cells of the start and the end. Empty if nothing is."""
    start, end, remaining = report.start, report.end, report.remaining
    if start is not None and end is not None and end < start:
        return "the end, {1}, is before the start, {0}"
    if start is not None and start > now:
        return "the start, {0}, is after now"
    if end is not None and end > now:
        return "the end, {1}, is after now. While an operation runs, leave its end empty and give what is remaining"
    if remaining is not None and remaining < 0:
        return "the remaining time, {2}, is negative"
    if end is not None and remaining:
        return "it has both an end and a remaining time. Give the end if it is done, and else what is remaining"
    if end is None and remaining is None:
        return (
            "give its end or, while it runs, what is remaining. If it has not begun, write 'not started' as its start"
        )
    return ""


def _column(
    instance: Instance, table: ActualsTable, role: str, rows: list[int], plan_unit: str | None, dates: str | None
) -> list[Fraction | None]:
    """Read one column of times in the instance's unit. A cell is a number, a date, or a length such as 1:30."""
    reader, calendar, column = (
        Context(dates=dates).reader(table.grid),
        clock_calendar(instance),
        table.columns.get(role, 0),
    )
    unit = measures.unit(table.titles.get(role, ""))
    scale, most, is_dated = scale_of(instance, unit, calendar), furthest(instance), calendar and role != "remaining"
    numbers, spans = np.full(len(rows), np.nan), np.full(len(rows), UNSTATED)
    moments = np.full(len(rows), "NaT", dtype="M8[us]")
    for i, row in enumerate(rows):
        if not _is_given(cell := table.cell(row, role)):
            continue
        length = spellings.duration(cell) if instance.unit else None
        if is_dated and (length is not None or spellings.is_date(cell)):
            moments[i] = reader.date(row, column)
        elif role != "remaining" and spellings.is_date(cell):
            raise reader.fault(row, column, "is a date, but the shop has no calendar. Give a number, or say --start")
        elif length is not None:
            spans[i] = length
        elif calendar and not unit and plan_unit not in (None, instance.unit):
            advice = "a date" if is_dated else "a time such as 1:30"
            raise reader.fault(row, column, f"can be in {plan_unit} or in {instance.unit}. Give {advice}")
        else:
            numbers[i] = reader.number(row, column)
            if abs(numbers[i]) > most / scale:
                raise reader.fault(row, column, "is too large")
    if calendar:
        is_moment = ~np.isnat(moments)
        spans[is_moment] = working_time(calendar).until(moments[is_moment])
    times = Times.of_numbers(instance, numbers, lambda i: table.grid.place(rows[i], column), scale, rounding=True)
    if (spans != UNSTATED).any():
        times = times.filled(Times.of_spans(instance, spans, spans != UNSTATED))
    return [None if count == UNSTATED else count * times.step for count in times.counts.tolist()]


class _Names:
    """Finds the job, the stage and the machine that a row names. It may leave out one of the last two."""

    def __init__(self, instance: Instance) -> None:
        self._jobs = {name: job for job, name in enumerate(instance.job_names)}
        self._stages = {str(stage.name): index for index, stage in enumerate(instance.stages)}
        self._machines, self._pairs, self._ticks = (
            machine_numbers(instance),
            machine_names(instance),
            ticks_of(instance),
        )

    def of(self, table: ActualsTable, row: int) -> tuple[int, int, int | None]:
        try:
            return self._numbers(*(text_of(table.cell(row, role)) for role in ("job", "stage", "machine")))
        except InputError as error:
            raise InputError(f"{table.grid.place(row)}: {error}") from None

    def _numbers(self, job: str, stage: str, machine: str) -> tuple[int, int, int | None]:
        if job not in self._jobs:
            raise unknown("job", job, self._jobs)
        if stage and stage not in self._stages:
            raise unknown("stage", stage, self._stages)
        choices = [name for at, name in self._pairs if stage in ("", at)]
        if machine and machine not in choices:
            raise unknown(f"machine of stage {stage}" if stage else "machine", machine, choices)
        if (number := self._machines.get((stage, machine))) is None and not stage:
            raise InputError("Name the stage.")
        index = self._stages[stage] if number is None else int(self._ticks.stage_of[number])
        if not self._ticks.visits[index, self._jobs[job]]:
            raise InputError(f"{job} skips stage {list(self._stages)[index]}. Give it a time there in the shop's file.")
        return self._jobs[job], index, number
