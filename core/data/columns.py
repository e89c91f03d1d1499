"""The columns of a table of times that was given in Python: lists, an array or a DataFrame."""

import sys
from typing import Any

import numpy as np

from flowgap.core.data.quantities import is_list
from flowgap.core.errors import InputError
from flowgap.core.words import counted


def columns_of(table: Any) -> tuple[list[Any], list[str | None], list[str | None]]:
    """A table's columns, with the labels of its rows and of its columns."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(table, pandas.DataFrame):
        columns = [
            column.astype(object).where(column.notna(), None) if column.hasnans else column.to_numpy()
            for _, column in table.items()
        ]
        return columns, _labels(table.index), _labels(table.columns)
    if isinstance(table, np.ndarray) and table.ndim == 2:
        return list(np.asarray(table).T), [None] * table.shape[0], [None] * table.shape[1]
    if not is_list(table) or not all(map(is_list, rows := list(table))):
        raise InputError("The times must be a table with a row for each job and a column for each stage.")
    rows = [list(row) for row in rows]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(f"Row {number} has {counted(len(row), 'time')}, but row 1 has {len(rows[0])}.")
    columns = [list(column) for column in zip(*rows, strict=True)]
    return columns, [None] * len(rows), [None] * len(columns)


def _labels(index: Any) -> list[str | None]:
    default = list(index) == list(range(len(index)))
    return [None if default else str(label) for label in index]
