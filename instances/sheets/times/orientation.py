"""Whether a table's jobs are its rows or its columns. Where its labels do not say, it is refused."""

import re
from dataclasses import replace

from flowgap.core.errors import InputError
from flowgap.core.words import counted
from flowgap.instances.sheets.chosen_columns import ONE_PIECE, are_rows
from flowgap.instances.sheets.questions import QuestionError
from flowgap.instances.sheets.spellings import is_blank, is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles


def jobs_as_rows(table: Table) -> tuple[Table, str]:
    """The table with a row a job, and which way it ran."""
    label = label_column(table)
    way = table.context.jobs_as or _way(table, label)
    if table.counts:
        shape = (table.height, len(table.titles) - (label is not None))
        may_be_turned = table.context.jobs_as and sorted(table.counts) == sorted(shape)  # the machines counted first
        if table.counts != (shape if way == "rows" else shape[::-1]) and not may_be_turned:
            announced = f"{table.counts[0]} jobs and {table.counts[1]} machines are announced"
            raise InputError(f"{table.grid.place(0)}: {announced}, but the table has {shape[0]} rows of {shape[1]}.")
    if way == "rows":
        return table, way
    turned = table.grid.part(range(table.height), (c for c in range(len(table.titles)) if c != label)).turned()
    names = [""] * table.height if label is None else table.texts(label)
    if any(labels := [title for c, title in enumerate(table.titles) if c != label]):
        rows = [[title, *row] for title, row in zip(labels, turned.rows, strict=True)]
        turned = replace(turned, rows=rows, column_numbers=[table.grid.row_numbers[0] - 1, *turned.column_numbers])
        names = ["job", *names]
    turned_table = Table(turned, names, table.context, captions=table.captions)
    totals = {r: "total" for r, row in enumerate(turned.rows) if any(labels) and titles.role(row[0]) == "total"}
    return turned_table.without(totals), way


def label_column(table: Table) -> int | None:
    """The first column, if it holds names or running numbers and not times."""
    title, cells = table.titles[0], [cell for cell in table.cells(0) if not is_blank(cell) or cell == "X"]
    if len(table.titles) == 1 or titles.role(title) in titles.FIELDS:
        return None
    if 2 * sum(map(is_value, cells)) < len(cells) or _corner(title, known=True) or (any(table.titles) and not title):
        return 0
    shape = (table.height, len(table.titles))
    if titles.names_stage(title, len(table.titles)) or table.counts in (shape, shape[::-1]):
        return None
    texts = [text for text in table.texts(0) if text]
    if not all(re.fullmatch("[0-9]{1,15}", text) for text in texts) or len(set(texts)) < max(len(texts), 3):
        return None
    running = all(int(text) == int(texts[0]) + i for i, text in enumerate(texts))
    odd_one = bool(title) and all(
        titles.names_stage(other, len(table.titles)) or titles.role(other) for other in table.titles[1:]
    )
    like_others = bool(title) and re.sub("[0-9]+", "", title) == re.sub("[0-9]+", "", table.titles[1])
    long_codes = len({len(text) for text in texts}) == 1 and len(texts[0]) > 3
    numbering = running and (int(texts[0]) < 2 or len(texts) > 3)
    return 0 if not like_others and (numbering or (odd_one and long_codes)) else None


def _corner(title: str, known: bool = False) -> int:
    """1 if it says that jobs are listed below it, and −1 if stages are. Any other title is taken to head jobs."""
    role = titles.role(re.split(r"[/\\]", title)[0])
    return -1 if role in ("machine", "stage", "step", "count") else int(role == "job" or (bool(title) and not known))


def _has_index(table: Table, label: int | None) -> bool:
    """Whether the first column is a data frame's index: from 0 as in pandas, or from 1 beside V1, V2 as in R."""
    if label is None or table.titles[0] or not any(table.titles):
        return False
    first = int(all(re.fullmatch("[VX][0-9]+", title) for title in table.titles[1:]))
    return table.texts(0) == [str(first + row) for row in range(table.height)]


def _way(table: Table, label: int | None) -> str:
    """Decide from the labels whether the jobs are "rows" or "columns". Ask if the evidence is even."""
    if are_rows(table):
        return "columns"
    if any(table.context.given(role) != [ONE_PIECE] for role in table.context.columns.keys() - {"ignore"}):
        return "rows"
    shape = (table.height, len(table.titles) - (label is not None))
    top = [t for c, t in enumerate(table.titles) if c != label]
    (top_words, top_codes) = titles.evidence(top)
    (side_words, side_codes) = titles.evidence([] if label is None else table.texts(label))
    corner, codes = 0 if label is None else _corner(table.titles[0]), side_codes - top_codes
    if label is None and any(top):  # a header and no labels: a row is a record, unless the titles could be jobs
        codes = int(top_codes < 0 or all(re.fullmatch("(?i)[pst]_? ?[0-9]+", title) for title in top))
    elif not any(top):
        codes = max(codes, 0)
    if any(titles.role(title) in ("job", "other") for title in top):
        top_words = -1
    verdict = side_words - top_words or (0 if corner * codes < 0 else corner or codes)
    if table.counts and shape[0] != shape[1]:
        verdict = 1 if table.counts[0] == shape[0] else -1
    if not verdict and _has_index(table, label):
        table.context.note("taken for a data frame's index, with a row a job", table.grid.position(None, 0))
    elif not verdict and shape != (1, 1):
        rows, columns = (f"{counted(a, 'job')} and {counted(b, 'stage')}" for a, b in (shape, shape[::-1]))
        raise QuestionError(
            f"{table.grid.place(0)}: the table can be read two ways. Say --jobs-as rows for {rows}, "
            f"or --jobs-as columns for {columns}.{_doubt_of_counts(table)}",
            "Jobs as",
            "rows",
            "columns",
        )
    return "columns" if verdict < 0 else "rows"


def _doubt_of_counts(table: Table) -> str:
    """Return a warning for a table of two columns whose first row may be counts, but would be read as times."""
    first = [table.reader.text(0, column) for column in range(len(table.titles))]
    if any(table.titles) or len(first) != 2 or "2" not in first or not all(map(str.isdecimal, first)):
        return ""
    rows = first[1] if first[0] == "2" else first[0]
    return (
        f" Either way this line is read as times. If it counts the jobs and the machines, it calls for {rows} rows "
        f"below it, and there are {table.height - 1}."
    )
