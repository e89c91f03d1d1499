"""flowgap's own instance file, which can hold every kind of shop."""

import json
import math
from collections.abc import Iterable, Iterator, Sized
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from flowgap.core.data.calendar import Calendar
from flowgap.core.data.fields import quantities
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.words import counted
from flowgap.instances.json_files import List, Record, fault_at, parse, validate
from flowgap.instances.naderi_json import read_naderi

FORMAT_VERSION = 1

Name = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]
_Amount = Annotated[float, Field(ge=0)]


class _Job(Record):
    name: Name | None = None
    release: _Amount | None = None
    due: float | None = None
    weight: _Amount | None = None
    notes: dict[str, str] | None = None


class _Machine(Record):
    name: Name | None = None
    available: _Amount | None = None
    times: List[_Amount | None]
    first_setups: List[_Amount] | None = None


class _Stage(Record):
    name: Name | None = None
    machines: List[_Machine]
    setups: List[List[_Amount]] | None = None


class Hours(Record):
    start: str
    shifts: str | None = None
    workdays: str | None = None
    holidays: List[str] | None = None

    def calendar(self) -> Calendar:
        return Calendar(**self.model_dump(exclude_none=True))


class _File(Record):
    format_version: int = FORMAT_VERSION
    name: Name | None = None
    unit: str | None = None
    calendar: Hours | None = None
    jobs: List[_Job]
    stages: List[_Stage]


def read_json(path: Path, text: str) -> Instance:
    content = parse(path, text)
    if isinstance(content, dict) and "operations" in content:
        raise InputError(f"{path}: this is a plan, not an instance.")
    if isinstance(content, dict) and "processing_times" in content:
        return read_naderi(path, text, content)
    file = validate(_File, content, str(path), FORMAT_VERSION, text)
    for steps, values in _lists_by_job(file):
        if values is not None and len(values) != len(file.jobs):
            raise fault_at(
                str(path), text, steps, f"{counted(len(values), 'value')} for {counted(len(file.jobs), 'job')}"
            )
    jobs = [Job(**job.model_dump(exclude_none=True)) for job in file.jobs]
    stages = [
        replace(Stage(**dict(stage)), machines=[Machine(**m.model_dump(exclude_none=True)) for m in stage.machines])
        for stage in file.stages
    ]
    try:
        return Instance(
            jobs, stages, file.name or path.stem, file.unit, file.calendar.calendar() if file.calendar else None
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def to_json(instance: Instance) -> str:
    """The instance file, with a line for each job, machine and row of setups. Defaults are left out."""

    def dumps(content: object) -> str:
        return json.dumps(content, ensure_ascii=False)

    def block(lines: Iterable[str], indent: int) -> str:
        return "[" + ",".join(f"\n{' ' * indent}{line}" for line in lines) + "]"

    def numbers(part: Machine | Stage) -> Iterator[str]:
        """Single numbers first, and then the lists."""
        for key, quantity in sorted(quantities(type(part)).items(), key=lambda item: item[1].axes):
            if (values := getattr(part, key)) is None or (not quantity.axes and values == getattr(type(part), key)):
                continue
            if quantity.axes == 2:
                yield f'"{key}": {block((dumps(_plain(row)) for row in values), 4)}'
            else:
                yield f'"{key}": {dumps(_plain(values) if quantity.axes else values)}'

    def machine(each: Machine) -> str:
        return "{" + ", ".join([f'"name": {dumps(each.name)}', *numbers(each)]) + "}"

    def stage(each: Stage) -> str:
        machines = f'"machines": {block(map(machine, each.machines), 4)}'
        return "{" + ",\n   ".join([f'"name": {dumps(each.name)}', machines, *numbers(each)]) + "}"

    jobs = (
        dumps({key: value for key, value in vars(job).items() if value != getattr(Job, key, {})})
        for job in instance.jobs
    )
    timing = {"unit": instance.unit, "calendar": instance.calendar and instance.calendar.to_dict()}
    head = {"format_version": FORMAT_VERSION, "name": instance.name} | {
        key: each for key, each in timing.items() if each
    }
    return f'{dumps(head)[:-1]},\n "jobs": {block(jobs, 2)},\n "stages": {block(map(stage, instance.stages), 2)}}}\n'


def _plain(numbers: Any) -> list[float | None]:
    return [None if math.isnan(x) else int(x) if x.is_integer() else x for x in numbers.tolist()]


def _lists_by_job(file: _File) -> Iterator[tuple[list[int | str], Sized | None]]:
    for s, stage in enumerate(file.stages):
        for m, machine in enumerate(stage.machines):
            yield ["stages", s, "machines", m, "times"], machine.times
            yield ["stages", s, "machines", m, "first_setups"], machine.first_setups
        yield ["stages", s, "setups"], stage.setups
        for row, setups in enumerate(stage.setups or []):
            yield ["stages", s, "setups", row], setups
