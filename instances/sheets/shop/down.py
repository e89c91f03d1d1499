"""The sheet of down periods: a row a period, for a machine, a stage or the whole shop."""

from dataclasses import replace
from datetime import date, datetime, time

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets import columns, rule_titles
from flowgap.instances.sheets.draft import Draft, Place
from flowgap.instances.sheets.shop.down_days import with_both_ends
from flowgap.instances.sheets.spellings import is_date
from flowgap.instances.sheets.tables import Table


def read_down(draft: Draft, table: Table) -> None:
    table = with_both_ends(table)
    found, ends = columns.roles(table, ("stage", "machine"), asking=False), rule_titles.find(table, rule_titles.PERIOD)
    if len(ends) < 2:
        raise InputError(f"{table.grid.title}: down periods need the columns From and To.")
    if not found and len(table.titles) > 2:  # another column may well name the machines
        columns.require(table, found, "machine")
    columns.set_aside_others(table, [*found.values(), *ends.values()])
    first, last = ends["down start"], ends["down end"]
    table = _with_midnights(table, first, last)
    periods = zip(*(draft.ledger.enter(table, ends[kind], kind) for kind in rule_titles.PERIOD), strict=True)
    for row, (begin, end) in enumerate(periods):
        if not (begin and end):
            raise InputError(f"{table.grid.place(row, last if begin else first)}: a down period needs both its ends.")
        if draft.ledger.is_before(end, begin):
            raise table.reader.fault(row, last, f"ends the period before it begins, at {table.reader.text(row, first)}")
        for place in _places(draft, table, row, found):
            for unit in draft.units(place):
                unit.down.append((begin, end))


def _with_midnights(table: Table, first: int, last: int) -> Table:
    """Read an end that is a plain date as midnight, if the start has a time of day. Workbooks give midnight so."""
    rows = [list(row) for row in table.grid.rows]
    for r, row in enumerate(rows):
        if type(row[last]) is date and isinstance(row[first], datetime) and row[first].date() < row[last]:
            row[last] = datetime.combine(row[last], time())
            table.context.note("down until that day begins", table.reader.text(r, last))
        elif is_date(row[last]) and not isinstance(table.reader.date(r, last), datetime):
            table.context.note("down until that day ends", table.reader.text(r, last))
    return replace(table, grid=replace(table.grid, rows=rows))


def _places(draft: Draft, table: Table, row: int, found: dict[str, int]) -> list[Place]:
    stage, machine = (table.reader.text(row, found[role]) if role in found else "" for role in ("stage", "machine"))
    name = f"{stage}: {machine}" if stage and machine else stage or machine
    if places := draft.places(name):
        if len({stage for stage, _ in places}) > 1:
            raise InputError(f"{table.grid.place(row)}: several stages have a machine {name!r}. Add a column Stage.")
        return places
    if machine.lower() == "all" and stage and (places := draft.places(stage)):
        return places
    if name.lower() == "all" or not found:
        return [(each, "") for each in draft.stages]
    if not name:
        raise InputError(f"{table.grid.place(row)}: name the machine or the stage that is down, or write 'all'.")
    choices = [each for units in draft.stages.values() for each in units] if machine else list(draft.stages)
    raise InputError(f"{table.grid.place(row)}: {unknown('machine' if machine else 'stage', name, choices)}")
