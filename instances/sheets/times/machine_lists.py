"""Cells that list several machines, any of which can do the operation."""

import re
from collections.abc import Collection
from dataclasses import replace

from flowgap.core.runtime import limits
from flowgap.instances.sheets.chosen_columns import named, with_any_role
from flowgap.instances.sheets.spellings import is_blank
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles

_SURE = re.compile(r"\s*[;|\n]\s*|,?\s+(?:or|oder|ou|lub|или)\s+|[、或]")
_COMMA = re.compile(r"\s*[,，]\s*")  # noqa: RUF001
_SLASH = re.compile(r"\s*/\s*")
_CODE = re.compile(r"[^\W\d]+-?[0-9]+")
_RANGE = re.compile(r"(\D+)([0-9]{1,3})(?: ?(?:[-–]|\.\.) ?| to )\1([0-9]{1,3})")
_SHORT_LIST = re.compile(r"(\D+)([0-9]{1,2}(?: ?[,/] ?[0-9]{1,2})+)")
"""Such as "Press 1/2"."""

_TOGETHER = re.compile(r"\s*[+&]\s*|\s+(?:and|und|et)\s+")
_ENDING = re.compile(r"[\s._#-]*(?:[0-9]+[A-Za-z]?|(?<=[\s._-])[A-Z])$")


def with_a_row_a_machine(table: Table, column: int, known: Collection[str]) -> tuple[Table, list[int]]:
    """The table with a row repeated for each machine that it lists, and the columns of further machines.

    `known` are the names on the sheet of machines, which are never split.
    """
    taken = with_any_role(table) - {*named(table, "machines")}
    further = [
        c
        for c in range(len(table.titles))
        if c != column and c not in taken and (c in named(table, "machines") or _is_alternative(table, c))
    ]
    cells = {(text, c): row for c in (column, *further) for row, text in enumerate(table.names(c))}
    alone = {*known, *(text for text, _ in cells)}
    lists = {(text, c): [text] if text in known else _parts(table, row, c, alone) for (text, c), row in cells.items()}
    if not further and all(parts == [text] for (text, _), parts in lists.items()):
        return table, []
    sources, rows = [], []
    for r, row in enumerate(table.grid.rows):
        others = [name for c in further for name in lists[table.reader.text(r, c), c] if not is_blank(name)]
        for name in dict.fromkeys([*lists[table.reader.text(r, column), column], *others]):
            sources.append(r)
            rows.append([*row[:column], name, *row[column + 1 :]])
    table.context.note("any one of the machines in a row can do its operation", table.name(column))
    return replace(table, grid=replace(table.grid.part(sources), rows=rows)), further


def _is_alternative(table: Table, column: int) -> bool:
    title = table.titles[column]
    return titles.synonym(title) == "machines" and titles.words(title).startswith("alt")


def _parts(table: Table, row: int, column: int, alone: Collection[str]) -> list[str]:
    """Split a cell into machines. A comma, slash or space may be part of a name, so it splits only with evidence."""
    text = table.reader.text(row, column)
    if len(listed := _split(_SURE, text.strip("[]{}") if text[:1] in "[{" else text)) > 1 or text[:1] in ("[", "{"):
        return [name for part in listed for name in _split(_COMMA, part)] or [""]
    if len(together := _split(_TOGETHER, text)) > 1 and _are_machines(together, alone):
        advice = "An operation takes one machine. Give the pair one name, or put commas between machines to choose from"
        raise table.reader.fault(row, column, f"seems to need several machines at once. {advice}")
    if (span := _RANGE.fullmatch(text)) and 0 < int(span[3]) - int(span[2]) < limits.MACHINES:
        return [f"{span[1]}{number:0{len(span[2])}}" for number in range(int(span[2]), int(span[3]) + 1)]
    if short := _SHORT_LIST.fullmatch(text):
        return [short[1] + number for number in re.findall("[0-9]+", short[2])]
    for mark in (_COMMA, _SLASH):
        parts = _split(mark, text)
        are_known = any(part in alone for part in parts) or all(map(_CODE.fullmatch, parts))
        if len(parts) > 1 and (column in named(table, "machines") or are_known or _are_machines(parts, alone)):
            return parts
    if len(parts := text.split()) > 1 and all(map(_CODE.fullmatch, parts)) and _are_machines(parts, alone):
        return parts
    if len(_split(_COMMA, text)) > 1 and column not in named(table, "machine"):
        if titles.synonym(table.titles[column]) == "machines":
            return _split(_COMMA, text)
        advice = f"For several, say {table.option('machines', column)}. For one, say {table.option('machine', column)}"
        raise table.reader.fault(row, column, f"can be one machine or several. {advice}")
    return [text]


def _split(mark: re.Pattern[str], text: str) -> list[str]:
    return [name for part in mark.split(text) if (name := part.strip(" '\""))]


def _are_machines(parts: list[str], alone: Collection[str]) -> bool:
    """Whether they are numbered alike, as in "Jet 1, Jet 2", or each stands alone elsewhere."""
    if all(part.isdigit() for part in parts):
        return True
    is_series = len({_ENDING.sub("", part) for part in parts}) == 1 and all(map(_ENDING.search, parts))
    return is_series or all(part in alone for part in parts)
