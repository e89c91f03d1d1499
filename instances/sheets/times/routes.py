"""The stage and the machine of each row of a long table, and the order of the stages."""

import re
from collections.abc import Hashable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns
from flowgap.instances.sheets.chosen_columns import named
from flowgap.instances.sheets.draft import Draft, Place
from flowgap.instances.sheets.spellings import is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.long_columns import filled_down
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.role_words import WORK_CENTER


def repeated_down(table: Table, column: int) -> list[str]:
    """Return a column's names, with each empty cell filled in from the row above."""
    texts = table.names(column)
    if texts and not texts[0]:
        raise InputError(f"{table.grid.place(0, column)}: this cell is empty.")
    if "" in texts:
        table.context.note("filled in from the row above", f"{texts.count('')} empty cells of {table.name(column)}")
    return filled_down(texts)


def with_stage_settled(table: Table, found: dict[str, int]) -> dict[str, int]:
    """Decide which column holds the stages, and return `found` with that settled.

    The operation's name is its stage, unless a column such as Work center is. But where one operation of a job has a
    choice of work centers, those are its machines.
    """
    found, step = dict(found), found.get("operation", found.get("step"))
    may_be_machines = "stage" in found and WORK_CENTER.search(titles.words(table.titles[found["stage"]]))
    if step is not None and may_be_machines and "machine" not in found and not named(table, "stage"):
        steps, centers = table.texts(step), set(table.texts(found["stage"]))
        operations = list(zip(filled_down(table.texts(found["job"])), steps, table.texts(found["step"]), strict=True))
        has_choices = len(set(steps)) > 1 and any(one == other and one[1] for one, other in pairwise(operations))
        lists = (parts for text in centers if len(parts := re.split(r" ?[,;|/] ?", text)) > 1)
        if has_choices or any(all(part in centers or part[-1:].isdigit() for part in parts) for parts in lists):
            found["machine"] = found.pop("stage")
    if (operation := found.pop("operation", None)) is not None and "stage" not in found:
        machines = table.texts(found["machine"]) if "machine" in found else []
        if not _share_machines(table.texts(operation), machines):
            found["stage"] = operation
    return found


def _share_machines(operations: list[str], machines: list[str]) -> bool:
    """Whether a machine does several of these operations, which are then no stages."""
    pairs = {pair for pair in zip(operations, machines, strict=False) if pair[1]}
    return len(pairs) > len({machine for _, machine in pairs})


def places(draft: Draft, table: Table, found: dict[str, int]) -> list[Place]:
    column = found.get("stage", found.get("step"))
    machines = table.names(found["machine"]) if "machine" in found else [""] * table.height
    machines = columns.one_spelling(table, machines, (name for units in draft.stages.values() for name in units))
    if column is not None:
        stages = columns.one_spelling(table, repeated_down(table, column), draft.stages)
        # Operations that are numbered along each job's own route are no stages: there the machines are.
        if "machine" not in found or "stage" in found or not _share_machines(stages, machines):
            return list(zip(stages, machines, strict=True))
    if "" in machines:
        raise InputError(f"{table.grid.place(machines.index(''), found.get('machine'))}: this cell is empty.")
    jobs = filled_down(table.texts(found["job"]))
    operations = table.grid.row_numbers if column is None else list(zip(jobs, stages, strict=True))
    homes = _pools(machines, operations) | {name: stage for stage, units in draft.stages.items() for name in units}
    return [(homes[machine], machine) for machine in machines]


def _pools(machines: list[str], operations: Sequence[Hashable]) -> dict[str, str]:
    """Each machine's stage. Machines between which some operation can choose are one stage, named after them all."""
    pools, firsts = {name: [name] for name in machines}, dict[Hashable, str]()
    for machine, operation in zip(machines, operations, strict=True):
        if (pool := pools[firsts.setdefault(operation, machine)]) is not pools[machine]:
            pool += pools[machine]
            pools |= dict.fromkeys(pool, pool)
    return {name: " / ".join(pool) for name, pool in pools.items()}


def route(table: Table, found: dict[str, int], jobs: list[str], stages: list[str]) -> list[str]:
    """The stages by their numbers if they have any, and else in the one order that every job keeps to."""
    names, rows = list(dict.fromkeys(stages)), list(range(table.height))
    numbered = len({re.sub("[0-9]+", "#", name) for name in names}) == 1
    by_number = sorted(names, key=lambda name: [int(digits[:18]) for digits in re.findall("[0-9]+", name)])
    stepped = "step" in found and all(map(is_value, table.cells(found["step"])))
    if stepped:
        steps = table.texts(found["step"])
        row_of = dict(zip(reversed(steps), reversed(rows), strict=True))
        numbers = {step: table.reader.number(row, found["step"]) for step, row in row_of.items()}
        rows.sort(key=lambda row: numbers[steps[row]])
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
        if stepped:
            by = (
                f"by {table.name(found['step'])}, the jobs' routes put {circle}. In a flow shop all jobs keep one order"
            )
            raise table.doubting(found["step"], InputError(f"{table.grid.title}: {by}.")) from None
        raise InputError(f"{table.grid.title}: the jobs' routes put {circle}. {advice}.") from None
