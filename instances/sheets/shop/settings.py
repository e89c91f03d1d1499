"""The sheet of settings: the name, the unit and the working hours of the shop."""

from typing import Any

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.spellings import is_date
from flowgap.instances.sheets.tables import set_aside
from flowgap.instances.sheets.words import titles

FORMAT_VERSION = 2

_LISTS = ("shifts", "workdays", "holidays")
_SETTINGS = ("format version", "name", "unit", "start", *_LISTS, "clock")


def read_settings(grid: Grid, context: Context) -> dict[str, Any]:
    """A row a setting: its name, and then its value or values. Rows above the first are titles."""
    reader, found = context.reader(grid), dict[str, list[Any]]()
    for row, cells in enumerate(grid.rows):
        first, *filled = (c for c, cell in enumerate(cells) if cell != "")
        label = reader.text(row, first)
        key = next((key for key in _SETTINGS if titles.words(label) in (key, key[:-1])), None)
        if key:
            dated = key in ("start", "holidays")
            found.setdefault(key, []).extend(
                reader.date(row, c) if dated and is_date(cells[c]) else reader.text(row, c) for c in filled
            )
        elif filled and found:
            raise InputError(f"{grid.place(row)}: {unknown('setting', label, _SETTINGS)}")
        elif titles.words(label) != "setting":
            set_aside(context, grid, row, "no setting")
    if found.get("format version", ["1"])[:1] not in ([str(version + 1)] for version in range(FORMAT_VERSION)):
        raise InputError(f"{grid.title}: this release reads format versions up to {FORMAT_VERSION}. Upgrade flowgap.")
    return {key: values if key in _LISTS else values[0] for key, values in found.items() if values}
