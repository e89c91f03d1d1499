"""The immutable, validated description of a shop and its jobs.

The functions below the class are for flowgap's own modules. As members, they would become public.
"""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from flowgap.core import notebook
from flowgap.core.arrays import Array, frozen
from flowgap.core.data.calendar import Calendar, length_of, spans_of, unit_named, working_time
from flowgap.core.data.clocks import ELAPSED, WORKING, hours_of, reason_for_elapsed, running_hours
from flowgap.core.data.copies import Parts
from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.fields import quantities
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.data.quantities import MAX_DIGITS, from_units, is_list, to_number
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.data.validation import one_for_each_job, validated
from flowgap.core.errors import InputError, unknown
from flowgap.core.rules.registry import horizon_of, reach_of
from flowgap.core.words import counted


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Jobs that pass through the stages in order.

    The parts are checked and copied, so the instance never changes. Unnamed jobs become J1, J2, ... and
    unnamed stages M1, M2, ...; an unnamed machine takes its stage's name, with .1, .2, ... if there are several.

    `unit` names the unit of time: seconds, minutes, hours or days. With a `calendar` as well, times are working time
    from its start, and plans come out in dates. They are elapsed time instead if `clock` is "elapsed", or if the shop
    has waits, unbroken stages, down periods or machine calendars; the calendar's breaks are then down periods.

    `reading` is what `read` has to say: a line, and then any notes. `set_aside` lists what the source holds and the
    instance does not, such as a sheet or a remark. Every answer repeats that list beside its status.
    """

    jobs: Sequence[Job]
    stages: Sequence[Stage]
    name: str = "instance"
    unit: str | None = None
    calendar: Calendar | None = None
    clock: str | None = None
    set_aside: Sequence[str] = ()
    reading: tuple[str, ...] = field(init=False, default=())
    _ticks: Ticks = field(init=False)

    def __post_init__(self) -> None:
        def settle(**values: object) -> None:
            for attribute, value in values.items():
                object.__setattr__(self, attribute, value)

        settle(unit=self.unit and unit_named(self.unit))
        settle(set_aside=tuple(map(str, self.set_aside if is_list(self.set_aside) else [self.set_aside])))
        if not isinstance(self.calendar, Calendar | None):
            raise InputError(f"The calendar must be a Calendar, not a {type(self.calendar).__name__}.")
        settle(**validated(self.jobs, self.stages, self.calendar, self.unit)._asdict())
        settle(clock=self._forced_clock())
        if self.calendar and not self.unit:
            raise InputError("A plan in dates needs the unit of the times: say --unit minutes or --unit hours.")
        downs = [machine.down for stage in self.stages for machine in stage.machines if machine.down is not None]
        self._require_dates("a down period", [float(np.max(each)) for each in downs])
        settle(_ticks=fitting_ticks(self))
        self._require_dates("a deadline", [job.deadline for job in self.jobs if job.deadline is not None])
        if self.calendar:
            due = [job.due for job in self.jobs if job.due is not None]
            self._require_dates("the work or a due date", [float(reach_of(self._ticks) * self._ticks.tick), *due])

    def _forced_clock(self) -> str | None:
        if self.clock not in (None, WORKING, ELAPSED):
            raise unknown("clock", self.clock, (WORKING, ELAPSED))
        if self.clock == WORKING and (reason := reason_for_elapsed(self.stages)):
            raise InputError(f"This shop cannot run on the working clock: {reason}, and that goes by elapsed time.")
        return ELAPSED if self.clock == ELAPSED else None

    def _require_dates(self, what: str, times: Sequence[float]) -> None:
        if times and (calendar := clock_calendar(self)):
            first, last = working_time(calendar).until(["1901-01-01", "8999-01-01"]).tolist()
            if min(times) * unit_length(self) < first or max(times) * unit_length(self) > last:
                raise InputError(f"In {self.unit}, {what} reaches beyond the years 1901 to 8999.")

    @classmethod
    def from_times(
        cls,
        times: Any,
        *,
        name: str = "instance",
        release: Iterable[float] | None = None,
        due: Iterable[float | None] | None = None,
        weight: Iterable[float] | None = None,
    ) -> "Instance":
        """A shop with one machine a stage, from a table with jobs as rows: lists, an ndarray or a DataFrame.

        A DataFrame's index and columns name the jobs and stages, unless they are the default 0, 1, 2, ...
        """
        columns, job_names, stage_names = _columns(times)
        fields: dict[str, list[Any]] = {"name": job_names}
        for key, values in [("release", release), ("due", due), ("weight", weight)]:
            if values is not None:
                fields[key] = list(one_for_each_job(values, len(job_names), f"'{key}'", "value"))
        jobs = [Job(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True)]
        stages = [Stage([Machine(column)], name=label) for column, label in zip(columns, stage_names, strict=True)]
        return cls(jobs, stages, name)

    @cached_property
    def job_names(self) -> tuple[str, ...]:
        """The jobs' names, in the order given."""
        return tuple(str(job.name) for job in self.jobs)

    @cached_property
    def times(self) -> Array:
        """Processing times, a row a job and a column a machine; NaN where a job cannot use a machine."""
        times = from_units(self._ticks.times, self._ticks.tick)
        blank = self._ticks.times == INELIGIBLE
        return frozen(np.where(blank, np.nan, times) if blank.any() else times)

    @cached_property
    def _is_elapsed(self) -> bool:
        return self.clock == ELAPSED or bool(reason_for_elapsed(self.stages))

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, jobs={len(self.jobs)}, stages={len(self.stages)})"

    def _repr_html_(self) -> str:
        fields = {key: [getattr(job, key) for job in self.jobs] for key in quantities(Job)}
        used = {key: column for key, column in fields.items() if set(column) != {getattr(Job, key)}}
        size = f"{counted(len(self.jobs), 'job')}, {counted(len(self.stages), 'stage')}"
        table = notebook.corner(self.job_names, [name for _, name in machine_names(self)], self.times, used)
        return notebook.box(self.name, self.reading or [size], table)


