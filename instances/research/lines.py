"""A text file as numbered lines of words, and rows of such lines as tables of numbers."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.quantities import parse
from flowgap.core.errors import InputError
from flowgap.instances.sheets.spellings import is_error

NUMBER = re.compile(r"[+-]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+")
_NUMBERS = re.compile(rf"(?:{NUMBER.pattern}(?:\s++|$))++")
_RULE = re.compile(r"\+\+.*|[-=*_]{3,}|\*{3}.*\*{3}|```\w*")
_ENDED_NUMBERS = re.compile(r"(?:[0-9]++;\s++)++[0-9]++;")


class Line(NamedTuple):
    number: int
    text: str
    comment: str = ""  # its own, or else that of the line above if that holds nothing else

    @property
    def words(self) -> list[str]:
        return self.text.split()

    @property
    def width(self) -> int:
        return len(self.words)

    @property
    def is_numbers(self) -> bool:
        return bool(_NUMBERS.fullmatch(self.text))

    @property
    def is_prose(self) -> bool:
        """Whether at most half of its words are numbers. So a row of numbers with a slip in it is not prose."""
        return not self.is_numbers and 2 * sum(map(bool, map(NUMBER.fullmatch, self.words))) <= self.width

    def says(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.text, re.IGNORECASE))


def is_whole(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= 12


def lines_of(text: str) -> list[Line]:
    """Split a text into lines, without blanks, comments and rulers such as ---. An error such as #N/A is no comment."""
    lines, above = [], ""
    for number, whole in enumerate(text.split("\n"), 1):
        content, _, comment = whole.partition("#")
        if comment[:1].isupper() and is_error(f"#{comment.split()[0]}"):
            content, comment = whole, ""
        if (content := content.strip()) and not _RULE.fullmatch(content):
            content = content.replace(";", "") if content[-1] == ";" and _ENDED_NUMBERS.fullmatch(content) else content
            lines.append(Line(number, content, comment or above))
        above = "" if content else comment or above
    return lines


def fault(path: Path, line: Line, cause: str) -> InputError:
    return InputError(f"{path}, line {line.number}: {cause}.")


def require_shape(path: Path, title: Line, rows: Sequence[Line], height: int, width: int, promise: str) -> None:
    """Refuse the `rows` under `title` unless they are `height` × `width`. `promise` says why they should be."""
    for row in rows[:height]:
        if row.width != width:
            raise fault(path, row, f"expected {width} numbers but found {row.width}; {promise}")
    if len(rows) < height:
        raise fault(path, (title, *rows)[-1], f"the data ends after {len(rows)} of {height} rows; {promise}")
    if len(rows) > height:
        raise fault(path, rows[height], f"the data goes on after its {height} rows; {promise}")


def require_numbers(path: Path, rows: Sequence[Line]) -> None:
    for row in (row for row in rows if not row.is_numbers):
        column, word = next(each for each in enumerate(row.words, 1) if not NUMBER.fullmatch(each[1]))
        raise fault(path, row, f"entry {column} ({word!r:.40}) is not a number")


def table_of(path: Path, rows: Sequence[Line], *, signed: bool = False) -> Floats:
    """Parse rows of equal width as a table of numbers."""
    require_numbers(path, rows)
    table = np.array([np.array(row.words, dtype=np.float64) for row in rows])

    def place(entry: int) -> str:
        row, column = divmod(entry, table.shape[1])
        return f"{path}, line {rows[row].number}: entry {column + 1}"

    return parse(table.ravel(), place, signed=signed).reshape(table.shape)
