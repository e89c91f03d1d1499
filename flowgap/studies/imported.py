"""Results from another program: a table with a row a run."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from flowgap.core.errors import InputError
from flowgap.instances.sheets.cells import Reader
from flowgap.instances.sheets.grids import read_grids

_COLUMNS = ("instance", "sequence", "plan", "method", "seed", "seconds", "value")


class Output(NamedTuple):
    """A sequence as text, or the path of a plan, with what the table says of it."""

    place: str
    schedule: str | Path
    seed: int
    seconds: float
    value: float | None


Outputs = dict[str, list[Output]]
"""By the instance's name, in lower case."""


def read_outputs(path: Path) -> dict[str, Outputs]:
    """By method: the table's own column, or else the file's name."""
    grid = read_grids(path)[0]
    top = next((r for r, row in enumerate(grid.rows) if "instance" in (str(cell).lower() for cell in row)), 0)
    titles = [str(cell).lower() for cell in grid.rows[top]]
    column = {title: titles.index(title) for title in _COLUMNS if title in titles}
    if "instance" not in column or not column.keys() & {"sequence", "plan"}:
        raise InputError(
            f"{grid.place(top)}: a table of results needs the columns 'instance' and 'sequence' or 'plan', since every "
            "schedule is checked. 'method', 'seed', 'seconds' and 'value' are read too."
        )
    reader, found = Reader(grid), defaultdict[str, Outputs](lambda: defaultdict(list))
    for r in range(top + 1, len(grid.rows)):
        text = {title: reader.text(r, c) for title, c in column.items()}
        seed, seconds, value = (reader.number(r, column[key]) if text.get(key) else None for key in _COLUMNS[4:])
        runs = found[text.get("method") or path.stem][text["instance"].lower()]
        schedule = path.parent / text["plan"] if text.get("plan") else text.get("sequence", "")
        runs.append(Output(grid.place(r), schedule, int(len(runs) if seed is None else seed), seconds or 0.0, value))
    return dict(found)


def contents(outputs: Outputs) -> list[object]:
    """All that they state, their plans' files included, but not where they stand."""

    def stated(schedule: str | Path) -> str | bytes:
        return schedule.read_bytes() if isinstance(schedule, Path) and schedule.is_file() else str(schedule)

    return [(name, stated(run.schedule), *run[2:]) for name in sorted(outputs) for run in outputs[name]]
