"""A sheet of changeovers between jobs or product families: a matrix, or a row for each pair."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import permutations, takewhile
from typing import NamedTuple

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets import columns
from flowgap.instances.sheets.changeovers import Changeover, Group
from flowgap.instances.sheets.draft import Draft, Place
from flowgap.instances.sheets.ledger import FORBIDDEN
from flowgap.instances.sheets.shop.family_changeovers import take_families
from flowgap.instances.sheets.spellings import is_blank
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import measures, titles
from flowgap.instances.sheets.words.sheet_names import FILLERS, SETUPS
from flowgap.instances.sheets.words.subjects import is_time

FIRST = "(first)"
"""In place of a previous job, for a machine's first."""

_FIRSTS = (FIRST, "first", "start", "initial", "(start)", "")


class _Entry(NamedTuple):
    row: int
    column: int
    source: str
    target: str
    time: int


def read_setups(draft: Draft, table: Table) -> None:
    """Add a sheet's changeovers to the draft.

    A row that names no stage or machine applies to the one in the sheet's name, or else to all stages.
    """
    owner = _owner(draft, table)
    keys = Table(table.grid, table.titles[: _source_column(table) + 1], table.context)
    found, source = columns.roles(keys, ("stage", "machine"), asking=False), len(keys.titles) - 1
    of_rows, entries = dict[int, list[Place]](), defaultdict[Place, list[_Entry]](list)
    for entry in _entries(draft, table, source):
        if entry.row not in of_rows:
            of_rows[entry.row] = _places(draft, table, entry.row, found, owner)
        for place in of_rows[entry.row]:
            entries[place].append(entry)
    groups, given = {}, {}
    for place, listed in entries.items():
        written = list(dict.fromkeys(label for entry in listed for label in (entry.source, entry.target)))
        groups[place] = _groups(draft, place, written)
        if {*map(str.casefold, groups[place])}.isdisjoint(map(str.casefold, written)):
            take_families(draft, place, written)
            groups[place] = _groups(draft, place, written)
        labels = dict(zip(written, columns.one_spelling(table, written, groups[place]), strict=True))
        given[place] = _add(draft, table, place, listed, labels, groups[place])
    if given and not any(target in groups[place] for place, pairs in given.items() for _, target in pairs):
        raise InputError(
            f"{table.grid.title}: the names in this table of setups are neither jobs nor entries of a column 'Family'. "
            "If another column holds the families, say --column family=TITLE."
        )
    if not (owner or found or table.context.exact) and len(draft.stages) > 1:
        example = f"Changeovers {next(iter(draft.stages))}"
        table.context.note("for every stage", f"sheet {table.grid.sheet!r}. For one stage, name it like {example!r}")
    for place, pairs in given.items():
        falls_back = place[1] and (place[0], "") in draft.changeovers
        if any(source in groups[place] for source, _ in pairs) and not falls_back:
            _note_missing(draft, table, place, pairs)


def _owner(draft: Draft, table: Table) -> str:
    """Return the stage or machine that the sheet's name gives, or "".

    Whatever follows "Setups" is taken to be one. In any other name, one may stand anywhere.
    """
    name = table.grid.sheet
    usual = re.sub(r"(?i)^\s*(setups?|changeovers?)(\s+times?\b)?[\s:_-]*", "", name)
    if usual != name and (not usual or draft.places(usual)):
        return usual
    rest = " ".join(FILLERS.sub("", SETUPS.sub("", measures.without_unit(name))).split()).strip(":_- ")
    if draft.places(rest) or (usual != name and (rest or not usual)):
        return rest
    words = f" {titles.words(name)} "
    everyone = [each for stage, units in draft.stages.items() for each in (stage, *units)]
    owner = max((each for each in everyone if rest and f" {titles.words(each)} " in words), key=len, default="")
    table.context.note("read as setups", f"sheet {name!r}" + f", for {owner}" * bool(owner))
    return owner


def _add(
    draft: Draft, table: Table, place: Place, entries: list[_Entry], labels: dict[str, str], groups: dict[str, Group]
) -> set[tuple[str, str]]:
    """Add one place's entries to the draft, and return the pairs of names that were given."""
    given, names, where = set[tuple[str, str]](), list(draft.jobs), place[1] or place[0]
    for entry in entries:
        source, target = pair = labels[entry.source], labels[entry.target]
        is_first = source not in groups and source.lower() in _FIRSTS
        for label in (label for label in pair[is_first:] if label not in groups):
            table.context.note("setups that match no job or family", repr(label))
        if pair in given:
            raise InputError(
                f"{table.grid.place(entry.row)}: the setup from {source!r} to {target!r} on {where!r} is given twice."
            )
        given.add(pair)
        if entry.time == FORBIDDEN and (is_first or source == target):
            if is_blank(table.grid.rows[entry.row][entry.column]):  # a cell that is only crossed out
                table.context.note("crossed out, so the setup is 0", f"{source} to {target}")
                continue
            if is_first:
                raise table.reader.fault(
                    entry.row, entry.column, "is not a time. A first setup cannot be forbidden, so give a number"
                )
        if is_first and target in groups:
            for unit in draft.units(place):
                unit.first_setups |= {names[job]: entry.time for job in groups[target].jobs}
        elif source in groups and target in groups:
            draft.changeovers.setdefault(place, []).append(Changeover(groups[source], groups[target], entry.time))
    return given


