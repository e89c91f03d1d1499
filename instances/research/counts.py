"""The numbers of jobs and machines with which an instance opens, and the tables that can follow them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.instances.research.lines import Line, fault, is_whole

_JOBS, _MACHINES = "jobs?", "(?:machines?|stages?)"
_FILLER = r"(?:\W|[0-9]|\b(?:the|number|no|nb|num|of|and|n|m|x)\b)*+"
_TAILLARDS_WORDS = 5
"""In Taillard's files, the counts are followed by a seed and two bounds."""


class Layout(NamedTuple):
    """One way in which a table can hold the times."""

    kind: str  # jobs as "columns", as "rows", as "numbered" rows, or as rows of machine and time "pairs"
    jobs: int
    machines: int

    @property
    def height(self) -> int:
        return self.machines if self.kind == "columns" else self.jobs

    @property
    def width(self) -> int:
        extra = {"columns": self.jobs - self.machines, "rows": 0, "numbered": 1, "pairs": self.machines}
        return self.machines + extra[self.kind]

    def fits(self, rows: Sequence[Line]) -> bool:
        return len(rows) == self.height and all(row.width == self.width and row.is_numbers for row in rows)


class Counts(NamedTuple):
    line: Line
    jobs: int
    machines: int
    length: int  # the lines that they take: one, two, or none if they stand in the heading
    is_ordered: bool  # whether the file shows which is which. If not, the jobs are taken to come first
    others: Sequence[str] = ()  # what else stands on their line

    @property
    def promise(self) -> str:
        return f"line {self.line.number} announces {self.jobs} jobs and {self.machines} machines"

    def layouts(self, rows: Sequence[Line], jobs_as: str | None) -> list[Layout]:
        """List the layouts that the rows may have, the likeliest first.

        The machines are taken to be counted first only if the user or the rows show it.
        """
        kinds = ["columns"] * (jobs_as != "rows") + ["rows", "pairs"] * (jobs_as != "columns")
        found = [Layout(kind, self.jobs, self.machines) for kind in kinds]
        if jobs_as != "columns" and self.jobs > 2 and _are_numbered(rows[: self.jobs]):
            found.append(Layout("numbered", self.jobs, self.machines))
        if not self.is_ordered and jobs_as:
            found.append(Layout(jobs_as, self.machines, self.jobs))
        if not self.is_ordered and jobs_as != "columns" and rows and names_machines(rows[0], self.jobs):
            found.append(Layout("pairs", self.machines, self.jobs))
        return found

    def require_size(self, path: Path, jobs_as: str | None) -> None:
        """Refuse counts that are too large, before any row is read.

        With `jobs_as`, the machines may be counted first.
        """
        may_be_turned = not self.is_ordered and self.machines <= limits.JOBS and self.jobs <= limits.STAGES
        try:
            require_size(path, self.line, self.jobs, self.machines)
        except InputError as error:
            if not (may_be_turned and jobs_as):
                advice = " If the machines are counted first, say --jobs-as rows or --jobs-as columns." * may_be_turned
                raise InputError(f"{error}{advice}") from None


def require_size(path: Path, line: Line, jobs: int, machines: int) -> None:
    if not jobs or not machines:
        raise fault(path, line, "there must be at least one job and one machine")
    limits.require_size(f"{path}, line {line.number}", jobs, [1] * min(machines, limits.FILE_BYTES // 100))


def counts_of(heading: Sequence[Line], body: Sequence[Line]) -> Counts | None:
    """Read the counts on the first one or two lines of `body`, or return None. `heading` is the prose above it."""
    if not body:
        return None
    words = body[0].words
    length = 2 if len(words) == 1 and len(body) > 1 and body[1].width == 1 else 1
    words += body[1].words if length == 2 else []
    if len(words) < 2 or not all(map(is_whole, words[:2])):
        return None
    labels = [" ".join(line.comment for line in body[:length]), *(line.text for line in heading[-1:])]
    jobs_first, machines_first = (
        any(re.fullmatch(f"{_FILLER}{a}{_FILLER}{b}{_FILLER}", label[:200], re.IGNORECASE) for label in labels)
        for a, b in ((_JOBS, _MACHINES), (_MACHINES, _JOBS))
    )
    jobs, machines = map(int, words[1::-1] if machines_first else words[:2])
    is_taillards = len(words) == _TAILLARDS_WORDS and all(map(is_whole, words))
    is_ordered = jobs_first or machines_first or is_taillards
    return Counts(body[0], jobs, machines, length, is_ordered, () if is_taillards else words[2:])


def counts_in(heading: Sequence[Line]) -> Counts | None:
    """Find the counts in prose, as in "jobs: 4" and "3 machines"."""
    text = "\n".join(line.text[:200] for line in heading)
    for form in (r"{}[ \t]*[:=]?[ \t]*([0-9]{{1,12}})\b", r"\b([0-9]{{1,12}})[ \t]+{}\b"):
        jobs, machines = (re.findall(form.format(word), text, re.IGNORECASE) for word in (_JOBS, _MACHINES))
        if len(jobs) == len(machines) == 1:
            line = next(line for line in heading if jobs[0] in line.text)
            return Counts(line, int(jobs[0]), int(machines[0]), 0, is_ordered=True)
    return None


def names_machines(row: Line, machines: int) -> bool:
    """Whether every other word is the number of a machine, in turn from 0 or from 1."""
    numbers = row.words[::2]
    return len(numbers) == machines > 1 and _count_up(numbers)


def _are_numbered(rows: Sequence[Line]) -> bool:
    return len(rows) > 2 and _count_up([row.text.split(maxsplit=1)[0] for row in rows])


def _count_up(words: Sequence[str]) -> bool:
    return any(all(word == str(number) for number, word in enumerate(words, first)) for first in (0, 1))
