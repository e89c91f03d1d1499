"""An instance's setups as sheets. Those that it holds by family are written by family."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.data.parts import Machine, Stage
from flowgap.core.problem.instance import Instance
from flowgap.instances.sheets.shop.setups import FIRST
from flowgap.instances.sheets.words import titles

_Rows = list[list[Any]]
_Groups = dict[str, int]
"""Names for the setups, each with a job that stands for it."""

_HEAD = ["Stage", "Machine", "From"]


def setup_sheets(instance: Instance) -> Iterator[dict[str, _Rows]]:
    """Yield ways to write the setups: by the families in the jobs' notes, if any, and then job by job.

    The caller reads each back, to find one that loses nothing.
    """
    by_family = _by_family(instance)
    noted = [_groups(families) for families in _noted_families(instance)]
    for groups in (*noted, _groups(instance.job_names)):
        rows = _by_group(instance, groups)
        yield {"Setups": rows, "Setups by family": by_family} if len(rows) > 1 else {"Setups": by_family}


def family_columns(instance: Instance) -> list[tuple[str, Sequence[str]]]:
    """Return columns for the jobs' sheet that give the families at a stage or a machine.

    A column is needed only where the families differ from those that the reader would assume.
    """
    noted = next(_noted_families(instance), None)
    usual = noted if noted and set(noted).isdisjoint(instance.job_names) else None
    columns, of_stage = list[tuple[str, Sequence[str]]](), usual
    for stage, part in _parts(instance):
        of_stage = usual if part is stage else of_stage
        if isinstance(part.setups, FamilySetups) and (own := list(part.setups.of_jobs)) != of_stage:
            columns.append((f"Family at {stage.name}" + f": {part.name}" * (part is not stage), own))
            of_stage = own if part is stage else of_stage
    return columns


def _noted_families(instance: Instance) -> Iterator[list[str]]:
    keys = dict.fromkeys(key for job in instance.jobs for key in job.notes)
    return ([job.notes.get(key, "") for job in instance.jobs] for key in keys if titles.role(key) == "family")


def _groups(of_jobs: Sequence[str]) -> _Groups:
    return {name: job for job, name in enumerate(of_jobs)}


def _parts(instance: Instance) -> Iterator[tuple[Stage, Stage | Machine]]:
    for stage in instance.stages:
        yield stage, stage
        yield from ((stage, machine) for machine in stage.machines)


def _by_group(instance: Instance, groups: _Groups) -> _Rows:
    """First setups, and the changeovers that are a matrix of jobs."""
    rows: _Rows = [[*_HEAD, *groups]]
    jobs = list(groups.values())
    for stage, part in _parts(instance):
        if isinstance(part, Machine) and part.first_setups is not None:
            rows.append([*_keys(stage, part), FIRST, *np.asarray(part.first_setups)[jobs].tolist()])
        if isinstance(part.setups, np.ndarray):
            rows += [[*_keys(stage, part), name, *_cells(part.setups[j, jobs])] for name, j in groups.items()]
    return rows


def _by_family(instance: Instance) -> _Rows:
    """Build the sheet of setups by family. All stages share its columns, so other stages' families stay empty."""
    found = [(stage, part, part.setups) for stage, part in _parts(instance) if isinstance(part.setups, FamilySetups)]
    names = list(dict.fromkeys(name for _, _, setups in found for name in setups.of_jobs))
    rows: _Rows = [[*_HEAD, *names]]
    for stage, part, setups in found:
        groups = _groups(setups.of_jobs)
        for name, job in groups.items():
            cells = dict(zip(groups, _cells(setups[job, list(groups.values())]), strict=True))
            rows.append([*_keys(stage, part), name, *map(cells.get, names)])
    return rows


def _keys(stage: Stage, part: Stage | Machine) -> list[Any]:
    return [stage.name, None if part is stage else part.name]


def _cells(times: Any) -> list[Any]:
    return ["not allowed" if time != time else time for time in times.tolist()]
