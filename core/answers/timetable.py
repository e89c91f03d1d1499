"""Who does what and when, in ticks. This is the form of a schedule that flowgap's own modules work with."""

import json
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from flowgap.core.arrays import Array, Ints, frozen
from flowgap.core.data.operations import Operations
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import Ticks
from flowgap.core.problem.instance import Instance, dates_of, machine_names


@dataclass(frozen=True, eq=False)
class Timetable:
    instance: Instance
    order: Ints  # the jobs in processing order; in a hybrid shop, as they enter
    operations: Operations
    ticks: Ticks  # the instance's own, or finer ones for a plan that was edited by hand

    def __post_init__(self) -> None:
        for array in (self.order, *self.operations):
            frozen(array)

    @property
    def sequence(self) -> list[str]:
        return [self.instance.job_names[job] for job in self.order]

    @cached_property
    def completions(self) -> Ints:
        """[job] A job with no operation is complete at its release."""
        completions = self.ticks.release.copy()
        np.maximum.at(completions, self.operations.job, self.operations.end)
        return frozen(completions)

    @property
    def setup_time(self) -> int:
        return int(self.operations.setup.sum())

    def columns(self) -> dict[str, list[Any]]:
        """The operations by name, and in the instance's own unit."""
        jobs, machines, rows = self.instance.job_names, machine_names(self.instance), self.operations
        names = {
            "job": [jobs[job] for job in rows.job.tolist()],
            "stage": [machines[machine][0] for machine in rows.machine.tolist()],
            "machine": [machines[machine][1] for machine in rows.machine.tolist()],
        }
        return names | {key: from_units(getattr(rows, key), self.ticks.tick).tolist() for key in rows._fields[2:5]}

    def dates(self) -> dict[str, Array]:
        """The columns start_time and end_time, if there is a calendar."""
        if not self.instance.calendar:
            return {}
        starts = dates_of(self.instance, self.operations.start, self.ticks.tick)
        ends = dates_of(self.instance, self.operations.end, self.ticks.tick, ending=True)
        return {"start_time": starts, "end_time": np.maximum(starts, ends)}  # one of no length may fall on a break

    def to_dict(self) -> dict[str, Any]:
        return dict(json.loads(self.to_json()))

    def to_json(self, between: str = " ", ascii_only: bool = True) -> str:
        """An object, with `between` before each operation. It is pieced together, which is several times as fast."""
        dumps, instance, rows = partial(json.dumps, ensure_ascii=ascii_only), self.instance, self.operations
        jobs = list(map(dumps, instance.job_names))
        places = [f'"stage": {dumps(stage)}, "machine": {dumps(name)}' for stage, name in machine_names(instance)]
        dates = [""] * len(rows.job)
        if instance.calendar:
            starts, ends = ([moment.isoformat() for moment in column.tolist()] for column in self.dates().values())
            dates = [f', "start_time": "{start}", "end_time": "{end}"' for start, end in zip(starts, ends, strict=True)]
        times = (from_units(column, self.ticks.tick).tolist() for column in rows[2:5])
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
