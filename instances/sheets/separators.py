"""Finds the separator of a text table, and splits its lines into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from flowgap.instances.sheets.spellings import is_value

SPACES, ALIGNED = " ", "  "
_SEPARATORS = ("\t", ";", "|", ",", ALIGNED, SPACES)  # in the order of preference
_LABEL = re.compile(r"(\s*[^\W\d][^:,;|\t]*):\s+(?=[-0-9])")
_RULE = re.compile(r"[-=+|:\s]*[-=]{3}[-=+|:\s]*")
_SAMPLE = 200


def split(text: str) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The separator, and each row with the number of its line."""
    lines = ["" if _RULE.fullmatch(line[:500]) else line for line in text.split("\n")]
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE):
        return declared[1], _rows(["", *lines[1:]], declared[1], labelled=False)
    sample = [line[:5000] for line in lines if line.strip() and not line.startswith("# ")][:_SAMPLE]
    labelled = 2 * sum(bool(_LABEL.match(line)) for line in sample) > len(sample)
    separator = max(_SEPARATORS, key=lambda each: _fit(each, sample, labelled))
    return separator, _rows(lines, separator, labelled)


def separator_of(lines: list[str]) -> str:
    return split("\n".join(lines))[0]


def _fit(separator: str, lines: list[str], labelled: bool) -> tuple[bool, bool, int]:
    """Score a separator, so that the highest wins. The three parts of the score are, in order:

    - whether it cannot be part of a name or a number, and gives all rows one width;
    - whether a row of titles is as wide as most rows;
    - how many cells read as values.
    """
    rows = [row for _, row in _rows(lines, separator, labelled)] or [[]]
    if separator == SPACES and 2 * sum(any(cell.startswith(",") for cell in row) for row in rows) > len(rows):
        return False, False, -1  # the spaces or quotes only pad cells that commas part
    values = [sum(is_value(cell.strip()) for cell in row) for row in rows]
    width, count = Counter(map(len, rows)).most_common(1)[0]
    regular = width > 1 and count > len(rows) / 2 and (any(values) or not (labelled or separator.isspace()))
    titles = (row for row, found in zip(rows, values, strict=True) if len(row) == width and not found)
    titled = any(separator != SPACES or not any(cell.endswith(",") for cell in row) for row in titles)
    certain = separator in "\t;" and width > 1 and count == len(rows) and not labelled and (titled or all(values))
    marks = [mark for mark in "\t;" if any(cell.count(mark) > 1 for cell in rows[len(rows) // 2])]
    heads = [row for row, found in zip(rows, values, strict=True) if len(row) == width and not found][:1]
    lists_in_cells = (
        width > 2 and any(values) and not any(mark in cell for row in heads for cell in row for mark in marks)
    )
    leftovers = bool(marks) and not (lists_in_cells and separator != SPACES)
    return certain, regular and titled and not leftovers, sum(values)


def _rows(lines: list[str], separator: str, labelled: bool) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number and cells. If `labelled`, a row may open with a label, as in "M1: 5 3 8"."""
    if labelled or separator in (SPACES, ALIGNED):
        for number, line in enumerate(lines, 1):
            label = _LABEL.match(line) if labelled else None
            rest = line[label.end() if label else 0 :].strip()
            pattern = {SPACES: r'"[^"]*"|\S+', ALIGNED: r"\S+(?: \S+)*"}.get(separator)
            cells = [cell.strip('"') for cell in re.findall(pattern, rest)] if pattern else rest.split(separator)
            yield number, [label[1], *cells] if label else cells
        return
    # A quote in a comment must not swallow the lines after it.
    safe = (line.replace('"', "") if line.startswith("# ") and line.count('"') % 2 else line for line in lines)
    reader, number = csv.reader((f"{line}\n" for line in safe), delimiter=separator, skipinitialspace=True), 1
    for row in reader:
        yield number, row
        number = reader.line_num + 1
