"""Whether a text is one of the researchers' files of counts and rows, and not a planner's table."""

import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from flowgap.instances.research import flexible
from flowgap.instances.research.counts import Counts
from flowgap.instances.research.lines import NUMBER, Line, is_whole, lines_of
from flowgap.instances.research.text_file import DUE_WINDOWS, OR_LIBRARY_TITLE, TAILLARD_TITLE, Part
from flowgap.instances.sheets.context import Context

_MOST_CHARACTERS, _MOST_LINES = 100_000, 200
_COUNTS_IN_CELLS = re.compile(
    r"(?:\s*+[A-Za-z][^\n,;]*+[,;]*+\n){0,3}"  # titles
    r"\s*[0-9]+(?:([,;]) ?[0-9]+[,; ]*\n|[,; ]*\n\s*[0-9]+[,; ]*\n[0-9 ]+([,;]))"
)


def spaced(text: str) -> str:
    """Counts and rows that a spreadsheet has saved with commas or semicolons, with spaces in their place.

    Any other text is left as it is, and so is one with an empty cell or with cells that may hold decimal commas.
    """
    if not (found := _COUNTS_IN_CELLS.match(text)):
        return text
    mark = found[1] or found[2]
    has_other_marks = re.search(
        rf"[^0-9A-Za-z{mark}\s-]|[0-9][ \t]+[0-9]|(?:^|{mark}) *{mark} *[^{mark}\s]", text, re.M
    )
    if has_other_marks:
        return text
    part = Part.of(_first_lines(words := text.replace(mark, " ")))
    return words if part.counts and _opens_a_table(part, part.counts, None) else text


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
    """By the counts at the `beginning` of a file that is recognised, before the rest is even decoded."""
    part = Part.of(_first_lines(beginning))
    if (counts := part.counts) and not flexible.recognises(counts, part.body[1:]):
        counts.require_size(path, context.jobs_as)


def _first_lines(text: str) -> list[Line]:
    """Without a last one that is cut short, unless it is the only row."""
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
        is_whole_table = any(layout.fits(below) for layout in counts.layouts(below, None))
        if not part.heading:
            return is_whole_table and len(counts.others) == 1 and not jobs_as
        return is_whole_table and not counts.others and (counts.is_ordered or part.heading[-1].width != rows[0].width)
    return any(layout.width == rows[0].width for layout in counts.layouts(rows, None))


def _opens_with_counts(lines: Sequence[Line], text: str) -> bool:
    """Even if the rows do not fit them, so that the misfit is named."""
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
