"""Which sheet of a workbook holds what."""

import re

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets import rule_titles
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.spellings import is_value
from flowgap.instances.sheets.words import titles

_KINDS = {
    "shop": "shop|calendar|settings",
    "jobs": "jobs|orders",
    "machines": "machines|resources",
    "times": "(?:processing )?times",
    "setups": "(?:setups?|changeovers?)(?: .*)?",
    "stages": "stages?|stations|steps|line|rules|buffers",
    "down": "down ?(?:times?|periods?)?|maintenance|breakdowns|outages",
}
_NEEDED_TITLES = {"stages": rule_titles.STAGE, "down": rule_titles.PERIOD}
"""With none of these, a sheet of that name may as well hold the times."""


def sorted_sheets(grids: list[Grid], context: Context) -> dict[str, list[Grid]]:
    """By their names. The times are on the user's sheet, the one called so, or the only other one with a table."""
    chosen = None if context.sheet is None else _chosen(grids, context.sheet)
    others = [grid for grid in grids if grid is not chosen] if len(grids) > 1 else []
    kinds = [_kind(grid) for grid in others]
    sheets = {kind: [grid for grid, its in zip(others, kinds, strict=True) if its == kind] for kind in _KINDS}
    if not sheets["machines"] and any(map(_counts_machines, sheets["stages"])):
        sheets["machines"], sheets["stages"] = sheets["stages"], []
    rest = [grid for grid in grids if not any(grid is each for found in sheets.values() for each in found)]
    tables = [grid for grid in rest if sum(any(map(is_value, row)) for row in grid.rows[:50]) > 1 or len(grids) == 1]
    if chosen or not sheets["times"]:
        if not chosen and len(tables + sheets["jobs"]) != 1:
            names = ", ".join(repr(grid.sheet) for grid in tables + sheets["jobs"] or grids)
            raise InputError(f"{grids[0].source}: say with --sheet which sheet has the times: {names}.")
        rest += sheets["times"]
        sheets["times"] = [chosen] if chosen else tables or [sheets["jobs"].pop()]
    if len(grids) > 1:
        context.facts += [f"sheet {sheets['times'][0].sheet!r}"] * (sum(map(len, sheets.values())) == 1)
        for grid in (grid for grid in rest if grid is not sheets["times"][0]):
            context.note("set aside", f"sheet {grid.sheet!r}" if grid.sheet else "the lines before the first section")
    return sheets


def _kind(grid: Grid) -> str | None:
    kind = next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, titles.words(grid.sheet))), None)
    if kind not in _NEEDED_TITLES:
        return kind
    header = rule_titles.header(grid, _NEEDED_TITLES[kind])
    return (
        kind if header and (kind == "down" or titles.role(header[0]) != "job" or header[0].lower() == "name") else None
    )


def _counts_machines(stages: Grid) -> bool:
    return "count" in map(titles.role, rule_titles.header(stages, rule_titles.STAGE))


def _chosen(grids: list[Grid], wanted: str | int) -> Grid:
    for labels in ([grid.sheet.casefold() for grid in grids], [str(i + 1) for i in range(len(grids))]):
        if str(wanted).casefold() in labels:
            return grids[labels.index(str(wanted).casefold())]
    raise InputError(f"{grids[0].source}: {unknown('sheet', wanted, [grid.sheet or '1' for grid in grids])}")
