"""An *outline* goes through a sheet's rows without parsing them. That is quick, and takes little memory at any size."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

CHUNK = 1 << 20
_LONGEST_ROW = 2 * CHUNK


@dataclass(frozen=True)
class Outline:
    """The functions that go through one sheet. A row is the file's raw form of it, such as a line of text."""

    name: str
    rows: Callable[[], Iterator[Any]]  # those that hold anything
    cells: Callable[[Any], list[Any]]  # of a row
    column: Callable[[int], Callable[[Any], Any]]  # the function that picks this column's cell from a row
    span: Callable[[], int]  # the cells from the first to the last that holds anything
    separator: str = ""  # of a text file


def pieces(chunks: Iterable[bytes], end: bytes) -> Iterator[bytes]:
    """Split a stream of chunks at each `end`. A piece that is longer than any row can be loses its middle."""
    rest = b""
    for chunk in chunks:
        *whole, rest = (rest + chunk).split(end)
        yield from whole
        rest = rest[:_LONGEST_ROW]
    yield rest


def cell_at(cells: list[Any], column: int) -> Any:
    return cells[column] if column < len(cells) else ""
