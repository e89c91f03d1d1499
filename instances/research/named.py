"""A flow shop from named values, as other programs' data files and JSON have them.

The names are the only evidence. So every value must have a name that is known, and any other is refused.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from flowgap.core.data.parts import Stage
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.instances.research.block import Found
from flowgap.instances.research.families import FACTORIES
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.job_shops import JOB_SHOP

_COUNT_OF = "(?:n|nb|nr|no|num|number)?(?:of)?{0}s?(?:count|num|number)?"
_NAMES = {
    "jobs": "n|" + _COUNT_OF.format("job"),
    "machines": "m|" + _COUNT_OF.format("(?:machine|mach|mch|stage)") + "|machinesperstage",
    "times": "pt?|pij|(?:job|op|operation|task|jobtask|p|proc|process|processing)?"
    "(?:times?|durations?|durs?)(?:matrix)?",
    "due": "due(?:dates?|times?)?",
    "release": "release(?:s|dates?|times?)?",
    "weight": "weights?",
    "labels": "job(?:id|name)s?|ids?|names?",
    "remark": "(?:instance)?name|id|description|comment|source|(?:initial|time)?seed|(?:upper|lower)bound|[ul]b"
    "|optimum|best(?:known)?(?:makespan)?",
    "factories": "f|" + _COUNT_OF.format("factor(?:y|ie)"),
    "routes": "(?:job|op|task|jobtask)?(?:machines?|mc|routes?|routings?)(?:order|sequence|matrix)?|ops",
}
"""The names that each role may have, in lower case and with only their letters and digits."""
_ROW = re.compile(r"(row|line|jobs?|j|machines?|m|stage)[ _]?([0-9]{1,6})")
_ADVICE = (
    "Give the times as a table with a row for each job and a column for each stage, or in flowgap's JSON, whose keys "
    "are 'jobs' and 'stages'"
)


@dataclass(frozen=True)
class _File:
    path: Path
    language: str
    context: Context

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.path}: this is {self.language}, and {cause}.")


def unreadable(path: Path, language: str, cause: str) -> InputError:
    return _File(path, language, Context()).fault(f"{cause}. {_ADVICE}")


def read_named(
    path: Path, language: str, name: str, values: Mapping[str, Any], context: Context, way: str | None = None
) -> Found:
    """Build an instance from named values.

    `language` describes the file in messages. `way` is "rows" or "columns", if the file's form shows which the jobs
    are.
    """
    file = _File(path, language, context)
    values, by_rows = _with_rows_joined(values)
    found = _by_role(file, values)
    table = _table(file, found["times"])
    parallel = found["machines"] if isinstance(found.get("machines"), list) else None
    counts = found.get("jobs"), len(parallel) if parallel else found.get("machines")
    way = _way(file, table.shape, counts, context.jobs_as or by_rows or way)
    times = table if way == "rows" else table.T
    limits.require_size(str(path), len(times), [1] * times.shape[1])
    fields = {key: found[key] for key in ("release", "due", "weight") if key in found}
    try:
        instance = Instance.from_times(times, name=name, **fields)
        if parallel:
            instance = Instance(instance.jobs, list(map(Stage.identical, times.T, parallel)), name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return instance, f"as {way}"


def require_size(path: Path, values: Mapping[str, Any]) -> None:
    """Refuse a shop that is too large by its counts alone, which may be among the first values of a file."""
    counts = {_role(name, value): value for name, value in values.items() if type(value) is int}
    limits.require_size(
        str(path), counts.get("jobs", 0), [1] * min(counts.get("machines", 0), limits.FILE_BYTES // 100)
    )


def _with_rows_joined(values: Mapping[str, Any]) -> tuple[Mapping[str, Any], str | None]:
    """Join values such as job1, job2 and job3 into a table "times". Also return the way that their name implies."""
    rows = {key: found for key in values if (found := _ROW.fullmatch(key.lower()))}
    words, numbers = {row[1] for row in rows.values()}, sorted(int(row[2]) for row in rows.values())
    if len(words) != 1 or "times" in values or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return values, None
    times = [values[key] for key in sorted(rows, key=lambda key: int(rows[key][2]))]
    way = {"j": "rows", "m": "columns", "s": "columns"}.get(words.pop()[0])
    return {key: value for key, value in values.items() if key not in rows} | {"times": times}, way


def _by_role(file: _File, values: Mapping[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    strange = []
    for name, given in values.items():
        value: Any = int(given) if isinstance(given, float) and given.is_integer() else given
        role = _role(name, value)
        if role == "routes" and _has_several_routes(value):
            raise file.fault(f"{name!r} makes it {JOB_SHOP}")
        if role == "factories" and value != 1:
            raise file.fault(f"{name!r} is {value}, but {FACTORIES}")
        if role in ("remark", "labels", "factories"):
            file.context.note("set aside", repr(name))
        elif role in (None, "routes") or found.setdefault(role, value) != value:
            strange.append(f"{name!r:.40} means" if isinstance(value, list) else f"{name!r:.40} means as {value!r:.20}")
    if strange or "times" not in found:
        cause = f"flowgap cannot tell what {strange[0]}" if strange else "nothing in it is named as times"
        raise file.fault(f"{cause}. {_ADVICE}")
    return found


def _role(name: str, value: Any) -> str | None:
    letters = re.sub("[^a-z0-9]", "", name[:100].lower())
    roles = (role for role, pattern in _NAMES.items() if re.fullmatch(pattern, letters))
    return next((role for role in roles if _can_be(role, letters, value)), None)


def _can_be(role: str, letters: str, value: Any) -> bool:
    """Whether a value has the right type for a role.

    A list of machines is accepted only as "machines per stage". Under another name it might hold machine numbers.
    """
    is_list = isinstance(value, list) and bool(value)
    if role in ("jobs", "machines", "factories"):
        return is_list if letters == "machinesperstage" else type(value) is int
    if role in ("times", "routes"):
        return is_list and all(isinstance(row, list) for row in value)
    if role == "remark":
        return not isinstance(value, list | dict)
    return is_list


def _has_several_routes(table: list[list[Any]]) -> bool:
    """Whether the jobs' routes differ. An entry is a machine, or a tuple that ends with a machine and a time."""
    routes = {repr([each[-2:-1] if isinstance(each, list) else each for each in row]) for row in table}
    return len(routes) > 1


