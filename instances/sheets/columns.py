"""Which column of a table holds what, and the jobs' own fields."""

import unicodedata
from collections.abc import Collection, Iterable, Sequence

from flowgap.core.errors import InputError
from flowgap.instances.sheets import job_rules
from flowgap.instances.sheets.chosen_columns import named, with_any_role
from flowgap.instances.sheets.context import COLUMN_ROLES
from flowgap.instances.sheets.draft import Draft, JobColumn, JobTable, Order
from flowgap.instances.sheets.priorities import add_priorities, has_priorities
from flowgap.instances.sheets.spellings import is_blank, is_date, is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import measures, titles

_PLURALS = {
    "release": "releases",
    "due": "due dates",
    "deadline": "deadlines",
    "weight": "weights",
    "family": "families",
}
JOB_ROLES = (*_PLURALS, "after")
_NOTE = "Note: "
_PARTING = ("job", "stage", "machine", "step")


def roles(table: Table, wanted: Collection[str], *, asking: bool = True, taken: Collection[int] = ()) -> dict[str, int]:
    """A column for each of these roles that has one: the user's choice, or else by its title."""
    found = {role: columns[0] for role in wanted if asking and (columns := named(table, role))}
    taken = {*taken, *(with_any_role(table) if asking else ())}
    titled = {c: _role(table, c, wanted) for c in range(len(table.titles)) if c not in taken}
    if "deadline" in wanted:
        titled |= _deadlines(table, titled, found)
    for role in (role for role in wanted if role not in found):
        columns = [c for c in titled if titled[c] == role]
        columns = [c for c in columns if titles.job_role(table.titles[c])] or columns  # a synonym gives way
        if len(columns) > 1 and role not in _PARTING and not table.context.exact:
            raise rivals(table, role, columns)
        if columns:
            found[role] = columns[0]
    return found


def rivals(table: Table, role: str, columns: Sequence[int]) -> InputError:
    both = " and ".join(map(table.name, columns))
    choice = f"{table.option(role, columns[0])} " if role in COLUMN_ROLES else ""
    advice = f"To use the first, say {choice}{table.option('ignore', *columns[1:])}"
    return table.question(f"{table.grid.title}: {both} could each be the {role}. {advice}.", "ignore", *columns[1:])


def _role(table: Table, column: int, wanted: Collection[str]) -> str | None:
    """Return the role that a column's title suggests, unless its cells contradict that."""
    title, role = table.titles[column], table.role(column)
    if role not in wanted or table.context.exact:
        return role
    if role in titles.FIELDS and table.yes_or_no(column):
        return None
    if role in ("setup", "deadline") and not titles.role(title) and not any(map(is_value, table.cells(column))):
        return None
    if titles.words(title) == "material" and not measures.unit(title) and not any(map(is_date, table.cells(column))):
        return None  # more often its number than the time at which it comes
    return role


def _deadlines(table: Table, titled: dict[int, str | None], found: dict[str, int]) -> dict[int, str | None]:
    """Decide which columns hold firm deadlines, and return the roles that change.

    A column titled just Deadline is a due date, unless there is another due date or the file has format 2.
    """
    dues, present = [c for c in titled if titled[c] == "due"], {*titled.values(), *found}
    plain = [c for c in dues if "deadline" in titles.words(table.titles[c])]
    is_firm = "deadline" not in present and (table.context.version == 2 or "due" in found or len(plain) < len(dues))
    firm = [*plain * is_firm, *(c for c in titled if titled[c] == "deadline")]
    is_settled = is_firm or "deadline" in present or "due" in found or any(map(table.says_firm, titled))
    for name in map(table.name, plain[:1] * (not is_settled)):
        advice = f"If it must not be missed, title it 'Firm deadline' or say --column deadline={name}"
        table.context.note("read as a due date, which may be missed", f"{name}. {advice}")
    return {c: "deadline" if _may_hold_times(table, c) else None for c in firm}


def _may_hold_times(table: Table, column: int) -> bool:
    """Whether a column may hold a rule's times. In format 1, one with no values is a note, whatever its title."""
    return table.context.version != 1 or any(map(is_value, table.cells(column)))


def by_stage(table: Table, candidates: Iterable[int]) -> list[int]:
    """Return the candidate columns that hold the jobs' waits, or their families, at some stage."""
    taken = with_any_role(table)
    found = [
        c
        for c in candidates
        if c not in taken and (job_rules.names_a_stage(table.titles[c]) or table.role(c) in titles.WAITS)
    ]
    return [c for c in found if _may_hold_times(table, c)]


def without_idle_after(table: Table, found: dict[str, int], names: Collection[str]) -> dict[str, int]:
    """Drop the role "after" from `found` if its column, such as Predecessor, names no job at all."""
    if (column := found.get("after")) is None or named(table, "after"):
        return found
    is_plain = "after" in titles.words(table.titles[column]) and table.context.version != 1
    if is_plain or any(name in names for text in table.texts(column) for name in job_rules.listed_names(text, names)):
        return found
    return {role: each for role, each in found.items() if role != "after"}


