"""Who does what and when, in ticks. This is the form of a schedule that flowgap's own modules work with."""

import json
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from flowgap.core.arrays import Array, Bools, Ints, frozen
from flowgap.core.data.operations import Operations
from flowgap.core.data.quantities import from_units, to_number
from flowgap.core.data.ticks import UNLIMITED, Ticks
from flowgap.core.problem.instance import Instance, dates_of, machine_names, needs_format_2


@dataclass(frozen=True, eq=False)
class Timetable:
    """A schedule in ticks: a table of operations, and the order of the jobs. Its arrays are read-only."""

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
        """[job] The end of its last operation. A job with no operation is complete at its release."""
        completions = self.ticks.release.copy()
        np.maximum.at(completions, self.operations.job, self.operations.end)
        return frozen(completions)

    @property
    def setup_time(self) -> int:
        return int(self.operations.setup.sum())

    @cached_property
    def time_keys(self) -> tuple[str, ...]:
        """The times that a plan gives of each operation. Those of format 1 leave out setup_start and leave."""
        return Operations._fields[2:] if needs_format_2(self.instance) else Operations._fields[2:5]

    def columns(self) -> dict[str, list[Any]]:
        """Return the operations as columns of a table, with names for indices and times in the instance's own unit."""
        jobs, machines, rows = self.instance.job_names, machine_names(self.instance), self.operations
        names = {
            "job": [jobs[job] for job in rows.job.tolist()],
            "stage": [machines[machine][0] for machine in rows.machine.tolist()],
            "machine": [machines[machine][1] for machine in rows.machine.tolist()],
        }
        return names | {key: from_units(getattr(rows, key), self.ticks.tick).tolist() for key in self.time_keys}

    def dates(self) -> dict[str, Array]:
        """Return the date columns, if there is a calendar. Format 2 adds setup_start_time and leave_time."""
        if not self.instance.calendar:
            return {}
        rows, dated = self.operations, partial(dates_of, self.instance, tick=self.ticks.tick)
        starts = dated(rows.start)
        ends = np.maximum(starts, dated(rows.end, ending=True))  # one of no length may fall on a break
        dates = {"start_time": starts, "end_time": ends}
        if "leave" in self.time_keys:
            stays = may_block(self.ticks, rows.job, rows.machine)
            leaves = np.where(stays, dated(rows.leave), np.maximum(ends, dated(rows.leave, ending=True)))
            dates |= {"setup_start_time": dated(rows.setup_start), "leave_time": leaves}
        return dates

    def past(self) -> dict[str, Any]:
        """Return a replan's JSON fields: `now`, `now_time` if there is a calendar, and what is `running` then."""
        if not (past := self.ticks.past):
            return {}
        instance, tick = self.instance, self.ticks.tick
        found: dict[str, Any] = {"now": to_number(past.now * tick)}
        if instance.calendar:
            found["now_time"] = dates_of(instance, past.now, tick).item().isoformat()
        found["running"] = [
            {"job": instance.job_names[job], "stage": instance.stages[stage].name, "remaining": to_number(left * tick)}
            for (job, stage), left in past.running.items()
        ]
        return found

    def to_dict(self) -> dict[str, Any]:
        return dict(json.loads(self.to_json()))

    def to_json(self, between: str = " ", ascii_only: bool = True) -> str:
        """Write the plan as a JSON object, with the text `between` before each operation.

        The text is put together by hand, which is several times as fast as `json.dumps`.
        """
        dumps, instance, rows = partial(json.dumps, ensure_ascii=ascii_only), self.instance, self.operations
        jobs = list(map(dumps, instance.job_names))
        places = [f'"stage": {dumps(stage)}, "machine": {dumps(name)}' for stage, name in machine_names(instance)]
        times = [from_units(column, self.ticks.tick).tolist() for column in rows[2:5]]
        others = {key: from_units(getattr(rows, key), self.ticks.tick).tolist() for key in self.time_keys[3:]}
        others |= {key: [f'"{each.isoformat()}"' for each in column.tolist()] for key, column in self.dates().items()}
        form = "".join(f', "{key}": {{}}' for key in others)
        rests = map(form.format, *others.values()) if others else [""] * len(rows.job)
        lines = ",".join(
            f'{between}{{"job": {jobs[job]}, {places[machine]}, '
            f'"setup": {setup}, "start": {start}, "end": {end}{rest}}}'
            for job, machine, setup, start, end, rest in zip(
                rows.job.tolist(), rows.machine.tolist(), *times, rests, strict=True
            )
        )
        timing = {"unit": instance.unit, "calendar": instance.calendar and instance.calendar.to_dict()}
        head = dumps({key: value for key, value in timing.items() if value} | self.past() | {"sequence": self.sequence})
        return f'{head[:-1]},{between}"operations": [{lines}]}}'


def may_block(ticks: Ticks, jobs: Ints, machines: Ints) -> Bools:
    """For each operation, whether its job goes on through a limited buffer. It then sits out breaks on its machine."""
    stages, last_stages = ticks.stage_of[machines], len(ticks.visits) - 1 - ticks.visits[::-1].argmax(axis=0)
    return np.asarray((ticks.buffer[stages] != UNLIMITED) & (stages < last_stages[jobs]))
