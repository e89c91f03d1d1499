"""What a sheet holds, by the titles of its columns and whatever its name."""

from itertools import pairwise

from flowgap.instances.sheets import rule_titles
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.shop.shifts import lists_shifts
from flowgap.instances.sheets.shop.speeds import is_speed
from flowgap.instances.sheets.spellings import duration, is_date, is_value
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.planner_words import OUTDATED
from flowgap.instances.sheets.words.sheet_names import MENTIONS

TOP = 10
"""A sheet is recognised by so many of its first rows."""


def with_kinds_by_titles(grids: list[Grid], kinds: list[str | None], context: Context) -> list[str | None]:
    """Fill in missing `kinds` from the sheets' titles.

    A kind that no sheet is named for goes to the one sheet with its titles, if another sheet is left for the times.
    """
    found = [
        None if kind or grid.is_hidden or OUTDATED.search(titles.words(grid.sheet)) else kind_by_titles(grid)
        for grid, kind in zip(grids, kinds, strict=True)
    ]
    found = [
        kind if kind and kind not in kinds and found.count(kind) == 1 and _mentions(grid, kind) else None
        for grid, kind in zip(grids, found, strict=True)
    ]
    both = [named or titled for named, titled in zip(kinds, found, strict=True)]
    if not any(kind in ("times", "jobs") or (not kind and has_table(g)) for g, kind in zip(grids, both, strict=True)):
        return kinds
    for grid, kind in zip(grids, found, strict=True):
        if kind:
            context.note("known by its titles", f"sheet {grid.sheet!r} as {kind}")
    return both


def _mentions(grid: Grid, kind: str) -> bool:
    texts = (titles.words(text_of(cell)) for row in ([grid.sheet], *grid.rows[:TOP]) for cell in row)
    return kind not in MENTIONS or any(map(MENTIONS[kind].search, texts))


def kind_by_titles(grid: Grid) -> str | None:
    for row, below in pairwise(grid.rows[:TOP]):
        header = list(map(text_of, row))
        roles = set(map(titles.role, header))
        when = {titles.key_of(title, rule_titles.PERIOD | rule_titles.DAY_AND_LENGTH) for title in header}
        if "job" in roles and not any(titles.words(title) == "name" for title in header):
            return None
        if "machine" in roles and when & {"down start", "day"} and any(map(is_date, below)):
            return "down"
        if (
            lists_shifts(header)
            and not roles & {"machine", "stage"}
            and sum(duration(c) is not None for c in below) > 1
        ):
            return "shifts"
    return "machines" if lists_machines(grid, by_name=True) else None


def lists_machines(grid: Grid, by_name: bool = False) -> bool:
    """Whether a row is a stage with a number of machines or a speed, or with `by_name` also with a machine."""
    for row in grid.rows[:TOP]:
        header = list(map(text_of, row))
        roles = {titles.key_of(title, rule_titles.COUNT | rule_titles.GROUP) or titles.role(title) for title in header}
        if by_name and {"machine", "count"} <= roles and not roles & {"job", "time"}:
            return True
        if roles & {"stage", "step"} and not roles & {"job", "time"}:
            return "count" in roles or any(map(is_speed, header)) or (by_name and "machine" in roles)
    return False


def has_table(grid: Grid) -> bool:
    return sum(any(map(is_value, row)) for row in grid.rows[:50]) > 1
