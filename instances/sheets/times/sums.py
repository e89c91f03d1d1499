"""Rows and columns that are the sums of others, and so neither jobs nor stages."""

from typing import Any

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.instances.sheets.spellings import duration, is_blank, numbers
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles


def is_sum(cells: list[Any]) -> bool:
    """Whether the last is the sum of the others, and of more than one of them."""
    *parts, whole = map(amount, cells)
    return abs(sum(parts) - whole) < 1e-6 and max(parts) < whole


def ends_with_sum(table: Table, columns: list[int], label: str) -> bool:
    """Whether the last row has no label like the others' and is the sum of those above."""
    if table.height < (3 if not label else 4) or len(columns) < 2 or any(map(str.isdigit, label)) or len(label) == 1:
        return False
    return all(is_sum(table.cells(column)) for column in columns)


def without_subtotals(table: Table, columns: list[int]) -> Table:
    """Set aside rows such as "Miller Total", if their times in `columns` are the sums of the rows next to them."""
    labels = [table.cells(c) for c in range(len(table.titles)) if c not in columns]
    totals = {cell for cells in labels for cell in set(cells) if titles.mentions_total(cell)}
    worded = sorted({r for cells in labels for r, cell in enumerate(cells) if cell in totals}) if totals else []
    if table.context.exact or not worded or not columns:
        return table
    amounts = np.array([[amount(row[c]) for c in columns] for row in table.grid.rows])
    others = amounts.copy()
    others[worded] = 0
    found = [r for r in worded if any(_adds_up(side, amounts[r]) for side in (others[:r][::-1], others[r + 1 :]))]
    for row in sorted({*worded} - {*found}):
        table.context.note("read as a job, since it is not the sum of the rows beside it", table.grid.position(row))
    return table.without(dict.fromkeys(found, "subtotal"))


def _adds_up(rows: Floats, whole: Floats) -> bool:
    """Whether the first few `rows` add up to `whole`. The first column rules out most cases at little cost."""
    ends = np.flatnonzero(np.abs(rows[:, 0].cumsum() - whole[0]) < 1e-6)
    return bool(len(ends) and (np.abs(rows[: ends[-1] + 1].cumsum(axis=0) - whole) < 1e-6).all(axis=1).any())


def amount(cell: Any) -> float:
    """Return a cell's value for summing: a duration in seconds, 0 for a blank, and NaN if it is no number."""
    if type(cell) in (int, float):
        return float(cell)
    if (span := duration(cell)) is not None:
        return span / 1e6
    return 0 if is_blank(cell) else min(numbers(str(cell)).values(), default=np.nan)
