"""A table with a row a job and a column a stage, once it has been turned that way."""

from collections import Counter
from collections.abc import Mapping
from functools import partial

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns, job_rules
from flowgap.instances.sheets.chosen_columns import named
from flowgap.instances.sheets.context import listed
from flowgap.instances.sheets.draft import Draft, Place, Unit
from flowgap.instances.sheets.tables import Table, require_whole_rows
from flowgap.instances.sheets.times.job_column import job_column, job_names
from flowgap.instances.sheets.times.orientation import label_column
from flowgap.instances.sheets.times.quantities import quantity_columns
from flowgap.instances.sheets.times.row_setups import add_setups, enter_setups, setup_columns
from flowgap.instances.sheets.times.stage_columns import RATE_ADVICE, stage_columns
from flowgap.instances.sheets.times.sums import ends_with_sum, without_subtotals
from flowgap.instances.sheets.times.time_column import enter_times, unit_column
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.measures import measure
from flowgap.instances.sheets.words.subjects import Subject, subject


def read_wide(draft: Draft, table: Table, *, times: bool = True) -> None:
    """If the draft has machines already, the titles must name them or their stages. With no `times` it lists jobs."""
    known = _machines_by_title(draft)
    fixed = [c for c, title in enumerate(table.titles) if c and title in known] if times else []
    fixed = [c for c in fixed if not table.yes_or_no(c)]
    plain = Table(table.grid, ["" if c in fixed else title for c, title in enumerate(table.titles)], table.context)
    found = columns.roles(plain, columns.JOB_ROLES)
    staged = columns.by_stage(plain, (c for c in range(len(table.titles)) if c not in found.values()))
    counts = {
        c for each in set(map(measure, plain.titles)) if each.needs_quantity for c in quantity_columns(plain, each)
    }
    counts |= {*named(table, "quantity")}
    job = job_column(table, {*found.values(), *fixed, *staged, *counts})
    labels = (f"J{row + 1}" for row in range(table.height)) if job is None else table.texts(job)
    found = columns.without_idle_after(table, found, set(labels))
    index = 0 if job and not table.titles[0] and label_column(table) == 0 else None  # running numbers before the names
    others = [c for c in range(len(table.titles)) if c not in (job, index, *found.values(), *staged)]
    stages, setups = _times(draft, table, [c for c in others if c not in counts], fixed) if times else ([], {})
    table = _without_sums(table, job, stages)
    require_whole_rows(table, stages)
    names = job_names(table, job)
    used = {*stages, *setups, unit_column(table) if times else None}
    carried = [c for c in others if c not in used and titles.role(table.titles[c]) != "total" and any(table.texts(c))]
    columns.add_jobs(draft, table, names, found, carried)
    draft.pending += [partial(job_rules.add_by_stage, draft, table, names, column) for column in staged]
    places = []
    for number, column in enumerate(stages, 1):
        places.append(place := _place(draft, table, column, number, known))
        _add_times(draft, table, column, names, place)
        for own in (c for c in setups if setups[c] == column):
            entered = zip(names, enter_setups(draft, table, own), strict=True)
            add_setups(draft, [(name, place, setup) for name, setup in entered])
    _note_other_order(draft, table, places)
    for units in draft.stages.values() if times else ():
        for unit in () if any(each.times for each in units.values()) else units.values():
            unit.by_speed = list(draft.jobs) * unit.has_rate


def _note_other_order(draft: Draft, table: Table, places: list[Place]) -> None:
    """The sheet of machines sets the route. One that was sorted by name would otherwise change it unnoticed."""
    by_columns = list(dict.fromkeys(stage for stage, _ in places))
    if (by_sheet := [stage for stage in draft.stages if stage in by_columns]) != by_columns:
        heading = "the stages run in the order of the sheet of machines, not in that of the columns"
        table.context.note(heading, listed(by_sheet))


def _times(draft: Draft, table: Table, candidates: list[int], fixed: list[int]) -> tuple[list[int], dict[int, int]]:
    """The columns of the stages, and those of their setups."""
    given, ignored = named(table, "stages"), named(table, "ignore")
    setups = setup_columns(table, [c for c in candidates if c not in ignored])
    setups = {c: stage for c, stage in setups.items() if c not in (*fixed, *given) and stage in (given or candidates)}
    candidates = [
        c for c in candidates if c not in setups and (not draft.has_rates or c in fixed or table.share_of_times(c))
    ]
    stages = given or stage_columns(table, candidates, fixed)
    if not stages and not draft.has_rates:
        raise InputError(
            f"{table.grid.place(0) if table.height else table.grid.title}: no column holds times. Name them with "
            f"--column stages=A,B,C. {RATE_ADVICE}"
        )
    return stages, {c: stage for c, stage in setups.items() if stage in stages}


def _without_sums(table: Table, job: int | None, stages: list[int]) -> Table:
    table = without_subtotals(table, stages)
    last_label = table.reader.text(table.height - 1, job) if table.height and job is not None else ""
    if not table.context.exact and ends_with_sum(table, stages, last_label):
        return table.without({table.height - 1: "the sum of the others"})
    return table


def _add_times(draft: Draft, table: Table, column: int, names: list[str], place: Place) -> None:
    title, (stage, machine) = table.titles[column], place
    if table.context.exact and title in (stage, machine, f"{stage}: {machine}"):  # a name, whatever it seems to say
        numbers = draft.ledger.enter(table, column, units=[None] * table.height)
    else:
        try:
            numbers = enter_times(draft, table, column, names)
        except InputError as error:
            is_sure = not title or (subject(title) is Subject.WORK and table.share_of_times(column))
            raise (error if is_sure or "--" in str(error) else table.doubting(column, error)) from None
    times = dict(zip(names, numbers, strict=True))
    for unit in draft.units(place):
        unit.times, unit.shares_times = times, machine in ("", stage)


def _machines_by_title(draft: Draft) -> dict[str, Place]:
    """A machine goes by "stage: machine", and by its own name if no other has it. A stage's name means all of its."""
    everyone = [(stage, name) for stage, units in draft.stages.items() for name in units]
    uses = Counter(name for _, name in everyone)
    known = {stage: (stage, "") for stage in draft.stages}
    known |= {name: (stage, name) for stage, name in everyone if uses[name] == 1}
    return known | {f"{stage}: {name}": (stage, name) for stage, name in everyone}


def _place(draft: Draft, table: Table, column: int, number: int, known: Mapping[str, Place]) -> Place:
    """The stage or the machine whose times the column holds. Where no sheet lists them, it is a new stage."""
    title = table.titles[column] if table.titles[column] in known else measure(table.titles[column]).label
    if known:
        folded = {name.casefold(): place for name, place in known.items()}
        if not (place := known.get(title) or folded.get(title.casefold())):
            cause = (
                f"{table.grid.title}: {table.name(column)} is not a machine or stage on the sheet of machines. "
                "If it is a stage, add a row for it there: that sheet must list every stage, in the order of the work."
            )
            raise table.question(table.doubting(column, InputError(cause)), "ignore", column)
        return place
    if (name := title or f"M{number}") in draft.stages:
        raise InputError(
            f"{table.grid.title}: two columns are titled {name!r}. List parallel machines on a sheet 'Machines'."
        )
    draft.stages[name] = {name: Unit()}
    return name, ""
