"""The setups between jobs, in ticks and by family."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from flowgap.core.arrays import Bools, Ints, frozen
from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.quantities import to_units


@dataclass(frozen=True, eq=False)
class Changeovers:
    """A table of setups by family. `changeovers[a, b]` is the setup from job a to job b, for numbers or index arrays.

    Where the setups were given as a matrix of jobs, each job is a family of its own. A forbidden changeover is stored
    as the longest time in the table. No valid schedule uses it, so a bound may read `times` and ignore `forbidden`.
    """

    family: Ints  # [job]
    times: Ints  # [family before, family]
    forbidden: Bools | None = None  # [family before, family]

    @classmethod
    def of(cls, setups: Any, tick: Fraction) -> "Changeovers | None":
        """Convert the validated `setups` of a stage or a machine. Return None if there are none, or all are 0."""
        if setups is None:
            return None
        by_family = isinstance(setups, FamilySetups)
        numbers = np.asarray(setups.times if by_family else setups, dtype=np.float64)
        if not numbers.any():
            return None
        family = frozen(setups.indices if by_family else np.arange(len(numbers)))
        times, forbidden = to_units(numbers, tick), np.isnan(numbers)
        alone = np.flatnonzero(np.bincount(family, minlength=len(times)) < 2)
        forbidden[alone, alone] = False  # no job follows itself
        if not forbidden.any():
            return cls(family, times)
        return cls(family, frozen(np.where(forbidden, times.max(), times)), frozen(forbidden))

    def __getitem__(self, jobs: tuple[Any, Any]) -> Ints:
        return np.asarray(self.times[self.family[jobs[0]], self.family[jobs[1]]])

    def forbids(self, before: Any, after: Any) -> Bools:
        if self.forbidden is None:
            return np.zeros(np.broadcast(before, after).shape, dtype=np.bool_)
        return np.asarray(self.forbidden[self.family[before], self.family[after]])

    def among(self, jobs: Ints) -> Ints:
        """The matrix of these jobs."""
        return self[jobs[:, None], jobs]

    def to_jobs(self) -> Ints:
        """[family before, job] The setup of each job after each family."""
        return np.asarray(self.times[:, self.family])


def least_of(several: Sequence[Changeovers | None]) -> Changeovers | None:
    """For each pair of jobs, the shortest changeover on any of some machines."""
    distinct = list(dict.fromkeys(several))
    given = [each for each in distinct if each is not None]
    if len(distinct) == 1 or len(given) < len(distinct):
        return distinct[0] if len(distinct) == 1 else None
    _, members, family = np.unique([each.family for each in given], axis=1, return_index=True, return_inverse=True)
    return Changeovers(frozen(family.ravel()), frozen(np.minimum.reduce([each.among(members) for each in given])))
