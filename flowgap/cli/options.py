"""The arguments and options that several commands share."""

import json
import re
from contextlib import suppress
from typing import Annotated, Any

from typer import Argument, Option

from flowgap.core.errors import InputError
from flowgap.core.objectives.registry import MAKESPAN_TARDY, TERMS
from flowgap.core.problem.shops import BLOCKING, SHOPS

Source = Annotated[str, Argument(metavar="SOURCE", help="A file, or a name from 'flowgap instances', such as ta051.")]
Shop = Annotated[
    str | None,
    Option(
        metavar="SHOP",
        help=f"The kind of shop: {', '.join(SHOPS)} or {BLOCKING}. The default is hybrid if a stage has several "
        f"machines, and otherwise permutation. '{BLOCKING}' is short for --buffer 0.",
    ),
]
Objective = Annotated[
    str | None,
    Option(
        metavar="OBJECTIVE",
        help=f"What to minimise: one term ({', '.join(TERMS)}), a sum such as 'tardiness + 0.1*setup-time', or "
        f"{MAKESPAN_TARDY}. The default is makespan.",
    ),
]
Then = Annotated[
    list[str] | None,
    Option(
        metavar="TERM",
        help="Among plans of equal value, prefer the one with less of this term. May be repeated. In solve, the "
        "default is 'changes' if there is an old plan, and 'flowtime' if the objective is only about due dates. "
        "'none' turns that off. Only some methods, such as auto, can break ties.",
    ),
]
Lambda = Annotated[
    float | None,
    Option(
        "--lambda",
        metavar="L",
        help="The objective makespan-tardy is L * makespan + (1 - L) * tardy-jobs. L is from 0 to 1; 0.5 by default.",
    ),
]
Method = Annotated[
    str, Option(metavar="NAME", help="The method to use, from 'flowgap methods'. 'auto' suits every shop.")
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Set a parameter of the method, as listed by 'flowgap methods'. May be repeated.",
    ),
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="The most time that a run may take. The default is 10 seconds.")
]
Iterations = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Stop after this many iterations of each thread, in place of the default time limit. With one thread and "
        "the same seed, the result is the same every time.",
    ),
]
Seed = Annotated[
    int, Option(metavar="N", help="The seed of the random numbers. Another seed gives other random choices.")
]
Threads = Annotated[
    int | None, Option(metavar="N", help="The number of threads to use. The default is one for each core.")
]
Json = Annotated[bool, Option("--json", help="Print the answer as JSON. Any notes go to standard error.")]

Checkpoint = Annotated[
    str | None,
    Option(metavar="FILE", help="With --method bnb: keep the search in this file, and go on from it if it exists."),
]
ProofScheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="With --method bnb: search on the workers of this Dask scheduler.")
]
WorkerWait = Annotated[
    float | None, Option(metavar="SECONDS", help="How long to wait while the cluster has no worker; 30 by default.")
]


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
