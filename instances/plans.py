"""Plans from outside: a job order that was typed, or the JSON that `solve` wrote and someone may have edited."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ConfigDict, Field

from flowgap.core.arrays import Ints
from flowgap.core.errors import InputError
from flowgap.core.instance import Instance
from flowgap.core.quantities import common_unit, parse, to_units
from flowgap.core.result import FORMAT_VERSION
from flowgap.core.schedule import Operations, Schedule
from flowgap.core.ticks import Ticks
from flowgap.instances import json_files
from flowgap.instances.json_files import Record, validate
from flowgap.instances.json_instance import Name
from flowgap.instances.text import read_text

_Key = TypeVar("_Key")
_ENTRY = re.compile(r""""([^"]+)"|'([^']+)'|([^\s,;]+)""")


class _Operation(Record):
    model_config = ConfigDict(extra="ignore")

    job: Name
    stage: Name
    machine: Name
    setup: float = 0
    start: float
    end: float


class Plan(Record):
    """The part of a result that defines the schedule. Its value, bound and statistics are not trusted."""

    model_config = ConfigDict(extra="ignore")

    format_version: int = FORMAT_VERSION
    shop: str | None = None
    objective: str | None = None
    lambda_: float | None = Field(default=None, alias="lambda")
    sequence: list[Name]
    operations: list[_Operation] | None = None


def parse_plan(content: Any, place: str, text: str = "") -> Plan:
    return validate(Plan, content, place, FORMAT_VERSION, text)


def load_plan(path: Path) -> Plan:
    text = read_text(path)
    return parse_plan(json_files.parse(path, text), str(path), text)


def split_sequence(instance: Instance, sequence: str | Iterable[object]) -> list[object]:
    """The entries of a sequence. In text, spaces part them, or commas do, or quotes enclose them."""
    if not isinstance(sequence, str):
        return list(sequence)
    by_comma = [word.strip() for word in sequence.split(",") if word.strip()]
    for words in (sequence.split(), by_comma):
        if set(words) <= set(instance.job_names):
            return list(words)
    return [double or single or bare for double, single, bare in _ENTRY.findall(sequence)]


def job_order(instance: Instance, jobs: Iterable[object]) -> Ints:
    """Indices for job names or bare numbers from 1. Integers, unlike text, count from 0 if 0 is among them."""
    given = list(jobs)
    names = {name: job for job, name in enumerate(instance.job_names)}
    integers = all(isinstance(job, Integral) for job in given)
    origin = 0 if integers and 0 in given else 1
    numbers = {str(job + origin): job for job in range(len(names))}
    texts = [str(job) for job in given]
    # Names win, unless the whole order reads as numbers and not as names.
    by_number = numbers.keys() >= set(texts) and (integers or not names.keys() >= set(texts))
    known = numbers if by_number else numbers | names
    return _indices(known, texts, f"a job of {instance.name}", "sequence")


def to_schedule(instance: Instance, order: Ints, rows: Sequence[_Operation]) -> Schedule:
    """The operations exactly as stated, on a finer grid than the instance's own if they need one."""
    jobs = {name: job for job, name in enumerate(instance.job_names)}
    machines = {names: machine for machine, names in enumerate(instance._machine_names)}

    def column(key: str) -> Any:
        return parse([getattr(row, key) for row in rows], lambda i: f"operations[{i}].{key}", signed=True)

    times = [column(key) for key in ("setup", "start", "end")]
    ticks = Ticks.of(instance.jobs, instance.stages, finer=common_unit(times))
    operations = Operations(
        _indices(jobs, [row.job for row in rows], f"a job of {instance.name}", "operations"),
        _indices(
            machines,
            [(row.stage, row.machine) for row in rows],
            f"a stage and machine of {instance.name}",
            "operations",
        ),
        *(to_units(values, ticks.tick) for values in times),
    )
    return Schedule(instance, order, operations, ticks)


def _indices(known: Mapping[_Key, int], keys: Sequence[_Key], what: str, place: str) -> Ints:
    for number, key in enumerate(keys, 1):
        if key not in known:
            raise InputError(f"Entry {number} of the {place}, {key!r}, is not {what}.")
    return np.array([known[key] for key in keys], dtype=np.int64)
