"""Who does what, when."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Ints, frozen
from flowgap.core.instance import Instance
from flowgap.core.quantities import from_units
from flowgap.core.ticks import Ticks

if TYPE_CHECKING:
    import pandas as pd


class Operations(NamedTuple):
    """A table with a row an operation, in ticks. The setup takes the `setup` ticks before `start`."""

    job: Ints
    machine: Ints
    setup: Ints
    start: Ints
    end: Ints

    def take(self, rows: Any) -> "Operations":
        """The rows picked by an index array or a mask."""
        return Operations(*(column[rows] for column in self))


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """A timetable for an instance. `solve` and `check` make them."""

    instance: Instance
    _order: Ints
    _operations: Operations
    _ticks: Ticks  # the instance's own, or finer ones for a plan that was edited by hand

    def __post_init__(self) -> None:
        for array in (self._order, *self._operations):
            frozen(array)

    @property
    def sequence(self) -> list[str]:
        """The jobs' names in processing order; in a hybrid shop, the order in which they enter."""
        return [self.instance.job_names[job] for job in self._order]

    @property
    def order(self) -> list[int]:
        """`sequence` as indices into `instance.jobs`, from 0."""
        return [int(job) for job in self._order]

    def to_frame(self) -> "pd.DataFrame":
        """A row an operation: job, stage, machine, setup, start and end."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    @property
    def _completions(self) -> Ints:
        """[job] A job with no operation is complete at its release."""
        completions = self._ticks.release.copy()
        np.maximum.at(completions, self._operations.job, self._operations.end)
        return completions

    def _to_dict(self) -> dict[str, Any]:
        columns = self._columns()
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return {"sequence": self.sequence, "operations": rows}

    def _columns(self) -> dict[str, list[Any]]:
        jobs, machines = self.instance.job_names, self.instance._machine_names
        used = self._operations.machine.tolist()
        return {
            "job": [jobs[job] for job in self._operations.job.tolist()],
            "stage": [machines[machine][0] for machine in used],
            "machine": [machines[machine][1] for machine in used],
        } | {
            key: from_units(getattr(self._operations, key), self._ticks.tick).tolist()
            for key in ("setup", "start", "end")
        }

    def __repr__(self) -> str:
        names = self.sequence
        shown = " ".join(names[:8]) + (" ..." if len(names) > 8 else "")
        return f"Schedule({self.instance.name!r}: {shown})"
