"""Setups that depend only on the jobs' product families."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flowgap.core.arrays import Array, Floats, Ints

MOST_SPELLED_OUT = 500
"""An instance with no more jobs than this holds its setups as a matrix of jobs, however they were given."""


@dataclass(frozen=True, eq=False)
class FamilySetups:
    """In place of a matrix of jobs: `times[a][b]` is the changeover from `families[a]` to `families[b]`.

    `of_jobs` names each job's family. A time of None forbids the changeover. In an instance this still reads like
    the matrix: `setups[a][b]` is for jobs a and b, and `numpy.asarray` spells it out.
    """

    families: Sequence[str]
    times: Sequence[Sequence[float | None]] | Array
    of_jobs: Sequence[str]

    @cached_property
    def indices(self) -> Ints:
        """Each job's family, as its place in `families`."""
        places = {name: place for place, name in enumerate(self.families)}
        return np.array([places[name] for name in self.of_jobs], dtype=np.int64)

    @property
    def shape(self) -> tuple[int, int]:
        """That of the matrix of jobs."""
        return len(self), len(self)

    def __len__(self) -> int:
        return len(self.of_jobs)

    def __iter__(self) -> Iterator[Floats]:
        return (self[job] for job in range(len(self)))

    def __getitem__(self, jobs: Any) -> Any:
        before, after = jobs if isinstance(jobs, tuple) else (jobs, slice(None))
        rows, columns = self.indices[before], self.indices[after]
        times = np.asarray(self.times, dtype=np.float64)
        if isinstance(before, slice) or isinstance(after, slice):
            return times[rows][..., columns]
        return times[rows, columns]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self[:, :], dtype=dtype)

    def tolist(self) -> list[list[float]]:
        """The matrix of jobs."""
        return [row.tolist() for row in self]
