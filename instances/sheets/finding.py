"""Finds the table in a grid, among titles, comments, notes and totals, and says what it sets aside."""

import re
from dataclasses import replace
from typing import Any

from flowgap.core.errors import InputError
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.spellings import is_blank, is_value
from flowgap.instances.sheets.stray_rows import filled, set_aside, strays, without_comments, without_dashes
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.measures import has_other_unit, measure, unit

_TOP = 40
"""The header is looked for in so many rows."""


def find_table(whole: Grid, context: Context, *, titled: bool = False) -> Table:
    """Find the table in a grid. With `titled`, it must have a header, and its rows need not hold numbers."""
    grid = whole if context.exact else without_comments(without_dashes(whole, context), context, titled)
    header, height = 0 if context.exact else _header(grid, titled), len(grid.rows)
    top = next((r for r, row in enumerate(grid.rows) if any(map(is_value, row))), height) if header is None else header
    first = top + (header is not None)
    if top == height or (first == height and not titled):
        raise InputError(f"{grid.place(0) if grid.rows else grid.title}: there is no table of numbers here.")
    for row in range(top):
        set_aside(context, grid, row, "title")
    for column in () if header is None or context.exact else range(len(grid.column_numbers)):
        context.reader(grid).require_result(top, column)
    names = [""] * len(grid.column_numbers) if header is None else _titles(grid, header)
    if header is not None and first + 1 < height and _is_units(grid.rows[first]):
        units, first = grid.rows[first], first + 1
        names = [
            f"{name} ({unit.strip('()[]')})" if not is_blank(unit) else name
            for name, unit in zip(names, units, strict=True)
        ]
    counts = None if titled else _counts(grid, first)
    body = grid.part(range(first + bool(counts), height))
    used = [c for c, title in enumerate(names) if title or any(row[c] != "" for row in body.rows)]
    table = Table(body.part(range(len(body.rows)), used), [names[c] for c in used], context, counts)
    table = table if context.exact else table.without(strays(table.grid, table.titles, titled))
    if not (table.height or titled):
        raise InputError(f"{grid.place(0)}: there is no table of numbers here.")
    return replace(table, captions=_captions(whole, table))


def _captions(whole: Grid, table: Table) -> tuple[str, ...]:
    """The texts in the rows of the `whole` grid that are neither in the table's body nor its header."""
    body, header = set(table.grid.row_numbers), {"", *table.titles}
    rows = [row for number, row in zip(whole.row_numbers, whole.rows, strict=True) if number not in body]
    outermost = rows if len(rows) <= 2 * _TOP else rows[:_TOP] + rows[-_TOP:]
    return tuple(cell for row in outermost for cell in row if isinstance(cell, str) and cell not in header)


def _header(grid: Grid, titled: bool) -> int | None:
    """The row of titles right above the data. Above it there may be anything that is narrower."""
    rows = grid.rows[:_TOP]
    data = [filled(row) for row in rows if titled or any(map(is_value, row))]
    width = sorted(data)[len(data) // 2] if data else 0
    for r, row in enumerate(rows):
        wide, below = 2 * filled(row) > width or filled(row) == width, rows[r + 1 : r + 3]
        if wide and (titled or _is_numbered(row, below)) and filled(row) >= min(2, width):
            return r
        if wide and any(map(is_value, row)):
            if not any(filled(later) > filled(row) and not any(map(is_value, later)) for later in rows[r + 1 : r + 6]):
                return None
        elif wide and below and not _is_wider_title(row, below[0]):
            return r
    return None


def _is_wider_title(row: list[Any], below: list[Any]) -> bool:
    """Whether the row below is a better header. In a table with jobs as columns it may as well be their customers."""
    if any(map(is_value, below)):
        return _is_numbered(below, [])
    cornered = row[0] == "" or titles.role(text_of(row[0])) or _is_units(below)
    is_wide = 2 * sum(not is_blank(cell) for cell in below) > filled(row)
    return filled(below) > filled(row) or (is_wide and not cornered)


def _is_numbered(row: list[Any], below: list[list[Any]]) -> bool:
    """A header such as "Job 1 2 3", or "Machine 1001 1002"."""
    cells = [text_of(cell) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    corner, rest = cells[0], [cell for cell in cells[1:] if not titles.role(cell)]
    if titles.role(corner) in ("job", "machine", "stage", "step") or (
        re.search(r"\w ?[/\\] ?\w", corner) and titles.role(re.split(r"[/\\]", corner)[0])
    ):
        return bool(rest) and len(set(rest)) == len(rest) and not (is_value(rest[0]) and len(rest) == 1)
    counted = any(rest == [str(i + first) for i in range(len(rest))] for first in (0, 1))
    alone = not corner or (not is_value(corner) and bool(below) and all(is_value(each[0]) for each in below))
    from_pandas = len(cells) > 2 and cells == [str(i) for i in range(len(cells))]
    return from_pandas or (len(rest) > 1 and counted and alone and all(each[0] != "" for each in below))


def _titles(grid: Grid, header: int) -> list[str]:
    """Return the header's titles. R writes a header one cell short, with no corner, so such a one is shifted right."""
    names = [text_of(cell) for cell in grid.rows[header]]
    names[0] = names[0].removeprefix("# ")
    body = grid.lengths[header + 1 :]
    short = body and min(body) == max(body) == grid.lengths[header] + 1 and grid.rows[header + 1][body[0] - 1] != ""
    return (
        ["", *names[:-1]] if short and not is_value(grid.rows[header + 1][0]) and not titles.role(names[0]) else names
    )


def _is_units(row: list[Any]) -> bool:
    """Whether a row holds only units, of time or of other things such as pcs or °C."""
    texts = [f"({text_of(cell).strip('()[]')})" for cell in row if not is_blank(cell)]
    are_units = (
        unit(text) or (measure(text).unit and not measure(text).label) or has_other_unit(text) for text in texts
    )
    return len(texts) > (not is_blank(row[0])) and all(are_units)


def _counts(grid: Grid, first: int) -> tuple[int, int] | None:
    """Return the numbers of jobs and machines, if the first row holds just those."""
    if first + 1 < len(grid.rows):
        cells = [text_of(cell) for cell in grid.rows[first] if cell != ""]
        if len(cells) == 2 < filled(grid.rows[first + 1]) and all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
            counts, below = (int(cells[0]), int(cells[1])), len(grid.rows) - first - 1
            return counts if below in counts or (grid.lengths and grid.lengths[first] == 2) else None
    return None
