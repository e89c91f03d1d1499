"""An instance in each format. A table is read back before it is saved, so that nothing is lost unnoticed."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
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
    first, second = a._ticks, b._ticks
    notes = [[{key: text for key, text in job.notes.items() if text} for job in each.jobs] for each in (a, b)]
    same = {
        "jobs' names": a.job_names == b.job_names,
        "machines' names": a._machine_names == b._machine_names,
        "jobs' notes": notes[0] == notes[1],
        "unit or calendar": (a.unit, a.calendar) == (b.unit, b.calendar),
        "numbers": all(
            np.array_equal(value, vars(second)[key])
            for key, value in vars(first).items()
            if key not in ("setups", "horizon")
        ),
        "setups": all(map(np.array_equal, first.setups, second.setups)),  # type: ignore[arg-type]
    }
    return next((f"the {what} would change" for what, holds in same.items() if not holds), "")


WRITERS: dict[str, Callable[[Instance, Path], bytes]] = {
    ".json": _json,
    ".xlsx": partial(_table, to_xlsx),
    ".ods": partial(_table, to_ods),
    ".csv": partial(_table, to_text),
    ".tsv": partial(_table, partial(to_text, separator="\t")),
    ".txt": _text,
}
