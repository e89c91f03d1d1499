"""A machine's limit, such as "Max width", keeps it from the jobs whose own "Width" is beyond that."""

import re

from flowgap.core.errors import InputError
from flowgap.instances.sheets.draft import Draft, JobColumn, Unit
from flowgap.instances.sheets.spellings import is_blank, numbers
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.planner_words import LIMITS


def read_limit(draft: Draft, table: Table, column: int, rows: list[tuple[str, list[Unit]]]) -> None:
    """Apply a column of the sheet of machines as a limit, or set it aside. `rows` has each row's stage and machines."""
    title = titles.words(table.titles[column])
    side = next((side for side, pattern in LIMITS.items() if pattern.search(title)), None)
    source = side and _job_column(draft, table, column, LIMITS[side].sub("", title))
    if not source:
        table.context.set_aside(f"{table.name(column)} of {table.grid.sheet}")
        return
    sign, own = 1 if side == "most" else -1, source.table
    filled = [row for row, cell in enumerate(own.cells(source.column)) if not is_blank(cell)]
    sizes = {row: sign * own.reader.number(row, source.column) for row in filled}
    for row, (stage, units) in enumerate(rows):
        if is_blank(table.grid.rows[row][column]):
            continue
        limit = sign * table.reader.number(row, column)
        beyond = {source.names[r]: r for r, size in sizes.items() if size > limit}
        barred = [job for job in beyond if any(unit.times.get(job) for unit in units)]
        for unit in units:
            unit.times = {job: time for job, time in unit.times.items() if job not in beyond}
        for job in barred:
            if not any(unit.times.get(job) for unit in draft.stages[stage].values()):
                raise InputError(
                    f"{own.grid.place(beyond[job], source.column)}: no machine of {stage!r} can take job {job!r}, by "
                    f"{table.name(column)}. To plan without that limit, say {table.option('ignore', column)}."
                )
    draft.used.add(source.title)
    table.context.note("says which machines a job can use", f"{source.title!r} against {table.name(column)}")


def _job_column(draft: Draft, table: Table, column: int, subject: str) -> JobColumn | None:
    """The jobs' one column of numbers on the same subject, unless the two titles have different units."""
    if table.context.ignores(table.titles[column]) or not _holds_numbers(table, column):
        return None
    stems, unit = titles.stems(subject), _unit(table.titles[column])
    found = [
        each
        for each in draft.carried_columns()
        if stems
        and stems <= titles.stems(each.title)
        and len({unit, _unit(each.title)} - {""}) < 2
        and _holds_numbers(each.table, each.column)
    ]
    found = [each for each in found if stems == titles.stems(each.title)] or found
    return found[0] if len(found) == 1 else None


def _holds_numbers(table: Table, column: int) -> bool:
    return all(is_blank(text) or numbers(text) for text in table.texts(column))


def _unit(title: str) -> str:
    return "".join(re.findall(r"[(\[](.*?)[)\]]", title)).strip().casefold()
