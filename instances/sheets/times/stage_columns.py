"""Which columns of a wide table are stages. A column that may be one, or may not, is refused."""

import re

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns
from flowgap.instances.sheets.spellings import is_blank, is_date, is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.sums import is_sum
from flowgap.instances.sheets.words import titles

_SUSPECT = re.compile(r"\b(set ?up|changeover|due|release|available)\b")


def stage_columns(table: Table, candidates: list[int], machines: list[int]) -> list[int]:
    """`machines` are those that another sheet has named already."""
    ignored = columns.named(table, "ignore")
    stages = [c for c in candidates if c not in ignored and (c in machines or _is_stage(table, c))]
    if stages and stages[-1] not in machines and _is_row_total(table, stages):
        table.context.note("set aside", f"{table.name(stages.pop())} (the sum of the others)")
    _require_titles(table, stages)
    _require_one_kind(table, [column for column in stages if column not in machines])
    return stages


def share_of_times(table: Table, column: int) -> float | None:
    """Among the cells that are not blank; None if all are."""
    cells = [cell for cell in table.cells(column) if not is_blank(cell)]
    return sum(is_value(cell) and not is_date(cell) for cell in cells) / len(cells) if cells else None


def _is_stage(table: Table, column: int) -> bool:
    """A stray word among times is an error later on, and no reason to pass the column over."""
    title, share = table.titles[column], share_of_times(table, column)
    role = titles.role(title)
    if role == "total" or share is None:
        table.context.note("set aside", f"{table.name(column)} ({'empty' if share is None else 'total'})")
        return False
    if _SUSPECT.search(titles.words(title)) and any(map(is_value, table.cells(column))):
        raise InputError(
            f"{table.grid.title}: {table.name(column)} seems not to be a stage. Name its role, as in --column "
            "due=TITLE, leave it out with --column ignore=TITLE, or put setups on a sheet 'Setups'."
        )
    if role in ("other", "job"):
        return False
    numbered = "#" in _kind(title) and sum(_kind(other) == _kind(title) for other in table.titles) > 1
    return share >= 0.3 or titles.names_stage(title, len(table.titles)) or (share > 0 and (numbered or not title))


def _kind(title: str) -> str:
    return re.sub("[0-9]+", "#", titles.words(title))


def _is_row_total(table: Table, stages: list[int]) -> bool:
    title = table.titles[stages[-1]]
    odd = any(table.titles) and "#" not in _kind(title) and not titles.names_stage(title, 0) and len(title) != 1
    return odd and len(stages) > 2 < table.height and all(is_sum([row[c] for c in stages]) for row in table.grid.rows)


def _require_titles(table: Table, stages: list[int]) -> None:
    """Under a header, a number with no title has been pushed there, as by a decimal comma that split a cell."""
    for column in (column for column in stages if not table.titles[column] and any(table.titles[c] for c in stages)):
        row = next(row for row, cell in enumerate(table.cells(column)) if not is_blank(cell))
        raise table.reader.fault(row, column, "stands under no title. Give it one, or look for a separator too many")


def _require_one_kind(table: Table, stages: list[int]) -> None:
    """Beside M1, M2 and M3, a column of numbers with a title of another kind may be anything."""
    kinds = [_kind(table.titles[column]) for column in stages]
    if sum("#" in kind and kinds.count(kind) > 1 for kind in kinds) > len(stages) / 2:
        for title in (table.titles[column] for column, kind in zip(stages, kinds, strict=True) if "#" not in kind):
            if not titles.names_stage(title, len(stages)):
                raise InputError(
                    f"{table.grid.title}: {title!r} may or may not be a stage. If it is, list them all with --column "
                    f"stages=A,B,C. If not, say --column ignore={title!r}, or job=, release=, due= or weight=."
                )
