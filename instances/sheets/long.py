"""A table with a row for each job at each stage, or on each machine that it can use."""

import re
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns, titles
from flowgap.instances.sheets.draft import Changeover, Draft, Unit
from flowgap.instances.sheets.spellings import is_value
from flowgap.instances.sheets.tables import Table, require_whole_rows

_ROLES = (
    "job",
    "stage",
    "machine",
    "step",
    "time",
    "release",
    "due",
    "weight",
    "family",
    "available",
    "first setup",
    "setup",
)


def is_long(table: Table) -> bool:
    """By its titles. One that has none, but the shape, is refused unless the user says that it is wide."""
    present = {titles.role(title) for title in table.titles} | table.context.columns.keys()
    if {"job", "time"} <= present and present & {"stage", "machine", "step"}:
        return True
    if len(table.titles) == 3 and table.height >= 4 and not table.context.jobs_as and not table.context.columns:
        first, second = table.texts(0), table.texts(1)
        if (
            len(set(first)) * len(set(second))
            == len(set(zip(first, second, strict=True)))
            == table.height
            > len(set(first))
            > 1
        ):
            raise InputError(
                f"{table.grid.place(0)}: the table can be read two ways. If a row is one operation, say --column job=1 "
                "--column stage=2 --column time=3. If it is a job, say --jobs-as rows."
            )
    return False


def read_long(draft: Draft, table: Table) -> None:
    found = columns.roles(table, _ROLES)
    columns.require(table, found, "job", "time")
    require_whole_rows(table, [found["time"]])
    jobs = _filled_down(table, found["job"])
    if draft.jobs and (strangers := [row for row, name in enumerate(jobs) if name not in draft.jobs]):
        raise InputError(f"{table.grid.place(strangers[0])}: job {jobs[strangers[0]]!r} is not on the sheet of jobs.")
    columns.add_jobs(
        draft,
        table,
        jobs,
        found,
        [c for c in range(len(table.titles)) if c not in found.values() and any(table.texts(c))],
    )
    places, listed = _places(draft, table, found), bool(draft.stages)
    if not listed:
        draft.stages = {stage: {} for stage in _route(table, found, jobs, [stage for stage, _ in places])}
    entered = {
        role: draft.ledger.enter(table, found[role], "release" if role == "available" else "time")
        for role in ("time", "available", "first setup", "setup")
        if role in found
    }
    indices = {name: j for j, name in enumerate(draft.jobs)}
    seen = dict[tuple[str, ...], int]()
    setups = dict[tuple[str, str], str]()
    everyone = list(indices.values())
    for row, (job, (stage, machine)) in enumerate(zip(jobs, places, strict=True)):
        if seen.setdefault((job, stage, machine), row) != row:
            raise InputError(
                f"{table.grid.place(row)}: job {job!r} is on {machine or stage!r} in "
                f"{table.grid.position(seen[job, stage, machine])} too. In a flow shop it passes each stage once."
            )
        if listed and (stage not in draft.stages or (machine and machine not in draft.stages[stage])):
            raise InputError(f"{table.grid.place(row)}: {machine or stage!r} is not on the sheet of machines.")
        units = draft.stages[stage]
        for unit in units.values() if listed and not machine else [units.setdefault(machine or stage, Unit())]:
            unit.times[job] = entered["time"][row]
            unit.available = entered["available"][row] or unit.available if "available" in entered else unit.available
            for role in (role for role in ("setup", "first setup") if role in entered and entered[role][row]):
                unit.first_setups[job] = entered[role][row]
        if "setup" in entered and entered["setup"][row]:
            if setups.setdefault((job, stage), table.reader.text(row, found["setup"])) != table.reader.text(
                row, found["setup"]
            ):
                raise table.reader.fault(
                    row, found["setup"], "differs from this job's setup on another machine of the stage, and must not"
                )
            draft.changeovers.setdefault(stage, []).append(Changeover(everyone, [indices[job]], entered["setup"][row]))


def _filled_down(table: Table, column: int) -> list[str]:
    """A merged cell, or one that is left empty under its like, repeats the one above."""
    texts = table.texts(column)
    if texts and not texts[0]:
        raise InputError(f"{table.grid.place(0, column)}: this cell is empty.")
    if "" in texts:
        table.context.note("filled in from the row above", f"{texts.count('')} empty cells of {table.name(column)}")
    above = ""
    return [above := text or above for text in texts]


def _places(draft: Draft, table: Table, found: dict[str, int]) -> list[tuple[str, str]]:
    """Each row's stage, and its machine or ""."""
    column = found.get("stage", found.get("step"))
    machines = table.texts(found["machine"]) if "machine" in found else [""] * table.height
    if column is not None:
        stages = _filled_down(table, column)
        # Operations that are numbered along each job's own route are no stages: there the machines are.
        shared = len(set(zip(stages, machines, strict=True))) > len(set(machines))
        choices = len(set(zip(_filled_down(table, found["job"]), stages, strict=True))) < table.height
        if not ("machine" in found and "stage" not in found and shared and not choices):
            return list(zip(stages, machines, strict=True))
    if "" in machines:
        raise InputError(f"{table.grid.place(machines.index(''), found.get('machine'))}: this cell is empty.")
    homes = {name: stage for stage, units in draft.stages.items() for name in units}
    return [(homes.get(machine, machine), machine) for machine in machines]


def _route(table: Table, found: dict[str, int], jobs: list[str], stages: list[str]) -> list[str]:
    """The stages by their numbers if they have any, and else in the one order that every job keeps to."""
    names, rows = list(dict.fromkeys(stages)), list(range(table.height))
    numbered = len({re.sub("[0-9]+", "#", name) for name in names}) == 1
    by_number = sorted(names, key=lambda name: [int(digits[:18]) for digits in re.findall("[0-9]+", name)])
    stepped = "step" in found and all(map(is_value, table.cells(found["step"])))
    if stepped:
        rows.sort(key=lambda row: table.reader.number(row, found["step"]))
    elif numbered and found.keys() & {"stage", "step"}:
        return by_number
    routes, before = dict[str, dict[str, None]](), {name: set[str]() for name in names}
    for row in rows:
        routes.setdefault(jobs[row], {})[stages[row]] = None
    for earlier, later in (pair for route in routes.values() for pair in pairwise(route)):
        before[later].add(earlier)
    try:
        return list(TopologicalSorter(before).static_order())
    except CycleError as error:
        circle = " before ".join(map(repr, error.args[1][:6]))
        advice = "In a flow shop all jobs keep one order. If the rows are only unsorted, add a column 'Step'"
        raise InputError(f"{table.grid.title}: the jobs have {circle}. {advice}.") from None
