"""An ods workbook's XML: its merged cells, durations, errors and uncalculated formulas, and its sheets in outline."""

import html
import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise, product, repeat
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from flowgap.instances.sheets.books.marks import UNCALCULATED, Marks
from flowgap.instances.sheets.outline import CHUNK, Outline, cell_at, pieces

CONTENT = "content.xml"
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{each}:1.0}}" for each in ("table", "office", "text")
)
_SIGNS = (b"formula=", b"-spanned=", b"time-value=", b"date-value=", b'"error"', b"visibility=")
"""If the XML has none of these, the library has missed nothing."""
_ERROR = re.compile(r"#[^\sa-z]{2,20}|Err:[0-9]{3}")
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:([0-9]+)D)?(?:T(?:([0-9.]+)H)?(?:([0-9.]+)M)?(?:([0-9.]+)S)?)?")
_DAY_ZERO = datetime(1899, 12, 30)

_SHEET, _ROW_END = b"<table:table ", b"</table:table-row>"
_CELL = re.compile(rb"<table:(?:covered-)?table-cell")
_VALUE = re.compile(rb'office:(?:date-|string-)?value="([^"]+)"|<text:p[^>]*>(.*?)</text:p>', re.DOTALL)
_REPEATED_ROWS, _REPEATED_COLUMNS = (
    re.compile(rb'%b-repeated="([0-9]{1,9})"' % each) for each in (b"rows", b"columns")
)
_MOST_COLUMNS = 2**14


def marks(archive: ZipFile) -> dict[str, Marks]:
    content = archive.read(CONTENT)
    if not any(sign in content for sign in _SIGNS):
        return {}
    found, sheet, row = {}, Marks(), 0
    for _, element in iterparse(archive.open(CONTENT)):
        if element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")], sheet, row = sheet, Marks(), 0
        elif element.tag in (f"{_TABLE}table-row", f"{_TABLE}table-column"):
            sheet.hides |= element.get(f"{_TABLE}visibility") in ("collapse", "filter")
        if element.tag == f"{_TABLE}table-row":
            rows = range(row, row := row + _count(element, "rows-repeated"))
            _mark_row(sheet, rows, element)
            element.clear()
    return found


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _mark_row(sheet: Marks, rows: range, element: Element) -> None:
    column = 0
    for cell in element:
        columns = range(column, column := column + _count(cell, "columns-repeated"))
        down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
        if (down or across) and cell.get(f"{_OFFICE}value-type"):
            sheet.merged += [((r, c), (r + down, c + across)) for r, c in product(rows, columns)]
        if cell.get(f"{_OFFICE}date-value") and (shown := "".join(cell.itertext()).strip()):
            if ":" in shown:
                sheet.timed_columns.update(columns)
            else:
                sheet.days.update(product(rows, columns))
        if (value := _true_value(cell)) is not None:
            sheet.cells |= dict.fromkeys(product(rows, columns), value)


def _true_value(cell: Element) -> Any:
    """Return the value that should replace the library's, or None if that is right.

    A formula with no shown text was never calculated, since a spreadsheet that calculates also writes what it shows.
    """
    paragraph = cell.find(f"{_TEXT}p")
    if cell.get(f"{_TABLE}formula") or "error" in cell.attrib.values():
        results = [value for key, value in cell.items() if key.startswith(_OFFICE) and key.endswith("value")]
        if paragraph is None and results in ([], ["0"], ["0.0"]):
            return UNCALCULATED
        shown = "" if paragraph is None else "".join(paragraph.itertext())
        if "error" in cell.attrib.values() or (_ERROR.fullmatch(shown) and results in ([], [""], ["0"])):
            return shown if _ERROR.fullmatch(shown) else "#VALUE!"
        if shown.startswith("=") and results in ([], ["0"]):
            return UNCALCULATED
    if span := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
        return timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if span[1] else 1)
    if (moment := cell.get(f"{_OFFICE}date-value", "")).startswith(
        ("1899-12-3", "1900-")
    ):  # a duration shown as a date
        return datetime.fromisoformat(moment).replace(tzinfo=None) - _DAY_ZERO
    return None


def outlines(archive: ZipFile) -> list[Outline]:
    """Return an outline of each sheet.

    All sheets share one XML file, which is scanned once to find where each begins.
    """
    file, starts, carried = archive.open(CONTENT), [], b""
    for chunk in iter(partial(file.read, CHUNK), b""):
        text = carried + chunk
        if _SHEET in text:
            starts += [file.tell() - len(text) + found.start() for found in re.finditer(_SHEET, text)]
        carried = text[1 - len(_SHEET) :]
    return [_outline(partial(_chunks, file, start, stop)) for start, stop in pairwise([*starts, file.tell()])]


def _chunks(file: IO[bytes], start: int, stop: int) -> Iterator[bytes]:
    for at in range(start, stop, CHUNK):
        file.seek(at)
        yield file.read(min(CHUNK, stop - at))


def _outline(chunks: Callable[[], Iterator[bytes]]) -> Outline:
    def rows() -> Iterator[bytes]:
        for row in pieces(chunks(), _ROW_END):
            if b"value-type" in row:
                yield from repeat(row, _repeats(row[row.rfind(b"<table:table-row") :]) if b"rows-rep" in row else 1)

    def span() -> int:
        number = height = width = 0
        for row in pieces(chunks(), _ROW_END):
            number += 1 + sum(int(count) - 1 for count in _REPEATED_ROWS.findall(row))
            if (last := row.rfind(b"value-type")) >= 0:
                used = row[max(row.rfind(b"<table:table-row"), 0) : row.find(b">", last)]
                more = sum(int(count) - 1 for count in _REPEATED_COLUMNS.findall(used))
                height, width = number, max(width, used.count(b"<table:table-cell") + more)
        return height * width

    name = re.search(rb'table:name="([^"]*)"', next(chunks()))
    return Outline(html.unescape(name[1].decode(errors="replace")) if name else "", rows, _cells, _column, span)


def _repeats(row: bytes) -> int:
    return int(found[1]) if (found := _REPEATED_ROWS.search(row)) else 1


def _cells(row: bytes) -> list[str]:
    found: list[str] = []
    for cell in _CELL.split(row[: row.rfind(b"value-type") + 1000], _MOST_COLUMNS)[1:]:
        count = int(repeats[1]) if (repeats := _REPEATED_COLUMNS.search(cell)) else 1
        found += [_text(cell)] * min(count, _MOST_COLUMNS - len(found))
    while found and not found[-1]:
        found.pop()
    return found


def _column(column: int) -> Callable[[bytes], str]:
    def pick(row: bytes) -> str:
        _, *cells = _CELL.split(row, column + 2)
        if any(b"columns-repeated" in cell for cell in cells[:column]):
            return str(cell_at(_cells(row), column))
        return _text(cells[column]) if column < len(cells) else ""

    return pick


def _text(cell: bytes) -> str:
    found = _VALUE.search(cell)
    return html.unescape((found[1] or found[2]).decode(errors="replace")) if found else ""
