"""A workbook's cells. They are unpacked in a process with little memory, since a small file can ask for any amount."""

import io
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from flowgap.core.child import Child, Inbox, connect
from flowgap.core.errors import InputError

MOST_UNPACKED_BYTES, MOST_CELLS = 500 * 10**6, 10**7
_MEMORY_BYTES = 1500 * 10**6
_TOO_FAR = f"its sheets span more than the limit of {MOST_CELLS:,} cells"

Sheets = dict[str, list[list[Any]]]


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

    if content.startswith(b"PK"):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            return f"it unpacks to {unpacked // 10**6:,} MB, and the limit is {MOST_UNPACKED_BYTES // 10**6} MB"
    book, sheets, cells = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}, 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        if (cells := cells + (sheet.total_height + 1) * (sheet.total_width + 1)) > MOST_CELLS:
            return _TOO_FAR
        sheets[name] = sheet.to_python(skip_empty_area=False)
    return sheets
