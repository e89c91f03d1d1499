"""What had already happened when a replan was made.

Such an operation is a *fact*, and stands whatever rule it breaks.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints


class Past(NamedTuple):
    """The facts are the operations whose job was taken before `now`, and those that are `running`. Times are ticks."""

    now: int
    running: Mapping[tuple[int, int], int]  # by job and stage, the processing that is left at `now`

    def facts(self, jobs: Ints, stages: Ints, taken: Ints) -> Bools:
        """Return a mask of the operations that are facts."""
        found = np.array(taken < self.now)
        for job, stage in self.running:
            found |= (jobs == job) & (stages == stage)
        return found
