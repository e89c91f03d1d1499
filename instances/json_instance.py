"""flowgap's own instance file, which can hold every kind of shop."""

import json
import math
from collections.abc import Iterable, Iterator, Sized
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, TypeAdapter

from flowgap.core.data.calendar import Calendar
from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.fields import quantities, switches
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, needs_format_2
from flowgap.core.words import counted
from flowgap.instances.json_files import List, Record, fault_at, parse, validate
from flowgap.instances.research.block import Found
from flowgap.instances.research.foreign_json import read_foreign
from flowgap.instances.research.naderi_json import read_naderi
from flowgap.instances.sheets.context import Context

FORMAT_VERSION = 2

Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
_Amount = Annotated[float, Field(ge=0)]


def _either(json_type: type, if_so: Any, otherwise: Any) -> PlainValidator:
    """One of two forms, chosen by the value's type. A union would report a fault in the terms of both."""
    first, second = (TypeAdapter(form, config=Record.model_config) for form in (if_so, otherwise))
    return PlainValidator(lambda value: (first if isinstance(value, json_type) else second).validate_python(value))


_Wait = Annotated[Any, _either(list, List[_Amount | None], _Amount | None)]
_Moment = Annotated[Any, _either(str, str, float)]


class _Job(Record):
    name: Name | None = None
    release: _Amount | None = None
    due: float | None = None
    weight: _Amount | None = None
    notes: dict[str, str] | None = None
    deadline: float | None = None
    after: Annotated[Any, _either(list, List[Name], Name | None)] = None


class _FamilySetups(Record):
    families: List[Name]
    times: List[List[_Amount | None]]
    of_jobs: List[Name]


class _OwnHours(Record):
    shifts: str | None = None
    workdays: str | None = None
    holidays: List[str] | None = None


class _Machine(Record):
    name: Name | None = None
    available: _Amount | None = None
    times: List[_Amount | None]
    first_setups: List[_Amount] | None = None
    setups: List[List[_Amount | None]] | None = None
    family_setups: _FamilySetups | None = None
    down: List[List[_Moment]] | None = None
    calendar: _OwnHours | None = None


class _Stage(Record):
    name: Name | None = None
    machines: List[_Machine]
    setups: List[List[_Amount | None]] | None = None
    family_setups: _FamilySetups | None = None
    setup_ahead: bool | None = None
    min_wait: _Wait = None
    max_wait: _Wait = None
    buffer: _Amount | None = None
    unbroken: bool | None = None
    no_idle: bool | None = None


class Hours(_OwnHours):
    start: str

    def calendar(self) -> Calendar:
        return Calendar(**self.model_dump(exclude_none=True))


class _File(Record):
    format_version: int = FORMAT_VERSION
    name: Name | None = None
    unit: str | None = None
    calendar: Hours | None = None
    clock: str | None = None
    set_aside: List[str] | None = None
    jobs: List[_Job]
    stages: List[_Stage]


def read_json(path: Path, text: str) -> Instance:
    """One that flowgap wrote."""
    return _read_own(path, text, parse(path, text), Context())


def read_json_file(path: Path, text: str, context: Context) -> list[Found]:
    """The instance of flowgap's own format, or those of another program's."""
    content = parse(path, text)
    if isinstance(content, dict) and {"operations", "sequence"} <= content.keys():
        raise InputError(f"{path}: this is a plan, not an instance.")
    if {"machines", "processing_times", "setup_times"} <= _lists(content):
        return [(read_naderi(path, text, content), "")]
    return [(_read_own(path, text, content, context), "")] if _is_own(content) else read_foreign(path, content, context)


def _lists(content: Any) -> set[str]:
    return {key for key, value in content.items() if isinstance(value, list)} if isinstance(content, dict) else set()


def _is_own(content: Any) -> bool:
    """Or meant to be, so that its faults are best told in the terms of this format."""
    if not isinstance(content, dict):
        return not (isinstance(content, list) and content)
    if "format_version" in content or ("stages" in _lists(content) and "processing_times" not in content):
        return True
    jobs = content["jobs"][:1] if "jobs" in _lists(content) else []
    has_own_jobs = all(isinstance(job, dict) and job.keys() <= _Job.model_fields.keys() for job in jobs)
    return has_own_jobs and (bool(jobs) or content.keys() <= _File.model_fields.keys())