def ticks_of(instance: Instance) -> Ticks:
    return instance._ticks  # noqa: SLF001


def parts_of(instance: Instance) -> Parts:
    return Parts(instance.jobs, instance.stages)


def clock_of(instance: Instance) -> str:
    """WORKING or ELAPSED: what the instance's times count."""
    return ELAPSED if instance._is_elapsed else WORKING  # noqa: SLF001


def clock_calendar(instance: Instance) -> Calendar | None:
    """The hours in which the instance's clock runs, by which its times turn into dates. Elapsed time never stops."""
    return running_hours(instance.calendar, clock_of(instance) == ELAPSED)


def machine_hours(instance: Instance) -> list[Calendar] | None:
    """[machine] The calendars whose breaks are down periods. There are none on the working clock."""
    if not instance.calendar or clock_of(instance) == WORKING:
        return None
    return [hours_of(machine, instance.calendar) for stage in instance.stages for machine in stage.machines]


def needs_format_2(instance: Instance) -> bool:
    """Whether it uses anything that version 1 of the files cannot hold. Its plans then have version 2 as well."""
    stages, machines = instance.stages, [machine for stage in instance.stages for machine in stage.machines]
    return bool(
        instance.clock
        or any(job.deadline is not None or job.after for job in instance.jobs)
        or any(stage.setup_ahead or stage.unbroken or stage.no_idle for stage in stages)
        or any(getattr(stage, key) is not None for stage in stages for key in ("min_wait", "max_wait", "buffer"))
        or any(getattr(machine, key) is not None for machine in machines for key in ("setups", "down", "calendar"))
        or any(isinstance(stage.setups, FamilySetups) for stage in stages)
        or any(isinstance(stage.setups, np.ndarray) and np.isnan(stage.setups).any() for stage in stages)
    )


def fitting_ticks(instance: Instance, finer: Fraction = Fraction(0)) -> Ticks:
    """`Ticks.of`, refused if the end of a schedule could have more digits than a float holds."""
    hours = machine_hours(instance)
    ticks = Ticks.of(parts_of(instance), finer, hours, unit_length(instance) if hours else 1)
    if horizon_of(ticks) * ticks.tick.numerator >= 10**MAX_DIGITS:
        raise InputError(
            f"All the work together, in steps of {to_number(ticks.tick)}, needs more than {MAX_DIGITS} digits. "
            "Round the data, or use a larger unit."
        )
    return ticks


def machine_names(instance: Instance) -> tuple[tuple[str, str], ...]:
    """The names of each machine's stage and of the machine itself. Machines are numbered across the stages."""
    return tuple((str(stage.name), str(machine.name)) for stage in instance.stages for machine in stage.machines)


def machine_labels(instance: Instance) -> list[str]:
    """For charts: with the stage where the machine's own name does not show it."""
    pairs = machine_names(instance)
    return [name if name == stage or name.startswith(f"{stage}.") else f"{stage} · {name}" for stage, name in pairs]


def unit_length(instance: Instance) -> int:
    """The instance's unit of time, in microseconds."""
    return length_of(str(instance.unit), clock_calendar(instance))


def dates_of(instance: Instance, ticks: Any, tick: Fraction, *, ending: bool = False) -> Array:
    """The dates at which the clock shows so many ticks. At a break, that is before it if `ending`, else after it."""
    calendar = clock_calendar(instance)
    assert calendar
    return working_time(calendar).moments(spans_of(ticks, tick * unit_length(instance)), ending)


def _columns(table: Any) -> tuple[list[Any], list[str | None], list[str | None]]:
    """A table's columns, with the labels of its rows and of its columns."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(table, pandas.DataFrame):
        columns = [
            column.astype(object).where(column.notna(), None) if column.hasnans else column.to_numpy()
            for _, column in table.items()
        ]
        return columns, _labels(table.index), _labels(table.columns)
    if isinstance(table, np.ndarray) and table.ndim == 2:
        return list(np.asarray(table).T), [None] * table.shape[0], [None] * table.shape[1]
    if not is_list(table) or not all(map(is_list, rows := list(table))):
        raise InputError("The times must be a table with a row for each job and a column for each stage.")
    rows = [list(row) for row in rows]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(f"Row {number} has {counted(len(row), 'time')}, but row 1 has {len(rows[0])}.")
    columns = [list(column) for column in zip(*rows, strict=True)]
    return columns, [None] * len(rows), [None] * len(columns)


def _labels(index: Any) -> list[str | None]:
    default = list(index) == list(range(len(index)))
    return [None if default else str(label) for label in index]
