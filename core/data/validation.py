"""Checks a user's jobs and stages, and gives them back with names and with their numbers in read-only arrays."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from flowgap.core.arrays import Floats, frozen
from flowgap.core.data import rule_checks
from flowgap.core.data.calendar import Calendar
from flowgap.core.data.copies import Parts
from flowgap.core.data.family_setups import MOST_SPELLED_OUT, FamilySetups
from flowgap.core.data.fields import Quantity, quantities, switches
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.data.quantities import Number, is_list, parse
from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.core.words import counted


def validated(jobs: Any, stages: Any, calendar: Calendar | None = None, unit: str | None = None) -> Parts:
    """Check the jobs and stages, and return clean copies. Raise an InputError at the first fault.

    The shop's `calendar` and `unit` are needed to read the machines' own calendars and dates.
    """
    jobs, stages = _list_of(Job, jobs, "The instance"), _list_of(Stage, stages, "The instance")
    machines = [len(stage.machines) if isinstance(stage.machines, Sized) else 1 for stage in stages]
    limits.require_size("The instance", len(jobs), machines, _matrix_count(stages))
    job_names = _names([job.name for job in jobs], "J", "jobs")
    jobs = _valid_jobs(jobs, job_names)
    stage_names = _names([stage.name for stage in stages], "M", "stages")
    named = zip(stages, stage_names, strict=True)
    return Parts(jobs, tuple(_valid_stage(stage, name, job_names, calendar, unit) for stage, name in named))


def one_for_each_job(values: Any, jobs: int, what: str, item: str) -> Any:
    """`values`, once it is known to hold an `item` for each job. `what` names it in errors."""
    if not is_list(values):
        raise InputError(f"{what} must be a list of {item}s, one for each job.")
    values = values if isinstance(values, Sized) else list(values)
    if len(values) != jobs:
        raise InputError(f"{what} has {counted(len(values), item)} for {counted(jobs, 'job')}.")
    return values


def _matrix_count(stages: Sequence[Stage]) -> int:
    machines = [machine for stage in stages if isinstance(stage.machines, Sequence) for machine in stage.machines]
    setups = [getattr(part, "setups", None) for part in (*stages, *machines)]
    return sum(not isinstance(each, FamilySetups | None) for each in setups)


def _list_of(kind: type, parts: Any, owner: str) -> tuple[Any, ...]:
    found = tuple(parts) if is_list(parts) else (None,)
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


def _valid_jobs(jobs: Sequence[Job], names: Sequence[str]) -> tuple[Job, ...]:
    def column(key: str, quantity: Quantity) -> list[Any]:
        given = [getattr(job, key) for job in jobs]
        return list(map(_plain, _parsed(given, quantity, lambda j: f"of job {names[j]!r}").tolist()))

    columns = {key: column(key, quantity) for key, quantity in quantities(Job).items()}
    columns["after"] = rule_checks.predecessors(jobs, names)
    return tuple(
        replace(job, name=name, notes=_notes(job, name), **{key: values[j] for key, values in columns.items()})
        for j, (job, name) in enumerate(zip(jobs, names, strict=True))
    )


def _notes(job: Job, name: str) -> dict[str, str]:
    if not isinstance(job.notes, Mapping):
        raise InputError(f"The notes of job {name!r} must be a dict.")
    return {str(key): str(text) for key, text in job.notes.items()}


def _valid_stage(stage: Stage, name: str, jobs: Sequence[str], calendar: Calendar | None, unit: str | None) -> Stage:
    def valid_machine(machine: Machine, label: str, place: str) -> Machine:
        hours = None if machine.calendar is None else rule_checks.own_hours(machine.calendar, place, calendar)
        down = None if machine.down is None else rule_checks.down_periods(machine.down, place, calendar, unit)
        return replace(machine, name=label, calendar=hours, down=down, **_valid_fields(machine, place, jobs))

    given, place = _list_of(Machine, stage.machines, f"Stage {name!r}"), f"stage {name!r}"
    if len(given) == 1:
        places = {str(given[0].name or name): place}
    else:
        names = _names([machine.name for machine in given], f"{name}.", f"machines of {place}")
        places = {each: f"machine {each!r} of {place}" for each in names}
    machines = tuple(map(valid_machine, given, places, places.values()))
    stage = replace(stage, name=name, machines=machines, **_valid_fields(stage, place, jobs))
    rule_checks.require_room_to_wait(stage, jobs)
    return stage


def _valid_fields(part: Machine | Stage, place: str, jobs: Sequence[str]) -> dict[str, Any]:
    """The numbers and switches of a machine or a stage, less those that are left at a default of None."""
    readers = (_one_number, _by_job, _by_pair_of_jobs)
    return {key: _switch(getattr(part, key), key, place) for key in switches(type(part))} | {
        key: readers[quantity.axes](getattr(part, key), quantity, place, jobs)
        for key, quantity in quantities(type(part)).items()
        if not (getattr(part, key) is None and getattr(type(part), key, "required") is None) and not quantity.is_periods
    }


def _switch(given: object, key: str, place: str) -> bool:
    if not isinstance(given, bool | np.bool_ | None):
        raise InputError(f"'{key}' of {place} must be true or false, not {given!r:.40}.")
    return bool(given)


def _one_number(given: object, quantity: Quantity, place: str, _: Sequence[str]) -> Number | None:
    number = _plain(_parsed([given], quantity, lambda _: f"of {place}").item())
    if quantity.is_count and not isinstance(number, int):
        raise InputError(f"The {quantity.label} of {place} ({number}) is not a whole number.")
    return number


def _by_job(given: object, quantity: Quantity, place: str, jobs: Sequence[str]) -> Floats | Number | None:
    if quantity.may_be_shared and not is_list(given):
        return _one_number(given, quantity, place, jobs)
    values = one_for_each_job(given, len(jobs), place[0].upper() + place[1:], quantity.label)
    numbers = _parsed(values, quantity, lambda j: f"of job {jobs[j]!r} on {place}")
    return None if quantity.may_be_shared and np.isnan(numbers).all() else numbers


def _by_pair_of_jobs(given: object, quantity: Quantity, place: str, jobs: Sequence[str]) -> Floats | FamilySetups:
    if not isinstance(given, FamilySetups):
        return _matrix(given, quantity, place, jobs)
    if not is_list(given.families):
        raise InputError(f"The families of {place} must be a list of names.")
    families = [str(name) for name in given.families]
    if not families or len(known := set(families)) < len(families):
        raise InputError(f"The families of {place} must each have a name of their own.")
    of_jobs = one_for_each_job(given.of_jobs, len(jobs), f"The list of the jobs' families on {place}", "name")
    for job, family in zip(jobs, of_jobs, strict=True):
        if str(family) not in known:
            raise InputError(f"The family of job {job!r} ({family!r:.40}) is not among the families of {place}.")
    rows = [list(row) if is_list(row) else [] for row in given.times] if is_list(given.times) else []
    if {len(rows), *map(len, rows)} != {len(families)}:
        raise InputError(f"The setups of {place} must have a row and a column for each of {len(families)} families.")
    setups = FamilySetups(tuple(families), _matrix(rows, quantity, place, families), tuple(map(str, of_jobs)))
    return setups if len(jobs) > MOST_SPELLED_OUT else frozen(np.asarray(setups))


def _matrix(given: object, quantity: Quantity, place: str, jobs: Sequence[str]) -> Floats:
    def row(values: object, previous: str) -> Floats:
        what = f"The row of {previous!r} in the {quantity.label}s of {place}"
        values = one_for_each_job(values, len(jobs), what, "value")
        return _parsed(values, quantity, lambda j: f"from {previous!r} to {jobs[j]!r} on {place}")

    rows = one_for_each_job(given, len(jobs), f"The {quantity.label} matrix of {place}", "row")
    return frozen(np.array([row(values, job) for values, job in zip(rows, jobs, strict=True)]))


def _parsed(values: object, quantity: Quantity, whose: Callable[[int], str]) -> Floats:
    return parse(
        values,
        lambda i: f"The {quantity.label} {whose(i)}",
        blanks=quantity.may_be_blank,
        signed=quantity.may_be_negative,
    )


def _plain(value: float) -> Number | None:
    return None if value != value else int(value) if value.is_integer() else value