def _read_own(path: Path, text: str, content: Any, context: Context) -> Instance:
    """The unit and hours of `context` count from the outset, since the machines' calendars and dates need them."""
    file = validate(_File, content, str(path), FORMAT_VERSION, text)
    for steps, values in _lists_by_job(file):
        if values is not None and len(values) != len(file.jobs):
            raise fault_at(
                str(path), text, steps, f"{counted(len(values), 'value')} for {counted(len(file.jobs), 'job')}"
            )
    for steps, part in _parts(file):
        if part.setups is not None and part.family_setups:
            raise fault_at(str(path), text, [*steps, "family_setups"], "give either these or 'setups', not both")
    jobs = [Job(**_given(job)) for job in file.jobs]
    stages = [Stage(**_given(stage)) for stage in file.stages]
    try:
        calendar = context.calendar(file.calendar.model_dump(exclude_none=True) if file.calendar else {})
        name, unit = file.name or path.stem, file.unit or context.unit
        return Instance(jobs, stages, name, unit, calendar, file.clock, file.set_aside or ())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _given(record: Record) -> dict[str, Any]:
    """The fields of the Job, Machine or Stage that a record stands for."""
    fields = {key: value for key, value in record if value is not None}
    if "family_setups" in fields:
        fields["setups"] = FamilySetups(**dict(fields.pop("family_setups")))
    if "machines" in fields:
        fields["machines"] = [Machine(**_given(machine)) for machine in fields["machines"]]
    if "calendar" in fields:
        fields["calendar"] = dict(fields["calendar"])
    return fields


def _parts(file: _File) -> Iterator[tuple[list[int | str], _Stage | _Machine]]:
    for s, stage in enumerate(file.stages):
        for m, machine in enumerate(stage.machines):
            yield ["stages", s, "machines", m], machine
        yield ["stages", s], stage


def _lists_by_job(file: _File) -> Iterator[tuple[list[int | str], Sized | None]]:
    for steps, part in _parts(file):
        for key in ("times", "first_setups", "min_wait", "max_wait", "setups"):
            if isinstance(values := getattr(part, key, None), list):
                yield [*steps, key], values
        for row, setups in enumerate(part.setups or []):
            yield [*steps, "setups", row], setups
        if part.family_setups:
            yield [*steps, "family_setups", "of_jobs"], part.family_setups.of_jobs


def to_json(instance: Instance) -> str:
    """The instance file, with a line for each job, machine and row of setups. Defaults are left out."""

    def machine(each: Machine) -> str:
        return "{" + ", ".join([f'"name": {_dumps(each.name)}', *_entries(each)]) + "}"

    def stage(each: Stage) -> str:
        machines = f'"machines": {_block(map(machine, each.machines), 4)}'
        return "{" + ",\n   ".join([f'"name": {_dumps(each.name)}', machines, *_entries(each)]) + "}"

    jobs = (
        _dumps({key: value for key, value in vars(job).items() if value != getattr(Job, key, {})})
        for job in instance.jobs
    )
    calendar = instance.calendar and instance.calendar.to_dict()
    timing = {"unit": instance.unit, "calendar": calendar, "clock": instance.clock}
    head = {"format_version": FORMAT_VERSION if needs_format_2(instance) else 1, "name": instance.name}
    head |= {key: each for key, each in timing.items() if each}
    if instance.set_aside and needs_format_2(instance):  # a reader of version 1 refuses any key that is new to it
        head["set_aside"] = instance.set_aside
    return f'{_dumps(head)[:-1]},\n "jobs": {_block(jobs, 2)},\n "stages": {_block(map(stage, instance.stages), 2)}}}\n'


def _entries(part: Machine | Stage) -> Iterator[str]:
    """Switches and single numbers first, and then the lists."""
    yield from (f'"{key}": true' for key in switches(type(part)) if getattr(part, key))
    if isinstance(part, Machine) and part.calendar:
        yield f'"calendar": {_dumps(part.calendar)}'
    for key, quantity in sorted(quantities(type(part)).items(), key=lambda item: item[1].axes):
        values = getattr(part, key)
        if isinstance(values, FamilySetups):
            families, of_jobs = _dumps(values.families), _dumps(values.of_jobs)
            times = _rows(values.times)
            yield f'"family_setups": {{"families": {families}, "times": {times},\n    "of_jobs": {of_jobs}}}'
        elif isinstance(values, np.ndarray) and quantity.is_periods:
            yield f'"{key}": {_dumps(list(map(_plain, values)))}'
        elif isinstance(values, np.ndarray):
            yield f'"{key}": {_rows(values) if quantity.axes == 2 else _dumps(_plain(values))}'
        elif values != getattr(type(part), key):
            yield f'"{key}": {_dumps(values)}'


def _dumps(content: object) -> str:
    return json.dumps(content, ensure_ascii=False)


def _block(lines: Iterable[str], indent: int) -> str:
    return "[" + ",".join(f"\n{' ' * indent}{line}" for line in lines) + "]"


def _rows(matrix: Any) -> str:
    return _block((_dumps(_plain(row)) for row in matrix), 4)


def _plain(numbers: Any) -> list[float | None]:
    return [None if math.isnan(x) else int(x) if x.is_integer() else x for x in numbers.tolist()]
