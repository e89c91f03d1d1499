"""A speed against the standard, which divides a standard time."""

import re

from flowgap.instances.sheets.chosen_columns import with_any_role
from flowgap.instances.sheets.draft import Draft, Speed
from flowgap.instances.sheets.spellings import is_blank, numbers
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles

_NO_FACTOR = re.compile(r"\b(?:rate|throughput|output|leistung|cadence)\b")
_LARGEST_FACTOR = 10
_SAYS_SO = re.compile(r"\b(?:factor|relative|standard|base|nominal)\b")


def factor_of(speed: Speed) -> float | None:
    """Read a speed such as 1.25 or 80% as a factor. Return None if the cell is a speed of another kind."""
    table, row, column = speed
    title, text = table.titles[column], table.reader.text(row, column)
    if speed.measure.needs_quantity or _NO_FACTOR.search(titles.words(title)) or re.search(r"\([^%]*\)", title):
        return None
    percent = numbers(text.removesuffix("%").strip()) if text.endswith("%") else {}
    factor = min(percent.values()) / 100 if percent else table.reader.number(row, column)
    if factor <= 0:
        raise table.reader.fault(row, column, "is not a valid speed: it must be more than 0")
    factor /= 100 if "%" in title and not percent and factor > _LARGEST_FACTOR else 1
    return factor if factor <= _LARGEST_FACTOR else None


def at_own_speeds(draft: Draft, table: Table, column: int, times: list[int]) -> list[int]:
    """Divide a long table's `times` by each row's speed, if a title has a word such as "factor" or "standard"."""
    taken = {column, *with_any_role(table)}
    speed = next(
        (c for c, title in enumerate(table.titles) if c not in taken and titles.synonym(title) == "speed"), None
    )
    if speed is None or not any(_SAYS_SO.search(titles.words(table.titles[c])) for c in (column, speed)):
        return times
    factors = [1 if is_blank(cell) else factor_of(Speed(table, r, speed)) for r, cell in enumerate(table.cells(speed))]
    if None in factors:
        return times
    draft.used.add(table.titles[speed])
    table.context.note("times worked out", f"{table.name(column)} ÷ {table.name(speed)}")
    return [time and draft.ledger.derive(time, 1 / (factor or 1)) for time, factor in zip(times, factors, strict=True)]
