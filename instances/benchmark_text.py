"""The text formats of the public benchmark sets, told apart by their content.

Each is one or more blocks: a line of counts, "jobs machines", and then rows of numbers.

    plain       a row of times a machine, or a row a job
    VRF         a row a job, of "machine time" pairs
    Taillard    prose, counts followed by a seed and two bounds, prose, a row a machine; repeated
    OR-Library  "instance NAME", a description, counts, pairs as in VRF; repeated, after a preface
    hybrid      plain, with a line of machines a stage before the times, and the counts on one line or on two
    due dates   the counts on two lines, a line of due dates, a row a job
    setups      the counts on two lines, a row a job, a matrix of setups ahead for each machine
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.parts import Job, Stage
from flowgap.core.data.quantities import parse
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.instances.references import benchmark_name

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class _Line(NamedTuple):
    number: int
    words: list[str]

    def starts(self, phrase: str) -> bool:
        return " ".join(self.words[:3]).lower().startswith(phrase)


@dataclass(frozen=True)
class _Block:
    """One instance's lines: the counts, then the rows."""

    path: Path
    name: str
    lines: list[_Line]
    jobs_as: str | None
    parallel: tuple[int, ...] = ()  # identical machines at each stage

    def instance(self) -> tuple[Instance, str]:
        """With the way in which its jobs run."""
        jobs, machines = self.counts()
        rows = [self.numbers(line) for line in self.lines[1:]]
        layout, height, width = self._layout(jobs, machines)
        self._require_shape(height, width)
        table = np.array(rows)
        if layout == "pairs":
            table = self._unpair(table)
        instance = self._build(table.T if layout == "columns" else table)
        ambiguous = layout == "columns" and jobs == machines and not self.jobs_as and (table != table.T).any()
        if ambiguous and benchmark_name(instance) is None:
            raise self.error(
                self.lines[0],
                f"a {jobs} × {jobs} table can be read two ways. Say --jobs-as columns if each line is a "
                "machine, as in Taillard's files, or --jobs-as rows if each line is a job",
            )
        return instance, "as columns" if layout == "columns" else "as rows"

    def counts(self) -> tuple[int, int]:
        header = self.lines[0]
        counted = all(re.fullmatch("[0-9]{1,12}", word) for word in header.words)
        if not counted or len(header.words) not in (2, 5):
            found = " ".join(header.words)
            raise self.error(header, f"expected the numbers of jobs and machines, such as '20 5', not {found!r:.50}")
        jobs, machines = map(int, header.words[:2])
        if not jobs or not machines:
            raise self.error(header, "there must be at least one job and one machine")
        limits.require_size(f"{self.path}, line {header.number}", jobs, [1] * min(machines, limits.MACHINES))
        return jobs, machines

    def numbers(self, line: _Line) -> Floats:
        for column, word in enumerate(line.words, 1):
            if not _NUMBER.fullmatch(word):
                raise self.error(line, f"entry {column} ({word!r:.40}) is not a number")
        values = np.array(line.words, dtype=np.float64)
        return parse(values, lambda column: f"{self.path}, line {line.number}: entry {column + 1}")

    def _layout(self, jobs: int, machines: int) -> tuple[str, int, int]:
        """The layout that fits best, with its numbers of rows and columns. A misfit is reported against it."""
        rows = self.lines[1:]
        layouts = [("columns", machines, jobs), ("rows", jobs, machines), ("pairs", jobs, 2 * machines)]
        if self.jobs_as:
            layouts = layouts[:1] if self.jobs_as == "columns" else layouts[1:]
        # Pairs that are cut short can have the very shape of plain times, but not their machine numbers.
        numbered = [str(machine) for machine in range(machines)] if machines < 10**4 else []
        paired = machines > 2 and bool(rows) and rows[0].words[::2] == numbered

        def fit(layout: tuple[str, int, int]) -> tuple[int, bool, bool]:
            name, height, width = layout
            return (
                sum(len(row.words) == width for row in rows),
                paired and name == "pairs",
                len(rows) == height,
            )

        return max(layouts, key=fit)

    def _require_shape(self, height: int, width: int) -> None:
        header, *rows = self.lines
        promise = f"line {header.number} announces {header.words[0]} jobs and {header.words[1]} machines"
        for row in rows[:height]:
            if len(row.words) != width:
                raise self.error(row, f"expected {width} numbers but found {len(row.words)}; {promise}")
        if len(rows) < height:
            raise self.error(self.lines[-1], f"the data ends after {len(rows)} of {height} rows; {promise}")
        if len(rows) > height:
            raise self.error(rows[height], f"the data goes on after its {height} rows; {promise}")

    def _unpair(self, table: Floats) -> Floats:
        route = np.arange(table.shape[1] // 2) + (table[0, 0] == 1)
        for line, machines in zip(self.lines[1:], table[:, ::2], strict=True):
            if (machines != route).any():
                cause = f"the 'machine time' pairs must visit machines {route[0]} to {route[-1]} in order"
                raise self.error(line, f"{cause}, as in every flow shop")
        return table[:, 1::2]

    def _build(self, times: Floats) -> Instance:
        try:
            if self.parallel:
                return Instance([Job()] * len(times), list(map(Stage.identical, times.T, self.parallel)), self.name)
            return Instance.from_times(times, name=self.name)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

    def error(self, line: _Line, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line.number}: {cause}.")


def recognises(text: str) -> bool:
    """Whether it opens with counts or with a set's own words. Rows of one width that fit no counts are a bare table."""
    lines = _lines(text[:100_000])[:200]
    if not lines or lines[0].starts("number of jobs") or lines[0].words == ["HFSDDW"]:
        return True
    if any(_opens_or_library(a) and (a is lines[0] or b.starts("++")) for a, b in pairwise(lines)):
        return True
    first, *rows = (line.words for line in lines)
    seeded = len(first) == 5 and len(first[2]) > 5
    if not (len(first) <= 2 or seeded) or not all(re.fullmatch("[0-9]{1,12}", word) for word in first):
        return False
    if rows and all(len(row) == len(first) for row in rows):
        height = len(_lines(text)) - 1
        hybrid = first == ["2", "2"] and height == 3
        return hybrid or (len(first) > 1 and sorted(map(int, first[:2])) == sorted([len(first), height]))
    labelled = sum(not _NUMBER.fullmatch(row[0]) for row in rows) > len(rows) / 2
    return not labelled and not any(re.search("[0-9][,;:]", word) for row in rows[:1] for word in row)


def _lines(text: str) -> list[_Line]:
    numbered = enumerate(text.split("\n"), 1)
    return [_Line(number, words) for number, line in numbered if (words := line.partition("#")[0].split())]


def read_benchmark(path: Path, text: str, jobs_as: str | None) -> list[tuple[Instance, str]]:
    """Every instance in the file, with the way in which its jobs run."""
    if not (lines := _lines(text)):
        raise InputError(f"{path}, line 1: the file holds nothing but comments.")
    if any(map(_opens_or_library, lines)):
        return [block.instance() for block in _or_library_blocks(path, lines)]
    if lines[0].starts("number of jobs"):
        instances = [block.instance() for block in _taillard_blocks(path, lines, jobs_as)]
        return [(replace(each, name=benchmark_name(each) or each.name), way) for each, way in instances]
    if lines[0].words == ["HFSDDW"]:
        raise InputError(f"{path}, line {lines[0].number}: this set has due windows, which flowgap does not model.")
    block = _Block(path, path.stem.removesuffix("_Gap"), lines, jobs_as)
    return [_with_due_dates_or_setups(block) or _with_machine_counts(block).instance()]


def _with_due_dates_or_setups(block: _Block) -> tuple[Instance, str] | None:
    """They have the counts on two lines, as a hybrid shop does, and differ from it in their shape."""
    if len(block.lines) < 4 or any(len(line.words) != 1 for line in block.lines[:2]):
        return None
    header, rows = _Line(block.lines[0].number, block.lines[0].words + block.lines[1].words), block.lines[2:]
    jobs, machines = replace(block, lines=[header]).counts()
    hybrid = len(rows[0].words) == machines and all(re.fullmatch("[0-9]|10", word) for word in rows[0].words)
    dated = len(rows) == jobs + 1 and len(rows[0].words) == jobs and not hybrid
    if not dated and not (len(rows) == jobs * (machines + 1) and jobs > 1):
        return None
    plain, way = replace(block, lines=[header, *rows[dated : dated + jobs]], jobs_as="rows").instance()
    if dated:
        return replace(plain, jobs=[Job(due=due) for due in block.numbers(rows[0])]), way
    setups: list[Any] = [block.numbers(line) for line in rows[jobs:]]
    stages = [
        replace(stage, setups=setups[k * jobs : (k + 1) * jobs], setup_ahead=True)
        for k, stage in enumerate(plain.stages)
    ]
    return replace(plain, stages=stages), way


def _with_machine_counts(block: _Block) -> _Block:
    """The block as a hybrid shop, if it is one.

    With the counts on two lines it always is, and a row is a job. With them on one, a row is a stage, and only the
    shape can tell: a first line that does not fit the rest, with a small whole number for each stage.
    """
    lines, apart = block.lines, all(len(line.words) == 1 for line in block.lines[:2]) and len(block.lines) > 2
    if apart:
        lines = [_Line(lines[0].number, lines[0].words + lines[1].words), *lines[2:]]
    jobs, stages = replace(block, lines=lines).counts()
    words = lines[1].words if len(lines) > 1 else []
    counts = tuple(int(word) for word in words if re.fullmatch("[0-9]{1,4}", word) and 1 <= int(word) <= max(jobs, 10))
    if apart and not len(counts) == len(words) == stages:
        cause = f"expected the machines of {stages} stages, each from 1 to {max(jobs, 10)}, as in a hybrid shop"
        raise block.error(lines[1], cause)
    shaped = len(lines) > 2 and len(lines[2].words) == jobs and (jobs != stages or len(lines) == stages + 2)
    if apart or (shaped and len(counts) == len(words) == stages):
        jobs_as = block.jobs_as or ("rows" if apart else "columns")
        return replace(block, lines=[lines[0], *lines[2:]], jobs_as=jobs_as, parallel=counts)
    return block


def _opens_or_library(line: _Line) -> bool:
    return len(line.words) == 2 and line.words[0].lower() == "instance"


def _sections(path: Path, lines: list[_Line], starts: list[int]) -> Iterator[tuple[_Line, list[_Line]]]:
    """Each title line with the lines under it."""
    for start, stop in pairwise([*starts, len(lines)]):
        if stop == start + 1:
            raise InputError(f"{path}, line {lines[start].number}: no data follows this line.")
        yield lines[start], lines[start + 1 : stop]


def _or_library_blocks(path: Path, lines: list[_Line]) -> Iterator[_Block]:
    lines = [line for line in lines if not line.starts("++")]
    for title, body in _sections(path, lines, [i for i, line in enumerate(lines) if _opens_or_library(line)]):
        described = len(body) > 1 and not all(word.isdigit() for word in body[0].words)
        yield _Block(path, title.words[1], body[described:], "rows")


def _taillard_blocks(path: Path, lines: list[_Line], jobs_as: str | None) -> Iterator[_Block]:
    lines = [line for line in lines if not line.starts("processing times")]
    starts = [i for i, line in enumerate(lines) if line.starts("number of jobs")]
    for number, (_, body) in enumerate(_sections(path, lines, starts), 1):
        name = path.stem if len(starts) == 1 else f"{path.stem}-{number}"
        yield _Block(path, name, body, jobs_as or "columns")
