"""A workbook's cells. They are unpacked in a process with little memory, since a small file can ask for any amount."""

import io
import zipfile
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from flowgap.core.errors import InputError
from flowgap.core.runtime.child import Child, Inbox, connect
from flowgap.instances.sheets.books import ods, xls, xlsx
from flowgap.instances.sheets.books.marks import Marks, Place

MOST_UNPACKED_BYTES, MOST_CELLS = 500 * 10**6, 10**7
_MEMORY_BYTES = 1500 * 10**6
_TOO_FAR = f"its sheets span more than the limit of {MOST_CELLS:,} cells"


class Sheet(NamedTuple):
    rows: list[list[Any]]
    remarks: list[str]  # where the cells differ from what the user sees
    is_hidden: bool


Sheets = dict[str, Sheet]


def is_workbook(content: bytes) -> bool:
    """xlsx and ods are zip files, and xls is a compound document."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def unpack(path: Path, content: bytes) -> Sheets:
    inbox = Inbox()
    with Child(__name__, inbox, quiet=True) as child:
        child.send(content)
        _, reply = inbox.get()
    if not isinstance(reply, dict):
        raise InputError(f"{path}: {reply or f'{_TOO_FAR}, or it is damaged'}.")
    return reply


def serve() -> None:
    requests, reply = connect()
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    try:
        reply(_sheets(next(requests)))
    except Exception as error:
        too_far = isinstance(error, MemoryError) or "limit" in str(error)
        reply(
            _TOO_FAR
            if too_far
            else f"this is not an xlsx, xls or ods workbook, or it is damaged or locked ({error!s:.80})"
        )


def _sheets(content: bytes) -> Sheets | str:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
    if archive and xls.xlsb_loses_cells(archive):
        return "its error cells or merged cells cannot be read from an xlsb workbook. Save it as xlsx"
    book, sheets, cells = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}, 0
    marked = _marks(archive) if archive else dict(zip(book.sheet_names, xls.marks(content), strict=False))
    for about in book.sheets_metadata:
        sheet, marks = book.get_sheet_by_name(about.name), marked.get(about.name, Marks())
        height, width = (max(axis) + 1 for axis in zip(sheet.end or (0, 0), *marks.cells, strict=True))
        if (cells := cells + height * width) > MOST_CELLS:
            return _TOO_FAR
        rows = _mended(sheet.to_python(skip_empty_area=False), marks, height, width)
        remarks = {
            "a merged cell counts for each cell that it covers": _spread(
                rows, sheet.merged_cell_ranges or marks.merged
            ),
            "the workbook has hidden rows or columns, which are read too": marks.hides,
        }
        is_hidden = about.visible != SheetVisibleEnum.Visible
        sheets[about.name] = Sheet(rows, [remark for remark, holds in remarks.items() if holds], is_hidden)
    return sheets


def _marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    names = archive.namelist()
    return xlsx.marks(archive) if xlsx.BOOK in names else ods.marks(archive) if ods.CONTENT in names else {}


def _mended(rows: list[list[Any]], marks: Marks, height: int, width: int) -> list[list[Any]]:
    """Apply the marks to the library's rows, and turn dates in 1900 into durations.

    A duration of days that is shown as a time of day comes as a date in 1900, which Excel takes for a leap year.
    """
    if marks.cells:
        rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
    for (r, c), cell in marks.cells.items():
        rows[r][c] = cell
    for r, c in marks.days:  # as text, a whole day cannot be taken for a midnight
        if c in marks.timed_columns and r < len(rows) and c < len(rows[r]) and type(rows[r][c]) is date:
            rows[r][c] = rows[r][c].isoformat()
    for row in (row for row in rows if not {date, datetime}.isdisjoint(map(type, row))):
        for c, cell in enumerate(row):
            if isinstance(cell, date) and cell.year == 1900:
                moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
                row[c] = moment - datetime(1899, 12, 31) + timedelta(days=cell.month > 2)
    return rows


def _spread(rows: list[list[Any]], merged: list[tuple[Place, Place]]) -> bool:
    """Copy each merged cell down, and across unless it is text, as titles are. Empty rows and columns stay empty."""
    if not merged:
        return False
    used_rows = [any(cell != "" for cell in row) for row in rows]
    used_columns = [any(cell != "" for cell in column) for column in zip(*rows, strict=True)]
    copies = 0
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < len(used_columns) and (cell := rows[top][left]) != "" and copies < MOST_CELLS:
            across = range(left, left + 1 if isinstance(cell, str) else min(right + 1, len(used_columns)))
            for r, c in product(range(top, min(bottom + 1, len(rows))), across):
                if used_rows[r] and used_columns[c] and (r, c) != (top, left):
                    rows[r][c], copies = cell, copies + 1
    return copies > 0
