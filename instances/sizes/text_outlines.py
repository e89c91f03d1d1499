"""The tables of a text file in outline."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from flowgap.core.runtime import limits
from flowgap.instances.sheets import separators
from flowgap.instances.sheets.grids import ANY_SECTION, SECTION
from flowgap.instances.sheets.outline import CHUNK, Outline, pieces
from flowgap.instances.sheets.unpack import MOST_CELLS
from flowgap.instances.sizes.tables import past_limit

_SAMPLE, _LONGEST_QUOTE = 50, 10_000
_BRACKETED = re.compile(rb"\[[^\]\r\n]{1,200}\][^\r\n]{0,20000}+")
_EMPTY = b' \t\r,;|"'


def text_outlines(source: str, content: bytes) -> list[Outline]:
    """Return an outline for each section of a text in UTF-8."""
    end, headings = b"\n" if b"\n" in content[:CHUNK] else b"\r", []
    for found in _BRACKETED.finditer(content) if b"[" in content else ():
        before = content[max(found.start() - 4, 0) : found.start()].rstrip(b'"')
        if before[-1:] in b"\r\n\xbf" and (title := ANY_SECTION.match(found[0].decode(errors="replace"))):
            headings.append((title, found.start(), found.end()))
    headings *= any(SECTION.match(title[0]) for title, _, _ in headings)
    names, starts = ["", *(title[1] for title, _, _ in headings)], [0, *(stop for _, _, stop in headings)]
    extents = map(range, starts, [*(start for _, start, _ in headings), len(content)])
    return [_outline(source, name, content, extent, end) for name, extent in zip(names, extents, strict=True)]


def _outline(source: str, name: str, content: bytes, extent: range, end: bytes) -> Outline:
    """Make one section's outline. Refuse it at once if a low estimate of its cells is over the limit."""
    rows = partial(_lines, content, extent, end)
    sample = [line[:CHUNK] for line in islice(rows(), _SAMPLE)]
    separator = separators.separator_of([line[:5000] for line in sample] or [""])
    cells = partial(_cells, separator)
    if len(extent) > MOST_CELLS and len(separator) == 1:
        mark = separator.encode()
        marks, lines = (content.count(each, extent.start, extent.stop) for each in (mark, end))
        widest = max((len(cells(line)) for line in sample[-3:]), default=0)
        count = marks + lines if any(len(line) == CHUNK for line in sample) else min(marks + lines, lines * widest)
        if count > MOST_CELLS and count - 2 * content.count(2 * mark, extent.start, extent.stop) > MOST_CELLS:
            raise past_limit(source, MOST_CELLS, "cells")
    return Outline(name, rows, cells, partial(_column, separator), lambda: 0, separator)


def _lines(content: bytes, extent: range, end: bytes) -> Iterator[str]:
    """Yield the lines that are not empty. Lines within a quoted cell are joined to the one on which it began."""
    chunks = (content[at : min(at + CHUNK, extent.stop)] for at in extent[::CHUNK])
    begun = b""
    for piece in pieces(chunks, end):
        line = begun[:_LONGEST_QUOTE] + piece if begun else piece
        has_odd_quote = b'"' in piece and not line.startswith(b"# ") and piece.count(b'"') % 2 == 1
        begun = line.rstrip(b"\r") + b" " if has_odd_quote != bool(begun) else b""
        if not begun and line.strip(_EMPTY):
            yield line.decode(errors="replace").strip("\r\ufeff")


def _cells(separator: str, line: str, most: int = 2 * limits.JOBS) -> list[str]:
    if separator in (separators.SPACES, separators.ALIGNED):
        return line.split(None, most) if separator == separators.SPACES else re.split(r"\s{2,}", line.strip())
    if '"' not in line:
        return line.split(separator, most)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _column(separator: str, column: int) -> Callable[[str], str]:
    is_plain = not separator.startswith(separators.SPACES)

    def pick(line: str) -> str:
        most = column + 1
        cells = line.split(separator, most) if is_plain and '"' not in line else _cells(separator, line, most)
        return cells[column] if column < len(cells) else ""

    return pick
