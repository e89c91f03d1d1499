"""An instance in each format. A table is read back before it is saved, so that nothing is lost unnoticed."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.quantities import MAX_DECIMALS
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, machine_names, parts_of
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
    cause = ""
    for content in forms:
        try:
            (again,) = from_bytes(path, content, Context())
        except InputError as error:
            cause = f"it could not be read back ({error})"
        else:
            if not (cause := _difference(instance, again)):
                return content
    raise InputError(f"Cannot write {path} without loss: {cause}. A .json file holds everything.")


def _difference(a: Instance, b: Instance) -> str:
    """The instance's own name may go: a file with one table is known by the file's."""
    notes = [[{key: text for key, text in job.notes.items() if text} for job in each.jobs] for each in (a, b)]
    same = {
        "jobs' names": a.job_names == b.job_names,
        "machines' names": machine_names(a) == machine_names(b),
        "jobs' notes": notes[0] == notes[1],
        "unit or calendar": (a.unit, a.calendar) == (b.unit, b.calendar),
    }
    if all(same.values()):  # or the numbers would not pair up
        for (quantity, first), (_, second) in zip(parts_of(a).numbers(), parts_of(b).numbers(), strict=True):
            same[f"{quantity.label}s"] = same.get(f"{quantity.label}s", True) and _equal(first, second)
    return next((f"the {what} would change" for what, holds in same.items() if not holds), "")


def _equal(first: Floats | None, second: Floats | None) -> bool:
    """Numbers that are not given are the same as zeros."""
    a, b = (0 if each is None else each for each in (first, second))
    return bool(np.allclose(a, b, rtol=0, atol=10.0**-MAX_DECIMALS / 2, equal_nan=True))


WRITERS: dict[str, Callable[[Instance, Path], bytes]] = {
    ".json": _json,
    ".xlsx": partial(_table, to_xlsx),
    ".ods": partial(_table, to_ods),
    ".csv": partial(_table, to_text),
    ".tsv": partial(_table, partial(to_text, separator="\t")),
    ".txt": _text,
}
