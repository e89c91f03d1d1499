"""What a workbook says of a sheet beyond the values that the library returns."""

from dataclasses import dataclass, field
from typing import Any

Place = tuple[int, int]
"""A row and a column, from 0."""

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that has no result, as #N/A stands for one that has failed."""


@dataclass
class Marks:
    cells: dict[Place, Any] = field(default_factory=dict)  # in place of the library's, which are often just empty
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # from and to, if the library does not say
    days: set[Place] = field(default_factory=set)  # dates that are shown with no time of day
    timed_columns: set[int] = field(default_factory=set)  # in which other dates are shown with one
    hides: bool = False  # rows or columns
