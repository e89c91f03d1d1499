"""An instance in each format. A table is read back before it is saved, so that nothing is lost unnoticed."""

from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.fields import quantities
from flowgap.core.data.parts import Job, Machine, Stage
from flowgap.core.data.quantities import MAX_DECIMALS
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, machine_names
from flowgap.instances.json_instance import to_json
from flowgap.instances.reader import from_bytes
from flowgap.instances.sheets.context import Context
from flowgap.output.instance_tables import layouts
from flowgap.output.workbooks import Sheets, to_ods, to_text, to_xlsx


def _json(instance: Instance, _: Path) -> bytes:
    return to_json(instance).encode(errors="backslashreplace")


def _table(write: Callable[[Sheets], bytes], instance: Instance, path: Path) -> bytes:
    return _first_faithful(instance, path, map(write, layouts(instance)))


def _text(instance: Instance, path: Path) -> bytes:
    """Taillard's plain layout if that holds it all, and else a table with tabs."""

    def forms() -> Iterator[bytes]:
        rows = [instance.times.shape, *instance.times.T.tolist()]
        yield "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
        yield from (to_text(sheets, "\t") for sheets in layouts(instance))

    return _first_faithful(instance, path, forms())


def _first_faithful(instance: Instance, path: Path, forms: Iterator[bytes]) -> bytes:
    """Return the first of `forms` that reads back as the same instance. Raise an InputError if none does."""
    cause = ""
    for content in forms:
        try:
            ((again, _),) = from_bytes(path, content, Context())
        except InputError as error:
            cause = f"it could not be read back ({error})"
        else:
            if not (cause := _difference(instance, again)):
                return content
    raise InputError(f"Cannot write {path} without loss: {cause}. A .json file holds everything.")


def _difference(a: Instance, b: Instance) -> str:
    """Describe the first difference between two instances, or return "".

    Their own names are not compared, because a file with one table takes its name from the file.
    """
    notes = [[{key: text for key, text in job.notes.items() if text} for job in each.jobs] for each in (a, b)]
    same = {
        "jobs' names": a.job_names == b.job_names,
        "machines' names": machine_names(a) == machine_names(b),
        "jobs' notes": notes[0] == notes[1],
        "unit, calendar or clock": (a.unit, a.calendar, a.clock) == (b.unit, b.calendar, b.clock),
    }
    if changed := [what for what, holds in same.items() if not holds]:  # the parts may then not pair up
        return f"the {changed[0]} would change"
    for (what, first), (_, second) in zip(_fields(a), _fields(b), strict=True):
        if not _equal(first, second):
            return f"the {what} would change"
    return ""


def _fields(instance: Instance) -> Iterator[tuple[str, Any]]:
    """Every field but the names and notes, in the form in which it is compared. The jobs' come as columns."""
    for key, quantity in quantities(Job).items():
        yield f"{quantity.label}s", np.array([getattr(job, key) for job in instance.jobs], dtype=np.float64)
    yield "jobs that come after others", [job.after for job in instance.jobs]
    parts: list[Stage | Machine] = [*instance.stages, *(each for stage in instance.stages for each in stage.machines)]
    for part in parts:
        numbers = quantities(type(part))
        for key in (each.name for each in fields(part) if each.name not in ("name", "machines")):
            value = getattr(part, key)
            # Setups that are all 0 equal no setups. A machine's own changeovers are the exception: they replace its
            # stage's.
            may_go = key == "first_setups" or (key == "setups" and isinstance(part, Stage))
            is_idle = may_go and isinstance(value, np.ndarray) and not value.any()
            yield f"{numbers[key].label}s" if key in numbers else f"{key!r} of {part.name}", None if is_idle else value


def _equal(first: Any, second: Any) -> bool:
    if isinstance(first, FamilySetups) and isinstance(second, FamilySetups):
        _, jobs = np.unique([first.indices, second.indices], axis=1, return_index=True)  # one for all that are alike
        first, second = first[jobs[:, None], jobs], second[jobs[:, None], jobs]
    if not all(isinstance(each, np.ndarray | FamilySetups | float | int) for each in (first, second)):
        return type(first) is type(second) and bool(first == second)
    return np.shape(first) == np.shape(second) and bool(
        np.allclose(first, second, rtol=0, atol=10.0**-MAX_DECIMALS / 2, equal_nan=True)
    )


WRITERS: dict[str, Callable[[Instance, Path], bytes]] = {
    ".json": _json,
    ".xlsx": partial(_table, to_xlsx),
    ".ods": partial(_table, to_ods),
    ".csv": partial(_table, to_text),
    ".tsv": partial(_table, partial(to_text, separator="\t")),
    ".txt": _text,
}
