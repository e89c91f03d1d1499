"""The sheet of shifts: a row a shift, with its days and hours. Machines may refer to a shift by its name."""

import re
import shlex
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flowgap.core.data.calendar import SECOND, Calendar, working_time
from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns, rule_titles
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.questions import shop_row
from flowgap.instances.sheets.spellings import duration
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words.planner_words import DAYS
from flowgap.instances.sheets.words.titles import key_of

_ANY_DAY = "2000-01-01"
_WEEK = Calendar(_ANY_DAY).workdays.split(",")


class _Shift(NamedTuple):
    name: str
    hours: str
    days: str
    table: Table
    row: int


@dataclass
class Shifts:
    rows: list[_Shift] = field(default_factory=list)

    def read(self, table: Table) -> None:
        found = rule_titles.find(table, rule_titles.SHIFT)
        columns.set_aside_others(table, found.values())
        name = ""
        for row in range(table.height):
            text = {key: table.reader.text(row, column) for key, column in found.items()}
            name, days = text.get("name") or name, _days(text.get("days", ""))
            hours = (
                "-".join(_hour(table, row, found[end]) for end in ("from", "to"))
                if {"from", "to"} <= found.keys()
                else text["hours"]
            )
            try:
                calendar = Calendar(_ANY_DAY, hours, days or "mon-sun")
            except InputError as error:
                raise InputError(f"{table.grid.place(row)}: {error} {_way_out(table.grid.sheet)}") from None
            self.rows.append(_Shift(name.casefold(), calendar.shifts, days and calendar.workdays, table, row))

    def named(self, text: str) -> dict[str, str] | None:
        """The hours of the shifts that a cell names; None if it names none."""
        known = {shift.name for shift in self.rows}
        names = [text.casefold()] if text.casefold() in known else re.split(r"\s*[,;+&]\s*", text.casefold())
        return _together([shift for shift in self.rows if shift.name in names]) if known.issuperset(names) else None

    def of_the_shop(self) -> dict[str, str]:
        """Return the hours of all shifts together, for a shop whose machines name none."""
        return _together(self.rows) if self.rows else {}


def note_night_before(calendar: Calendar, context: Context) -> None:
    """Warn if the plan starts in a night that would be worked if shifts belonged to the day on which they end.

    Planners may name a night shift after its morning, but a calendar counts it to the day on which it begins.
    """
    is_overnight = any(begin > end for begin, end in (span.split("-") for span in calendar.shifts.split(", ")))
    days_before = ",".join(_WEEK[_WEEK.index(day) - 1] for day in calendar.workdays.split(","))
    own, other = (working_time(each) for each in (calendar, replace(calendar, workdays=days_before)))
    first, earlier = (each.moments(0, ending=False).item() for each in (own, other))
    if is_overnight and earlier < first:
        advice = (
            "shift over midnight belongs to the day on which it begins. If the days are those on which it ends, "
            f"say --workdays {days_before} or write {shop_row('Workdays', days_before)}"
        )
        context.note(f"no work until {first:%a %Y-%m-%d %H:%M}", f"a {advice}")
        context.open_to_answers.append(f"A {advice}.")


def lists_shifts(header: list[str]) -> bool:
    keys = {key_of(title, rule_titles.SHIFT) for title in header}
    return {"from", "to"} <= keys or ("hours" in keys and "to" not in keys)


def _together(shifts: list[_Shift]) -> dict[str, str]:
    """Merge shifts into a calendar's arguments. Refuse hours that differ from day to day, which it cannot hold."""
    by_day: dict[str, set[str]] = {}
    for shift in shifts:
        for day in shift.days.split(","):
            by_day.setdefault(day, set()).add(shift.hours)
    hours = next(iter(by_day.values()))
    if any(each != hours for each in by_day.values()) or ("" in by_day and len(by_day) > 1):
        grid = shifts[-1].table.grid
        raise InputError(
            f"{grid.place(shifts[-1].row)}: the hours differ from day to day, and a calendar has the same on each "
            f"of its days. Keep the longest, and list what is missing on a sheet 'Down'. {_way_out(grid.sheet)}"
        )
    return {"shifts": ", ".join(sorted(hours))} | ({} if "" in by_day else {"workdays": ",".join(by_day)})


def _days(text: str) -> str:
    """Rewrite days such as "Mon to Fri" in the form that a calendar takes."""
    return key_of(text, DAYS) or re.sub(r"(?i) *(?:/|&|\+|\band\b) *", ",", re.sub("(?i) (?:to|through) ", "-", text))


def _hour(table: Table, row: int, column: int) -> str:
    if (span := duration(table.grid.rows[row][column])) is None:
        return table.reader.text(row, column)
    return "{:02}:{:02}".format(*divmod(span // (60 * SECOND), 60))


def _way_out(sheet: str) -> str:
    return f"To plan without this sheet, say --sheet {shlex.quote(f'ignore={sheet}')}."
