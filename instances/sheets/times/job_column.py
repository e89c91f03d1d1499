"""Which column of a wide table names the jobs."""

from flowgap.core.errors import InputError
from flowgap.instances.sheets.chosen_columns import named
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.orientation import label_column
from flowgap.instances.sheets.words import titles


def job_column(table: Table, taken: set[int]) -> int | None:
    """The user's, or the first with a different entry in each row among those that are titled or placed as names."""
    if given := named(table, "job"):
        return given[0]
    taken |= {*named(table, "stages"), *named(table, "ignore")}
    titled = [c for c, title in enumerate(table.titles) if titles.role(title) == "job"]
    titled.sort(key=lambda c: titles.words(table.titles[c]) in ("", "pos", "index", "idx", "unnamed 0"))
    worded = [
        c
        for c, title in enumerate(table.titles)
        if not titles.role(title) and table.share_of_times(c) == 0 and not titles.names_stage(title, len(table.titles))
    ]
    choices = [c for c in (*titled, label_column(table), *worded) if c is not None and c not in taken]
    distinct = [
        c for c in choices if len(set(texts := list(filter(None, table.texts(c))))) == len(texts) >= table.height - 1
    ]
    likely = [c for c in distinct if c in titled or not titled] or [c for c in choices if c in titled or c == 0]
    return likely[0] if likely else None


def job_names(table: Table, job: int | None) -> list[str]:
    names, first = [f"J{row + 1}" for row in range(table.height)] if job is None else table.names(job), dict[str, int]()
    for row, name in enumerate(names):
        if not name:
            raise InputError(
                f"{table.grid.place(row, job)}: this job has no name. Name it, or delete it if it is a total."
            )
        if first.setdefault(name, row) != row:
            advice = (
                f"If {table.name(job or 0)} names no jobs, say {table.option('ignore', job or 0)}. If a row is one "
                "operation, name the columns with --column job=TITLE --column stage=TITLE --column time=TITLE"
            )
            raise InputError(
                f"{table.grid.place(row, job)}: job {name!r} is also in {table.grid.position(first[name])}. {advice}."
            )
    return names
