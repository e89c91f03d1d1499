"""The options that say how to read an instance, and the rules to add to it, which several commands share."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import flowgap
from flowgap.cli import endings
from flowgap.core.errors import InputError
from flowgap.core.problem.shops import BLOCKING

_OPTIONS = {
    "instance": ("NAME_OR_NUMBER", "Which instance to read from a file that holds several. Numbers count from 1."),
    "sheet": (
        "[KIND=]NAME",
        "The workbook's sheet with the processing times, by name or number. With a KIND, it says what another sheet "
        "holds: jobs, machines, stages, setups, down, shifts, shop or ignore. May be repeated.",
    ),
    "jobs_as": ("rows|columns", "Whether the jobs are the table's rows or its columns."),
    "column": (
        "ROLE=TITLE",
        "Say what a column means, as in due=Delivery. Give the column by title, number or letter. The roles are job, "
        "release, due, deadline, after, weight, family, quantity, stages and ignore. A table with a row for each "
        "operation also has stage, step, machine, machines, time and setup. May be repeated.",
    ),
    "encoding": ("NAME", "The encoding of a text file that is not Unicode, such as cp1250. By default it is guessed."),
    "decimal": ("point|comma", "The decimal mark, for numbers such as 1,250 that can be read in two ways."),
    "dates": ("dmy|mdy|ymd", "The order of day, month and year in dates such as 03/04/2027."),
    "unit": ("UNIT", "The unit of times that have none of their own: seconds, minutes, hours or days."),
    "start": ("DATE", "When the plan starts, such as '2027-01-04 06:00'. The plan then comes out in dates."),
    "shifts": ("HOURS", "The working hours, such as 06:00-14:00,14:30-22:00. By default the file's, or all day."),
    "workdays": ("DAYS", "The working days, such as mon-fri. By default the file's, or every day."),
    "holidays": ("DATES", "Days without work, such as 2027-01-06,2027-03-26..2027-03-29."),
}
_RULES = {
    "buffer": ("N", "How many jobs may wait after each stage. A job that finds no room blocks its machine."),
    "no_idle": (None, "No machine may stand idle between its first job and its last. For permutation shops only."),
    "setup_ahead": (None, "A machine may be set up before its job arrives."),
    "min_wait": (
        "TIME",
        "The least time that a job must wait after each stage: a number in the file's unit, or hours and minutes such "
        "as 1:30.",
    ),
    "max_wait": ("TIME", "The longest time that a job may wait after each stage, written as for --min-wait."),
    "clock": (
        "working|elapsed",
        "Whether time stops outside the shifts (working) or runs on (elapsed). By default it stops, unless the shop "
        "has waits, unbroken stages, down periods or shifts by machine.",
    ),
}
_TYPES = {
    "column": list[str] | None,
    "sheet": list[str] | None,
    "buffer": int | None,
    "no_idle": bool,
    "setup_ahead": bool,
}
_Command = Callable[..., None]


@dataclass(frozen=True)
class Reading:
    options: dict[str, Any]

    def read(self, source: str) -> "flowgap.Instance":
        """It says on standard error what it read."""
        options, columns = dict(self.options), dict[str, list[str]]()
        for setting in options.pop("column") or []:
            role, equals, title = setting.partition("=")
            if not equals:
                raise InputError(f"--column takes ROLE=TITLE, such as due=Delivery, not {setting!r}.")
            columns.setdefault(role.strip(), []).append(title.strip())
        instance = flowgap.read(source, columns=columns, sheet=options.pop("sheet") or None, **options)
        line, *notes = instance.reading
        for text in (f"Read {Path(source).name}: {line}", *(f"  {note}" for note in notes)):
            endings.tell(text)
        return instance


def with_reading(command: _Command) -> _Command:
    """Give a command all these options, gathered in its argument `reading`."""
    return _gathering(command, "reading", _OPTIONS | _RULES, Reading)


def with_rules(command: _Command) -> _Command:
    """Give a command the rules alone, as keywords of `read` in its argument `rules`."""
    return _gathering(command, "rules", _RULES, dict)


def _gathering(command: _Command, argument: str, options: Mapping[str, Any], gather: Callable[[Any], Any]) -> _Command:
    @wraps(command)
    def gathered(**given: Any) -> None:
        if given.get("shop") == BLOCKING:
            if given["buffer"]:
                raise InputError(f"--shop {BLOCKING} is short for --buffer 0, so leave out --buffer {given['buffer']}.")
            given |= {"shop": None, "buffer": 0}
        found = gather({name: given.pop(name) for name in options})
        command(**{argument: found}, **given)

    parameters = [each for each in inspect.signature(command).parameters.values() if each.name != argument]
    for name, (metavar, text) in options.items():
        kind: Any = _TYPES.get(name, str | None)
        typed = Annotated[kind, Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)]
        default = False if kind is bool else None
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=typed))
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered
