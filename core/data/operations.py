"""The rows of a schedule, in ticks."""

from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints

NO_ROW = -1


class Operations(NamedTuple):
    """A table with a row an operation.

    The machine sets up from `setup_start`, processes from `start` to `end`, and holds the job until `leave`. `setup` is
    the work in that setup, which is less than the time from `setup_start` to `start` if it pauses.
    """

    job: Ints
    machine: Ints
    setup: Ints
    start: Ints
    end: Ints
    setup_start: Ints
    leave: Ints

    @classmethod
    def plain(cls, job: Ints, machine: Ints, setup: Ints, start: Ints, end: Ints) -> "Operations":
        """Build the table for a shop in which no setup pauses and no job stays on its machine after its end."""
        return cls(job, machine, setup, start, end, start - setup, end)

    @classmethod
    def none(cls) -> "Operations":
        return cls(*np.zeros((len(cls._fields), 0), dtype=np.int64))

    def take(self, rows: Any) -> "Operations":
        """The rows picked by an index array or a mask."""
        return Operations(*(column[rows] for column in self))

    def followed_by(self, other: "Operations") -> "Operations":
        return Operations(*map(np.concatenate, zip(self, other, strict=True)))

    def taken(self, is_ahead: Bools) -> Ints:
        """[row] When its job must be there. `is_ahead` says for each row whether its setup needs no job."""
        return np.where(is_ahead, self.start, self.setup_start)

    def along_routes(self) -> tuple[Ints, Ints]:
        """[row] The rows of its job's operation before it and after it, or NO_ROW."""
        return neighbours(np.lexsort((self.machine, self.job)), self.job)


def neighbours(order: Ints, key: Ints) -> tuple[Ints, Ints]:
    """For each row, the one before it and the one after it in `order`, of those with the same key; or NO_ROW."""
    before, after = np.full((2, len(order)), NO_ROW)
    same = key[order[:-1]] == key[order[1:]]
    before[order[1:][same]], after[order[:-1][same]] = order[:-1][same], order[1:][same]
    return before, after
