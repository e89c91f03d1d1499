"""The arguments and options that several commands share."""

import json
import re
from contextlib import suppress
from typing import Annotated, Any

from typer import Argument, Option

from flowgap.core.errors import InputError
from flowgap.core.objectives.registry import MAKESPAN_TARDY, TERMS
from flowgap.core.problem.shops import BLOCKING, SHOPS

Source = Annotated[str, Argument(metavar="SOURCE", help="A file, or a built-in name from ta001 to ta120.")]
Shop = Annotated[
    str | None,
    Option(
        metavar="S",
        help=f"{', '.join(SHOPS)}. By default hybrid where a stage has several machines, else permutation. "
        f"{BLOCKING} is short for --buffer 0.",
    ),
]
Objective = Annotated[
    str | None,
    Option(
        metavar="O",
        help=f"A term ({', '.join(TERMS)}), {MAKESPAN_TARDY}, or a sum such as 'tardiness + 0.1*setup-time'. "
        "By default makespan, or with --now the old plan's.",
    ),
]
Then = Annotated[
    list[str] | None,
    Option(
        metavar="TERM",
        help="Break ties by this term. May be repeated. In solve, auto breaks those of a due-date objective by "
        "flowtime, unless this is 'none'.",
    ),
]
Lambda = Annotated[
    float | None,
    Option("--lambda", metavar="L", help="The makespan's share in makespan-tardy; 0.5 by default."),
]
Method = Annotated[str, Option(metavar="M", help="A name from 'flowgap methods'.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="A parameter of the method. May be repeated.")
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Wall time for the whole run; 10 by default.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Iterations a thread, in place of the default time limit.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of the random numbers.")]
Threads = Annotated[int | None, Option(metavar="N", help="All cores by default.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]


def parameters(settings: list[str] | None) -> dict[str, str]:
    """The pairs given to --set."""
    pairs = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, such as d=4, not {setting!r}.")
        pairs[key.strip()] = value.strip()
    return pairs


def typed(text: str) -> object:
    """A number or a truth value if it is one, since a user's function has no table to say which it wants."""
    with suppress(ValueError):
        if isinstance(value := json.loads(text), int | float):
            return value
    return text.strip()


def span(text: str | None) -> tuple[int, int] | None:
    """The range given to --machines."""
    if text is None:
        return None
    if not (found := re.fullmatch("([0-9]{1,9})(?:-([0-9]{1,9}))?", text.strip())):
        raise InputError(f"--machines takes a number or a range, such as 2 or 1-3, not {text!r}.")
    return int(found[1]), int(found[2] or found[1])


def given(**options: object) -> dict[str, Any]:
    """The options that were typed. The library supplies the defaults of the rest."""
    return {name: value for name, value in options.items() if value is not None}
