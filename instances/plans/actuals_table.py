"""Finds the table of what really happened: in a file, in a saved plan's sheet, in a DataFrame or in rows."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flowgap.core.errors import InputError
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid, frame_grid, grid_of, read_grids
from flowgap.instances.sheets.words import titles
from flowgap.instances.sizes.files import require_within_limits
from flowgap.instances.text import read_bytes

SHEET = "Actuals"
COLUMNS = ("job", "stage", "machine", "start", "end", "remaining")
PLANNED = ("planned machine", "planned start", "planned end")
"""The further columns of a saved plan's sheet."""

_TITLES = {
    "start": "(?:actual )?(?:start|started|begin|began)(?: time| date| at)?",
    "end": "(?:actual )?(?:end|ended|finish|finished)(?: time| date| at)?",
    "remaining": "(?:time |work )?(?:remaining|left)(?: time| work)?",
} | {title: title for title in PLANNED}
_MOST_TITLES = 40


@dataclass(frozen=True)
class ActualsTable:
    grid: Grid  # the rows below the header
    columns: dict[str, int]  # by role
    titles: dict[str, str]

    def cell(self, row: int, role: str) -> Any:
        """Return a row's cell in the column with this role, or "" if there is no such column."""
        return self.grid.rows[row][self.columns[role]] if role in self.columns else ""


def is_actuals_sheet(grid: Grid) -> bool:
    """Whether a sheet holds actuals. Its name is not enough: in older plans, a machine's sheet may have that name."""
    return grid.sheet.lower() == SHEET.lower() and bool((table := _below_header(grid)) and "remaining" in table.columns)


def actuals_table(actuals: Any) -> ActualsTable:
    if isinstance(actuals, str | os.PathLike):
        content = read_bytes(path := Path(actuals))
        require_within_limits(path, content, Context(), is_plan=True)
        grids = read_grids(path, content)
    elif hasattr(actuals, "columns"):
        grids = [frame_grid(actuals) if len(actuals.columns) else _grid_of_rows([])]
    elif isinstance(actuals, Iterable) and not isinstance(actuals, Mapping | bytes):
        grids = [_grid_of_rows(list(actuals))]
    else:
        raise InputError(f"The actuals must be a path, a DataFrame or a list of rows, not {actuals!r:.40}.")
    named = [grid for grid in grids if grid.sheet.lower() == SHEET.lower()]
    if not (table := next(filter(None, map(_below_header, named or grids)), None)):
        raise InputError(
            f"{(named or grids)[0].title}: actuals need a row of titles: job, stage, machine, start, end and remaining."
        )
    return table


def _grid_of_rows(rows: list[Any]) -> Grid:
    """Make a grid from Python rows. Each is a dict, or has its cells in the order of `COLUMNS`."""
    import pandas as pd

    records = []
    for number, row in enumerate(rows, 1):
        is_listed = isinstance(row, list | tuple) and len(row) <= len(COLUMNS)
        if not (is_listed or isinstance(row, Mapping)):
            raise InputError(f"The actuals, row {number}: give a dict or a tuple of {', '.join(COLUMNS)}.")
        records.append(dict(zip(COLUMNS, row, strict=False)) if is_listed else dict(row))
    grid = frame_grid(pd.DataFrame(records, columns=None if any(records) else COLUMNS, dtype=object))
    return grid_of("The actuals", "", zip((number - 1 for number in grid.row_numbers), grid.rows, strict=True))


def _below_header(grid: Grid) -> ActualsTable | None:
    """Find the header, and return the table below it, or None. Of two columns with one role, the first is used."""
    for r, row in enumerate(grid.rows[:_MOST_TITLES]):
        roles = [_role(text_of(cell)) for cell in row]
        if "job" in roles and {"start", "end", "remaining"} & set(roles):
            columns = {role: roles.index(role) for role in roles if role}
            found = {role: text_of(row[column]) for role, column in columns.items()}
            return ActualsTable(grid.part(range(r + 1, len(grid.rows))), columns, found)
    return None


def _role(title: str) -> str | None:
    words = titles.words_without_unit(title)
    own = next((role for role, pattern in _TITLES.items() if re.fullmatch(pattern, words)), None)
    return own or (role if (role := titles.role(title)) in COLUMNS[:3] else None)
