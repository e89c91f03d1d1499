"""The immutable, validated description of a shop and its jobs."""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from flowgap.core import notebook as displays
from flowgap.core.arrays import Array, Floats, frozen
from flowgap.core.data.calendar import Calendar, length_of, spans_of, unit_named
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.data.quantities import Number, from_units, parse
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.core.words import counted


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Jobs that pass through the stages in order.

    The parts are checked and copied, so the instance never changes. Unnamed jobs become J1, J2, ... and
    unnamed stages M1, M2, ...; an unnamed machine takes its stage's name, with .1, .2, ... if there are several.

    `unit` names the unit of time: seconds, minutes, hours or days. With a `calendar` as well, times are working time
    from its start, and plans come out in dates. `reading` is what `read` has to say: a line, and then any notes.
    """

    jobs: Sequence[Job]
    stages: Sequence[Stage]
    name: str = "instance"
    unit: str | None = None
    calendar: Calendar | None = None
    reading: tuple[str, ...] = field(init=False, default=())
    _ticks: Ticks = field(init=False)

    def __post_init__(self) -> None:
        jobs, stages = _parts(self.jobs, Job, "The instance"), _parts(self.stages, Stage, "The instance")
        machines = [len(stage.machines) if isinstance(stage.machines, Sized) else 1 for stage in stages]
        limits.require_size("The instance", len(jobs), machines, sum(stage.setups is not None for stage in stages))
        jobs = _valid_jobs(jobs)
        names = _names([stage.name for stage in stages], "M", "stages")
        job_names = [str(job.name) for job in jobs]
        stages = tuple(_valid_stage(stage, name, job_names) for stage, name in zip(stages, names, strict=True))
        for attribute, value in [("jobs", jobs), ("stages", stages), ("_ticks", Ticks.of(jobs, stages))]:
            object.__setattr__(self, attribute, value)
        object.__setattr__(self, "unit", self.unit and unit_named(self.unit))
        if self.calendar is not None:
            self._require_dates()

    def _require_dates(self) -> None:
        if not isinstance(self.calendar, Calendar):
            raise InputError(f"The calendar must be a Calendar, not a {type(self.calendar).__name__}.")
        if not self.unit:
            raise InputError("A plan in dates needs the unit of the times: say --unit minutes or --unit hours.")
        due = [job.due for job in self.jobs if job.due is not None]
        first, last = self.calendar._worked(["1901-01-01", "8999-01-01"]).tolist()
        reach = [time * self._unit_length for time in (float(self._ticks.horizon * self._ticks.tick), *due)]
        if min(reach) < first or max(reach) > last:
            raise InputError(f"In {self.unit}, the work or a due date reaches beyond the years 1901 to 8999.")

    @property
    def _unit_length(self) -> int:
        """In microseconds."""
        return length_of(str(self.unit), self.calendar)

    def _dates(self, ticks: Any, tick: Fraction, *, ending: bool = False) -> Array:
        assert self.calendar
        return self.calendar._moments(spans_of(ticks, tick * self._unit_length), ending)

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
                fields[key] = list(_sized(values, len(job_names), f"'{key}'", "values"))
        jobs = [Job(**dict(zip(fields, row, strict=True))) for row in zip(*fields.values(), strict=True)]
        stages = [Stage([Machine(column)], label) for column, label in zip(columns, stage_names, strict=True)]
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
    def _machine_names(self) -> tuple[tuple[str, str], ...]:
        """The (stage, machine) names of every machine, in the numbering of `Ticks`."""
        return tuple((str(stage.name), str(machine.name)) for stage in self.stages for machine in stage.machines)

    @property
    def _machine_labels(self) -> list[str]:
        """For charts: with the stage where the machine's own name does not show it."""
        pairs = self._machine_names
        return [name if name == stage or name.startswith(f"{stage}.") else f"{stage} · {name}" for stage, name in pairs]

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, jobs={len(self.jobs)}, stages={len(self.stages)})"

    def _repr_html_(self) -> str:
        return displays.of_instance(self)


def _is_list(values: object) -> bool:
    scalar = isinstance(values, np.ndarray) and values.ndim == 0
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set) and not scalar


