"""The rows of a grid that are no part of its table: comments, rules of dashes, totals and remarks."""

import re
from dataclasses import replace
from typing import Any

from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.separators import ALIGNED, SPACES
from flowgap.instances.sheets.spellings import is_blank, is_error, is_value
from flowgap.instances.sheets.words import nouns, titles

_DASHES = re.compile(r"[-–—−─═=_*.…~+:|`\s]*")
_ORDER_NUMBER = re.compile(r"# ?[^\s#]*[0-9]\S*")
_SAMPLE = 200


def set_aside(context: Context, grid: Grid, row: int, why: str) -> None:
    first = next((text_of(cell) for cell in grid.rows[row] if cell != ""), "")
    sheet = f" of {grid.sheet}" if grid.sheet and not grid.separator else ""
    context.note("set aside", f"{grid.position(row)}{sheet} ({why}, {first[:30]!r})")
    if why not in ("dashes", "the header again"):  # any other row may state a rule, so more of it is shown
        context.list_beside_status(f"{grid.position(row)}{sheet} ({why}, {first[:200]!r})")


def filled(row: list[Any]) -> int:
    return len(row) - row.count("")


def without_dashes(grid: Grid, context: Context) -> Grid:
    lines = {
        r
        for r, row in enumerate(grid.rows)
        if all(isinstance(cell, str) and _DASHES.fullmatch(cell) for cell in row)
        or (filled(row) == 1 and set(str(row[0])) == {"#"})
    }
    return _without(grid, context, lines, "dashes")


def without_comments(grid: Grid, context: Context, titled: bool) -> Grid:
    """Set aside the rows that open with # or //, except the header and rows that are filled in like a job's."""
    marked = {r for r, row in enumerate(grid.rows) if _is_marked(row[0])}
    if not marked:
        return grid
    grid = _with_whole_numbers(grid, marked) if grid.separator == SPACES else grid
    plain = [r for r in range(len(grid.rows)) if r not in marked]
    records = [r for r in plain if any(map(is_value, grid.rows[r]))] or sorted(marked)
    sample = [grid.rows[r] for r in records[:_SAMPLE]]
    numeric = [c for c in range(1, len(sample[0])) if any(is_value(row[c]) for row in sample)]
    header = next((r for r in plain if r < records[0] or r == plain[0] not in records), None)
    top = header if header is not None and filled(grid.rows[header]) > len(numeric) - (not titled) else -1
    kept = {r for r in marked if r > top and _is_record(grid, r, numeric, titled)}
    first = min([*plain[:1], *kept], default=0)
    if first and grid.separator not in (SPACES, ALIGNED) and (any(map(is_value, grid.rows[first])) or first in kept):
        kept |= {first - 1} if 1 < filled(grid.rows[first - 1]) >= filled(grid.rows[first]) else set()
    elif first and grid.rows[first - 1][0] == "#" and _is_header_of_numbers(grid, first - 1):
        kept.add(first - 1)
    return _without(grid, context, marked - kept, "comment")


def _is_marked(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(("#", "//")) and not is_error(cell)


def _is_header_of_numbers(grid: Grid, row: int) -> bool:
    """Whether a row such as "# Saw Drill" over "1 5 9" is a header, in which # titles the jobs' numbers."""
    cells, below = grid.rows[row], grid.rows[row + 1]
    return filled(cells) == filled(below) > 2 and all(
        titles.names_stage(text_of(cell), 99) for cell in cells[1:] if cell
    )


def _with_whole_numbers(grid: Grid, marked: set[int]) -> Grid:
    """Rejoin an order number such as "# 101" that was split because spaces separate the cells."""
    rows, lengths = list(grid.rows), list(grid.lengths)
    usual = {length for r, length in enumerate(lengths) if r not in marked}
    for r in marked:
        if rows[r][0] == "#" and lengths[r] > 2 and lengths[r] - 1 in usual and is_value(rows[r][lengths[r] - 1]):
            rows[r], lengths[r] = [f"# {rows[r][1]}", *rows[r][2:], ""], lengths[r] - 1
    return replace(grid, rows=rows, lengths=lengths)


def _is_record(grid: Grid, row: int, numeric: list[int], titled: bool) -> bool:
    """Whether a row that opens with # or // holds data. `numeric` are the columns in which the table has values."""
    name, cells = grid.rows[row][0], [grid.rows[row][c] for c in numeric]
    is_whole = not grid.lengths or grid.lengths[row] > max(numeric, default=0)
    if _ORDER_NUMBER.fullmatch(name) and (filled(grid.rows[row]) > 1 or (is_whole and grid.separator != SPACES)):
        return titled or is_whole or grid.separator != SPACES
    if grid.separator == SPACES and name in ("#", "//"):
        return False
    values = sum(map(is_value, cells))
    if titled and not numeric:
        return filled(grid.rows[row]) > 1 and name[1:2].isalnum()
    return (
        is_whole
        and values > 0
        and (values == len(cells) or values + sum(map(is_blank, cells)) == len(cells) < 3 * values)
    )


def _without(grid: Grid, context: Context, rows: set[int], why: str) -> Grid:
    for row in sorted(rows):
        set_aside(context, grid, row, why)
    return grid.part(r for r in range(len(grid.rows)) if r not in rows) if rows else grid


def strays(grid: Grid, names: list[str], titled: bool) -> dict[int, str]:
    """The rows under the header, whose titles are `names`, that are set aside. Each has its reason."""
    found, bare = {}, []
    for r, row in enumerate(grid.rows):
        if text_of(row[0]) == names[0] and any(names) and list(map(text_of, row)) == names:
            found[r] = "the header again"
        elif _is_total(row, names):
            found[r] = "total"
        elif not titled and not any(map(is_value, row)) and (filled(row) == 1 or grid.separator == SPACES):
            bare.append(r)
    left_out = {*found, *bare}
    records = [row for r, row in enumerate(grid.rows) if r not in left_out][:_SAMPLE]
    return dict(sorted((found | {r: "no times" for r in bare if not _is_job(grid, r, names, records)}).items()))


def _is_job(grid: Grid, row: int, names: list[str], records: list[list[Any]]) -> bool:
    """Whether a row with no value is a job all the same: its text stands among the jobs' names, and is like them."""
    column, *rest = (c for c, cell in enumerate(grid.rows[row]) if cell != "")
    text, others = text_of(grid.rows[row][column]), [text_of(record[column]) for record in records]
    if not all(is_blank(grid.rows[row][c]) for c in rest) or (column and titles.role(names[column]) != "job"):
        return False
    if _pattern(text) in map(_pattern, others):
        return True
    is_apart = row > 0 and grid.row_numbers[row] > grid.row_numbers[row - 1] + 1
    if is_apart or text.endswith((":", ".")) or titles.words(text).partition(" ")[0] in nouns.HEADINGS:
        return False
    return any(text.count(" ") <= other.count(" ") + 2 and _has_digit(text) >= _has_digit(other) for other in others)


def _pattern(name: str) -> str:
    return re.sub("[0-9]+", "0", name)


def _has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))


def _is_total(row: list[Any], names: list[str]) -> bool:
    """Whether a row's first cell says Total. An order for a customer of that name has its number before that."""
    first = next(cell for cell in row if cell != "") if filled(row) else ""
    return isinstance(first, str) and len(names) > 1 and titles.role(first) == "total"
