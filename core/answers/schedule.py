"""Who does what, when."""

import json
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints, frozen
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import Ticks
from flowgap.core.problem.instance import Instance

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
        """A row an operation: job, stage, machine, setup, start and end; with a calendar, start_time and end_time."""
        import pandas as pd

        return pd.DataFrame(self._columns() | self._dates())

    @property
    def _completions(self) -> Ints:
        """[job] A job with no operation is complete at its release."""
        completions = self._ticks.release.copy()
        np.maximum.at(completions, self._operations.job, self._operations.end)
        return completions

    def _to_dict(self) -> dict[str, Any]:
        return dict(json.loads(self._to_json()))

    def _to_json(self, between: str = " ", ascii_only: bool = True) -> str:
        """An object, with `between` before each operation. It is pieced together, which is several times as fast."""
        dumps, instance, rows = partial(json.dumps, ensure_ascii=ascii_only), self.instance, self._operations
        jobs = list(map(dumps, instance.job_names))
        places = [f'"stage": {dumps(stage)}, "machine": {dumps(name)}' for stage, name in instance._machine_names]
        dates = [""] * len(rows.job)
        if instance.calendar:
            starts, ends = ([moment.isoformat() for moment in column.tolist()] for column in self._dates().values())
            dates = [f', "start_time": "{start}", "end_time": "{end}"' for start, end in zip(starts, ends, strict=True)]
        times = (from_units(column, self._ticks.tick).tolist() for column in rows[2:])
        lines = ",".join(
            f'{between}{{"job": {jobs[job]}, {places[machine]}, '
            f'"setup": {setup}, "start": {start}, "end": {end}{when}}}'
            for job, machine, setup, start, end, when in zip(
                rows.job.tolist(), rows.machine.tolist(), *times, dates, strict=True
            )
        )
        timing = {"unit": instance.unit, "calendar": instance.calendar and instance.calendar.to_dict()}
        head = dumps({key: value for key, value in timing.items() if value} | {"sequence": self.sequence})
        return f'{head[:-1]},{between}"operations": [{lines}]}}'

    def _dates(self) -> dict[str, Array]:
        if not self.instance.calendar:
            return {}
        starts = self.instance._dates(self._operations.start, self._ticks.tick)
        ends = self.instance._dates(self._operations.end, self._ticks.tick, ending=True)
        return {"start_time": starts, "end_time": np.maximum(starts, ends)}  # one of no length may fall on a break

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