def note_title(key: str) -> str:
    """The title under which a note is written, so that it is not read back as a rule."""
    bare = key
    while bare.startswith(_NOTE):
        bare = bare.removeprefix(_NOTE)
    is_rule = titles.job_role(bare) in ("after", "deadline") or job_rules.names_a_stage(bare)
    return _NOTE + key if is_rule or (titles.role(bare) == "due" and "deadline" in titles.words(bare)) else key


def set_aside_others(table: Table, used: Collection[int]) -> None:
    for column in (c for c in range(len(table.titles)) if c not in used):
        table.context.set_aside(f"{table.name(column)} of {table.grid.sheet}")


def require(table: Table, found: dict[str, int], *wanted: str) -> None:
    for role in wanted:
        if role not in found:
            raise InputError(
                f"{table.grid.title}: no column is titled {role!r}. The titles are "
                f"{', '.join(map(repr, table.titles[:12]))}."
            )


def one_spelling(table: Table, names: Sequence[str], known: Iterable[str] = ()) -> list[str]:
    """Unify names that differ only in case, spaces, a full stop or Unicode form. The `known` or first form wins."""
    spellings, exact = dict[str, str](), dict.fromkeys(known)
    if table.context.exact:
        return list(names)
    usual = {name: spellings.setdefault(_folded(name), name) for name in exact | dict.fromkeys(names)}
    usual |= {name: name for name in exact}
    for name in (name for name in usual if usual[name] != name):
        table.context.note("taken to be the same", f"{name!r} and {usual[name]!r}")
    return [usual[name] for name in names]


def _folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


def add_jobs(draft: Draft, table: Table, names: Sequence[str], found: dict[str, int], carried: Sequence[int]) -> None:
    """Add a table's jobs and their fields to the draft. `names` has each row's job. `carried` columns become notes."""
    if draft.jobs and (strangers := [row for row, name in enumerate(names) if name not in draft.jobs]):
        raise InputError(f"{table.grid.place(strangers[0])}: job {names[strangers[0]]!r} is not on the sheet of jobs.")
    for name in names:
        draft.jobs.setdefault(name, Order())
    draft.job_tables.append(JobTable(table, names, carried))
    for role in (role for role in _PLURALS if role in found):
        if role == "weight" and has_priorities(source := JobColumn(table, names, found[role])):
            add_priorities(draft, source)
            continue
        try:
            _add_field(draft, table, names, role, found[role])
        except InputError as error:
            raise (error if "--" in str(error) else table.doubting(found[role], error)) from None
        table.context.facts.append(f"{_PLURALS[role]} from {table.name(found[role])}")
    if "after" in found:
        job_rules.add_after(draft, table, names, found["after"])
    for column in sorted([*carried, *([found["family"]] if "family" in found else [])]):
        _add_notes(draft, table, names, column)


def note_carried(draft: Draft) -> None:
    """Tell the user which columns were only carried along. Call it last, since a later sheet may still use one."""
    for table, _, carried in draft.job_tables:
        for column in (c for c in sorted(carried) if table.titles[c] not in draft.used):
            table.context.note("carried along, not scheduled", table.name(column))
            if not table.context.exact:
                entry = f"column {table.name(column)} (only carried along)"
                table.context.list_beside_status(entry, draft.advice.get(table.titles[column], ""))


def _add_field(draft: Draft, table: Table, names: Sequence[str], role: str, column: int) -> None:
    """Set one field of the jobs from a column. If a job has several rows, they must agree."""
    values = draft.ledger.enter(table, column, role) if role in ("release", "due", "deadline") else table.texts(column)
    values = one_spelling(table, table.names(column)) if role == "family" else values
    seen: dict[str, object] = {}
    for row, (name, cell) in enumerate(zip(names, table.cells(column), strict=True)):
        if cell == "" or (is_blank(cell) and role != "family"):
            continue
        if seen.setdefault(name, cell) != cell:
            raise table.reader.fault(row, column, f"differs from the {role} in an earlier row of job {name!r}")
        setattr(draft.jobs[name], role, _weight(table, row, column) if role == "weight" else values[row])


def _add_notes(draft: Draft, table: Table, names: Sequence[str], column: int) -> None:
    """Add a column to the jobs' notes. Where a job's rows differ, their texts are joined."""
    label = table.titles[column] or table.grid.position(None, column)
    label = bare if note_title(bare := label.removeprefix(_NOTE)) == label else label
    for name, text in zip(names, table.texts(column), strict=True):
        notes = draft.jobs[name].notes
        if text and text not in (notes.setdefault(label, text), *notes[label].split("; ")):
            notes[label] += f"; {text}"


def _weight(table: Table, row: int, column: int) -> float:
    if (weight := table.reader.number(row, column)) < 0:
        raise table.reader.fault(row, column, "is negative")
    return weight
