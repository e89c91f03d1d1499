"""The times in a table of operations, which are numbers or dates."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.data.calendar import SECOND, UNITS, Calendar, length_of, spans_of, working_time
from flowgap.core.data.clocks import ELAPSED
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_calendar, ticks_of, unit_length
from flowgap.instances.plans.stated import Row, Stated
from flowgap.instances.plans.times import KEYS, REQUIRED, Times
from flowgap.instances.sheets import spellings
from flowgap.instances.sheets.ledger import is_date_as_number
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles

Sheet = tuple[Table, dict[str, int]]
"""A table, and its column for each role."""

_ENOUGH_DATES = 500
_VERBS = {"start": "starts", "end": "ends", "setup_start": "starts its setup"}


def with_times(instance: Instance, sheets: Sequence[Sheet], rows: Sequence[Row], summary: Mapping[str, Any]) -> Stated:
    unit = summary["unit"] if summary.get("unit") in UNITS else None
    if any(spellings.is_date(row[found["start"]]) for table, found in sheets for row in table.grid.rows[:3]):
        conflicts: list[str] = []
        dates = [_dates(instance, sheets, key, rows, conflicts) for key in KEYS[1:]]
        hours = None if summary.get("clock") == ELAPSED else instance.calendar
        setups = _numbers(instance, sheets, "setup", rows, scale_of(instance, unit, hours))
        return Stated(None, rows, [setups, *dates], conflicts=conflicts, unit=unit, dated=True)
    clock, unit = _clock_of_numbers(instance, sheets, summary, unit or instance.unit)
    scale = scale_of(instance, unit, clock or clock_calendar(instance))
    times = [_numbers(instance, sheets, key, rows, scale) for key in KEYS]
    _refuse_day_numbers(instance, times[1], times[2], rows)
    return Stated(None, rows, times, clock=clock, unit=unit)


def scale_of(instance: Instance, unit: str | None, hours: Calendar | None) -> Fraction:
    """Return the length of a plan's unit in the instance's unit. With `hours`, the plan's days are working days."""
    return Fraction(length_of(unit, hours), unit_length(instance)) if unit and instance.unit else Fraction(1)


def _refuse_day_numbers(instance: Instance, starts: Times, ends: Times, rows: Sequence[Row]) -> None:
    """Refuse times that look like dates that lost their format.

    Such a date is a count of days. Read in a shorter unit, it leaves too little time for the work.
    """
    if not (instance.calendar and rows):
        return
    begins, finishes = (each.counts * float(each.step) for each in (starts, ends))
    if is_date_as_number(begins.min(), instance.calendar) and (finishes - begins).sum() < _least_work(instance) / 2:
        raise InputError(
            f"{rows[0].place}: the start, {begins[0]:g}, looks like a date that a spreadsheet shows as a number. "
            "Format the times as dates."
        )


def _least_work(instance: Instance) -> float:
    times, firsts = instance.times.astype(np.float64), ticks_of(instance).first_machines
    return float(np.nansum(np.fmin.reduceat(times, firsts, axis=1)))


def _cells(sheets: Sequence[Sheet], key: str, kind: str) -> list[Any]:
    """Read the column `key` of all sheets, each cell as a "number" or a "date". An optional time may be None."""
    return [
        getattr(table.reader, kind)(row, found[key])
        if key in REQUIRED or (key in found and table.reader.text(row, found[key]))
        else None
        for table, found in sheets
        for row in range(table.height)
    ]


def _numbers(
    instance: Instance, sheets: Sequence[Sheet], key: str, rows: Sequence[Row], scale: Fraction = Fraction(1)
) -> Times:
    numbers = np.array(_cells(sheets, key, "number"), dtype=np.float64)
    return Times.of_numbers(instance, numbers, lambda i: f"{rows[i].place}: the {key}", scale, rounding=True)


def _dates(instance: Instance, sheets: Sequence[Sheet], key: str, rows: Sequence[Row], conflicts: list[str]) -> Times:
    """Read a column of dates. Any that falls outside the working hours is added to `conflicts`."""
    if not (calendar := clock_calendar(instance)):
        raise InputError(
            f"{rows[0].place}: the plan is in dates, but the shop has no calendar. Give the --start, --unit and "
            "working hours with which the plan was made."
        )
    moments, hours = np.array(_cells(sheets, key, "date"), dtype="M8[us]"), working_time(calendar)
    stated = ~np.isnat(moments)
    times = Times.of_spans(instance, hours.until(np.where(stated, moments, np.datetime64(calendar.start))), stated)
    if key in _VERBS:
        worked = spans_of(times.counts * stated, times.step * unit_length(instance))
        off = np.minimum(*(np.abs(hours.moments(worked, ending) - moments) for ending in (False, True)))
        for i in np.flatnonzero(off > np.timedelta64(1, "s")).tolist():
            when = f"{moments[i].item():%Y-%m-%d %H:%M}"
            conflicts.append(f"{rows[i].job} on {rows[i].machine} {_VERBS[key]} at {when}, outside the working hours.")
    return times


def _clock_of_numbers(
    instance: Instance, sheets: Sequence[Sheet], summary: Mapping[str, Any], unit: str | None
) -> tuple[Calendar | None, str | None]:
    """Work out the clock and the unit of a plan's numbers, from the dates beside them.

    The clock is None if it is the instance's own. Otherwise it is the instance's other clock, or one of the calendar in
    the workbook's summary. The unit is `unit`, unless the dates show otherwise.
    """
    if not (own := clock_calendar(instance)) or not instance.calendar:
        return None, unit
    calendars = [instance.calendar]
    with suppress(InputError):
        given = {key: summary[key] for key in ("shifts", "workdays", "holidays") if summary.get(key)}
        calendars.append(Calendar(summary.get("start"), **given))
    clocks = list(dict.fromkeys([own, *calendars, *(Calendar(each.start) for each in calendars)]))
    numbers, dates = _starts_with_dates(sheets)

    def agreement(reading: tuple[str, Calendar]) -> int:
        off = working_time(reading[1]).until(dates) - numbers * length_of(*reading)
        return int(np.count_nonzero(np.abs(off) < SECOND))

    unit, clock = max(product([str(unit), *UNITS], clocks), key=agreement)
    return None if clock == own else clock, unit


def _starts_with_dates(sheets: Sequence[Sheet]) -> tuple[Array, Array]:
    """The starts that a later column gives again as dates, and those dates."""
    numbers, dates = [], []
    for table, found in sheets:
        again = [column for column, title in enumerate(table.titles) if titles.role(title) == "start"][1:2]
        for row, column in product(range(0, table.height, 1 + table.height // _ENOUGH_DATES), again):
            with suppress(InputError):
                number, date = table.reader.number(row, found["start"]), table.reader.date(row, column)
                numbers.append(number)
                dates.append(date)
    return np.array(numbers), np.array(dates, dtype="M8[us]")