def _table(file: _File, rows: list[list[Any]]) -> Any:
    for number, row in enumerate(rows, 1):
        if not row or not set(map(type, row)) <= {int, float}:
            raise file.fault(f"row {number} of its times is not a list of numbers. {_ADVICE}")
        if len(row) != len(rows[0]):
            raise file.fault(f"row {number} of its times has {len(row)} numbers, where row 1 has {len(rows[0])}")
    return np.array(rows, dtype=object)


def _way(file: _File, shape: tuple[int, ...], counts: tuple[int | None, int | None], given: str | None) -> str:
    """Whether the jobs are the table's "rows" or its "columns"."""
    sizes = {"rows": shape, "columns": shape[::-1]}
    ways = [way for way, size in sizes.items() if given in (None, way) and all(map(_agree, counts, size))]
    if not ways:
        announced = " and ".join(f"{n} {what}" for n, what in zip(counts, ("jobs", "machines"), strict=True) if n)
        as_given = f", with the jobs as {given}" * bool(given)
        raise file.fault(f"it announces {announced}, but its times are {shape[0]} rows of {shape[1]}{as_given}")
    if len(ways) > 1 and shape != (1, 1):
        raise file.fault(
            f"its times can be read two ways. Say --jobs-as rows for {shape[0]} jobs and {shape[1]} stages, or "
            "--jobs-as columns if each row is a stage"
        )
    return ways[0]


def _agree(announced: int | None, found: int) -> bool:
    return announced in (None, found)
