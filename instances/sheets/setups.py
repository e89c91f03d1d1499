"""A sheet of changeovers between jobs or product families: a matrix, or a row for each pair."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets import columns, titles
from flowgap.instances.sheets.draft import Changeover, Draft
from flowgap.instances.sheets.tables import Table

FIRST = "(first)"
"""In place of a previous job, for a machine's first."""

_FIRSTS = (FIRST, "first", "start", "initial", "(start)", "")


def read_setups(draft: Draft, table: Table, stage: str) -> None:
    """A row with no stage of its own is for `stage`, from the sheet's name, or if that is empty for all stages."""
    keys = Table(table.grid, table.titles[: _source_column(table) + 1], table.context)
    found, source = columns.roles(keys, ("stage", "machine"), asking=False), len(keys.titles) - 1
    groups, names, given = _groups(draft), list(draft.jobs), defaultdict[str, set[tuple[str, str]]](set)
    entries = list(_entries(draft, table, source))
    written = list(dict.fromkeys(label for _, *pair, _ in entries for label in pair))
    labels = dict(zip(written, columns.one_spelling(table, written, groups), strict=True))
    for row, origin, label, time in entries:
        text = {role: table.reader.text(row, column) for role, column in found.items()} | {"from": labels[origin]}
        target = labels[label]
        first = text["from"] not in groups and text["from"].lower() in _FIRSTS
        for label in {text["from"], target} - groups.keys() - ({text["from"]} if first else set()):
            table.context.note("setups of no job or family here", repr(label))
        for name in _stages(draft, table, row, text.get("stage") or stage):
            machines, machine = draft.stages[name], text.get("machine")
            if machine and not (first and machine in machines):
                raise table.reader.fault(
                    row,
                    found["machine"],
                    f"must be a machine of {name!r} in a row {FIRST}: changeovers hold for a whole stage",
                )
            if (pair := (text["from"], target + (f"\0{machine}" if first else ""))) in given[name]:
                raise InputError(
                    f"{table.grid.place(row)}: the setup from {pair[0]!r} to {target!r} on {name!r} is given twice."
                )
            given[name].add(pair)
            for unit in () if not first else [machines[machine]] if machine else machines.values():
                unit.first_setups |= {names[job]: time for job in groups.get(target, ())}
            if text["from"] in groups and target in groups:
                draft.changeovers.setdefault(name, []).append(Changeover(groups[text["from"]], groups[target], time))
    for changeovers in draft.changeovers.values():  # a job's own come after its family's, and win
        changeovers.sort(key=lambda each: -len(each.sources) * len(each.targets))
    _note_missing(draft, table, given, groups)


def _source_column(table: Table) -> int:
    """The one titled From, or else the corner of a matrix."""
    roles = [titles.role(title) for title in table.titles[:3]]
    return roles.index("from") if "from" in roles else int(roles[0] == "stage")


def _entries(draft: Draft, table: Table, source: int) -> Iterator[tuple[int, str, str, int]]:
    """Each row, origin, target and time."""
    others = {titles.role(title): column for column, title in enumerate(table.titles) if column != source}
    sides = table.texts(source)
    if "to" in others and others.keys() & {"time", "setup"}:
        times = draft.ledger.enter(table, others.get("time", others.get("setup", 0)), "setup")
        cells = zip(range(table.height), sides, table.texts(others["to"]), times, strict=True)
        yield from (entry for entry in cells if entry[-1])
        return
    turned = _rows_are_targets(table, source)
    for column in range(source + 1, len(table.titles)):
        times = draft.ledger.enter(Table(table.grid, [""] * len(table.titles), table.context), column, "setup")
        for row, time in enumerate(times):
            if time:
                top, side = table.titles[column], sides[row]
                yield (row, top, side, time) if turned else (row, side, top, time)


def _rows_are_targets(table: Table, corner: int) -> bool:
    """A matrix's corner names its rows first, and then its columns."""
    roles = [titles.role(part) for part in re.split(r"[/\\]", table.titles[corner])]
    if roles == ["to"]:
        raise InputError(
            f"{table.grid.title}: the corner {table.name(corner)} can mean the rows or the columns. Write From/To if "
            "a row is the job that goes before, and To/From if it is the one that follows."
        )
    return roles == ["to", "from"]


def _groups(draft: Draft) -> dict[str, list[int]]:
    """The jobs that each name stands for."""
    families = defaultdict(list)
    for index, job in enumerate(draft.jobs.values()):
        families[job.family].append(index)
    return {name: jobs for name, jobs in families.items() if name} | {name: [j] for j, name in enumerate(draft.jobs)}


def _stages(draft: Draft, table: Table, row: int, name: str) -> list[str]:
    found = [stage for stage in draft.stages if name in ("", stage)] or [
        s for s in draft.stages if s.casefold() == name.casefold()
    ]
    if not found:
        raise InputError(f"{table.grid.place(row)}: {unknown('stage', name, draft.stages)}")
    return found


def _note_missing(
    draft: Draft, table: Table, given: dict[str, set[tuple[str, str]]], groups: dict[str, list[int]]
) -> None:
    used = {label for pairs in given.values() for pair in pairs for label in pair} & groups.keys()
    if given and not any(pair[1].partition("\0")[0] in groups for pairs in given.values() for pair in pairs):
        raise InputError(
            f"{table.grid.title}: its names are neither jobs nor entries of a column 'Family'. Say --column "
            "family=TITLE."
        )
    labels = list(dict.fromkeys(name if name in used else job.family or name for name, job in draft.jobs.items()))
    for stage in (stage for stage in given if stage in draft.changeovers):
        for source, target in permutations(labels[:300], 2):
            if (source, target) not in given[stage]:
                table.context.note("no setup is given, so it is 0", f"{source} to {target} on {stage}")
