"""A file or a DataFrame as grids of cells, each of which knows where it stood."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from flowgap.core.errors import InputError
from flowgap.core.words import revived
from flowgap.instances.sheets import separators
from flowgap.instances.sheets.unpack import MOST_CELLS, is_workbook, unpack
from flowgap.instances.text import code_page, decode, read_bytes

SECTION = re.compile(
    r"^\"?\[(shop|calendar|jobs|stages|machines|times|down(?: ?time| periods)?|maintenance|setups[^\]\n]*)\]"
    r"\"?[,;\t ]*$",
    re.IGNORECASE | re.MULTILINE,
)
ANY_SECTION = re.compile(r'^"?\[([^\W\d][^\]\n]{0,60})\]"?[,;\t ]*$', re.MULTILINE)
"""Once a text has one section of a usual name, others may have any."""

_INVISIBLE = " \t\n\r\xa0\u200b\ufeff\u3000"


@dataclass(frozen=True)
class Grid:
    """Rows of one length, none of them empty. A cell is text, "" if empty, or a number, date or time."""

    source: str
    sheet: str
    rows: list[list[Any]]
    row_numbers: Sequence[int]  # from 1, as in the file
    column_numbers: Sequence[int]
    separator: str = ""  # of a text file
    lengths: Sequence[int] = ()  # of a text file's rows, before they were filled up
    encoding: str | None = None  # if it had to be guessed
    transposed: bool = False
    remarks: Sequence[str] = ()
    is_hidden: bool = False

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.title}, {self.position(row, column)}"

    @property
    def title(self) -> str:
        return f"{self.source}, sheet {self.sheet!r}" if self.sheet and not self.separator else self.source

    def position(self, row: int | None, column: int | None = None) -> str:
        down = None if row is None else self.row_numbers[row]
        across = None if column is None else self.column_numbers[column]
        down, across = (across, down) if self.transposed else (down, across)
        if self.separator:
            return ", ".join(f"{word} {number}" for word, number in (("line", down), ("column", across)) if number)
        if down and across:
            return f"cell {letters(across)}{down}"
        return f"row {down}" if down else f"column {letters(across or 1)}"

    def part(self, rows: Iterable[int], columns: Iterable[int] | None = None) -> "Grid":
        rows, columns = list(rows), list(range(len(self.column_numbers)) if columns is None else columns)
        whole = len(columns) == len(self.column_numbers)
        return replace(
            self,
            rows=[self.rows[r] if whole else [self.rows[r][c] for c in columns] for r in rows],
            row_numbers=[self.row_numbers[r] for r in rows],
            column_numbers=[self.column_numbers[c] for c in columns],
            lengths=[self.lengths[r] for r in rows] if self.lengths else (),
        )

    def turned(self) -> "Grid":
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        numbers = (self.column_numbers, self.row_numbers)
        return replace(
            self,
            rows=rows,
            row_numbers=numbers[0],
            column_numbers=numbers[1],
            lengths=(),
            transposed=not self.transposed,
        )


def letters(column: int) -> str:
    return letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def read_grids(path: Path, content: bytes | None = None, encoding: str | None = None) -> list[Grid]:
    """The sheets that are not empty. A text file is one, unless lines such as [Jobs] part it into several."""
    content = read_bytes(path) if content is None else content
    if is_workbook(content):
        grids = [
            replace(
                grid_of(str(path), name, enumerate(sheet.rows, 1)), remarks=sheet.remarks, is_hidden=sheet.is_hidden
            )
            for name, sheet in unpack(path, content).items()
        ]
    else:
        guess = code_page(content, text := decode(path, content, encoding))
        text = decode(path, content.decode(guess, errors="replace").encode()) if guess else text
        grids = [replace(grid, encoding=guess) for grid in _text_grids(path, text)]
    if not (grids := [grid for grid in grids if grid.rows]):
        raise InputError(f"{path}: there is nothing in it.")
    return grids


def frame_grid(frame: Any) -> Grid:
    """Turn a DataFrame into the grid that saving it would give, without labels that are only 0, 1, 2, ..."""
    import pandas as pd

    numbered = pd.api.types.is_integer_dtype(frame.index) and frame.index.name is None
    titled = list(frame.columns) != list(range(frame.shape[1]))
    if not numbered:
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    rows = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    cells = [[_from_pandas(cell) for cell in row] for row in [list(frame.columns)] * titled + rows]
    return grid_of("The DataFrame", "", enumerate(cells, 1))


def _from_pandas(cell: Any) -> Any:
    if hasattr(cell, "to_pydatetime"):
        return cell.date() if cell == cell.normalize() else cell.to_pydatetime()
    if hasattr(cell, "to_pytimedelta"):
        return cell.to_pytimedelta()
    return cell if type(cell).__module__ == "datetime" or type(cell) in (int, float) else str(cell)


def _text_grids(path: Path, text: str) -> list[Grid]:
    if text.count("\n") > MOST_CELLS or sum(map(text.count, ",;\t| ")) > 5 * MOST_CELLS:
        raise InputError(f"{path}: it has more than the limit of {MOST_CELLS:,} cells.")
    first, *parts = ANY_SECTION.split(text) if SECTION.search(text) else [text]
    sections, grids, lines = [("", first), *zip(parts[::2], parts[1::2], strict=True)], [], 0
    for name, section in sections:
        try:
            separator, rows = separators.split(section)
            cells = (
                (lines + number, [revived(cell) if cell[:1] == "'" else cell for cell in row]) for number, row in rows
            )
            grids.append(grid_of(str(path), name, cells, separator))
        except csv.Error as error:
            raise InputError(f"{path}: a quotation mark is never closed, or a cell is too long ({error}).") from None
        lines += section.count("\n")
    return grids


def grid_of(source: str, sheet: str, rows: Iterable[tuple[int, list[Any]]], separator: str = "") -> Grid:
    kept, width = {}, 0
    for number, row in rows:
        cells = [cell.strip(_INVISIBLE) if isinstance(cell, str) else cell for cell in row]
        if cells.count("") < len(cells):
            kept[number], width = cells, max(width, len(cells))
            if len(kept) * width > MOST_CELLS:
                raise InputError(f"{source}: by row {number} it has more than the limit of {MOST_CELLS:,} cells.")
    lengths = [len(row) for row in kept.values()] if separator else ()
    filled = [row + [""] * (width - len(row)) for row in kept.values()]
    return Grid(source, sheet, filled, list(kept), range(1, width + 1), separator, lengths)
