"""From a name, a path or a DataFrame to an instance, with a record of how it was read."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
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
from flowgap.instances.sets import cache, names
from flowgap.instances.sets.catalogue import Entry
from flowgap.instances.sheets.context import Context, listed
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
    """Read an instance from a file, a DataFrame or the name of a public benchmark instance.

    A file's format is recognised from its content. Anything that could be read in two ways is refused, and the message
    names the argument that settles it. The arguments from `start` on replace what the file itself says. If they move a
    shop with a calendar to the other clock, its releases, due dates and other moments keep their dates.

    Args:
        source: The path of a workbook, a text table, a JSON instance or a benchmark file; a DataFrame; or the name of
            a public instance, set or range, such as "ta051", "VFR100_20_1", "orlib" or "car1-car8". `list_sets` shows
            the sets. Their files are downloaded on first use, except for Taillard's. An existing file wins over a name.
        instance: Which instance to read from a file, a set or a range that holds several, by name or by number from 1.
        jobs_as: Whether the jobs are the table's "rows" or its "columns".
        sheet: The sheet with the processing times, by name or by number from 1. A list can also say what other sheets
            hold, as in `["Week 2", "setups=Cleaning", "ignore=Old"]`. The kinds of sheet are times, jobs, machines,
            stages, setups, down, shifts, shop and ignore.
        columns: What the columns mean, as in `{"due": "Delivery"}`. A column is given by title, letter or number from
            1. The keys "job", "release", "due", "deadline", "after", "weight", "family" and "quantity" take one column,
            and "stages" and "ignore" take a list. A table with a row for each operation also has the keys "stage",
            "step", "machine", "machines", "time" and "setup".
        encoding: The encoding of a text file that is not Unicode, such as "cp1250". By default it is guessed.
        decimal: The decimal mark, "point" or "comma".
        dates: The order of day, month and year in dates such as 03/04/2027: "dmy", "mdy" or "ymd".
        unit: The unit of times that have none of their own: "seconds", "minutes", "hours" or "days".
        start: The date at which the plan starts, such as "2027-01-04 06:00". Plans then come out in dates.
        shifts: The working hours of a day, such as "06:00-14:00, 14:30-22:00". See `Calendar`.
        workdays: The working days of a week, such as "mon-fri".
        holidays: Days without work: dates, or ranges such as "2027-03-26..2027-03-29".
        buffer: How many jobs may wait after each stage. With 0, a job blocks its machine until the next one takes it.
        no_idle: If true, no machine may stand idle between its first job and its last.
        setup_ahead: If true, a machine may be set up before its job arrives.
        min_wait: The least time that a job must wait after each stage: a number in the file's unit, or a duration
            such as "1:30".
        max_wait: The longest time that a job may wait after each stage, in the same form.
        clock: "working" if time stops outside the shifts, or "elapsed" if it runs on. By default it stops, unless
            a rule of the shop needs elapsed time.

    Returns:
        The `Instance`. Its `reading` says what was read, and its `set_aside` lists what was left out.

    Raises:
        InputError: The source is missing, damaged, too large or ambiguous, a download fails, or an argument is wrong.

    Example:
        >>> import flowgap
        >>> flowgap.read("ta001")
        Instance('ta001', jobs=20, stages=5)
        >>> import pandas as pd
        >>> orders = pd.DataFrame({"Job": ["Door", "Shelf"], "Saw": [30, 10], "Sand": [20, 25]})
        >>> shop = flowgap.read(orders, unit="minutes", start="2027-01-04 08:00", shifts="08:00-16:00")
        >>> shop.job_names
        ('Door', 'Shelf')
    """
    given = {"start": start, "shifts": shifts, "workdays": workdays, "holidays": holidays}
    hours = {key: value for key, value in given.items() if value is not None}
    context = Context(jobs_as, sheet, columns or {}, encoding, decimal, dates, unit, hours)
    rules = RuleOptions(buffer, no_idle, setup_ahead, min_wait, max_wait, clock)
    if entries := public_entries(source):  # the choice comes first, so that only one file is fetched
        chosen = entries[_place([entry.name for entry in entries], instance, source)]
        return _finished(partial(_public, [chosen]), context, rules)[0]
    instances = read_all(source, context, rules)
    return instances[_place([each.name for each in instances], instance, source)]


def as_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else read(source)


def read_all(source: Any, context: Context | None = None, rules: RuleOptions | None = None) -> list[Instance]:
    entries = public_entries(source)
    find = partial(_public, entries) if entries else partial(_found, source)
    return _finished(find, context or Context(), rules or RuleOptions())


def public_entries(source: Any) -> list[Entry]:
    """The public instances that the source names. There are none if a file has that name."""
    if not isinstance(source, str | os.PathLike) or os.path.isfile(source):  # noqa: PTH113 (a Path may raise)
        return []
    return names.named(os.fspath(source))


def _finished(find: Callable[[Context], list[Found]], context: Context, rules: RuleOptions) -> list[Instance]:
    context.needs_elapsed = rules.need_elapsed_time
    return [described(rules.applied(each, context), way, context) for each, way in find(context)]


def _public(entries: list[Entry], context: Context) -> list[Found]:
    """A set's layout is known, so the user's options for reading a file do not apply to it."""
    cache.fetch(entries)
    found: dict[str, Instance] = {}
    for entry in entries:
        if not entry.set.origin:
            found[entry.name] = taillard.named(entry.name)
        elif entry.name not in found:  # one file may hold the whole set
            path = Path(entry.name + Path(entry.file).suffix)
            found |= {each.name: each for each, _ in from_bytes(path, cache.content_of(entry), Context())}
    return [_timed(found[entry.name], "", context) for entry in entries]


def _found(source: Any, context: Context) -> list[Found]:
    if hasattr(source, "columns") and hasattr(source, "index"):
        return [_from_grids([frame_grid(source)], context, "instance")]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected an Instance, a path, a name or a DataFrame, not a {type(source).__name__}. "
            "Instance.from_times makes an instance from a matrix."
        )
    path = Path(source)
    if not os.path.lexists(path) and (advice := names.hint(os.fspath(source))):
        raise InputError(f"{path}: No such file, and no public instance has this name. {advice}")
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


def _place(held: list[str], wanted: str | int | None, source: object) -> int:
    """Where the wanted instance stands among those that the source holds."""
    if wanted is None and len(held) == 1:
        return 0
    for labels in ([name.lower() for name in held], [str(i + 1) for i in range(len(held))]):
        if str(wanted).lower() in labels:
            return labels.index(str(wanted).lower())
    fault = f"holds {len(held)} instances" if wanted is None else f"has no instance {wanted!r}"
    raise InputError(
        f"{source} {fault}. Pick one with --instance, by number from 1 or by name: {listed(held, most=40)}. "
        "`flowgap study` runs many instances."
    )
