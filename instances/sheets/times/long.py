"""A table with a row for each job at each stage, or on each machine that it can use."""

from functools import partial

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns, job_rules
from flowgap.instances.sheets.draft import Draft, Place, Unit
from flowgap.instances.sheets.tables import Table, require_whole_rows
from flowgap.instances.sheets.times import routes
from flowgap.instances.sheets.times.machine_lists import with_a_row_a_machine
from flowgap.instances.sheets.times.row_setups import add_setups, enter_setups
from flowgap.instances.sheets.times.speed_factors import at_own_speeds
from flowgap.instances.sheets.times.sums import without_subtotals
from flowgap.instances.sheets.times.time_column import enter_times, unit_column
from flowgap.instances.sheets.words import nouns

_ROLES = (*columns.JOB_ROLES, "available", "first setup", "setup")


def read_long(draft: Draft, table: Table, found: dict[str, int]) -> None:
    """Add a long table to the draft. `found` has the columns of the job, time, stage, machine and step."""
    timed = [found["time"]] if "time" in found else []
    require_whole_rows(table, timed)
    table, further = without_subtotals(table, timed), list[int]()
    found = routes.with_stage_settled(table, found)
    if "machine" in found:
        known = {name for units in draft.stages.values() for name in units}
        table, further = with_a_row_a_machine(table, found["machine"], known)
    places, listed = routes.places(draft, table, found), bool(draft.stages)
    jobs, stages = _jobs(draft, table, found["job"], places), [stage for stage, _ in places]
    found |= columns.without_idle_after(table, columns.roles(table, _ROLES, taken=found.values()), set(jobs))
    used = {*found.values(), *further, unit_column(table)}
    others = [c for c in range(len(table.titles)) if c not in used and any(table.texts(c))]
    staged = columns.by_stage(table, others)
    draft.pending += [partial(job_rules.add_by_stage, draft, table, jobs, column, stages) for column in staged]
    columns.add_jobs(draft, table, jobs, found, [c for c in others if c not in staged])
    _require_once(table, jobs, places)
    if not listed:
        _require_real_machines(table, found, places)
        draft.stages = {stage: {} for stage in routes.route(table, found, jobs, stages)}
    for row, (stage, machine) in enumerate(places):
        if not listed:
            draft.stages[stage].setdefault(machine or stage, Unit())
        elif stage not in draft.stages or (machine and machine not in draft.stages[stage]):
            raise InputError(f"{table.grid.place(row)}: {machine or stage!r} is not on the sheet of machines.")
    _add_operations(draft, table, found, jobs, places if listed else [(s, machine or s) for s, machine in places])


def _add_operations(draft: Draft, table: Table, found: dict[str, int], jobs: list[str], places: list[Place]) -> None:
    empty = [0] * table.height
    times = enter_times(draft, table, found["time"], jobs) if "time" in found else empty
    times = at_own_speeds(draft, table, found["time"], times) if "time" in found else times
    available = draft.ledger.enter(table, found["available"], "release") if "available" in found else empty
    firsts = enter_setups(draft, table, found["first setup"]) if "first setup" in found else empty
    for row, (job, place) in enumerate(zip(jobs, places, strict=True)):
        for unit in draft.units(place):
            unit.times[job], unit.available = times[row], available[row] or unit.available
            unit.shares_times = place[1] in ("", place[0])
            if firsts[row]:
                unit.first_setups[job] = firsts[row]
            if unit.has_rate and not times[row]:
                unit.by_speed.append(job)
            elif "time" not in found:
                raise InputError(f"{table.grid.place(row)}: it has no time, and {place[1] or place[0]!r} has no speed.")
    if "setup" in found:
        add_setups(draft, list(zip(jobs, places, enter_setups(draft, table, found["setup"]), strict=True)))


def _jobs(draft: Draft, table: Table, column: int, places: list[Place]) -> list[str]:
    """Return each row's job. Spellings are unified, unless two such as a and A meet on one machine."""
    names = routes.repeated_down(table, column)
    apart = len(set(zip(map(str.casefold, names), places, strict=True))) < len(names)
    return names if apart else columns.one_spelling(table, names, draft.jobs)


def _require_real_machines(table: Table, found: dict[str, int], places: list[Place]) -> None:
    """Refuse a machine called "any" beside a stage's other machines, since it would become one more of them."""
    distinct = dict.fromkeys(places)
    for stage, machine in (place for place in distinct if place[1].casefold() in nouns.ANY_MACHINE):
        if others := [name for its, name in distinct if its == stage and name not in ("", machine)]:
            cause = f"is not a machine. List the machines to choose from, as in {', '.join(others[:3])!r}"
            raise table.reader.fault(places.index((stage, machine)), found["machine"], cause)


def _require_once(table: Table, jobs: list[str], places: list[Place]) -> None:
    rows: dict[tuple[str, Place], int] = {}
    for row, (job, (stage, machine)) in enumerate(zip(jobs, places, strict=True)):
        if (first := rows.setdefault((job, (stage, machine)), row)) != row:
            raise InputError(
                f"{table.grid.place(row)}: job {job!r} is on {machine or stage!r} in {table.grid.position(first)} too. "
                "In a flow shop it passes each stage once."
            )
