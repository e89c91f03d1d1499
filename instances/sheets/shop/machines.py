"""The sheet of machines: a row a machine, or a row a stage with its number of equal machines."""

import re
from typing import Any

from flowgap.core.data.rule_checks import own_hours
from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.instances.sheets import columns, rule_titles
from flowgap.instances.sheets.draft import Draft, Unit
from flowgap.instances.sheets.shop.stage_rules import add_stage_rules
from flowgap.instances.sheets.spellings import is_blank, is_date
from flowgap.instances.sheets.tables import Table


def read_machines(draft: Draft, table: Table) -> None:
    """The stages follow in the rows' order. The sheet may hold their rules as well."""
    found = columns.roles(table, ("stage", "machine", "count", "available"), asking=False)
    columns.require(table, found, "stage")
    hours, rules = (rule_titles.find(table, words, found.values()) for words in (rule_titles.HOURS, rule_titles.STAGE))
    available = draft.ledger.enter(table, found["available"], "release") if "available" in found else [0] * table.height
    stage, stages = "", columns.one_spelling(table, table.texts(found["stage"]))
    columns.set_aside_others(table, [*found.values(), *hours.values(), *rules.values()])
    for row in range(table.height):
        text = {role: table.reader.text(row, column) for role, column in found.items()}
        stage, count = stages[row] or stage, text.get("count") or "1"
        if not stage:
            raise InputError(f"{table.grid.place(row, found['stage'])}: this cell is empty.")
        if not re.fullmatch("[0-9]{1,5}", count) or not 1 <= int(count) <= limits.MACHINES:
            raise table.reader.fault(row, found["count"], f"is not a number of machines from 1 to {limits.MACHINES:,}")
        units, name, stages[row] = draft.stages.setdefault(stage, {}), text.get("machine") or stage, stage
        calendar = _own_hours(draft, table, row, hours, name)
        for label in [name] if int(count) == 1 else [f"{name}.{i + 1}" for i in range(int(count))]:
            if label in units:
                raise InputError(f"{table.grid.place(row)}: stage {stage!r} has a machine {label!r} already.")
            units[label] = Unit(available=available[row], calendar=calendar)
        limits.require_size(table.grid.place(row), 1, [len(units) for units in draft.stages.values()])
    add_stage_rules(draft, table, stages, rules)


def _own_hours(draft: Draft, table: Table, row: int, found: dict[str, int], machine: str) -> dict[str, Any] | None:
    """An empty cell leaves the shop's. Holidays of "none" are for a machine that works through the shop's."""
    hours: dict[str, Any] = {}
    for key, column in found.items():
        cell, text = table.grid.rows[row][column], table.reader.text(row, column)
        if text.lower() == "none":
            given: object = []
        elif is_blank(cell):
            continue
        else:
            given = (
                [table.reader.date(row, column)] if is_date(cell) and not re.search(r"[;]|\.\.|,.*-", text) else text
            )
        try:
            hours |= own_hours({key: given}, f"machine {machine!r}", draft.ledger.calendar) or {}
        except InputError as error:
            advice = f"If this column is no rule, say --column ignore={table.name(column)}."
            raise InputError(f"{table.grid.place(row, column)}: {error} {advice}") from None
    return hours or None
