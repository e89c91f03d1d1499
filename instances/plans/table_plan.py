"""The plan as a table of operations, in a CSV file, a workbook or a DataFrame."""

import hashlib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

from flowgap.core.answers.answer import FORMAT_VERSION
from flowgap.core.data.calendar import UNITS
from flowgap.core.data.clocks import ELAPSED
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.instances.plans.actuals_table import is_actuals_sheet
from flowgap.instances.plans.past import StatedPast
from flowgap.instances.plans.stated import Row, Stated
from flowgap.instances.plans.table_times import scale_of, with_times
from flowgap.instances.sheets import columns
from flowgap.instances.sheets.cells import Reader, text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.finding import find_table
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles

_ROLES = ("job", "stage", "machine", "setup", "start", "end")
_LATER_ROLES = {
    "setup_start": "(?:set ?up (?:start|begin)s?|start of set ?up)(?: time| date| at)?",
    "leave": "leaves?(?: time| date| at)?",
}
"""The columns that format 2 added, with the titles that each may have."""
_MOST_TITLES = 40


def digest(rows: Iterable[Sequence[Any]]) -> str:
    """Hash rows of operations, whatever their order. A workbook stores this, to show later which sheet was edited."""

    def plain(cell: Any) -> str:
        if isinstance(cell, date):
            exact = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            return str(round((exact - datetime(2000, 1, 1)) / timedelta(milliseconds=10) + 0.03))
        return f"{cell:.15g}" if isinstance(cell, int | float) else text_of(cell).strip()

    content = repr(sorted(tuple(map(plain, row)) for row in rows))
    return hashlib.sha256(content.encode(errors="replace")).hexdigest()[:16]


def read_table_plan(instance: Instance, grids: list[Grid], context: Context) -> Stated:
    """Read a plan from the grids of a file. A table that has jobs but no times is read as a sequence."""
    lines = (row for grid in grids if grid.sheet == "Summary" for row in grid.rows if len(row) > 1)
    summary = {titles.words(text_of(row[0])): row[1] for row in lines}
    if summary.get("format version", 1) not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{grids[0].source}: this release reads up to format version {FORMAT_VERSION}. Upgrade flowgap."
        )
    goal = {key: summary[key.strip("_")] for key in ("shop", "objective", "lambda_") if key.strip("_") in summary}
    notes = {title for job in instance.jobs for title in job.notes}
    sheets = [(table, _columns(table, notes)) for table in _edited(grids, context, summary.get("digest"), notes)]
    if "start" not in sheets[0][1]:
        return Stated(sheets[0][0].texts(sheets[0][1]["job"]), goal=goal)
    rows = [row for sheet in sheets for row in _rows(*sheet)]
    return replace(with_times(instance, sheets, rows, summary), goal=goal, past=_past(instance, grids, summary))


def _past(instance: Instance, grids: list[Grid], summary: Mapping[str, Any]) -> StatedPast | None:
    """Read the summary's rows Now and Running. Each Running row has a job, a stage and the work that is left."""
    if summary.get("now", "") == "":
        return None
    grid = next(grid for grid in grids if grid.sheet == "Summary")
    running = [
        (text_of(row[1]), text_of(row[2]), Reader(grid).number(r, 3))
        for r, row in enumerate(grid.rows)
        if row[0] == "Running" and len(row) > 3
    ]
    hours = None if summary.get("clock") == ELAPSED else instance.calendar
    scale = scale_of(instance, summary["unit"] if summary.get("unit") in UNITS else None, hours)
    return StatedPast.of(instance, summary["now"], running, scale, grid.title)


def _edited(grids: list[Grid], context: Context, written: object, notes: Collection[str]) -> list[Table]:
    """Return the tables that hold the plan, as the user last edited it.

    A workbook has each operation twice: on the sheet Operations and on its machine's sheet. The digest that was
    `written` shows which was edited. If both were and they differ, the file is refused.
    """
    main = next((grid for grid in grids if grid.sheet.lower() == "operations"), grids[0])
    others = [grid for grid in grids if written and grid is not main and not is_actuals_sheet(grid)]
    lists = [each for grid in others if (each := _from_header(grid))]
    main = (_from_header(main) or main) if written else main
    context.exact = bool(written) or [text_of(cell).lower() for cell in main.rows[0][:6]] == list(_ROLES)
    whole = find_table(main, context, titled=True)
    if not lists:
        return [whole]
    versions = [[whole], _completed([find_table(grid, context, titled=True) for grid in lists], whole)]
    digests = [
        digest(row for table in tables for row in zip(*map(table.cells, _columns(table, notes).values()), strict=True))
        for tables in versions
    ]
    if len({written, *digests}) == 3:
        raise InputError(
            f"{main.source}: the sheet Operations and the machines' sheets have both been edited, and differ. "
            "Delete the ones that are out of date."
        )
    return versions[digests[1] != written]


def _from_header(grid: Grid) -> Grid | None:
    """A table of operations, less any titles above it."""
    for r, row in enumerate(grid.rows[:_MOST_TITLES]):
        roles = {titles.role(text_of(cell)) for cell in row}
        if "job" in roles and roles & {"start", "end"}:
            return grid.part(range(r, len(grid.rows)))
    return None


def _completed(lists: list[Table], whole: Table) -> list[Table]:
    """The machines' sheets, and from the `whole` the operations of each machine whose sheet has been deleted."""
    planned = _rows(whole, _columns(whole))
    machines, unchanged = {row.machine for row in planned}, {(row.job, row.machine) for row in planned}
    present = {table.grid.sheet for table in lists}
    for table in lists:
        for row in _rows(table, _columns(table)):
            present.add(row.machine)
            if row.machine != table.grid.sheet in machines and (row.job, row.machine) in unchanged:
                raise InputError(
                    f"{row.place}: this operation names the machine {row.machine!r}, but stands on the sheet of "
                    "another. Correct its machine, or move the row back."
                )
    lost = [r for r, row in enumerate(planned) if row.machine not in present]
    return [*lists, replace(whole, grid=whole.grid.part(lost))] if lost else lists


def _columns(table: Table, notes: Collection[str] = ()) -> dict[str, int]:
    """Map each role to its column. The first with a role is used, since dates after the numbers are only for reading.

    The jobs' `notes` come last, and one of them may have the title of a column of format 2.
    """
    roles = [titles.role(title) for title in table.titles]
    found = {role: roles.index(role) for role in _ROLES if role in roles}
    for role, pattern in _LATER_ROLES.items():
        titled = [column for column, title in enumerate(table.titles) if re.fullmatch(pattern, titles.words(title))]
        if len(titled) > len({table.titles[column] for column in titled}.intersection(notes)):
            found[role] = titled[0]
    if "machine" not in found and "stage" in found:
        found["machine"] = found["stage"]
    columns.require(table, found, "job", *(("machine", "start", "end") if found.keys() & {"start", "end"} else ()))
    return found


def _rows(table: Table, found: dict[str, int]) -> list[Row]:
    names = (table.texts(found[role]) if role in found else [""] * table.height for role in _ROLES[:3])
    return list(map(Row, map(table.grid.place, range(table.height)), *names))
