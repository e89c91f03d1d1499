"""The changeovers that tables list, put together as the setups of a stage or a machine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.family_setups import FamilySetups

_OTHERS = "(other)"
"""The family of the jobs that no changeover names."""


class Group(NamedTuple):
    """One job, a family, or with no name all the jobs. Two groups have no job in common, or one holds the other."""

    name: str
    jobs: list[int]
    is_family: bool = False


class Changeover(NamedTuple):
    """The setup from each job of one group to each job of another. `time` is a number in the ledger."""

    source: Group
    target: Group
    time: int


class Changeovers:
    """The changeovers of one stage or machine.

    Where two cover the same pair of jobs, the narrower one counts. Those `of_stage` fill in what `own` leave out.
    """

    def __init__(self, jobs: Sequence[str], own: list[Changeover], of_stage: Sequence[Changeover] = ()) -> None:
        self._listed = [*sorted(of_stage, key=_width, reverse=True), *sorted(own, key=_width, reverse=True)]
        self._groups = {id(group): group for each in self._listed for group in each[:2]}
        self._by_family = any(group.is_family for group in self._groups.values())
        self._of_jobs = [_OTHERS] * len(jobs) if self._by_family else list(jobs)
        if self._by_family:
            for group in sorted(self._groups.values(), key=lambda group: (not group.is_family, not group.name)):
                for job in group.jobs if group.name else ():
                    self._of_jobs[job] = group.name if group.is_family else f"job {group.name}"
        self._places = {name: place for place, name in enumerate(dict.fromkeys(self._of_jobs))}

    @property
    def size(self) -> int:
        """How many numbers the setups take."""
        return len(self._places) ** 2

    def setups(self, values: Floats) -> Floats | FamilySetups:
        """Build the setups from the ledger's `values`.

        They go by family if any is named, which keeps the table small.
        """
        places = {
            key: sorted({self._places[self._of_jobs[job]] for job in group.jobs}) for key, group in self._groups.items()
        }
        times = np.zeros((len(self._places), len(self._places)))
        for source, target, time in self._listed:
            rows, columns = places[id(source)], places[id(target)]
            times[(rows[0], columns[0]) if len(rows) == len(columns) == 1 else np.ix_(rows, columns)] = values[time]
        return FamilySetups(list(self._places), times, self._of_jobs) if self._by_family else times


def _width(changeover: Changeover) -> int:
    return len(changeover.source.jobs) * len(changeover.target.jobs)
