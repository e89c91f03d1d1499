"""From a name, a path or a DataFrame to an instance, with a record of how it was read."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.instances import taillard
from flowgap.instances.description import described
from flowgap.instances.research import recognition, statements
from flowgap.instances.research.block import Found
from flowgap.instances.research.text_file import read_text_file
from flowgap.instances.rule_options import RuleOptions
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid, frame_grid, read_grids
from flowgap.instances.sheets.unpack import is_workbook
from flowgap.instances.sheets.workbook import read_tables
from flowgap.instances.sizes.files import require_within_limits
from flowgap.instances.sizes.tables import require_small_grids
from flowgap.instances.text import decode, is_json, read_bytes

Source = Instance | str | os.PathLike[str]


def read(
    source: Any,
    *,
    instance: str | int | None = None,
    jobs_as: str | None = None,
    sheet: str | int | Sequence[str | int] | None = None,
    columns: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    unit: str | None = None,
    start: Any = None,
    shifts: str | None = None,
    workdays: str | None = None,
    holidays: Iterable[Any] | None = None,
    buffer: int | None = None,
    no_idle: bool = False,
    setup_ahead: bool = False,
    min_wait: Any = None,
    max_wait: Any = None,
    clock: str | None = None,
) -> Instance:
    """Read a file, whose format is recognised from its content, a DataFrame, or a built-in name from ta001 to ta120.

    The instance's `reading` says what was read and what was set aside. What can be read two ways is refused, and
    these settle it:

    - `instance` or `sheet`: which of several, by name or by number from 1. `sheet` may be a list that also says what
      other sheets hold, as in ["Week 2", "setups=Cleaning", "ignore=Old"].
    - `jobs_as`: "rows" or "columns".
    - `columns`: titles or numbers for "job", "release", "due", "deadline", "after", "weight", "family" and "quantity";
      lists of them for "stages" and "ignore"; and in a table with a row an operation, "stage", "step", "machine",
      "machines", "time" and "setup".
    - `encoding`; `decimal`, "point" or "comma"; `dates`, "dmy", "mdy" or "ymd".

    `unit` is that of bare numbers: seconds, minutes, hours or days. With a `start` the plan comes out in dates; it and
    `shifts`, `workdays` and `holidays` are those of `Calendar`, and replace the file's own.

    `buffer`, `no_idle`, `setup_ahead`, `min_wait` and `max_wait` are those of `Stage`, for every stage and in place of
    the file's own. A wait may also be a duration, such as "1:30". `clock` is "working" or "elapsed". Where these move
    a shop with a calendar to the other clock, its releases, due dates and other moments keep their dates.
    """
    given = {"start": start, "shifts": shifts, "workdays": workdays, "holidays": holidays}
    hours = {key: value for key, value in given.items() if value is not None}
    context = Context(jobs_as, sheet, columns or {}, encoding, decimal, dates, unit, hours)
    rules = RuleOptions(buffer, no_idle, setup_ahead, min_wait, max_wait, clock)
    return _pick(read_all(source, context, rules), instance, source)


def as_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else read(source)


def read_all(source: Any, context: Context | None = None, rules: RuleOptions | None = None) -> list[Instance]:
    context, rules = context or Context(), rules or RuleOptions()
    context.needs_elapsed = rules.need_elapsed_time
    return [described(rules.applied(each, context), way, context) for each, way in _found(source, context)]


def _found(source: Any, context: Context) -> list[Found]:
    if hasattr(source, "columns") and hasattr(source, "index"):
        return [_from_grids([frame_grid(source)], context, "instance")]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected an Instance, a path, a name or a DataFrame, not a {type(source).__name__}. "
            "Instance.from_times makes an instance from a matrix."
        )
    path = Path(source)
    if taillard.is_name(str(path)) and not path.is_file():
        return [_timed(taillard.named(str(path)), "", context)]
    return from_bytes(path, read_bytes(path), context)


def from_bytes(path: Path, content: bytes, context: Context) -> list[Found]:
    require_within_limits(path, content, context)
    if not is_workbook(content) and (found := _from_text(path, decode(path, content, context.encoding), context)):
        return [_timed(*each, context) for each in found]
    grids = read_grids(path, content, context.encoding)
    is_bare = len(grids) == 1 and not context.columns and context.sheet is None
    if is_bare and (text := recognition.as_text(grids[0], context.jobs_as)):
        return [_timed(*each, context) for each in read_text_file(path, text, context)]
    return [_from_grids(grids, context, path.stem)]


def _from_text(path: Path, text: str, context: Context) -> list[Found]:
    """Nothing is found in a text that is a table."""
    if is_json(text):
        from flowgap.instances.json_instance import read_json_file  # pydantic is slow to import

        return read_json_file(path, text, context)
    if context.columns:
        return []
    if language := statements.language_of(text):
        return [statements.read_statements(path, language, text, context)]
    return read_text_file(path, text, context) if recognition.recognises(text, context) else []


def _from_grids(grids: list[Grid], context: Context, name: str) -> Found:
    require_small_grids(grids, context)
    return read_tables(grids, context, name)


def _timed(instance: Instance, way: str, context: Context) -> Found:
    """An instance from a format that is no table, with the user's unit and working hours."""
    if context.sheet is not None or context.columns:
        raise InputError(f"{instance.name} is not a table with titles, so it has no sheet or column to name.")
    if context.unit and instance.unit not in (None, context.unit):
        raise InputError(f"{instance.name} gives its times in {instance.unit}, not in {context.unit}.")
    unit = context.unit or instance.unit
    calendar = context.calendar(instance.calendar.to_dict() if instance.calendar else {})
    if (unit, calendar) != (instance.unit, instance.calendar):
        instance = replace(instance, unit=unit, calendar=calendar)
    return instance, way


def _pick(instances: list[Instance], wanted: str | int | None, source: object) -> Instance:
    if wanted is None and len(instances) == 1:
        return instances[0]
    for labels in ([each.name.lower() for each in instances], [str(i + 1) for i in range(len(instances))]):
        if str(wanted).lower() in labels:
            return instances[labels.index(str(wanted).lower())]
    fault = f"holds {len(instances)} instances" if wanted is None else f"has no instance {wanted!r}"
    names = ", ".join(each.name for each in instances)
    raise InputError(f"{source} {fault}. Pick one with --instance, by number from 1 or by name: {names}.")
