"""Which column of a table holds what, and the jobs' own fields."""

from collections.abc import Collection, Sequence

from flowgap.core.errors import InputError
from flowgap.instances.sheets import titles
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.draft import Draft, Order
from flowgap.instances.sheets.spellings import is_blank
from flowgap.instances.sheets.tables import Table

_PLURALS = {"release": "releases", "due": "due dates", "weight": "weights", "family": "families"}
_PARTING = ("job", "stage", "machine", "step")


def named(table: Table, role: str) -> list[int]:
    """The columns that the user gave for a role. In a workbook each sheet has only some of them."""
    given = table.context.columns.get(role, [])
    given = [given] if isinstance(given, str | int) else given
    words = [part for each in given for part in ([each] if each in table.titles else str(each).split(","))]
    found = []
    for word in words:
        try:
            found.append(table.find(word))
        except InputError:
            if not table.context.several:
                raise
    return found


def roles(table: Table, wanted: Collection[str], *, asking: bool = True) -> dict[str, int]:
    """A column for each of these roles that has one: the user's choice, or else by its title."""
    found = {role: columns[0] for role in wanted if asking and (columns := named(table, role))}
    taken = {*found.values(), *named(table, "ignore"), *named(table, "stages")} if asking else set()
    for role in (role for role in wanted if role not in found):
        columns = [c for c, title in enumerate(table.titles) if c not in taken and titles.role(title) == role]
        if len(columns) > 1 and role not in _PARTING and not table.context.exact:
            both = " and ".join(map(table.name, columns))
            raise InputError(
                f"{table.grid.title}: {both} could each be the {role}. Say --column {role}=TITLE and --column "
                "ignore=TITLE."
            )
        if columns:
            found[role] = columns[0]
    return found


def require(table: Table, found: dict[str, int], *wanted: str) -> None:
    for role in wanted:
        if role not in found:
            raise InputError(
                f"{table.grid.title}: no column is titled {role!r}. The titles are "
                f"{', '.join(map(repr, table.titles[:12]))}."
            )


def add_jobs(draft: Draft, table: Table, names: Sequence[str], found: dict[str, int], carried: Sequence[int]) -> None:
    """A job may have several rows, which must then agree. Notes that differ are joined."""
    fields = {role: found[role] for role in _PLURALS if role in found}
    times = {
        role: draft.ledger.enter(table, column, role) for role, column in fields.items() if role in ("release", "due")
    }
    carried = sorted([*carried, *(column for role, column in fields.items() if role == "family")])
    seen = dict[tuple[str, str], object]()
    labels = {column: table.titles[column] or table.grid.position(None, column) for column in carried}
    for row, (name, cells) in enumerate(zip(names, table.grid.rows, strict=True)):
        job = draft.jobs.setdefault(name, Order())
        for role, column in fields.items():
            if not is_blank(cells[column]) or (role == "family" and cells[column] != ""):
                if seen.setdefault((name, role), cells[column]) != cells[column]:
                    raise table.reader.fault(row, column, f"differs from the {role} in an earlier row of job {name!r}")
                setattr(
                    job,
                    role,
                    times[role][row]
                    if role in times
                    else _weight(table, row, column)
                    if role == "weight"
                    else text_of(cells[column]),
                )
        for column, label in labels.items():
            if (
                (text := text_of(cells[column]))
                and text not in job.notes.setdefault(label, text).split("; ")
                and text != job.notes[label]
            ):
                job.notes[label] += f"; {text}"
    table.context.facts += [f"{_PLURALS[role]} from {table.name(column)}" for role, column in fields.items()]
    for column in carried:
        if column != fields.get("family"):
            table.context.note("carried along, not scheduled", table.name(column))


def _weight(table: Table, row: int, column: int) -> float:
    if (weight := table.reader.number(row, column)) < 0:
        raise table.reader.fault(row, column, "is negative")
    return weight
