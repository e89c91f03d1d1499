"""The sections that follow the times in the files of Ruiz's group: `Reldue` for the jobs, and `SSD` for setups."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from flowgap.core.data.parts import Job
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.instances.research.block import Block, Found
from flowgap.instances.research.lines import Line, require_shape, table_of

_NONE = -1
"""In place of a release, a due date or a weight."""


def opens_section(line: Line) -> bool:
    return line.text.lower().rstrip(": ") in _READERS


def read_with_sections(block: Block, read_times: Callable[[Block], Found]) -> Found:
    starts = [i for i, line in enumerate(block.rows) if opens_section(line)]
    instance, way = read_times(replace(block, rows=block.rows[: starts[0]]) if starts else block)
    readers = dict(_READERS)
    for start, stop in pairwise([*starts, len(block.rows)]):
        title = block.rows[start]
        if not (read := readers.pop(title.text.lower().rstrip(": "), None)):
            raise block.fault(title, f"the section {title.text!r} stands twice")
        instance = read(block, instance, title, block.rows[start + 1 : stop])
    return instance, way


def _with_dates(block: Block, instance: Instance, title: Line, rows: Sequence[Line]) -> Instance:
    promise = f"{title.text} has a row for each job: release, due date, earliness weight, tardiness weight"
    require_shape(block.path, title, rows, len(instance.jobs), 4, promise)
    table = table_of(block.path, rows, signed=True)
    if (table[:, 2] > 0).any():
        block.context.set_aside("the earliness weights, as no objective counts earliness")
    given = ({"release": release, "due": due, "weight": weight} for release, due, _, weight in table.tolist())
    jobs = [Job(**{key: value for key, value in each.items() if value != _NONE}) for each in given]
    return block.instance(jobs, instance.stages)


def _with_titled_setups(block: Block, instance: Instance, title: Line, rows: Sequence[Line]) -> Instance:
    """Read the section SSD, in which each machine's matrix stands under its name: M0, M1 and so on, or from M1."""
    jobs, machines = len(instance.jobs), len(instance.stages)
    names = [i for i, row in enumerate(rows) if row.says(r"M ?[0-9]{1,5}:?")]
    numbers = [int(rows[i].text[1:].rstrip(":")) for i in names]
    if names and (names[0] or sorted(numbers) not in ([*range(machines)], [*range(1, machines + 1)])):
        raise block.fault(title, f"expected a matrix of setups under each of M0 to M{machines - 1}")
    matrices = {}
    for number, (start, stop) in zip(numbers, pairwise([*names, len(rows)]), strict=True):
        matrices[number] = rows[start + 1 : stop]
        require_shape(block.path, rows[start], matrices[number], jobs, jobs, "setups have a row and a column a job")
    return with_setups(block, instance, title, [row for key in sorted(matrices) for row in matrices[key]] or rows)


def with_setups(block: Block, instance: Instance, title: Line, rows: Sequence[Line]) -> Instance:
    """Add setups from `rows`, which hold a matrix for each stage in turn.

    As in the literature, setups run ahead, and a machine's first job has none.
    """
    jobs, stages = len(instance.jobs), instance.stages
    limits.require_size(f"{block.path}, line {title.number}", jobs, [len(s.machines) for s in stages], len(stages))
    promise = f"each of {len(stages)} machines has a {jobs} × {jobs} matrix of setups"
    require_shape(block.path, title, rows, jobs * len(stages), jobs, promise)
    if any(stage.machines[0].name.startswith("machine") for stage in stages if stage.machines[0].name):
        raise block.fault(title, "the jobs visit the machines out of turn, so it is unclear whose setups come first")
    matrices = table_of(block.path, rows, signed=True).reshape(-1, jobs, jobs)
    is_own = np.eye(jobs, dtype=np.bool_)
    if (matrices[:, is_own] > 0).any():
        block.note("set aside", title, "the setups from a job to itself; no machine sets up for its first job")
    matrices = np.where(is_own, 0, matrices)
    ahead = [replace(stage, setups=each, setup_ahead=True) for stage, each in zip(stages, matrices, strict=True)]
    return block.instance(instance.jobs, ahead)


_READERS = {"reldue": _with_dates, "ssd": _with_titled_setups}
