"""The immutable, validated description of a shop and its jobs.

The functions below the class are for flowgap's own modules. As members, they would become public.
"""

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
from flowgap.core.data.columns import columns_of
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
    """All the data of one planning problem: the jobs, and the stages through which they pass in order.

    The parts are checked and copied, so an instance never changes. Use `read` to get one from a file, `from_times` to
    build one from a table of times, and `dataclasses.replace` to make a changed copy.

    Attributes:
        jobs: The `Job` objects. Every list of times in a stage or a machine follows their order.
        stages: The `Stage` objects, in the order in which jobs visit them.
        name: The name that answers and charts show.
        unit: The unit of all times: "seconds", "minutes", "hours" or "days", or None if it has no name.
        calendar: The shop's working hours, as a `Calendar`. It needs a `unit`, and makes plans come out in dates.
        clock: Which hours the times count. By default they are working time, which stops outside the shifts. They
            are elapsed time, which runs on, if this is "elapsed", or if the shop has waits, unbroken stages, down
            periods or machine calendars. With "working", such a shop is refused.
        set_aside: What the source holds and the instance does not, such as a sheet or a remark. Every answer
            repeats this list.
        reading: What `read` reports about the source: a line that sums it up, and then any notes. It is not an
            argument, and is empty unless `read` made the instance.

    Raises:
        InputError: A value is missing, negative, too large or at odds with another. The message names its place.

    Example:
        >>> import flowgap
        >>> jobs = [flowgap.Job("Tea", due=8), flowgap.Job("Soap", due=7)]
        >>> press = flowgap.Stage([flowgap.Machine([3, 5])], name="Print")
        >>> cutters = flowgap.Stage.identical([4, 2], machines=2, name="Cut")
        >>> flowgap.Instance(jobs, [press, cutters], name="print shop", unit="hours")
        Instance('print shop', jobs=2, stages=2)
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
            raise InputError(
                f"This shop cannot run on the working clock: {reason}, and that rule needs elapsed time. "
                "Use the elapsed clock."
            )
        return ELAPSED if self.clock == ELAPSED else None

    def _require_dates(self, what: str, times: Sequence[float]) -> None:
        if times and (calendar := clock_calendar(self)):
            first, last = working_time(calendar).until(["1901-01-01", "8999-01-01"]).tolist()
            if min(times) * unit_length(self) < first or max(times) * unit_length(self) > last:
                raise InputError(f"In {self.unit}, {what} reaches beyond the years 1901 to 8999. Check the unit.")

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
        """Build a shop with one machine at each stage from a table of processing times.

        Args:
            times: A row for each job and a column for each stage, as lists, a NumPy array or a DataFrame. A
                DataFrame's index and columns name the jobs and the stages, unless they are the default 0, 1, 2.
            name: The instance's name.
            release: The earliest time at which each job may begin. The default is 0.
            due: Each job's due date, or None for a job that has none.
            weight: Each job's weight. The default is 1.

        Returns:
            The `Instance`.

        Raises:
            InputError: The rows differ in length, a list does not have one entry for each job, or a value is invalid.

        Example:
            >>> import flowgap
            >>> flowgap.Instance.from_times([[3, 4], [5, 2]], due=[8, 7]).job_names
            ('J1', 'J2')
        """
        columns, job_names, stage_names = columns_of(times)
        fields: dict[str, list[Any]] = {"name": job_names}
        for key, values in [("release", release), ("due", due), ("weight", weight)]:
            if values is not None:
                fields[key] = list(one_for_each_job(values, len(job_names), f"'{key}'", "value"))
        jobs = [Job(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True)]
        stages = [Stage([Machine(column)], name=label) for column, label in zip(columns, stage_names, strict=True)]
        return cls(jobs, stages, name)

    @cached_property
    def job_names(self) -> tuple[str, ...]:
        """The names of the jobs, in the order of `jobs`."""
        return tuple(str(job.name) for job in self.jobs)

    @cached_property
    def times(self) -> Array:
        """The processing times, as a read-only array with a row for each job and a column for each machine.

        The machines follow the order of the stages. An entry is NaN where the job cannot use the machine.
        """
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
    """Convert the instance to ticks. Refuse it if a schedule's end could have more digits than a float holds."""
    hours = machine_hours(instance)
    ticks = Ticks.of(parts_of(instance), finer, hours, unit_length(instance) if hours else 1)
    if horizon_of(ticks) * ticks.tick.numerator >= 10**MAX_DIGITS:
        raise InputError(
            f"The total time of all the work needs more than {MAX_DIGITS} digits, because the data has steps as small "
            f"as {to_number(ticks.tick)}. Round the data, or use a larger unit."
        )
    return ticks


def machine_names(instance: Instance) -> tuple[tuple[str, str], ...]:
    """The names of each machine's stage and of the machine itself. Machines are numbered across the stages."""
    return tuple((str(stage.name), str(machine.name)) for stage in instance.stages for machine in stage.machines)


def machine_labels(instance: Instance) -> list[str]:
    """Label each machine for a chart, adding the stage where the machine's own name does not show it."""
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
