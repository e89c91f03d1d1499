"""From a file's grids to an instance: one table, or a sheet for each part of the shop."""

import re
from dataclasses import replace

from flowgap.core.data.calendar import unit_named
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.draft import Draft
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.ledger import Ledger
from flowgap.instances.sheets.sheet_kinds import sorted_sheets
from flowgap.instances.sheets.shop.down import read_down
from flowgap.instances.sheets.shop.machines import read_machines
from flowgap.instances.sheets.shop.settings import read_settings
from flowgap.instances.sheets.shop.setups import read_setups
from flowgap.instances.sheets.shop.stage_rules import read_stages
from flowgap.instances.sheets.tables import Table, find_table
from flowgap.instances.sheets.times.long import is_long, read_long
from flowgap.instances.sheets.times.orientation import jobs_as_rows
from flowgap.instances.sheets.times.wide import read_wide
from flowgap.instances.sheets.words import titles


def read_tables(grids: list[Grid], context: Context, name: str) -> tuple[Instance, str]:
    """The instance, and how its jobs were laid out."""
    if {"summary", "operations"} <= {grid.sheet.lower() for grid in grids}:
        raise InputError(f"{grids[0].source}: this is a plan, not an instance.")
    sheets = sorted_sheets(grids, context)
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
