"""The sheet of machines: a row a machine, or a row a stage with its number of equal machines."""

import re
from typing import Any

from flowgap.core.data.rule_checks import own_hours
from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.instances.sheets import columns, rule_titles
from flowgap.instances.sheets.draft import Draft, Speed, Unit
from flowgap.instances.sheets.shop.shifts import Shifts
from flowgap.instances.sheets.shop.speeds import speed_column
from flowgap.instances.sheets.shop.stage_rules import add_stage_rules
from flowgap.instances.sheets.spellings import is_blank, is_date
from flowgap.instances.sheets.tables import Table


def read_machines(draft: Draft, table: Table, shifts: Shifts) -> None:
    """The stages follow in the rows' order. The sheet may hold their rules as well."""
    found = columns.roles(table, ("stage", "machine", "count", "available", "step"), asking=False)
    if (step := found.pop("step", None)) is not None:
        found.setdefault("stage", step)
    if (speed := speed_column(table)) is not None:
        found["speed"] = speed
    found = rule_titles.find(table, rule_titles.COUNT, found.values()) | found
    columns.require(table, found, "stage")
    hours, rules = (rule_titles.find(table, words, found.values()) for words in (rule_titles.HOURS, rule_titles.STAGE))
    available = draft.ledger.enter(table, found["available"], "release") if "available" in found else [0] * table.height
    stage, stages = "", columns.one_spelling(table, table.names(found["stage"]))
    columns.set_aside_others(table, [*found.values(), *hours.values(), *rules.values()])
    machines = table.names(found["machine"]) if "machine" in found else [""] * table.height
    for row in range(table.height):
        stage, count = stages[row] or stage, ("count" in found and table.reader.text(row, found["count"])) or "1"
        if not stage:
            raise InputError(f"{table.grid.place(row, found['stage'])}: this cell is empty.")
        if not re.fullmatch("[0-9]{1,5}", count) or not 1 <= int(count) <= limits.MACHINES:
            raise table.reader.fault(row, found["count"], f"is not a number of machines from 1 to {limits.MACHINES:,}")
        units, name, stages[row] = draft.stages.setdefault(stage, {}), machines[row] or stage, stage
        calendar = _own_hours(draft, table, row, hours, name, shifts)
        own_speed = None if speed is None or is_blank(table.grid.rows[row][speed]) else Speed(table, row, speed)
        for label in [name] if int(count) == 1 else [f"{name}.{i + 1}" for i in range(int(count))]:
            if label in units:
                raise InputError(f"{table.grid.place(row)}: stage {stage!r} has a machine {label!r} already.")
            units[label] = Unit(available=available[row], calendar=calendar, speed=own_speed)
        limits.require_size(table.grid.place(row), 1, [len(units) for units in draft.stages.values()])
    add_stage_rules(draft, table, stages, rules)


def _own_hours(
    draft: Draft, table: Table, row: int, found: dict[str, int], machine: str, shifts: Shifts
) -> dict[str, Any] | None:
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
        named = shifts.named(text) if key == "shifts" else None
        try:
            hours |= (
                own_hours({**named, **hours} if named else {key: given}, f"machine {machine!r}", draft.ledger.calendar)
                or {}
            )
        except InputError as error:
            advice = f"If this column is no rule, say --column ignore={table.name(column)}."
            raise InputError(f"{table.grid.place(row, column)}: {error} {advice}") from None
    return hours or None
