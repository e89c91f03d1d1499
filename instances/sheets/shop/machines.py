"""The sheet of machines: a row a machine, or a row a stage with its number of equal machines."""

import re
from functools import partial
from typing import Any

from flowgap.core.data.rule_checks import own_hours
from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.instances.sheets import columns, rule_titles
from flowgap.instances.sheets.draft import Draft, Speed, Unit
from flowgap.instances.sheets.questions import start_question
from flowgap.instances.sheets.shop.machine_limits import read_limit
from flowgap.instances.sheets.shop.sharing import capacity_column, places_by_row
from flowgap.instances.sheets.shop.shifts import Shifts
from flowgap.instances.sheets.shop.speeds import speed_column
from flowgap.instances.sheets.shop.stage_rules import add_stage_rules
from flowgap.instances.sheets.spellings import is_blank, is_date
from flowgap.instances.sheets.tables import Table


def read_machines(draft: Draft, table: Table, shifts: Shifts) -> None:
    """Add the sheet's stages and machines to the draft, in the order of its rows, with any rules that it holds."""
    found = columns.roles(table, ("stage", "machine", "count", "available", "step"), asking=False)
    if (step := found.pop("step", None)) is not None:
        found.setdefault("stage", step)
    if (speed := speed_column(table)) is not None:
        found["speed"] = speed
    found = rule_titles.find(table, rule_titles.COUNT, found.values()) | found
    found = rule_titles.find(table, rule_titles.GROUP, found.values()) | found if "stage" not in found else found
    if "count" in found and "machine" in found:
        found.setdefault("stage", found["machine"])
    columns.require(table, found, "stage")
    hours, rules = (rule_titles.find(table, words, found.values()) for words in (rule_titles.HOURS, rule_titles.STAGE))
    available = draft.ledger.enter(table, found["available"], "release") if "available" in found else [0] * table.height
    stages = columns.one_spelling(table, table.names(found["stage"]))
    for row in range(1, table.height):
        stages[row] = stages[row] or stages[row - 1]
    written = table.names(found["machine"]) if "machine" in found else stages
    machines = [machine or stage for machine, stage in zip(written, stages, strict=True)]
    used = {*found.values(), *hours.values(), *rules.values()}
    capacity = capacity_column(table)
    places, rows = places_by_row(table, capacity, stages, machines), []
    for row, (stage, name) in enumerate(zip(stages, machines, strict=True)):
        count = ("count" in found and table.reader.text(row, found["count"])) or "1"
        if not stage:
            raise InputError(f"{table.grid.place(row, found['stage'])}: this cell is empty.")
        if not re.fullmatch("[0-9]{1,5}", count) or not 1 <= int(count) <= limits.MACHINES:
            raise table.reader.fault(row, found["count"], f"is not a number of machines from 1 to {limits.MACHINES:,}")
        units, total = draft.stages.setdefault(stage, {}), int(count) * places[row]
        limits.require_size(table.grid.place(row), 1, [total])
        calendar = _own_hours(draft, table, row, hours, name, shifts)
        own_speed = None if speed is None or is_blank(table.grid.rows[row][speed]) else Speed(table, row, speed)
        labels = [name] if total == 1 else [f"{name}.{i + 1}" for i in range(total)]
        for label in labels:
            if label in units:
                raise InputError(f"{table.grid.place(row)}: stage {stage!r} has a machine {label!r} already.")
            units[label] = Unit(available=available[row], calendar=calendar, speed=own_speed, kind=name * (total > 1))
        rows.append((stage, [units[label] for label in labels]))
        limits.require_size(table.grid.place(row), 1, [len(units) for units in draft.stages.values()])
    add_stage_rules(draft, table, stages, rules)
    others = (column for column in range(len(table.titles)) if column not in (*used, capacity))
    draft.pending += [partial(read_limit, draft, table, column, rows) for column in others]


def _own_hours(
    draft: Draft, table: Table, row: int, found: dict[str, int], machine: str, shifts: Shifts
) -> dict[str, Any] | None:
    """Read a machine's own working hours, or return None if it has none.

    An empty cell keeps the shop's setting. Holidays of "none" mean that it works through the shop's holidays.
    """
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
        if not draft.ledger.calendar:
            raise start_question(f"{table.grid.place(row, column)}: machine {machine!r} has hours of its own")
        try:
            hours |= (
                own_hours({**named, **hours} if named else {key: given}, f"machine {machine!r}", draft.ledger.calendar)
                or {}
            )
        except InputError as error:
            advice = f"If this column is not a rule, say --column ignore={table.name(column)}."
            raise InputError(f"{table.grid.place(row, column)}: {error} {advice}") from None
    return hours or None
