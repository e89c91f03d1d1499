"""Whether a text is one of the researchers' files of counts and rows, and not a planner's table."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from flowgap.instances.research import flexible
from flowgap.instances.research.counts import Counts
from flowgap.instances.research.lines import NUMBER, Line, fault, is_whole, lines_of
from flowgap.instances.research.text_file import DUE_WINDOWS, OR_LIBRARY_TITLE, TAILLARD_TITLE, Part
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.words import titles

_MOST_CHARACTERS, _MOST_LINES = 100_000, 200
_MOST_TITLES = 4
_SIGNED = re.compile("-?[0-9]+")


def as_text(grid: Grid, jobs_as: str | None) -> str | None:
    """Turn counts and rows that a spreadsheet has saved back into text. Each row keeps its line number.

    Returns None for any other grid, such as one with a header, an empty cell, or a possible decimal mark.
    """
    top = [[cell for cell in row if cell != ""] for row in grid.rows[:_MOST_TITLES]]
    first = next((row for row in top if len(row) > 1 or _SIGNED.fullmatch(text_of(row[0]))), [])
    if not 0 < len(first) <= 2 or grid.remarks:
        return None
    lines = [""] * grid.row_numbers[-1]
    for number, row in zip(grid.row_numbers, grid.rows, strict=True):
        cells = list(map(text_of, row[: len(row) - row.count("")]))
        if "" in cells or (len(cells) > 1 and not all(map(_SIGNED.fullmatch, cells))):
            return None
        lines[number - 1] = " ".join(cells)
    part = Part.of(lines_of(text := "\n".join(lines)))
    if not (counts := part.counts) or not _opens_a_table(part, counts, jobs_as):
        return None
    rows = len(list(takewhile(lambda row: not row.is_prose, part.body))) - counts.length
    return text if counts.length == 2 or {rows, rows - 1} & {counts.jobs, counts.machines} else None


def recognises(text: str, context: Context) -> bool:
    """Whether it opens with counts or with a set's own words. Rows of one width that fit no counts are a bare table."""
    lines = _first_lines(text)
    if not lines:  # all its rows open with #, as order numbers may
        return not re.search(r"(?m)^# ?\S+[ \t]*[,;\t ][^\n]*[0-9]", text[:_MOST_CHARACTERS])
    if lines[0].says(f"{TAILLARD_TITLE}|{DUE_WINDOWS}|{OR_LIBRARY_TITLE}"):
        return True
    if re.search(rf"(?im)^\s*{OR_LIBRARY_TITLE}\s*\n\s*\+\+", text[:_MOST_CHARACTERS]):
        return True
    part = Part.of(lines)
    if not (counts := part.counts) or context.decimal in ("comma", ","):
        return _opens_with_counts(lines, text)
    is_flexible = flexible.recognises(counts, part.body[1:]) and len(part.body) > 1 and part.body[1].width > 3
    return is_flexible or _opens_a_table(part, counts, context.jobs_as) or _opens_with_counts(lines, text)


def require_size(path: Path, beginning: str, context: Context) -> None:
    """Refuse a recognised file that is too large by the counts at its `beginning`, before the rest is decoded."""
    part = Part.of(_first_lines(beginning))
    if (counts := part.counts) and not flexible.recognises(counts, part.body[1:]):
        counts.require_size(path, context.jobs_as)
        _require_an_end(path, counts, Part.of(lines_of(beginning)[:-1]).body[counts.length + 1 :])


def _require_an_end(path: Path, counts: Counts, rows: Sequence[Line]) -> None:
    """Rows of one width that outrun the counts are refused at once, since millions more may follow."""
    width = rows[0].width if rows else 0
    may_be_setups = counts.length == 2 and width == counts.jobs
    may_be_counts = width == counts.line.width  # of further instances
    most = counts.jobs * (counts.machines + 1) if may_be_setups else max(counts.jobs, counts.machines)
    if len(rows) > most and not may_be_counts and all(row.is_numbers and row.width == width for row in rows):
        raise fault(path, rows[most], f"the data goes on for more rows than it can have; {counts.promise}")


def _first_lines(text: str) -> list[Line]:
    """Return the first lines of a text, without a last one that is cut short, unless that is the only row."""
    lines = lines_of(text[:_MOST_CHARACTERS])
    return lines[: min(_MOST_LINES, len(lines) - (len(text) > _MOST_CHARACTERS and len(lines) > 2))]


def _opens_a_table(part: Part, counts: Counts, jobs_as: str | None) -> bool:
    """Whether rows of bare numbers fit the counts, which are not themselves such a row."""
    below = part.body[counts.length :]
    rows = list(takewhile(lambda row: not row.is_prose, below))
    rows = rows[1:] if len(rows) > 1 and rows[0].width != rows[1].width else rows  # machines, due dates or factories
    if not rows or not all(row.is_numbers for row in rows):
        return False
    if counts.length and counts.line.is_numbers and counts.line.width == rows[0].width:
        return _is_unlike_a_row(part, counts, jobs_as)
    return any(layout.width == rows[0].width for layout in counts.layouts(rows, None))


def _is_unlike_a_row(part: Part, counts: Counts, jobs_as: str | None) -> bool:
    """Whether a first line that is as wide as the rows below it holds counts, and is not just another row.

    The counts must fit the rows exactly, and have no header of stages above them. With no heading, a user who gives the
    orientation is taken to mean a bare table.
    """
    below = part.body[counts.length :]
    has_one_machine = {row.words[0] for row in below} in ({"0"}, {"1"})
    kinds = ("rows", "columns", "pairs") if has_one_machine else ("rows", "columns")
    if not any(each.fits(below) for each in counts.layouts(below, None) if each.kind in kinds):
        return False
    if not part.heading:
        return len(counts.others) <= 1 and not jobs_as
    above = part.heading[-1].words
    is_header = len(above) == below[0].width and any(
        len(word) == 1 or titles.role(word) or titles.names_stage(word, len(above)) for word in above
    )
    return not counts.others and (counts.is_ordered or not is_header)


def _opens_with_counts(lines: Sequence[Line], text: str) -> bool:
    """Whether the first line looks like counts, even if the rows do not fit them. The misfit can then be reported."""
    first, *rows = (line.words for line in lines)
    is_seeded = len(first) == 5 and len(first[2]) > 5
    if not (len(first) <= 2 or is_seeded) or not all(map(is_whole, first)):
        return False
    if rows and all(len(row) == len(first) for row in rows):
        height = len(re.findall(r"(?m)^[^\S\n]*[^\s#]", text)) - 1
        is_hybrid = first == ["2", "2"] and height == 3
        return is_hybrid or (len(first) > 1 and sorted(map(int, first[:2])) == sorted([len(first), height]))
    is_labelled = sum(not NUMBER.fullmatch(row[0]) for row in rows) > len(rows) / 2
    return not is_labelled and not any(re.search("[0-9][,;:]", word) for row in rows[:1] for word in row)
