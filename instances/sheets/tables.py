"""Finds the table in a grid, among titles, comments, notes and totals, and says what it sets aside."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets.cells import Reader, text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid, letters
from flowgap.instances.sheets.separators import ALIGNED, SPACES
from flowgap.instances.sheets.spellings import is_value
from flowgap.instances.sheets.words import titles

_TOP = 40
"""The header is looked for in so many rows."""


@dataclass(frozen=True)
class Table:
    """The grid holds the body alone. `titles` are empty where there is no header."""

    grid: Grid
    titles: list[str]
    context: Context
    counts: tuple[int, int] | None = None  # of jobs and machines, from a row above

    @cached_property
    def reader(self) -> Reader:
        return self.context.reader(self.grid)

    @property
    def height(self) -> int:
        return len(self.grid.rows)

    def cells(self, column: int) -> list[Any]:
        return [row[column] for row in self.grid.rows]

    def texts(self, column: int) -> list[str]:
        return list(map(text_of, self.cells(column)))

    def name(self, column: int) -> str:
        return repr(self.titles[column]) if self.titles[column] else self.grid.position(None, column)

    def find(self, wanted: object) -> int:
        """By title, or by number or letter as in the file."""
        numbered = self.grid.column_numbers
        for labels in (
            self.titles,
            map(str.casefold, self.titles),
            map(str, numbered),
            (letters(n).lower() for n in numbered),
        ):
            for column, label in enumerate(labels):
                if label in (str(wanted), str(wanted).strip().casefold()):
                    return column
        choices = filter(None, self.titles) if any(self.titles) else map(str, numbered)
        raise InputError(f"{self.grid.title}: {unknown('column', wanted, choices)}")

    def without(self, rows: dict[int, str]) -> "Table":
        """Less these rows, each set aside for its reason."""
        for row, why in rows.items():
            set_aside(self.context, self.grid, row, why)
        return replace(self, grid=self.grid.part(r for r in range(self.height) if r not in rows)) if rows else self


def set_aside(context: Context, grid: Grid, row: int, why: str) -> None:
    first = next((text_of(cell) for cell in grid.rows[row] if cell != ""), "")
    sheet = f" of {grid.sheet}" if grid.sheet and not grid.separator else ""
    context.note("set aside", f"{grid.position(row)}{sheet} ({why}, {first[:30]!r})")


def find_table(grid: Grid, context: Context, *, titled: bool = False) -> Table:
    """`titled` says that there is a header, and that a row need hold no number."""
    grid = grid if context.exact else _without_comments(grid, context)
    header, height = 0 if context.exact else _header(grid, titled), len(grid.rows)
    top = next((r for r, row in enumerate(grid.rows) if any(map(is_value, row))), height) if header is None else header
    first = top + (header is not None)
    if top == height or (first == height and not titled):
        raise InputError(f"{grid.place(0) if grid.rows else grid.title}: there is no table of numbers here.")
    for row in range(top):
        set_aside(context, grid, row, "title")
    names = [""] * len(grid.column_numbers) if header is None else _titles(grid, header)
    if header is not None and first + 1 < height and _is_units(grid.rows[first]):
        units, first = grid.rows[first], first + 1
        names = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(names, units, strict=True)]
    counts = None if titled else _counts(grid, first)
    body = grid.part(range(first + bool(counts), height))
    used = [c for c, title in enumerate(names) if title or any(row[c] != "" for row in body.rows)]
    table = Table(body.part(range(len(body.rows)), used), [names[c] for c in used], context, counts)
    table = table if context.exact else table.without(_strays(table, titled))
    if not (table.height or titled):
        raise InputError(f"{grid.place(0)}: there is no table of numbers here.")
    return table


def require_whole_rows(table: Table, columns: list[int]) -> None:
    """In text, a row that is cut short or has a cell too many would put its times on the wrong stages."""
    grid = table.grid
    if grid.lengths and columns:
        usual, spaced = Counter(grid.lengths).most_common(1)[0][0], grid.separator in (SPACES, ALIGNED)
        for row, length in enumerate(grid.lengths):
            if length < grid.column_numbers[max(columns)] <= usual or (spaced and length != usual):
                raise InputError(
                    f"{grid.place(row)}: it has {length} cells where the other rows have {usual}. Mark a skipped "
                    "stage with -."
                )


def _filled(row: list[Any]) -> int:
    return len(row) - row.count("")


def _without_comments(grid: Grid, context: Context) -> Grid:
    """A row that opens with # is a comment, unless most do, as orders like #1042 would, or it is the header."""
    marked = [r for r, row in enumerate(grid.rows) if isinstance(row[0], str) and row[0].startswith(("#", "//"))]
    with_values = [r for r in marked if re.match(r"#\w", grid.rows[r][0]) and any(map(is_value, grid.rows[r][1:]))]
    kept = set(with_values if 2 * len(with_values) >= len(grid.rows) - 1 else ())
    first = min(set(range(len(marked) + 1)) - set(marked))
    if 0 < first < len(grid.rows) and grid.separator not in (SPACES, ALIGNED) and any(map(is_value, grid.rows[first])):
        kept |= {first - 1} if 1 < _filled(grid.rows[first - 1]) >= _filled(grid.rows[first]) else set()
    comments = set(marked) - kept - ({0} if kept and _filled(grid.rows[0]) > 2 else set())
    for row in sorted(comments):
        set_aside(context, grid, row, "comment")
    return grid.part(r for r in range(len(grid.rows)) if r not in comments) if comments else grid


