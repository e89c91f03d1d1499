"""From a file's grids to an instance: one table, or a sheet for each part of the shop."""

from dataclasses import replace
from functools import partial
from typing import Any

from flowgap.core.data.calendar import unit_named
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.instances.sheets import columns, rule_titles
from flowgap.instances.sheets.asking import asking_once
from flowgap.instances.sheets.chosen_columns import require_given
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.draft import Draft
from flowgap.instances.sheets.finding import find_table
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.job_shops import refuse_job_shop
from flowgap.instances.sheets.ledger import Ledger
from flowgap.instances.sheets.priorities import read_priorities
from flowgap.instances.sheets.questions import QuestionError
from flowgap.instances.sheets.sheet_kinds import (
    changeover_names,
    option,
    sheets_of_remarks,
    shop_sheets,
    sorted_sheets,
    unread_matrices,
)
from flowgap.instances.sheets.shop.answers import take_answers
from flowgap.instances.sheets.shop.dates import read_dates
from flowgap.instances.sheets.shop.down import read_down
from flowgap.instances.sheets.shop.family_changeovers import read_one_changeover
from flowgap.instances.sheets.shop.machines import read_machines
from flowgap.instances.sheets.shop.remarks import set_aside_remarks
from flowgap.instances.sheets.shop.settings import read_answers, read_settings
from flowgap.instances.sheets.shop.setups import read_setups
from flowgap.instances.sheets.shop.shifts import Shifts, note_night_before
from flowgap.instances.sheets.shop.speeds import apply_speeds
from flowgap.instances.sheets.shop.stage_rules import read_stages
from flowgap.instances.sheets.shop.visits import read_visits
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.long import read_long
from flowgap.instances.sheets.times.long_columns import long_columns
from flowgap.instances.sheets.times.orientation import jobs_as_rows
from flowgap.instances.sheets.times.wide import read_wide
from flowgap.instances.sheets.words import titles


def read_tables(grids: list[Grid], context: Context, name: str) -> tuple[Instance, str]:
    """The instance, and how its jobs were laid out."""
    if {"summary", "operations"} <= {grid.sheet.lower() for grid in grids}:
        raise InputError(f"{grids[0].source}: this is a plan, not an instance.")
    refuse_job_shop(grids)
    take_answers(context, [answer for grid in shop_sheets(grids, context) for answer in read_answers(grid)])
    return asking_once(partial(_read_sheets, grids, name), grids, context)


def _read_sheets(grids: list[Grid], name: str, context: Context) -> tuple[Instance, str]:
    """Read every sheet into a draft, and build the instance. Later steps use the jobs and stages of earlier ones."""
    sheets = sorted_sheets(grids, context)
    context.several = sum(map(len, sheets.values())) > 1
    if context.several:
        require_given(context, [grid for grid in grids if not any(grid is each for each in sheets["shop"])])
    settings = {key: value for grid in sheets["shop"] for key, value in read_settings(grid, context).items()}
    context.version = int(settings.pop("format version", 0)) or None
    context.exact, clock = context.version is not None, settings.pop("clock", "").lower() or None
    name, unit = settings.pop("name", name), settings.pop("unit", None)
    machines = [find_table(grid, context, titled=True) for grid in sheets["machines"]]
    shifts, hours = _shifts(sheets["shifts"], machines, settings, context)
    draft = Draft(Ledger(context, context.calendar(hours), unit and unit_named(unit)), clock)
    if shifts.rows and draft.ledger.calendar:
        note_night_before(draft.ledger.calendar, context)
    for table in machines:
        read_machines(draft, table, shifts)
    for grid in sheets["jobs"]:
        read_wide(draft, find_table(grid, context, titled=True), times=False)
    way = _read_times(draft, find_table(sheets["times"][0], context))
    apply_speeds(draft)
    read_visits(draft)
    draft.require_times()
    read_dates(draft)
    read_priorities(draft)
    for read in draft.pending:
        read()
    read_one_changeover(draft)
    for grid in sheets["stages"]:
        read_stages(draft, find_table(grid, context, titled=True))
    for grid in sheets["down"]:
        read_down(draft, find_table(grid, context, titled=True))
    for grid in sheets["setups"]:
        read_setups(draft, find_table(grid, context, titled=True))
    for grid in unread_matrices(grids, sheets, context):
        _refuse_changeovers(draft, grid)
    columns.note_carried(draft)
    for grid in sheets_of_remarks(grids, sheets, context):
        set_aside_remarks(draft, grid)
    _note_files(grids, sheets, context)
    return draft.instance(name, grids[0].source), way


def _note_files(grids: list[Grid], sheets: dict[str, list[Grid]], context: Context) -> None:
    """What the file says of its sheets, and how its text was decoded."""
    for grid in (grid for found in sheets.values() for grid in found):
        for heading in grid.remarks:
            context.note(heading, f"sheet {grid.sheet!r}")
    for grid in (grid for grid in grids if grid.is_hidden):
        is_read = any(grid is each for found in sheets.values() for each in found)
        context.note(f"hidden, and {'read all the same' if is_read else 'not read'}", f"sheet {grid.sheet!r}")
    if grids[0].encoding:
        context.note("not Unicode", f"read as {grids[0].encoding}. If names look wrong, give --encoding")


def _shifts(
    grids: list[Grid], machines: list[Table], settings: dict[str, Any], context: Context
) -> tuple[Shifts, dict[str, Any]]:
    """The named shifts, and the shop's own hours. The shifts are the shop's if neither it nor a machine has any."""
    shifts = Shifts()
    is_named = any("shifts" in rule_titles.find(table, rule_titles.HOURS) for table in machines)
    has_start, has_own = ("start" in settings | dict(context.hours), "shifts" in settings | dict(context.hours))
    for grid in grids:
        if is_named or (has_start and not has_own):
            shifts.read(find_table(grid, context, titled=True))
        else:
            why = "the shop's hours are given" if has_own else "shifts need a start: say --start"
            context.set_aside(f"sheet {grid.sheet!r} ({why})")
    if grids and shifts.rows and not is_named:
        context.note("the shop's hours", f"from sheet {grids[0].sheet!r}")
    return shifts, settings if is_named else shifts.of_the_shop() | settings


def _refuse_changeovers(draft: Draft, grid: Grid) -> None:
    """Refuse an unread sheet with numbers between the jobs or their kinds, since it may well hold setups."""
    kinds = {text.casefold() for name, job in draft.jobs.items() for text in (name, *job.notes.values())}
    if sum(name.casefold() in kinds for name in changeover_names(grid)) > 1:
        raise QuestionError(
            f"{grid.source}: the sheet {grid.sheet!r} looks like setups. If it holds their times, say "
            f"{option('setups', grid)}. If not, say {option('ignore', grid)}.",
            "Setups sheet",
            grid.sheet,
        )


def _read_times(draft: Draft, table: Table) -> str:
    context, roles = table.context, set(map(titles.role, table.titles))
    if not context.exact and {"job", "machine", "start", "end"} <= roles and "time" not in roles:
        raise InputError(f"{table.grid.title}: this is a plan, not an instance.")
    if not context.exact and (found := long_columns(table, draft.has_rates)):
        read_long(draft, table, found)
        return "with a row for each operation"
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
