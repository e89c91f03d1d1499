"""The plan as a table of operations, in a CSV file, a workbook or a DataFrame."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from flowgap.core.answers.result import FORMAT_VERSION
from flowgap.core.data.calendar import spans_of, working_time
from flowgap.core.data.quantities import MAX_DECIMALS, parse
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, unit_length
from flowgap.instances.plans.stated import Row, Stated, Times
from flowgap.instances.sheets import columns, spellings, titles
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.tables import Table, find_table

_ROLES = ("job", "stage", "machine", "setup", "start", "end")
_MOST_TITLES = 40
_Sheet = tuple[Table, dict[str, int]]


def digest(rows: Iterable[Sequence[Any]]) -> str:
    """Of rows of job, stage, machine, setup, start and end, in any order. It shows which sheet was edited."""

    def plain(cell: Any) -> str:
        if isinstance(cell, date):
            exact = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            return str(round((exact - datetime(2000, 1, 1)) / timedelta(milliseconds=10) + 0.03))
        return f"{cell:.15g}" if isinstance(cell, int | float) else text_of(cell).strip()

    content = repr(sorted(tuple(map(plain, row)) for row in rows))
    return hashlib.sha256(content.encode(errors="replace")).hexdigest()[:16]


def read_table_plan(instance: Instance, grids: list[Grid], context: Context) -> Stated:
    """A table with jobs and no times is a sequence."""
    lines = (row for grid in grids if grid.sheet == "Summary" for row in grid.rows if len(row) > 1)
    summary = {titles.words(text_of(row[0])): row[1] for row in lines}
    if summary.get("format version", 1) not in range(1, FORMAT_VERSION + 1):
        raise InputError(f"{grids[0].source}: this release reads format version {FORMAT_VERSION}. Upgrade flowgap.")
    goal = {key: summary[key.strip("_")] for key in ("shop", "objective", "lambda_") if key.strip("_") in summary}
    sheets = [(table, _columns(table)) for table in _edited(grids, context, summary.get("digest"))]
    if "start" not in sheets[0][1]:
        return Stated(sheets[0][0].texts(sheets[0][1]["job"]), goal=goal)
    rows, conflicts = [row for sheet in sheets for row in _rows(*sheet)], list[str]()
    dated = any(spellings.is_date(row[found["start"]]) for table, found in sheets for row in table.grid.rows[:3])
    times = [
        _dates(instance, sheets, key, rows, conflicts) if dated else _numbers(sheets, key, rows) for key in _ROLES[4:]
    ]
    return Stated(None, rows, [_numbers(sheets, "setup", rows), *times], goal, conflicts)


def _edited(grids: list[Grid], context: Context, written: object) -> list[Table]:
    """A workbook has each operation twice: on the sheet Operations and on its machine's. Either may be edited."""
    main = next((grid for grid in grids if grid.sheet.lower() == "operations"), grids[0])
    lists = [each for grid in grids if grid is not main and written and (each := _from_header(grid))]
    main = (_from_header(main) or main) if written else main
    context.exact = bool(written) or [text_of(cell).lower() for cell in main.rows[0][:6]] == list(_ROLES)
    whole = find_table(main, context, titled=True)
    if not lists:
        return [whole]
    versions = [[whole], _completed([find_table(grid, context, titled=True) for grid in lists], whole)]
    digests = [
        digest(row for table in tables for row in zip(*map(table.cells, _columns(table).values()), strict=True))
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
                    f"{row.place}: this operation names the machine {row.machine!r}. Correct that, or move it back."
                )
    lost = [r for r, row in enumerate(planned) if row.machine not in present]
    return [*lists, replace(whole, grid=whole.grid.part(lost))] if lost else lists


def _columns(table: Table) -> dict[str, int]:
    """The first of each kind counts: dates that follow the numbers are there to be read by people."""
    roles = [titles.role(title) for title in table.titles]
    found = {role: roles.index(role) for role in _ROLES if role in roles}
    if "machine" not in found and "stage" in found:
        found["machine"] = found["stage"]
    columns.require(table, found, "job", *(("machine", "start", "end") if found.keys() & {"start", "end"} else ()))
    return found


def _rows(table: Table, found: dict[str, int]) -> list[Row]:
    names = (table.texts(found[role]) if role in found else [""] * table.height for role in _ROLES[:3])
    return list(map(Row, map(table.grid.place, range(table.height)), *names))


def _numbers(sheets: list[_Sheet], key: str, rows: list[Row]) -> Times:
    """Only a setup may be left out."""
    numbers = [
        round(table.reader.number(row, found[key]), MAX_DECIMALS)
        if key != "setup" or (key in found and table.reader.text(row, found[key]))
        else None
        for table, found in sheets
        for row in range(table.height)
    ]
    return Times.of_numbers(parse(numbers, lambda i: f"{rows[i].place}: the {key}", signed=True, blanks=True))


def _dates(instance: Instance, sheets: list[_Sheet], key: str, rows: list[Row], conflicts: list[str]) -> Times:
    """Adds to `conflicts` each that falls in a break."""
    if not (calendar := instance.calendar):
        raise InputError(f"{rows[0].place}: the plan is in dates. Give the --start, --unit and hours that it has.")
    dates = [table.reader.date(row, found[key]) for table, found in sheets for row in range(table.height)]
    moments = np.array(dates, dtype="M8[us]")
    times = Times.of_spans(instance, working_time(calendar).until(moments))
    worked = spans_of(times.counts, times.step * unit_length(instance))
    off = np.minimum(*(np.abs(working_time(calendar).moments(worked, ending) - moments) for ending in (False, True)))
    for i in np.flatnonzero(off > np.timedelta64(1, "s")).tolist():
        when = f"{moments[i].item():%Y-%m-%d %H:%M}"
        conflicts.append(f"{rows[i].job} on {rows[i].machine} {key}s at {when}, outside the working hours.")
    return times
