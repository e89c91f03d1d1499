"""A table with a row for each job at each stage, or on each machine that it can use."""

import re
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns, job_rules
from flowgap.instances.sheets.changeovers import Changeover, Group
from flowgap.instances.sheets.draft import Draft, Place, Unit
from flowgap.instances.sheets.ledger import FORBIDDEN
from flowgap.instances.sheets.spellings import is_blank, is_value
from flowgap.instances.sheets.tables import Table, require_whole_rows
from flowgap.instances.sheets.times.sums import without_subtotals
from flowgap.instances.sheets.words import titles

_ROLES = ("job", "stage", "machine", "step", "time", *columns.JOB_ROLES, "available", "first setup", "setup")


def is_long(table: Table) -> bool:
    """By its titles. One that has none, but the shape, is refused unless the user says that it is wide."""
    present = {titles.role(title) for title in table.titles} | table.context.columns.keys()
    if {"job", "time"} <= present and present & {"stage", "machine", "step"}:
        return True
    if len(table.titles) == 3 and table.height >= 4 and not table.context.jobs_as and not table.context.columns:
        first, second = table.texts(0), table.texts(1)
        every_pair = len(set(first)) * len(set(second)) == len(set(zip(first, second, strict=True))) == table.height
        if every_pair and 1 < len(set(first)) < table.height:
            raise InputError(
                f"{table.grid.place(0)}: the table can be read two ways. If a row is one operation, say --column job=1 "
                "--column stage=2 --column time=3. If it is a job, say --jobs-as rows."
            )
    return False


def read_long(draft: Draft, table: Table) -> None:
    found = columns.roles(table, _ROLES)
    columns.require(table, found, "job", "time")
    require_whole_rows(table, [found["time"]])
    table = without_subtotals(table, [found["time"]])
    places, listed = _places(draft, table, found), bool(draft.stages)
    jobs = _jobs(draft, table, found["job"], places)
    found = columns.without_idle_after(table, found, set(jobs))
    others = [c for c in range(len(table.titles)) if c not in found.values() and any(table.texts(c))]
    staged, stages = columns.by_stage(table, others), [stage for stage, _ in places]
    draft.pending += [partial(job_rules.add_by_stage, draft, table, jobs, column, stages) for column in staged]
    carried = [c for c in others if c not in staged]
    columns.add_jobs(draft, table, jobs, found, carried)
    _require_once(table, jobs, places)
    if not listed:
        draft.stages = {stage: {} for stage in _route(table, found, jobs, stages)}

    def entered(role: str, kind: str) -> list[int]:
        numbers = draft.ledger.enter(table, found[role], kind) if role in found else [0] * table.height
        for row in (row for row, number in enumerate(numbers) if number == FORBIDDEN):
            if not is_blank(table.grid.rows[row][found[role]]):
                raise table.reader.fault(row, found[role], "is not a number. Forbid a changeover on a sheet 'Setups'")
            numbers[row] = 0
        return numbers

    times, available = entered("time", "time"), entered("available", "release")
    firsts, setups = entered("first setup", "setup"), entered("setup", "setup")
    for row, (job, (stage, machine)) in enumerate(zip(jobs, places, strict=True)):
        if listed and (stage not in draft.stages or (machine and machine not in draft.stages[stage])):
            raise InputError(f"{table.grid.place(row)}: {machine or stage!r} is not on the sheet of machines.")
        units = draft.stages[stage]
        for unit in units.values() if listed and not machine else [units.setdefault(machine or stage, Unit())]:
            unit.times[job], unit.available = times[row], available[row] or unit.available
            if first := firsts[row] or setups[row]:
                unit.first_setups[job] = first
    if "setup" in found:
        _add_setups(draft, list(zip(jobs, places, setups, strict=True)))


def _jobs(draft: Draft, table: Table, column: int, places: list[Place]) -> list[str]:
    """Jobs a and A are two if they meet on a machine."""
    names = _filled_down(table, column)
    apart = len(set(zip(map(str.casefold, names), places, strict=True))) < len(names)
    return names if apart else columns.one_spelling(table, names, draft.jobs)


def _require_once(table: Table, jobs: list[str], places: list[Place]) -> None:
    rows: dict[tuple[str, Place], int] = {}
    for row, (job, (stage, machine)) in enumerate(zip(jobs, places, strict=True)):
        if (first := rows.setdefault((job, (stage, machine)), row)) != row:
            raise InputError(
                f"{table.grid.place(row)}: job {job!r} is on {machine or stage!r} in {table.grid.position(first)} too. "
                "In a flow shop it passes each stage once."
            )


def _add_setups(draft: Draft, rows: list[tuple[str, Place, int]]) -> None:
    """A setup in a job's own row is the same whatever went before. It is the stage's, unless its machines differ."""
    groups = {name: Group(name, [j]) for j, name in enumerate(draft.jobs)}
    everyone, seen = Group("", list(range(len(groups)))), dict[tuple[str, str], float]()
    given = [(job, place, setup, draft.ledger.amounts[setup]) for job, place, setup in rows if setup]
    differing = {stage for job, (stage, _), _, amount in given if seen.setdefault((job, stage), amount) != amount}
    for job, (stage, machine), setup, _ in given:
        place = stage, machine if stage in differing else ""
        draft.changeovers.setdefault(place, []).append(Changeover(everyone, groups[job], setup))


def _filled_down(table: Table, column: int) -> list[str]:
    """A merged cell, or one that is left empty under its like, repeats the one above."""
    texts = table.texts(column)
    if texts and not texts[0]:
        raise InputError(f"{table.grid.place(0, column)}: this cell is empty.")
    if "" in texts:
        table.context.note("filled in from the row above", f"{texts.count('')} empty cells of {table.name(column)}")
    above = ""
    return [above := text or above for text in texts]


def _places(draft: Draft, table: Table, found: dict[str, int]) -> list[Place]:
    column = found.get("stage", found.get("step"))
    machines = table.texts(found["machine"]) if "machine" in found else [""] * table.height
    machines = columns.one_spelling(table, machines, (name for units in draft.stages.values() for name in units))
    if column is not None:
        stages = columns.one_spelling(table, _filled_down(table, column), draft.stages)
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
