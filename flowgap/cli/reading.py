"""The options that say how to read an instance, which every command with a SOURCE shares."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import flowgap
from flowgap.cli import endings
from flowgap.core.errors import InputError

_OPTIONS = {
    "instance": ("NAME_OR_NUMBER", "Which one, in a file that holds several."),
    "sheet": ("NAME_OR_NUMBER", "The workbook's sheet with the times."),
    "jobs_as": ("rows|columns", "Which way the table runs."),
    "column": (
        "ROLE=TITLE",
        "A column's role: job, release, due, weight, family, stages, ignore, stage, machine or time.",
    ),
    "encoding": ("NAME", "Of a text file that is not Unicode, such as cp1250."),
    "decimal": ("point|comma", "The decimal mark."),
    "dates": ("dmy|mdy|ymd", "The order in dates such as 03/04/2027."),
    "unit": ("UNIT", "Of bare numbers: seconds, minutes, hours or days."),
    "start": ("DATE", "When the plan starts, such as '2027-01-04 06:00'. It then comes out in dates."),
    "shifts": ("HOURS", "Such as 06:00-14:00,14:30-22:00. Around the clock by default."),
    "workdays": ("DAYS", "Such as mon-fri. Every day by default."),
    "holidays": ("DATES", "Such as 2027-01-06,2027-03-26..2027-03-29."),
}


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
        instance = flowgap.read(source, columns=columns, **options)
        line, *notes = instance.reading
        for text in (f"Read {Path(source).name}: {line}", *(f"  {note}" for note in notes)):
            endings.tell(text)
        return instance


def with_reading(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these options, gathered in its argument `reading`."""

    @wraps(command)
    def gathered(**given: Any) -> None:
        command(reading=Reading({name: given.pop(name) for name in _OPTIONS}), **given)

    parameters = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    for name, (metavar, text) in _OPTIONS.items():
        kind: Any = list[str] | None if name == "column" else str | None
        option = Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text)
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option])
        )
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in parameters}
    return gathered
