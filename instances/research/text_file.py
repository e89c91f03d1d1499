"""A text file of one or more instances, each of which is a heading of prose, counts, and rows of numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from flowgap.core.errors import InputError
from flowgap.instances.references import benchmark_name
from flowgap.instances.research.block import Block, Found
from flowgap.instances.research.counts import Counts, counts_in, counts_of, names_machines
from flowgap.instances.research.families import FACTORIES, read_block
from flowgap.instances.research.lines import Line, fault, is_whole, lines_of
from flowgap.instances.research.sections import opens_section
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.job_shops import JOB_SHOP

OR_LIBRARY_TITLE = r"instance\s+\S+"
TAILLARD_TITLE = r"(?:number|nb) of jobs\b[^0-9]*"
DUE_WINDOWS = "HFSDDW"
_TIMES_LABEL = r"(?:processing[ _]?)?times\b[^0-9]*"
_RESULT = r"[^0-9]*|.*\b(?:makespan|c_?max|optim\w+|best|bounds?|[ul]b)\b\D*[0-9.]+\D*"
"""A closing line that says nothing about the shop."""


class Part(NamedTuple):
    """One instance's lines."""

    heading: Sequence[Line]
    body: Sequence[Line]
    name: str | None = None
    usual_way: str | None = None  # of the jobs, if a title shows the family of the file

    @classmethod
    def of(cls, lines: Sequence[Line]) -> "Part":
        lines = [line for line in lines if line.text[0].isdigit() or not line.says(_TIMES_LABEL)]
        first = next((i for i, line in enumerate(lines) if not is_heading(line)), len(lines))
        return cls(lines[:first], lines[first:])

    @property
    def counts(self) -> Counts | None:
        """The part's counts, or None.

        They usually open the body. If no table fits those, they may be in the heading, or follow from the rows.
        """
        own, rows = counts_of(self.heading, self.body), self.body
        if not rows or (own and _table_end(own, rows)):
            return own
        if (told := counts_in(self.heading)) and _table_end(told, rows):
            return told
        if not own and len(rows) > 2 and rows[0].text == str(len(rows) - 1):  # only the rows are counted
            return Counts(rows[0], len(rows) - 1, rows[1].width, 1, is_ordered=False) if rows[1].is_numbers else None
        machines = rows[0].width // 2
        if len(rows) * (machines - 1) > 3 and all(names_machines(row, machines) for row in rows):
            return Counts(rows[0], len(rows), machines, 0, is_ordered=True)
        return own


def is_heading(line: Line) -> bool:
    """Whether a line is prose, and not counts with words after them, as in "20 5 the first of ten"."""
    return line.is_prose and not (line.width > 1 and all(map(is_whole, line.words[:2])))


def read_text_file(path: Path, text: str, context: Context) -> list[Found]:
    """Every instance in the file."""
    if not (lines := lines_of(text)):
        raise InputError(f"{path}, line 1: the file holds nothing but comments.")
    if lines[0].text == DUE_WINDOWS:
        raise fault(path, lines[0], "this set has due windows, which flowgap does not model")
    parts, found = [part for titled in _titled_parts(path, lines) for part in _repeated(titled)], []
    for number, part in enumerate(parts, 1):
        own = path.stem.removesuffix("_Gap") if len(parts) == 1 else f"{path.stem}-{number}"
        instance, way = read_block(_block(path, part.name or own, part, context))
        known = benchmark_name(instance) if part.usual_way == "columns" else None
        found.append((replace(instance, name=known) if known else instance, way))
    return found


def _titled_parts(path: Path, lines: Sequence[Line]) -> Iterator[Part]:
    """Split the file at the titles of the OR-Library or of Taillard. Numbers before the first title are a part too."""
    named, headed = (
        [i for i, line in enumerate(lines) if line.says(each)] for each in (OR_LIBRARY_TITLE, TAILLARD_TITLE)
    )
    starts = named or headed
    preface = lines[: starts[0]] if starts else lines
    if not starts or sum(line.is_numbers for line in preface) > 1:
        yield Part.of(preface)._replace(usual_way="rows" if named else None)
    for start, stop in pairwise([*starts, len(lines)]):
        title, below = lines[start], lines[start + 1 : stop]
        if not below:
            raise fault(path, title, "no data follows this line")
        is_described = named and len(below) > 1 and not below[0].is_numbers
        part = Part.of(below[1:] if is_described else below)
        yield part._replace(name=title.words[1], usual_way="rows") if named else part._replace(usual_way="columns")


def _repeated(part: Part) -> Iterator[Part]:
    """Split a part into instances, wherever a whole table is followed by new counts and another whole table."""
    while (counts := part.counts) and (end := _table_end(counts, part.body)):
        following = Part.of(part.body[end:])._replace(usual_way=part.usual_way)
        later = counts_of(following.heading, following.body)
        if any(map(opens_section, following.heading)) or not (later and _table_end(later, following.body)):
            break
        yield part._replace(body=part.body[:end])
        part = following
    yield part


def _table_end(counts: Counts, body: Sequence[Line]) -> int | None:
    """After how many lines a table of times that fits the counts is complete."""
    rows = body[counts.length :]
    layouts = counts.layouts(rows, None) if counts.jobs and counts.machines else []
    return next((counts.length + each.height for each in layouts if each.fits(rows[: each.height])), None)


def _block(path: Path, name: str, part: Part, context: Context) -> Block:
    if not (counts := part.counts):
        line = (part.body or part.heading)[0]
        raise fault(path, line, f"expected the numbers of jobs and machines, such as '20 5', not {line.text!r:.50}")
    rows, prose = list(part.body[counts.length :]), [*part.heading]
    while rows and rows[-1].is_prose and rows[-1].says(_RESULT) and not opens_section(rows[-1]):
        prose.append(rows.pop())
    for line in [*prose, *(row for row in rows if not row.text[0].isdigit())]:
        _require_flow_shop(path, line)
    counts = counts._replace(is_ordered=counts.is_ordered or bool(part.usual_way))
    block = Block(path, name, context, counts, rows, part.usual_way)
    for line in prose if counts.length else prose[len(part.heading) :]:
        block.note("set aside", line, repr(line.text[:30]))
    _require_known_sections(block)
    return block


def _require_flow_shop(path: Path, line: Line) -> None:
    if re.search(r"(?i)factories\W*(?!1\b)[0-9]|\b(?!1\b)[0-9]+ factories", line.text):
        raise fault(path, line, FACTORIES)
    if line.says(r"machines\s*:?"):
        raise fault(path, line, f"a table of machines follows the times, so this is {JOB_SHOP}")


def _require_known_sections(block: Block) -> None:
    for line in block.rows:
        if not line.text[0].isdigit() and line.says(r"[^\W\d]\D*:|[^\W\d]\D+") and not opens_section(line):
            cause = f"{line.text!r:.40} is not a section that flowgap reads, as Reldue and SSD are"
            raise block.fault(line, f"{cause}. Delete it and its rows if they do not bear on the plan")
