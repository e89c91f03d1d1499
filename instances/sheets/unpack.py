"""A workbook's cells. They are unpacked in a process with little memory, since a small file can ask for any amount."""

import io
import re
import zipfile
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from flowgap.core.errors import InputError
from flowgap.core.runtime.child import Child, Inbox, connect

MOST_UNPACKED_BYTES, MOST_CELLS = 500 * 10**6, 10**7
_MEMORY_BYTES = 1500 * 10**6
_TOO_FAR = f"its sheets span more than the limit of {MOST_CELLS:,} cells"
_HIDDEN = re.compile(rb'<(?:row|col) [^>]{0,300}hidden="(?:1|true)"|table:visibility="(?:collapse|filter)"')


class Sheet(NamedTuple):
    rows: list[list[Any]]
    remarks: list[str]  # where the cells differ from what the user sees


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
        reply(_TOO_FAR if too_far else f"this is no xlsx, xls or ods workbook, or is damaged or locked ({error!s:.80})")


def _sheets(content: bytes) -> Sheets | str:
    from python_calamine import CalamineWorkbook

    hidden = False
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            return f"it unpacks to {unpacked // 10**6:,} MB, and the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
        parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name or name == "content.xml")
        hidden = any((b'hidden="' in part or b"visibility" in part) and _HIDDEN.search(part) for part in parts)
    book, sheets, cells = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}, 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if (cells := cells + (sheet.total_height + 1) * (sheet.total_width + 1)) > MOST_CELLS:
            return _TOO_FAR
        rows = sheet.to_python(skip_empty_area=False)
        remarks = {
            "a merged cell counts for each that it covers": _spread(rows, sheet.merged_cell_ranges or []),
            "the workbook hides rows or columns, and any here are read too": hidden,
        }
        sheets[name] = Sheet(rows, [remark for remark, holds in remarks.items() if holds])
    return sheets


def _spread(rows: list[list[Any]], merged: list[tuple[tuple[int, int], tuple[int, int]]]) -> bool:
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
