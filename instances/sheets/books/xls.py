"""The records of the binary workbooks, xls and xlsb: their error cells, and their formulas without results."""

from array import array
from collections.abc import Iterator, Sequence
from struct import unpack_from
from zipfile import ZipFile

from flowgap.instances.sheets.books.marks import UNCALCULATED, Marks

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_FORMULA, _END, _COLUMNS, _SHEET, _TRUTH_OR_ERROR, _ROW = 0x06, 0x0A, 0x7D, 0x85, 0x205, 0x208
_NO_NUMBER, _GIVES_ERROR, _GIVES_NOTHING = b"\xff\xff", 2, 3
"""How a formula's result ends if it is no number, and how it then begins."""
_LAST_SECTOR = 0xFFFFFFFA
_XLSB_ERROR_OR_MERGER = (3, 11, 176)


def marks(content: bytes) -> list[Marks]:
    """Return the marks of each sheet in turn.

    If every formula gives an empty text, they count as uncalculated: a program that cannot calculate wrote them.
    """
    stream = _workbook_stream(content)
    starts = [unpack_from("<I", data)[0] for kind, data in _records(stream, 0) if kind == _SHEET]
    sheets, without_result, is_calculated = [Marks() for _ in starts], [], False
    for sheet, start in zip(sheets, starts, strict=True):
        for kind, data in _records(stream, start):
            if kind == _TRUTH_OR_ERROR and data[7]:
                sheet.cells[unpack_from("<HH", data)] = _ERRORS.get(data[6], "#N/A")
            elif kind == _FORMULA:
                gives = data[6] if data[12:14] == _NO_NUMBER else None
                if gives == _GIVES_ERROR:
                    sheet.cells[unpack_from("<HH", data)] = _ERRORS.get(data[8], "#N/A")
                elif gives == _GIVES_NOTHING and b"\x17\0" not in bytes(data[22:]):  # it does not say "" itself
                    without_result.append((sheet, unpack_from("<HH", data)))
                else:
                    is_calculated = True
            elif kind in (_ROW, _COLUMNS):
                sheet.hides |= bool(data[12] & 0x20 if kind == _ROW else data[8] & 1)
    for sheet, place in () if is_calculated else without_result:
        sheet.cells[place] = UNCALCULATED
    return sheets


def _records(stream: memoryview, at: int) -> Iterator[tuple[int, memoryview]]:
    """Yield each record's kind and data, from the beginning of a sheet or of the book to its end."""
    while at + 4 <= len(stream):
        kind, length = unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : (at := at + 4 + length)]


def _workbook_stream(content: bytes) -> memoryview:
    """Extract the workbook's records from an xls file.

    Such a file is a small file system. Its members are chains of sectors, and short ones lie within another member.
    """
    size = 1 << unpack_from("<H", content, 30)[0]
    directory, _, shortest, first_short, _, further = unpack_from("<6I", content, 48)
    sectors = memoryview(content)[size:]
    tables = array("I", content[76:512])
    for _ in range(len(sectors) // size):
        if further >= _LAST_SECTOR:
            break
        *more, further = array("I", bytes(sectors[further * size : (further + 1) * size]))
        tables.extend(more)
    following = array("I", b"".join(sectors[at * size : (at + 1) * size] for at in tables if at < _LAST_SECTOR))
    listing = _chain(sectors, size, following, directory)
    entries = [listing[at : at + 128] for at in range(0, len(listing), 128)]
    book = next(
        each
        for name in ("workbook\0", "book\0")
        for each in entries
        if each.lower().startswith(name.encode("utf-16le"))
    )
    start, length = unpack_from("<II", book, 116)
    if length < shortest:
        holder = _chain(sectors, size, following, unpack_from("<I", entries[0], 116)[0])
        sectors, size, following = memoryview(holder), 64, array("I", _chain(sectors, size, following, first_short))
    return memoryview(_chain(sectors, size, following, start))[:length]


def _chain(sectors: memoryview, size: int, following: Sequence[int], at: int) -> bytes:
    parts: list[memoryview] = []
    while at < len(following) > len(parts):
        parts.append(sectors[at * size : (at + 1) * size])
        at = following[at]
    return b"".join(parts)


def xlsb_loses_cells(archive: ZipFile) -> bool:
    """Whether it has error cells or merged cells, of which the library says nothing."""
    sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name and name.endswith(".bin"))
    return any(kind in _XLSB_ERROR_OR_MERGER for sheet in sheets for kind in _xlsb_kinds(sheet))


def _xlsb_kinds(sheet: bytes) -> Iterator[int]:
    """Yield the kind of each record in an xlsb sheet.

    A record opens with its kind and its length, each in bytes of seven bits whose eighth says that more follow.
    """

    def number(at: int) -> tuple[int, int]:
        stop = next(end for end in range(at, len(sheet)) if sheet[end] < 0x80) + 1
        return sum((byte & 0x7F) << 7 * i for i, byte in enumerate(sheet[at:stop])), stop

    at = 0
    while at < len(sheet):
        kind, at = number(at)
        length, at = number(at)
        yield kind
        at += length
