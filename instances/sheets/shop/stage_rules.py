"""The sheet of stages: a row a stage, with its buffer, its waits and its switches."""

from collections.abc import Sequence

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets import columns, rule_titles
from flowgap.instances.sheets.draft import Draft
from flowgap.instances.sheets.spellings import is_blank, truth
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles

_NO_LIMIT = ("", "-", "–", "—", "n/a", "unlimited", "no limit", "inf", "∞")
_ZERO_OF = {"blocking": "buffer", "no_wait": "max_wait"}
"""A yes in one of these columns means 0 for the rule that it maps to."""


def read_stages(draft: Draft, table: Table) -> None:
    found = columns.roles(table, ("stage", "step", "machine"), asking=False)
    names = next(iter(found.values()), 0)
    rules, stages = rule_titles.find(table, rule_titles.STAGE, [names]), []
    columns.set_aside_others(table, [names, *rules.values()])
    for row, name in enumerate(columns.one_spelling(table, table.names(names), draft.stages)):
        if name not in draft.stages:
            raise InputError(f"{table.grid.place(row, names)}: {unknown('stage', name, draft.stages)}")
        stages.append(name)
    add_stage_rules(draft, table, stages, rules)


def add_stage_rules(draft: Draft, table: Table, stages: Sequence[str], found: dict[str, int]) -> None:
    """Add the rules in the `found` columns. `stages` has each row's stage, and the rows of one stage must agree."""
    for title, column in found.items():
        key = _ZERO_OF.get(title, title)
        if title in _ZERO_OF:
            zero = draft.ledger.zero() if key in titles.WAITS else 0
            values: Sequence[int | None] = [
                zero if _switch(table, row, column) else None for row in range(table.height)
            ]
        elif key in titles.WAITS:
            values = [number or None for number in draft.ledger.enter(table, column, "wait")]
        else:
            values = [(_buffer if key == "buffer" else _switch)(table, row, column) for row in range(table.height)]
        seen: dict[str, object] = {}
        for row, (stage, value) in enumerate(zip(stages, values, strict=True)):
            if value is None:
                continue
            meaning = draft.ledger.amounts[value] if key in titles.WAITS else value
            if stage not in seen and key in draft.rules.get(stage, {}):
                raise table.reader.fault(row, column, f"is given for stage {stage!r} in another column too")
            if seen.setdefault(stage, meaning) != meaning:
                raise table.reader.fault(row, column, f"differs from an earlier row of stage {stage!r}")
            draft.rules.setdefault(stage, {})[key] = value


def _buffer(table: Table, row: int, column: int) -> int | None:
    if table.reader.text(row, column).lower() in _NO_LIMIT:
        return None
    cell = table.grid.rows[row][column]
    if is_blank(cell) or (isinstance(cell, str) and cell.isalpha()):  # "none" can be no room, or no limit
        raise table.reader.fault(
            row, column, "is not the size of a buffer. Write 0 for no room, or leave it empty for no limit"
        )
    if (count := table.reader.number(row, column)) < 0 or not count.is_integer():
        raise table.reader.fault(row, column, f"is {'negative' if count < 0 else 'not whole'}: a buffer counts jobs")
    return int(count)


def _switch(table: Table, row: int, column: int) -> bool | None:
    text = table.reader.text(row, column)
    if (found := truth(text)) is None and not is_blank(text):
        raise table.reader.fault(row, column, "is neither yes nor no")
    return found
