"""Sheets of cells as the bytes of a CSV file or a workbook. Text stays text in each."""

import csv
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from flowgap.core.errors import InputError
from flowgap.core.words import inert
from flowgap.pages import render

Sheets = Mapping[str, Sequence[Sequence[Any]]]
"""Rows by the sheet's name. The first row is the header, and an empty cell is None."""

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14
_ODS = "application/vnd.oasis.opendocument.spreadsheet"


def to_text(sheets: Sheets, separator: str = ",") -> bytes:
    """Write sheets as CSV. If there are several, each follows a line such as [Jobs].

    Text that is not ASCII gets a byte-order mark, so that Excel reads it as UTF-8.
    """
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    for name, rows in sheets.items():
        writer.writerows([[], [f"[{name}]"]][not text.tell() :] if len(sheets) > 1 else [])
        writer.writerows(map(_text, row) for row in rows)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "backslashreplace")


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return inert(cell)
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "auto" if cell.second or cell.microsecond else "minutes")
    text = "" if cell is None else f"{cell:.6f}".rstrip("0").rstrip(".") if isinstance(cell, float) else str(cell)
    return text + "0" * bool(re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text))  # or it could be read as thousands


def to_xlsx(sheets: Sheets) -> bytes:
    import xlsxwriter

    content, options = io.BytesIO(), {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(content, options) as book:
        bold, formats = book.add_format({"bold": True, "bottom": 1}), {}
        for kind, form in ((datetime, "yyyy-mm-dd hh:mm"), (date, "yyyy-mm-dd")):
            formats[kind] = book.add_format({"num_format": form})
        for name, rows in sheets.items():
            if len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS:
                raise InputError(f"The sheet {name!r} is too large for a workbook. Write .csv or .json.")
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(r, c, cell.encode(errors="backslashreplace").decode(), None if r else bold)
                    elif isinstance(cell, date):
                        sheet.write_datetime(r, c, cell, formats[type(cell)])
                    elif cell is not None:
                        sheet.write_number(r, c, cell)
            for c in range(max(map(len, rows))):
                sheet.set_column(c, c, min(max(len(_text(row[c])) for row in rows[:200] if c < len(row)), 60) + 3)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
    return content.getvalue()


def to_ods(sheets: Sheets) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as book:
        book.writestr("mimetype", _ODS)
        book.writestr("META-INF/manifest.xml", render("ods_manifest.xml", media_type=_ODS))
        book.writestr(
            "content.xml",
            render("ods_content.xml", sheets=sheets).encode(errors="backslashreplace"),
            zipfile.ZIP_DEFLATED,
        )
    return content.getvalue()


def sheet_names(wanted: Sequence[str], taken: Sequence[str]) -> list[str]:
    """Return valid sheet names close to those `wanted`: unique, at most 31 characters, and with no forbidden ones."""
    names, used = [], {name.lower() for name in (*taken, "History")}
    for number, name in enumerate(wanted, 1):
        name = re.sub(r"[\[\]:*?/\\'\0-\x1f\ud800-\U0010ffff]", "_", name).strip()[:31]
        while not name or name.lower() in used:
            name = f"{number} {name}"[:31].strip()
        used.add(name.lower())
        names.append(name)
    return names
