"""The sheet of settings: the name, the unit and the working hours of the shop."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from flowgap.core.data.calendar import Calendar, moment, unit_named
from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets import rule_titles
from flowgap.instances.sheets.cells import Reader, text_of
from flowgap.instances.sheets.context import Answer, Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.shop.answers import LABELS, is_answer
from flowgap.instances.sheets.spellings import duration, is_date
from flowgap.instances.sheets.stray_rows import set_aside
from flowgap.instances.sheets.words import titles

FORMAT_VERSION = 2

_SETTINGS = {
    "format version": "format version",
    "name": "(?:shop |plant )?name",
    "unit": "(?:time )?units?|unit of time",
    "start": "(?:plan )?start(?: date| time)?",
    "shifts": rule_titles.HOURS["shifts"],
    "workdays": rule_titles.HOURS["workdays"],
    "holidays": rule_titles.HOURS["holidays"],
    "clock": "clock",
    "set aside": "set aside",
}
_DAY = "(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day|s|rs?)?"
_LISTS = {
    "shifts": re.compile(r"[0-9][0-9:.\s]*[-–][-–0-9:.,;\s]+"),
    "workdays": re.compile(rf"(?i){_DAY}(?:[-–,;\s]+{_DAY})*"),
    "holidays": re.compile(r"[0-9][-0-9./,;\s]+"),
}
"""These may have several cells. One that looks otherwise is a remark."""

_REMARKS = re.compile("(?:remarks?|comments?|notes?|description|explanation|source|bemerkung(?:en)?|kommentare?)")
_TRAILING_REMARK = re.compile(r"\s+(?:\(.*\)|(?:#|//).*)$")


def read_settings(grid: Grid, context: Context) -> dict[str, Any]:
    """Read the settings by name. A row has a name, its values, and any remarks. Rows above the first are titles."""
    reader, found, keys = context.reader(grid), dict[str, list[Any]](), dict[int, str]()
    names = next((c for cells in grid.rows for c, cell in enumerate(cells) if str(cell).lower() == "setting"), -1)
    used = [sorted((c for c, cell in enumerate(cells) if cell != ""), key=names.__ne__) for cells in grid.rows]
    remarks = set[int]()
    for row, (first, *filled) in enumerate(used):
        label = reader.text(row, first)
        is_remark = label.startswith(("#", "//")) or _REMARKS.fullmatch(titles.words(label))
        if is_answer(label) and not is_remark:
            for column in filled[1:]:
                _set_aside_remark(reader, context, row, column)
            continue
        if (key := titles.key_of(label, _SETTINGS)) and not is_remark and (keys or not _is_header(reader, row, filled)):
            keys[row] = key
        elif filled and keys and not is_remark:
            raise InputError(f"{grid.place(row)}: {unknown('setting', label, [*_SETTINGS, *LABELS])}")
        elif _is_header(reader, row, filled) or titles.words(label) == "setting":
            remarks = {c for c in filled if _REMARKS.fullmatch(titles.words(reader.text(row, c)))}
        else:
            set_aside(context, grid, row, "no setting")
    start = min((c for row in keys for c in used[row][1:] if c not in remarks), default=0)
    for row, key in keys.items():
        cells = [c for c in used[row][1:] if c not in remarks and _is_value(reader, row, c, key, start)]
        found.setdefault(key, []).extend(_values(reader, row, cells, key))
        for column in (c for c in used[row][1:] if c not in cells):
            _set_aside_remark(reader, context, row, column)
    for entry in found.pop("set aside", []):
        context.set_aside(entry)
    if found.get("format version", ["1"])[:1] not in ([str(version + 1)] for version in range(FORMAT_VERSION)):
        raise InputError(f"{grid.title}: this release reads format versions up to {FORMAT_VERSION}. Upgrade flowgap.")
    return {key: values if key in _LISTS else values[0] for key, values in found.items() if values}


def read_answers(grid: Grid) -> list[Answer]:
    """The rows that say how to read the workbook. Each has its value in the next cell, and any others are remarks."""
    answers = []
    for row, cells in enumerate(grid.rows):
        first, *filled = (c for c, cell in enumerate(cells) if cell != "")
        if filled and is_answer(label := text_of(cells[first])) and not label.startswith(("#", "//")):
            answers.append(Answer(label, [text_of(cells[filled[0]])], grid.part([row], filled[:1])))
    return answers


def _set_aside_remark(reader: Reader, context: Context, row: int, column: int) -> None:
    context.set_aside(f"{reader.grid.position(row, column)} (remark, {reader.text(row, column)[:30]!r})")


def _is_header(reader: Reader, row: int, filled: list[int]) -> bool:
    return bool(filled) and titles.words(reader.text(row, filled[0])) in ("value", "values", "wert")


def _is_value(reader: Reader, row: int, column: int, key: str, start: int) -> bool:
    """Whether a cell is a value, not a remark. Values begin in column `start`, and some settings have several."""
    cell = reader.grid.rows[row][column]
    if column == start or (key in ("start", "holidays") and is_date(cell)):
        return True
    if key in _LISTS:
        return bool(_LISTS[key].fullmatch(reader.text(row, column)))
    return key == "start" and duration(cell) is not None


def _values(reader: Reader, row: int, cells: list[int], key: str) -> list[Any]:
    """Read a setting's values. Each is validated here, so that an error can name its cell."""
    values: list[Any] = []
    for column in cells:
        cell, text = reader.grid.rows[row][column], reader.text(row, column)
        if key == "start" and values and (span := duration(cell)) is not None:
            values[0] = datetime.combine(values[0], time()) + timedelta(microseconds=span)
            continue
        value: Any = text if key in ("name", "set aside") else _TRAILING_REMARK.sub("", text)
        if key in ("start", "holidays") and is_date(cell) and not re.search(r"\.\.|[,;].*-", text):
            value = reader.date(row, column)
        elif key == "start" and re.fullmatch("[0-9]{5}(?:[.,][0-9]+)?", text):
            raise reader.fault(row, column, "looks like a date that has become a number. Write it as 2027-01-04 06:00")
        try:
            if key == "unit":
                unit_named(value)
            elif key == "start":
                value = moment(value, "The start")
            elif key in _LISTS:
                hours: dict[str, Any] = {key: [value]}
                Calendar("2000-01-01", **hours)
        except InputError as error:
            raise InputError(f"{reader.grid.place(row, column)}: {error}") from None
        values.append(value)
    return values
