"""Checks a user's jobs and stages, and gives them back with names and with their numbers in read-only arrays."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from flowgap.core.arrays import Floats, frozen
from flowgap.core.data.copies import Parts
from flowgap.core.data.fields import Quantity, quantities
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.data.quantities import Number, parse
from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.core.words import counted


def validated(jobs: Any, stages: Any) -> Parts:
    jobs, stages = _list_of(Job, jobs, "The instance"), _list_of(Stage, stages, "The instance")
    machines = [len(stage.machines) if isinstance(stage.machines, Sized) else 1 for stage in stages]
    limits.require_size("The instance", len(jobs), machines, sum(stage.setups is not None for stage in stages))
    job_names = _names([job.name for job in jobs], "J", "jobs")
    jobs = _valid_jobs(jobs, job_names)
    stage_names = _names([stage.name for stage in stages], "M", "stages")
    return Parts(jobs, tuple(_valid_stage(*each, job_names) for each in zip(stages, stage_names, strict=True)))


def is_list(values: object) -> bool:
    scalar = isinstance(values, np.ndarray) and values.ndim == 0
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set) and not scalar


def one_for_each_job(values: Any, jobs: int, what: str, item: str) -> Any:
    """`values`, once it is known to hold an `item` for each job. `what` names it in errors."""
    if not is_list(values):
        raise InputError(f"{what} must be a list of {item}s, one for each job.")
    values = values if isinstance(values, Sized) else list(values)
    if len(values) != jobs:
        raise InputError(f"{what} has {counted(len(values), item)} for {counted(jobs, 'job')}.")
    return values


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
    return tuple(
        replace(job, name=name, notes=_notes(job, name), **{key: values[j] for key, values in columns.items()})
        for j, (job, name) in enumerate(zip(jobs, names, strict=True))
    )


def _notes(job: Job, name: str) -> dict[str, str]:
    if not isinstance(job.notes, Mapping):
        raise InputError(f"The notes of job {name!r} must be a dict.")
    return {str(key): str(text) for key, text in job.notes.items()}


def _valid_stage(stage: Stage, name: str, jobs: Sequence[str]) -> Stage:
    given, place = _list_of(Machine, stage.machines, f"Stage {name!r}"), f"stage {name!r}"
    if len(given) == 1:
        places = {str(given[0].name or name): place}
    else:
        names = _names([machine.name for machine in given], f"{name}.", f"machines of {place}")
        places = {each: f"machine {each!r} of {place}" for each in names}
    machines = tuple(
        replace(machine, name=label, **_valid_fields(machine, places[label], jobs))
        for machine, label in zip(given, places, strict=True)
    )
    return replace(stage, name=name, machines=machines, **_valid_fields(stage, place, jobs))


def _valid_fields(part: Machine | Stage, place: str, jobs: Sequence[str]) -> dict[str, Any]:
    """The numeric fields of a machine or a stage, less those that are left at a default of None."""
    readers = (_one_number, _by_job, _by_pair_of_jobs)
    return {
        key: readers[quantity.axes](getattr(part, key), quantity, place, jobs)
        for key, quantity in quantities(type(part)).items()
        if not (getattr(part, key) is None and getattr(type(part), key, "required") is None)
    }


def _one_number(given: object, quantity: Quantity, place: str, _: Sequence[str]) -> Number | None:
    return _plain(_parsed([given], quantity, lambda _: f"of {place}").item())


def _by_job(given: object, quantity: Quantity, place: str, jobs: Sequence[str]) -> Floats:
    values = one_for_each_job(given, len(jobs), place[0].upper() + place[1:], quantity.label)
    return _parsed(values, quantity, lambda j: f"of job {jobs[j]!r} on {place}")


def _by_pair_of_jobs(given: object, quantity: Quantity, place: str, jobs: Sequence[str]) -> Floats:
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
