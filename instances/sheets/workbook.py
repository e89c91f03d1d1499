"""From a file's grids to an instance: one table, or a sheet for each part of the shop."""

import re
from dataclasses import replace
from typing import Any

from flowgap.core.data.calendar import unit_named
from flowgap.core.errors import InputError, unknown
from flowgap.core.problem.instance import Instance
from flowgap.instances.sheets import rule_titles, titles
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.down import read_down
from flowgap.instances.sheets.draft import Draft
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.ledger import Ledger
from flowgap.instances.sheets.long import is_long, read_long
from flowgap.instances.sheets.machines import read_machines
from flowgap.instances.sheets.orientation import jobs_as_rows
from flowgap.instances.sheets.setups import read_setups
from flowgap.instances.sheets.spellings import is_date, is_value
from flowgap.instances.sheets.stage_rules import read_stages
from flowgap.instances.sheets.tables import Table, find_table, set_aside
from flowgap.instances.sheets.wide import read_wide

FORMAT_VERSION = 2

_KINDS = {
    "shop": "shop|calendar|settings",
    "jobs": "jobs|orders",
    "machines": "machines|resources",
    "times": "(?:processing )?times",
    "setups": "(?:setups?|changeovers?)(?: .*)?",
    "stages": "stages?|stations|steps|line|rules|buffers",
    "down": "down ?(?:times?|periods?)?|maintenance|breakdowns|outages",
}
_NEEDED_TITLES = {"stages": rule_titles.STAGE, "down": rule_titles.PERIOD}
"""With none of these, a sheet of that name may as well hold the times."""

_LISTS = ("shifts", "workdays", "holidays")
_SETTINGS = ("format version", "name", "unit", "start", *_LISTS, "clock")


def read_tables(grids: list[Grid], context: Context, name: str) -> tuple[Instance, str]:
    """The instance, and how its jobs were laid out."""
    if {"summary", "operations"} <= {grid.sheet.lower() for grid in grids}:
        raise InputError(f"{grids[0].source}: this is a plan, not an instance.")
    sheets = _sorted_sheets(grids, context)
    context.several = sum(map(len, sheets.values())) > 1
    settings = {key: value for grid in sheets["shop"] for key, value in read_settings(grid, context).items()}
    context.version = int(settings.pop("format version", 0)) or None
    context.exact, clock = context.version is not None, settings.pop("clock", "").lower() or None
    name, unit = settings.pop("name", name), settings.pop("unit", None)
    draft = Draft(Ledger(context, context.calendar(settings), unit and unit_named(unit)), clock)
    for grid in sheets["machines"]:
        read_machines(draft, find_table(grid, context, titled=True))
    for grid in sheets["jobs"]:
        read_wide(draft, find_table(grid, context, titled=True), times=False)
    way = _read_times(draft, find_table(sheets["times"][0], context))
    for read in draft.pending:
        read()
    for grid in sheets["stages"]:
        read_stages(draft, find_table(grid, context, titled=True))
    for grid in sheets["down"]:
        read_down(draft, find_table(grid, context, titled=True))
    for grid in sheets["setups"]:
        stage = re.sub(r"(?i)^\s*(setups?|changeovers?)(\s+times?\b)?[\s:_-]*", "", grid.sheet)
        read_setups(draft, find_table(grid, context, titled=True), stage)
    for grid in (grid for found in sheets.values() for grid in found):
        for heading in grid.remarks:
            context.note(heading, f"sheet {grid.sheet!r}")
    if grids[0].encoding:
        context.note("not Unicode", f"read as {grids[0].encoding}. If names look wrong, give --encoding")
    return draft.instance(name, grids[0].source), way


def _sorted_sheets(grids: list[Grid], context: Context) -> dict[str, list[Grid]]:
    """By their names. The times are on the user's sheet, the one called so, or the only other one with a table."""
    chosen = None if context.sheet is None else _chosen(grids, context.sheet)
    others = [grid for grid in grids if grid is not chosen] if len(grids) > 1 else []
    kinds = [_kind(grid) for grid in others]
    sheets = {kind: [grid for grid, its in zip(others, kinds, strict=True) if its == kind] for kind in _KINDS}
    if not sheets["machines"] and any(map(_counts_machines, sheets["stages"])):
        sheets["machines"], sheets["stages"] = sheets["stages"], []
    rest = [grid for grid in grids if not any(grid is each for found in sheets.values() for each in found)]
    tables = [grid for grid in rest if sum(any(map(is_value, row)) for row in grid.rows[:50]) > 1 or len(grids) == 1]
    if chosen or not sheets["times"]:
        if not chosen and len(tables + sheets["jobs"]) != 1:
            names = ", ".join(repr(grid.sheet) for grid in tables + sheets["jobs"] or grids)
            raise InputError(f"{grids[0].source}: say with --sheet which sheet has the times: {names}.")
        rest += sheets["times"]
        sheets["times"] = [chosen] if chosen else tables or [sheets["jobs"].pop()]
    if len(grids) > 1:
        context.facts += [f"sheet {sheets['times'][0].sheet!r}"] * (sum(map(len, sheets.values())) == 1)
        for grid in (grid for grid in rest if grid is not sheets["times"][0]):
            context.note("set aside", f"sheet {grid.sheet!r}" if grid.sheet else "the lines before the first section")
    return sheets


def _kind(grid: Grid) -> str | None:
    kind = next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, titles.words(grid.sheet))), None)
    if kind not in _NEEDED_TITLES:
        return kind
    header = rule_titles.header(grid, _NEEDED_TITLES[kind])
    return (
        kind if header and (kind == "down" or titles.role(header[0]) != "job" or header[0].lower() == "name") else None
    )


def _counts_machines(stages: Grid) -> bool:
    return "count" in map(titles.role, rule_titles.header(stages, rule_titles.STAGE))


def _chosen(grids: list[Grid], wanted: str | int) -> Grid:
    for labels in ([grid.sheet.casefold() for grid in grids], [str(i + 1) for i in range(len(grids))]):
        if str(wanted).casefold() in labels:
            return grids[labels.index(str(wanted).casefold())]
    raise InputError(f"{grids[0].source}: {unknown('sheet', wanted, [grid.sheet or '1' for grid in grids])}")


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


def _read_times(draft: Draft, table: Table) -> str:
    context, roles = table.context, set(map(titles.role, table.titles))
    if not context.exact and {"job", "machine", "start", "end"} <= roles and "time" not in roles:
        raise InputError(f"{table.grid.title}: this is a plan, not an instance.")
    if not context.exact and is_long(table):
        read_long(draft, table)
        return "in a row an operation"
    if draft.jobs or draft.stages:  # the other sheets say which way it runs
        machines = {name for stage, units in draft.stages.items() for name in (stage, *units)}
        across = not context.exact and (
            bool(machines & set(table.texts(0)))
            or len(draft.jobs.keys() & table.titles) > len(draft.jobs.keys() & table.texts(0))
        )
        table = replace(table, context=replace(context, jobs_as=context.jobs_as or ("columns" if across else "rows")))
    table, way = jobs_as_rows(table)
    read_wide(draft, table)
    return f"as {way}"
