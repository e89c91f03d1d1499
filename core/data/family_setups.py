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
    """Changeover times that depend only on the jobs' product families. It can stand for any matrix of `setups`.

    An instance of up to 500 jobs turns it into a matrix of jobs. A larger one keeps it, and it can then be read like
    that matrix: `setups[a][b]` is the time between jobs a and b, and `numpy.asarray` gives the whole matrix.

    Attributes:
        families: The names of the families.
        times: The changeover times: `times[a][b]` is from `families[a]` to `families[b]`. None forbids it.
        of_jobs: The name of each job's family, in the order of the instance's jobs.

    Example:
        >>> import flowgap
        >>> paint = flowgap.FamilySetups(["white", "black"], [[0, 5], [40, 0]], of_jobs=["white", "black", "white"])
        >>> paint.tolist()
        [[0.0, 5.0, 0.0], [40.0, 0.0, 40.0], [0.0, 5.0, 0.0]]
    """

    families: Sequence[str]
    times: Sequence[Sequence[float | None]] | Array
    of_jobs: Sequence[str]

    @cached_property
    def indices(self) -> Ints:
        """Each job's family, as an index from 0 into `families`."""
        places = {name: place for place, name in enumerate(self.families)}
        return np.array([places[name] for name in self.of_jobs], dtype=np.int64)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the matrix of jobs that it stands for: (jobs, jobs)."""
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
        """Spell the setups out job by job.

        Returns:
            The matrix of jobs as a list of rows, with NaN for a forbidden changeover.
        """
        return [row.tolist() for row in self]
