"""The *ledger*: all the times in a file's tables, kept as they were written.

The unit and the clock are known only once every table is read. So a reader enters each time here and keeps its
*number*, which is its index in the ledger. At the end, `settle` converts them all to one unit and one clock.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.calendar import UNITS, Calendar, length_of, working_time
from flowgap.core.data.quantities import MAX_DECIMALS, MAX_DIGITS
from flowgap.core.errors import InputError
from flowgap.instances.clock_change import carried, exact_unit, is_exact
from flowgap.instances.sheets import spellings
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.questions import start_question, unit_question
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import measures

EMPTY, FORBIDDEN = 0, 1
"""The numbers of an empty cell and of a changeover that is not allowed."""

_BARE, _SPAN, _DATE = range(3)
_FORMS = {unit: form for form, unit in enumerate(UNITS, 3)}
"""How a time is written: bare, as microseconds, as a date in microseconds from the start, or in a unit."""

_ENDS = ("due", "deadline", "down end")
_SIGNED = (*_ENDS, "down start")
_MOMENTS = (*_SIGNED, "release")
_MINUTES_FIRST = re.compile(r"(?i)(?<![a-z:])(?:mm?|min):s(?:s|ec)?\b")
_SERIAL_ORIGIN = date(1899, 12, 30)


class Ledger:
    """The times entered so far, each with the form in which it was written."""

    def __init__(self, context: Context, calendar: Calendar | None, unit: str | None) -> None:
        self.context, self.calendar, self.unit = context, calendar, context.unit or unit
        self.amounts: list[float] = [np.nan, np.nan]  # as written
        self._forms = [_BARE, _BARE]
        self._moments: dict[str, list[int]] = {kind: [] for kind in _MOMENTS}
        self._spent: list[int] = []  # from which times were derived
        self._bare: InputError | None = None
        self._titled: set[str] = set()
        self._has_whole_times = False  # some title has a unit, and is of no rate or time per piece
        self._bare_kinds: set[str] = set()

    def enter(self, table: Table, column: int, kind: str = "time", units: Sequence[str | None] = ()) -> list[int]:
        """Enter a column's cells, and return each row's number.

        `kind` is a duration ("time", "setup" or "wait") or one of `_MOMENTS`, which may be dates. `units` gives each
        row's unit, where the title does not decide it.
        """
        units, numbers = units or [measures.unit(table.titles[column])] * table.height, []
        self._titled.update(filter(None, units))
        self._has_whole_times |= any(units) and not measures.measure(table.titles[column]).needs_quantity
        table = _with_midnights(table, column) if kind in ("due", "deadline") else table
        for row, cell in enumerate(table.cells(column)):
            if kind == "setup" and spellings.forbids(cell):
                numbers.append(FORBIDDEN)
            elif spellings.is_blank(cell):
                numbers.append(EMPTY)
            else:
                amount, form = self._read(table, row, column, kind, units[row])
                if (amount < 0 and kind not in _SIGNED) or (abs(amount) >= 10**MAX_DIGITS and form != _DATE):
                    raise table.reader.fault(row, column, "is negative" if amount < 0 else "is too large")
                numbers.append(len(self.amounts))
                self.amounts.append(amount)
                self._forms.append(form)
        if kind in _MOMENTS:
            self._moments[kind] += filter(None, numbers)
        return numbers

    def zero(self) -> int:
        """Enter a time of 0 that no cell holds, and return its number."""
        self.amounts.append(0)
        self._forms.append(_BARE)
        return len(self.amounts) - 1

    def derive(self, number: int, factor: float, *, divides: bool = False) -> int:
        """Replace an entry by `factor` times it, or by `factor` over it if `divides`. Return the new number."""
        self._spent.append(number)
        self.amounts.append(factor / self.amounts[number] if divides else factor * self.amounts[number])
        self._forms.append(self._forms[number])
        return len(self.amounts) - 1

    def _read(self, table: Table, row: int, column: int, kind: str, unit: str | None) -> tuple[float, int]:
        cell, reader, calendar = table.grid.rows[row][column], table.reader, self.calendar
        moment = kind in _MOMENTS
        if type(cell) in (int, float) or (isinstance(cell, str) and spellings.numbers(cell)):
            amount = reader.number(row, column)
            may_be_date = moment and not unit and not self.context.exact
            if may_be_date and calendar and is_date_as_number(amount, calendar):
                advice = "Write it as 2027-01-04, or put the unit in the title"
                raise reader.fault(row, column, f"looks like a date that has become a number. {advice}")
            if not unit and amount and kind not in self._bare_kinds:
                self._bare_kinds.add(kind)
                cause = "has no unit, but other times have one. Say --unit minutes or --unit hours"
                fault = reader.fault(row, column, cause)
                self._bare = self._bare or unit_question(fault if kind == "setup" else table.doubting(column, fault))
            return amount, _FORMS[unit] if unit else _BARE
        if (span := spellings.duration(cell)) is not None:
            if moment and calendar and not (isinstance(cell, str) and cell[-1].isalpha()):
                raise reader.fault(row, column, "can be a time of day or a span from the start. Write the date too")
            in_minutes = isinstance(cell, str) and cell.count(":") == 1 and _MINUTES_FIRST.search(table.titles[column])
            return span / 60 if in_minutes else span, _SPAN
        if not moment:
            return reader.number(row, column), _BARE
        if not spellings.is_date(cell):
            reader.require_result(row, column)
            reader.require_no_zone(row, column)
            raise reader.fault(row, column, "is not a number, nor a date such as 2027-01-04")
        day = reader.date(row, column)
        if not calendar:
            raise start_question(f"{table.grid.place(row, column)}: {reader.text(row, column)!r} is a date")
        whole_day = kind in _ENDS and not isinstance(day, datetime)  # it lasts until that day ends
        elapsed = int(working_time(Calendar(calendar.start)).until(day + timedelta(days=whole_day)))
        return elapsed if kind in _SIGNED else max(elapsed, 0), _DATE

    def is_before(self, first: int, second: int) -> bool:
        """Whether the first entry is known to be earlier.

        That can be told only if both are written in the same form.
        """
        return self._forms[first] == self._forms[second] and self.amounts[first] < self.amounts[second]

    def settle(self, own: Calendar | None, final: Calendar | None) -> tuple[Floats, str | None]:
        """Return all the times by number, and their unit. That is the unit asked for, or a finer one if they need it.

        Moments written as amounts count on the file's `own` clock. They and the dates come out on the `final` one.
        """
        amounts, forms = np.array(self.amounts, dtype=float), np.array(self._forms)
        amounts[self._spent] = 0
        unit = self.context.bare_unit = self._unit_of_bare_numbers(
            bool(np.isin(forms, (_BARE, _DATE), invert=True).any())
        )
        self._note_elapsed_numbers(own)
        if forms.any() or (self.calendar and not unit) or own != final:
            lengths = np.array([length_of(unit or "minutes", own), 1, 1, *(length_of(each, own) for each in UNITS)])
            spans = amounts * lengths[forms]
            elapsed = self.calendar and Calendar(self.calendar.start)
            for kind, numbers in self._moments.items():
                for clock, is_date in ((own, False), (elapsed, True)):
                    chosen = [number for number in numbers if (self._forms[number] == _DATE) == is_date]
                    spans[chosen] = carried(spans[chosen], clock, final, kind in _ENDS)
            fine = exact_unit([spans], unit or "minutes", final)
            if unit and fine != unit:
                self.context.note(f"counted in {fine}", f"some times cannot be written exactly in {unit}")
            amounts, unit = spans / length_of(fine, final), fine
        if not is_exact(amounts):
            self.context.note("rounded", f"some times, to {MAX_DECIMALS} decimals")
        return np.round(amounts, MAX_DECIMALS), unit

    def _note_elapsed_numbers(self, own: Calendar | None) -> None:
        """Tell the user if a rule put the file on the elapsed clock, since its numbers then stand for other dates."""
        for kind in ("release", "due", "deadline") if own != self.calendar else ():
            if any(self._forms[number] != _DATE and self.amounts[number] for number in self._moments[kind]):
                self.context.note("counted from the start with breaks included, not in working time", f"{kind} numbers")

    def _unit_of_bare_numbers(self, others_have_one: bool) -> str | None:
        unit = self.unit
        # Sheets per hour do not make a changeover of 45 one of 45 hours.
        unsure = {"time"} if self._has_whole_times else {"time", "setup", "wait"}
        if not unit and len(self._titled) == 1 and not unsure & self._bare_kinds:
            (unit,) = self._titled
            for kind in sorted(self._bare_kinds):
                self.context.note(f"taken to be in {unit}", f"{kind} times with no unit")
        if not unit and self._bare and others_have_one:
            raise self._bare
        if not unit and self._bare and self.calendar:
            raise unit_question("A plan in dates needs the unit of the times: say --unit minutes or --unit hours.")
        return unit


def _with_midnights(table: Table, column: int) -> Table:
    """Read plain dates as midnight if the column also has times of day. A workbook gives midnight as a plain date."""
    cells = table.cells(column)
    days = [row for row, cell in enumerate(cells) if type(cell) is date]
    if table.context.exact or not days or not any(isinstance(cell, datetime) for cell in cells):
        return table
    rows = [list(row) for row in table.grid.rows]
    for row in days:
        rows[row][column] = datetime.combine(cells[row], time())
        heading = "due at 00:00, as the other dates have times (for the whole day, write 23:59)"
        table.context.note(heading, f"{table.grid.position(row, column)}, {cells[row]}")
    return replace(table, grid=replace(table.grid, rows=rows))


def is_date_as_number(amount: float, calendar: Calendar) -> bool:
    """Whether an amount looks like a date near the start: a count of days, 20270104, or seconds since 1970."""
    start = calendar.start
    forms = (
        ((start.date() - _SERIAL_ORIGIN).days, 400),
        (start.year * 10**4, 3 * 10**4),
        ((start.year - 1970) * 3.156e7, 1e8),
    )
    return any(abs(amount - centre) < reach for centre, reach in forms) or abs(amount / 1000 - forms[2][0]) < 1e8