def _header(grid: Grid, titled: bool) -> int | None:
    """The row of titles right above the data. Above it there may be anything that is narrower."""
    rows = grid.rows[:_TOP]
    data = [_filled(row) for row in rows if titled or any(map(is_value, row))]
    width = sorted(data)[len(data) // 2] if data else 0
    for r, row in enumerate(rows):
        wide, below = 2 * _filled(row) > width or _filled(row) == width, rows[r + 1 : r + 3]
        if wide and (titled or _is_numbered(row, below)) and _filled(row) >= min(2, width):
            return r
        if wide and any(map(is_value, row)):
            if not any(
                _filled(later) > _filled(row) and not any(map(is_value, later)) for later in rows[r + 1 : r + 6]
            ):
                return None
        elif wide and below and not _is_wider_title(row, below[0]):
            return r
    return None


def _is_wider_title(row: list[Any], below: list[Any]) -> bool:
    """Whether the row below is a better header. In a table with jobs as columns it may as well be their customers."""
    if any(map(is_value, below)):
        return _is_numbered(below, [])
    cornered = row[0] == "" or titles.role(text_of(row[0])) or _is_units(below)
    return _filled(below) > _filled(row) or not cornered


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
    """With no corner, as R writes it, the header of a text file is one cell short."""
    names = [text_of(cell) for cell in grid.rows[header]]
    names[0] = names[0].removeprefix("# ")
    body = grid.lengths[header + 1 :]
    short = body and min(body) == max(body) == grid.lengths[header] + 1 and grid.rows[header + 1][body[0] - 1] != ""
    return (
        ["", *names[:-1]] if short and not is_value(grid.rows[header + 1][0]) and not titles.role(names[0]) else names
    )


def _is_units(row: list[Any]) -> bool:
    return _filled(row) > 1 and all(titles.unit(f"({text_of(cell).strip('()[]')})") for cell in row if cell != "")


def _counts(grid: Grid, first: int) -> tuple[int, int] | None:
    """A first row with just the numbers of jobs and machines."""
    if first + 1 < len(grid.rows):
        cells = [text_of(cell) for cell in grid.rows[first] if cell != ""]
        if len(cells) == 2 < _filled(grid.rows[first + 1]) and all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
            counts, below = (int(cells[0]), int(cells[1])), len(grid.rows) - first - 1
            return counts if below in counts or (grid.lengths and grid.lengths[first] == 2) else None
    return None


def _strays(table: Table, titled: bool) -> dict[int, str]:
    strays = {}
    for r, row in enumerate(table.grid.rows):
        if any(table.titles) and all(text_of(cell) == title for cell, title in zip(row, table.titles, strict=True)):
            strays[r] = "the header again"
        elif _is_total(row, table.titles):
            strays[r] = "total"
        elif not titled and not any(map(is_value, row)) and (_filled(row) == 1 or table.grid.separator == SPACES):
            strays[r] = "no times"
    return strays


def _is_total(row: list[Any], names: list[str]) -> bool:
    """By its first words. An order for a customer called Total has a number before that."""
    first = next(cell for cell in row if cell != "") if _filled(row) else ""
    return isinstance(first, str) and len(names) > 1 and titles.role(first) == "total"
