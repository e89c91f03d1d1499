"""Counts the jobs, stages and machines in a file's tables, and refuses too many.

The reader's own functions look at the first rows of each sheet, to see what it lists. The other rows are only counted,
and only as far as the limit.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.finding import find_table
from flowgap.instances.sheets.grids import Grid, grid_of
from flowgap.instances.sheets.outline import Outline
from flowgap.instances.sheets.sheet_kinds import sorted_sheets
from flowgap.instances.sheets.spellings import is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.long_columns import long_columns
from flowgap.instances.sheets.times.orientation import jobs_as_rows
from flowgap.instances.sheets.unpack import MOST_CELLS
from flowgap.instances.sheets.words import titles

_HEAD_ROWS, _HEAD_COLUMNS, _HEAD_CELLS = 60, 60, 200_000
_BATCH = 5000
_LIMITS = {"job": limits.JOBS, "stage": limits.STAGES, "machine": limits.MACHINES}


class _Sheet(NamedTuple):
    outline: Outline
    first_rows: list[list[Any]]
    head: Grid  # their first columns. Its rows are numbered as those of the outline

    @property
    def is_large(self) -> bool:
        """Whether it has more rows or columns than the limit on stages. A smaller sheet cannot exceed any limit."""
        is_wide = max(map(len, self.first_rows)) > limits.STAGES
        return is_wide or any(islice(self.outline.rows(), limits.STAGES, None))


def past_limit(place: str, most: int, what: str) -> InputError:
    return InputError(f"{place}: it has more than the limit of {most:,} {what}.")


def require_small_grids(grids: Sequence[Grid], context: Context) -> None:
    """Check the limits for cells that are already in memory, such as those of a DataFrame or an xls workbook."""
    outlines = [Outline(grid.sheet, grid.rows.__iter__, list, itemgetter, int, grid.separator) for grid in grids]
    require_small_tables(grids[0].source, outlines, context)


def require_small_tables(source: str, outlines: Sequence[Outline], context: Context, *, is_plan: bool = False) -> None:
    sheets = [sheet for outline in outlines if (sheet := _sheet(source, outline)).head.rows]
    if any(sheet.is_large for sheet in sheets):
        context = deepcopy(context)  # what is noted here will be noted again
        for kind, sheet in _by_kind(sheets, context, is_plan):
            if table := _table(sheet, context, titled=kind != "times"):
                _require_small_table(kind, sheet, table, is_alone=not context.several)
    if sum(outline.span() for outline in outlines) > MOST_CELLS:
        raise InputError(f"{source}: its sheets span more than the limit of {MOST_CELLS:,} cells.")


def _sheet(source: str, outline: Outline) -> _Sheet:
    rows: list[list[Any]] = []
    for row in islice(outline.rows(), _HEAD_ROWS):
        rows.append(outline.cells(row))
        if sum(map(len, rows)) > _HEAD_CELLS and len(rows) > 2:
            break
    head = grid_of(source, outline.name, enumerate((row[:_HEAD_COLUMNS] for row in rows), 1), outline.separator)
    return _Sheet(outline, rows, head)


def _by_kind(sheets: Sequence[_Sheet], context: Context, is_plan: bool) -> list[tuple[str, _Sheet]]:
    """The sheets that will be read as lists of jobs, stages or machines."""
    if is_plan:
        return [("plan", next((each for each in sheets if each.head.sheet.lower() == "operations"), sheets[0]))]
    try:
        found = sorted_sheets([sheet.head for sheet in sheets], context)
    except InputError:
        return []
    context.several = sum(map(len, found.values())) > 1
    kinds = ("jobs", "times", "machines", "stages")
    return [(kind, sheet) for kind in kinds for sheet in sheets if any(sheet.head is head for head in found[kind])]


def _table(sheet: _Sheet, context: Context, titled: bool) -> Table | None:
    with suppress(InputError):
        table = find_table(sheet.head, context, titled=titled)
        return table if table.height else None
    return None


def _require_small_table(kind: str, sheet: _Sheet, table: Table, is_alone: bool) -> None:
    try:
        naming = _naming_columns(table, is_plan=kind == "plan") if kind in ("times", "plan") else {}
    except InputError:
        return
    body = table.grid.row_numbers[0] - 1
    for role, choices in naming.items():
        cells = (_column(sheet.outline, body, table.grid.column_numbers[column] - 1) for column in choices)
        if choices and all(_are_more(_names(_distinct(each)), _LIMITS[role]) for each in cells):
            raise past_limit(table.grid.title, _LIMITS[role], f"{role}s")
    if not naming:
        _require_small_list(kind, sheet, table, is_alone)


def _naming_columns(table: Table, is_plan: bool) -> dict[str, list[int]]:
    """If a row may be an operation, the columns that could name its job, its stage and its machine.

    The first rows cannot always tell an order's number from a row's, so every column with such a title is kept.
    """
    titled = {role: [c for c in range(len(table.titles)) if table.role(c) == role] for role in _LIMITS}
    found = {} if is_plan else long_columns(table, has_rates=True) or {}
    if not (is_plan or found or (titled["job"] and (titled["stage"] or titled["machine"]))):
        return {}
    if not (is_plan or found):
        return {"job": titled["job"]}
    return {role: sorted({*each, found[role]}) if role in found else each * is_plan for role, each in titled.items()}


def _require_small_list(kind: str, sheet: _Sheet, table: Table, is_alone: bool) -> None:
    """Check the limits for a table with a row for each job, stage or machine."""
    place, body = table.grid.title, table.grid.row_numbers[0] - 1
    down, across = _listed(table, is_alone) if kind == "times" else (kind.removesuffix("s"), None)

    def rows() -> Iterator[str]:
        return _names(_column(sheet.outline, body, table.grid.column_numbers[0] - 1))

    if across and _are_more(_number_columns(sheet, body), _LIMITS[across]):
        raise past_limit(place, _LIMITS[across], f"{across}s")
    if _are_more((name for name in rows() if down == "job" or not titles.role(name)), _LIMITS[down]):
        raise past_limit(place, _LIMITS[down], f"{down}s")
    other = "stage" if is_alone else "machine"
    if down == across and all(_are_more(each, _LIMITS[other]) for each in (_number_columns(sheet, body), rows())):
        raise past_limit(place, _LIMITS[other], f"{other}s, whichever way it is read")


def _listed(table: Table, is_alone: bool) -> tuple[str, str | None]:
    """What the rows of a table of times are, and what its columns are. If that is open, either may be the jobs."""
    if "stages" in table.context.columns:
        return "job", None
    with suppress(InputError):
        if is_alone:
            return ("job", "stage") if jobs_as_rows(table)[1] == "rows" else ("stage", "job")
    return "job", "job"


def _column(outline: Outline, body: int, column: int) -> Iterator[Any]:
    return map(outline.column(column), islice(outline.rows(), body, None))


def _names(cells: Iterator[Any]) -> Iterator[str]:
    """Yield the cells that are names, and not comments or totals. A code that ends with a digit passes at once."""
    for name in filter(None, map(str, cells)):
        is_code = name[-1].isdigit() and " " not in name.removeprefix("# ")
        if is_code or not (name.startswith(("# ", "//")) or titles.mentions_total(name)):
            yield name


def _distinct(cells: Iterator[Any]) -> Iterator[Any]:
    seen = set[Any]()
    while batch := set(islice(cells, _BATCH)):
        yield from batch - seen
        seen |= batch


def _number_columns(sheet: _Sheet, body: int) -> Iterator[object]:
    """The numbers in the first row of the body, less those under titles such as Due. The first may be a name."""
    header, row = sheet.first_rows[body - 1] if body else [], sheet.first_rows[body]
    roles = {c for c, title in enumerate(header) if min(c, len(header) - c) < _HEAD_COLUMNS and titles.role(str(title))}
    return (cell for c, cell in enumerate(row) if c and c not in roles and is_value(cell))


def _are_more(items: Iterator[object], most: int) -> bool:
    return next(islice(items, most, None), None) is not None