def _sized(values: Any, count: int, what: str, items: str) -> Any:
    """`values`, once it is known to hold an item for each of `count` jobs."""
    if not _is_list(values):
        raise InputError(f"{what} must be a list of {items}, one for each job.")
    values = values if isinstance(values, Sized) else list(values)
    if len(values) != count:
        raise InputError(f"{what} has {counted(len(values), items[:-1])} for {counted(count, 'job')}.")
    return values


def _parts(parts: Any, kind: type, owner: str) -> tuple[Any, ...]:
    found = tuple(parts) if _is_list(parts) else (None,)
    if not all(isinstance(part, kind) for part in found):
        raise InputError(f"{owner} needs a list of {kind.__name__} objects.")
    if not found:
        raise InputError(f"{owner} has no {kind.__name__.lower()}s.")
    return found


def _names(given: Sequence[object], prefix: str, what: str) -> list[str]:
    names = [f"{prefix}{i}" if name in (None, "") else str(name) for i, name in enumerate(given, 1)]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        first, second = [i for i, other in enumerate(names, 1) if other == name][:2]
        raise InputError(f"Two {what} are named {name!r}: numbers {first} and {second}.")
    return names


def _plain(value: float) -> Number:
    return int(value) if value.is_integer() else float(value)


def _valid_jobs(jobs: Sequence[Job]) -> tuple[Job, ...]:
    names = _names([job.name for job in jobs], "J", "jobs")
    release = parse([job.release for job in jobs], lambda j: f"The release of job {names[j]!r}")
    due = parse([job.due for job in jobs], lambda j: f"The due date of job {names[j]!r}", blanks=True, signed=True)
    weight = parse([job.weight for job in jobs], lambda j: f"The weight of job {names[j]!r}")
    return tuple(
        Job(
            name,
            _plain(release[j]),
            None if np.isnan(due[j]) else _plain(due[j]),
            _plain(weight[j]),
            _notes(jobs[j], name),
        )
        for j, name in enumerate(names)
    )


def _notes(job: Job, name: str) -> dict[str, str]:
    if not isinstance(job.notes, Mapping):
        raise InputError(f"The notes of job {name!r} must be a dict.")
    return {str(key): str(text) for key, text in job.notes.items()}


def _valid_stage(stage: Stage, name: str, jobs: Sequence[str]) -> Stage:
    given = _parts(stage.machines, Machine, f"Stage {name!r}")
    if len(given) == 1:
        machines = [_valid_machine(given[0], str(given[0].name or name), f"stage {name!r}", jobs)]
    else:
        names = _names([machine.name for machine in given], f"{name}.", f"machines of stage {name!r}")
        machines = [
            _valid_machine(machine, label, f"machine {label!r} of stage {name!r}", jobs)
            for machine, label in zip(given, names, strict=True)
        ]
    return Stage(tuple(machines), name, None if stage.setups is None else _valid_setups(stage.setups, name, jobs))


def _valid_setups(setups: object, stage: str, jobs: Sequence[str]) -> Floats:
    def row(values: object, previous: str) -> Floats:
        values = _sized(values, len(jobs), f"The row of {previous!r} in the setups of stage {stage!r}", "values")
        return parse(values, lambda j: f"The setup from {previous!r} to {jobs[j]!r} on stage {stage!r}")

    rows = _sized(setups, len(jobs), f"The setup matrix of stage {stage!r}", "rows")
    return frozen(np.array([row(values, job) for values, job in zip(rows, jobs, strict=True)]))


def _valid_machine(machine: Machine, name: str, place: str, jobs: Sequence[str]) -> Machine:
    times = _sized(machine.times, len(jobs), place[0].upper() + place[1:], "times")
    times = parse(times, lambda j: f"The time of job {jobs[j]!r} on {place}", blanks=True)
    available = parse([machine.available], lambda _: f"The availability of {place}")[0]
    setups = machine.first_setups
    if setups is not None:
        setups = _sized(setups, len(jobs), place[0].upper() + place[1:], "first setups")
        setups = parse(setups, lambda j: f"The first setup of job {jobs[j]!r} on {place}")
    return Machine(times, name, _plain(available), setups)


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
    if not _is_list(table) or not all(map(_is_list, rows := list(table))):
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
