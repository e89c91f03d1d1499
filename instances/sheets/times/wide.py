"""A table with a row a job and a column a stage, once it has been turned that way."""

from collections.abc import Mapping
from functools import partial

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns, job_rules
from flowgap.instances.sheets.draft import Draft, Unit
from flowgap.instances.sheets.tables import Table, require_whole_rows
from flowgap.instances.sheets.times.orientation import label_column
from flowgap.instances.sheets.times.stage_columns import share_of_times, stage_columns
from flowgap.instances.sheets.times.sums import ends_with_sum, without_subtotals
from flowgap.instances.sheets.words import titles


def read_wide(draft: Draft, table: Table, *, times: bool = True) -> None:
    """If the draft has machines already, the titles must name them or their stages. With no `times` it lists jobs."""
    known = _machines_by_title(draft)
    fixed = [c for c, title in enumerate(table.titles) if c and title in known] if times else []
    plain = Table(table.grid, ["" if c in fixed else title for c, title in enumerate(table.titles)], table.context)
    found = columns.roles(plain, columns.JOB_ROLES)
    staged = columns.by_stage(plain, (c for c in range(len(table.titles)) if c not in found.values()))
    job = _job_column(table, {*found.values(), *fixed, *staged})
    labels = (f"J{row + 1}" for row in range(table.height)) if job is None else table.texts(job)
    found = columns.without_idle_after(table, found, set(labels))
    index = 0 if job and not table.titles[0] and label_column(table) == 0 else None  # running numbers before the names
    others = [c for c in range(len(table.titles)) if c not in (job, index, *found.values(), *staged)]
    stages = (columns.named(table, "stages") or stage_columns(table, others, fixed)) if times else []
    table = without_subtotals(table, stages)
    last_label = table.reader.text(table.height - 1, job) if table.height and job is not None else ""
    if not table.context.exact and ends_with_sum(table, stages, last_label):
        table = table.without({table.height - 1: "the sum of the others"})
    if times and not stages:
        raise InputError(
            f"{table.grid.place(0) if table.height else table.grid.title}: no column holds times. Name them with "
            "--column stages=A,B,C."
        )
    require_whole_rows(table, stages)
    names = _job_names(table, job)
    carried = [c for c in others if c not in stages and titles.role(table.titles[c]) != "total" and any(table.texts(c))]
    columns.add_jobs(draft, table, names, found, carried)
    draft.pending += [partial(job_rules.add_by_stage, draft, table, names, column) for column in staged]
    for number, column in enumerate(stages, 1):
        entered = dict(zip(names, draft.ledger.enter(table, column), strict=True))
        for unit in _machines(draft, table, column, number, known):
            unit.times = entered


def _machines_by_title(draft: Draft) -> dict[str, list[Unit]]:
    """A machine goes by "stage: machine", and by its own name if no other has it. A stage's name means all of its."""
    everyone = [(stage, name, unit) for stage, units in draft.stages.items() for name, unit in units.items()]
    names = [name for _, name, _ in everyone]
    known = {stage: list(units.values()) for stage, units in draft.stages.items()}
    known |= {name: [unit] for _, name, unit in everyone if names.count(name) == 1}
    return known | {f"{stage}: {name}": [unit] for stage, name, unit in everyone}


def _machines(draft: Draft, table: Table, column: int, number: int, known: Mapping[str, list[Unit]]) -> list[Unit]:
    title = table.titles[column] if table.titles[column] in known else titles.without_unit(table.titles[column])
    if known:
        folded = {name.casefold(): units for name, units in known.items()}
        if not (units := known.get(title) or folded.get(title.casefold())):
            raise InputError(
                f"{table.grid.title}: {table.name(column)} is no machine or stage of the sheet of machines."
            )
        return units
    if (name := title or f"M{number}") in draft.stages:
        raise InputError(
            f"{table.grid.title}: two columns are titled {name!r}. List parallel machines on a sheet 'Machines'."
        )
    return [draft.stages.setdefault(name, {name: Unit()})[name]]


def _job_column(table: Table, taken: set[int]) -> int | None:
    """The user's, or the first with a different entry in each row among those that are titled or placed as names."""
    if given := columns.named(table, "job"):
        return given[0]
    taken |= {*columns.named(table, "stages"), *columns.named(table, "ignore")}
    titled = [c for c, title in enumerate(table.titles) if titles.role(title) == "job"]
    titled.sort(key=lambda c: titles.words(table.titles[c]) in ("", "pos", "index", "idx", "unnamed 0"))
    worded = [
        c
        for c, title in enumerate(table.titles)
        if not titles.role(title) and share_of_times(table, c) == 0 and not titles.names_stage(title, len(table.titles))
    ]
    choices = [c for c in (*titled, label_column(table), *worded) if c is not None and c not in taken]
    distinct = [
        c for c in choices if len(set(texts := list(filter(None, table.texts(c))))) == len(texts) >= table.height - 1
    ]
    likely = [c for c in distinct if c in titled or not titled] or [c for c in choices if c in titled or c == 0]
    return likely[0] if likely else None


def _job_names(table: Table, job: int | None) -> list[str]:
    names, first = [f"J{row + 1}" for row in range(table.height)] if job is None else table.texts(job), dict[str, int]()
    for row, name in enumerate(names):
        if not name:
            raise InputError(
                f"{table.grid.place(row, job)}: this job has no name. Name it, or delete it if it is a total."
            )
        if first.setdefault(name, row) != row:
            advice = "If a row is one operation, name the columns: --column job=A --column stage=B --column time=C"
            raise InputError(
                f"{table.grid.place(row, job)}: job {name!r} is also in {table.grid.position(first[name])}. {advice}."
            )
    return names