def _source_column(table: Table) -> int:
    """Return the column of the job that goes before: the one titled From, or else the corner of a matrix."""
    roles = [titles.role(title) for title in table.titles[:3]]
    return (
        roles.index("from")
        if "from" in roles
        else sum(1 for _ in takewhile(("stage", "machine").__contains__, roles[:-1]))
    )


def _entries(draft: Draft, table: Table, source: int) -> Iterator[_Entry]:
    others = {titles.role(title): column for column, title in enumerate(table.titles) if column != source}
    sides = table.names(source)
    timed = [c for c, title in enumerate(table.titles) if is_time(title) and c not in (source, others.get("to"))]
    if "to" in others and (others.keys() & {"time", "setup"} or len(timed) == 1):
        column = others.get("time", others.get("setup", [*timed, 0][0]))
        cells = zip(sides, table.names(others["to"]), draft.ledger.enter(table, column, "setup"), strict=True)
        yield from (_Entry(row, column, *entry) for row, entry in enumerate(cells) if entry[-1])
        return
    turned = _rows_are_targets(table, source)
    units = [measures.unit(table.titles[source]) or measures.unit(table.grid.sheet)] * table.height
    for column in range(source + 1, len(table.titles)):
        times = draft.ledger.enter(table, column, "setup", units)
        for row, time in enumerate(times):
            if time:
                top, side = table.titles[column], sides[row]
                yield _Entry(row, column, top, side, time) if turned else _Entry(row, column, side, top, time)


def _rows_are_targets(table: Table, corner: int) -> bool:
    """Whether a matrix's rows are the jobs that follow. Its corner names the rows first, as in To/From."""
    roles = [titles.role(part) for part in re.split(r"[/\\]", table.titles[corner])]
    if roles == ["to"]:
        raise InputError(
            f"{table.grid.title}: the corner {table.name(corner)} can mean the rows or the columns. Write From/To if "
            "a row is the job that goes before, and To/From if it is the one that follows."
        )
    return roles == ["to", "from"]


def _families(draft: Draft, place: Place) -> dict[str, str] | None:
    """Return each job's family at this place, if the machine or its stage has a column of its own for that."""
    return draft.families.get(place, draft.families.get((place[0], "")))


def _groups(draft: Draft, place: Place, written: Collection[str]) -> dict[str, Group]:
    """Map each name to its jobs. A name of both a job and a family means the job, unless all names are families."""
    own, families = _families(draft, place), dict[str, Group]()
    for index, (name, job) in enumerate(draft.jobs.items()):
        if family := job.family if own is None else own.get(name):
            families.setdefault(family, Group(family, [], is_family=True)).jobs.append(index)
    if own is not None and all(label in families or label == FIRST for label in written):
        return families
    return families | {name: Group(name, [j]) for j, name in enumerate(draft.jobs)}


def _places(draft: Draft, table: Table, row: int, found: dict[str, int], owner: str) -> list[Place]:
    stage, machine = (table.reader.text(row, found[role]) if role in found else "" for role in ("stage", "machine"))
    name = stage or owner
    if not (places := draft.places(name) if name else [(each, "") for each in draft.stages]):
        raise InputError(f"{table.grid.place(row)}: {unknown('stage', name, draft.stages)}")
    if machine and not (places := [each for within, _ in places for each in draft.places(f"{within}: {machine}")]):
        raise table.reader.fault(row, found["machine"], f"is not a machine{f' of {name!r}' * bool(name)}")
    return places


def _note_missing(draft: Draft, table: Table, place: Place, given: set[tuple[str, str]]) -> None:
    own, used = _families(draft, place), {label for pair in given for label in pair}
    families = {name: job.family for name, job in draft.jobs.items()} if own is None else own
    labels = list(dict.fromkeys(name if name in used else families.get(name) or name for name in draft.jobs))
    for source, target in permutations(labels[:300], 2):
        if (source, target) not in given:
            table.context.note("no setup is given, so it is 0", f"{source} to {target} on {place[1] or place[0]}")
