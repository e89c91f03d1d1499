"""Whether a table has a row an operation, and which of its columns hold the job, the stage and the time."""

import re
from collections.abc import Sequence

from flowgap.core.errors import InputError
from flowgap.instances.sheets import columns
from flowgap.instances.sheets.chosen_columns import are_rows, named, with_any_role
from flowgap.instances.sheets.spellings import is_blank, is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.times.stage_columns import RATE_ADVICE
from flowgap.instances.sheets.times.time_column import unit_column
from flowgap.instances.sheets.times.untitled_routings import refuse_untitled
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.measures import measure
from flowgap.instances.sheets.words.role_words import BARE_IDS, SETUP_WORD
from flowgap.instances.sheets.words.subjects import Subject, is_time, subject

_PLACES = ("stage", "machine", "step")


def long_columns(table: Table, has_rates: bool) -> dict[str, int] | None:
    """Map the roles job, time, stage, machine and step to their columns. Return None if the table is wide.

    Only the job and one of the last three are always there. The time may be missing if the machines sheet `has_rates`.
    """
    if are_rows(table):
        return None
    found = {role: given[0] for role in ("job", "time", *_PLACES) if (given := named(table, role))}
    if lists := named(table, "machines"):
        found.setdefault("machine", lists[0])
    taken = with_any_role(table)
    free = {c: _role(table, c) for c in range(len(table.titles)) if c not in taken}
    if table.context.given("stages") or not _add_places(table, found, free):
        refuse_untitled(table)
        return None
    times = [found["time"]] if "time" in found else _time_columns(table, free)
    keys = list(zip(*(table.texts(found[role]) for role in _PLACES if role in found), strict=True))
    job = found["job"] if "job" in found else _job_column(table, found, free, keys, times)
    if job is None or not _is_long(table, found | {"job": job}, free, times):
        return None
    _add_step(table, found, free, job)
    if len(times) > 1:
        raise columns.rivals(table, "time", times)
    if not times and not has_rates:
        numbers = [c for c in free if c not in (job, *found.values()) and table.share_of_times(c)]
        likely = [c for c in numbers if subject(table.titles[c]) is not Subject.ATTRIBUTE]
        options = " or ".join(table.option("time", c) for c in likely) or "--column time=TITLE"
        raise InputError(
            f"{table.grid.title}: each row is an operation, but no column is titled as its time. Say {options}. "
            + RATE_ADVICE
        )
    return found | {"job": job} | ({"time": times[0]} if times else {})


def filled_down(texts: Sequence[str]) -> list[str]:
    above = ""
    return [above := text or above for text in texts]


def is_numbered(table: Table, column: int) -> bool:
    return all(is_value(cell) for cell in set(table.cells(column)) if cell != "")


def _role(table: Table, column: int) -> str | None:
    title = table.titles[column]
    role, synonym = table.role(column), titles.synonym(title)
    if synonym == "machines" and not all(text.isdigit() for text in table.texts(column) if text):
        return synonym  # and no count of them
    if role in (*_PLACES, "machines") and (is_time(title) or role == "machines"):
        return None
    return "routing" if synonym == "routing" else role


def _add_places(table: Table, found: dict[str, int], free: dict[int, str | None]) -> bool:
    """Add the columns of the stage, the machine and the step to `found`, and return whether there is any.

    For now the step is the column that names the operation, if one does. `_add_step` may change that.
    """
    for role, kinds in (("stage", ["stage"]), ("machine", ["machine", "machines"]), ("step", ["step"])):
        titled = [c for kind in kinds for c in free if free[c] == kind]
        titled.sort(key=lambda c: (not any(table.texts(c)), role == "step" and not _names_steps(table, c)))
        if titled and role not in found:
            found[role] = min(titled, key=lambda c: not titles.role(table.titles[c])) if role == "stage" else titled[0]
    tasks = [c for c in free if free[c] == "job"][("job" not in found) :]  # "Task" after the jobs' own column
    tasks = [c for c in tasks if titles.synonym(table.titles[c]) == "step"]
    if tasks and not found.keys() & {"stage", "step"} and len(set(table.texts(tasks[0]))) < table.height:
        found["step"] = tasks[0]
    return bool(found.keys() & _PLACES)


def _names_steps(table: Table, column: int) -> bool:
    """Whether a column names steps in words that several jobs share."""
    return not is_numbered(table, column) and (table.height < 4 or len(set(table.texts(column))) < table.height)


def _add_step(table: Table, found: dict[str, int], free: dict[int, str | None], job: int) -> None:
    """Where one column names the operations and another numbers them, the numbers give their order."""
    if (
        "step" in found
        and found.keys() & {"stage", "machine"}
        and titles.words(table.titles[found["step"]]) == "routing"
    ):
        jobs = filled_down(table.texts(job))
        if len(set(zip(jobs, table.texts(found["step"]), strict=True))) == len(set(jobs)):  # it names the whole route
            free[found.pop("step")] = None
    numbers = [c for c in free if free[c] == "step" and c != job and any(table.texts(c)) and is_numbered(table, c)]
    numbers.sort(key=lambda c: not re.search("seq|order|step", titles.words(table.titles[c])))
    if "step" not in found or not numbers or named(table, "step"):
        return
    if not is_numbered(table, found["step"]) or (
        not found.keys() & {"stage", "machine"} and len(set(table.texts(found["step"]))) < table.height
    ):
        found["operation"] = found["step"]
    found["step"] = numbers[0]
    if found.get("operation") == found["step"]:
        del found["operation"]


def _time_columns(table: Table, free: dict[int, str | None]) -> list[int]:
    """Return the columns that are titled as the time, or else all whose titles speak of one."""
    return [c for c in free if free[c] == "time"] or [
        c
        for c, role in free.items()
        if (role in (None, "speed") or (role == "other" and measure(table.titles[c]).needs_quantity))
        and (is_time(table.titles[c]) or (role == "speed" and unit_column(table) is not None))
        and not SETUP_WORD.search(titles.words(table.titles[c]))
        and table.share_of_times(c) != 0
    ]


def _job_column(
    table: Table, found: dict[str, int], free: dict[int, str | None], keys: list[tuple[str, ...]], times: list[int]
) -> int | None:
    """Return the column of jobs: one that groups the rows into routes. An export's id for each row does not."""
    titled = [c for role in ("job", "routing") for c in free if free[c] == role and c not in found.values()]
    routes = [c for c in titled if _gathers(table, c, keys)]
    has_routes = len({key[-1] if "step" in found else key[0] for key in keys}) > 1
    if routes and (has_routes or routes[0] == titled[0]):
        return routes[0]
    if titled and not BARE_IDS.fullmatch(titles.words(table.titles[titled[0]])):
        return titled[0]
    others = [
        c for c in free if c not in (*found.values(), *times) and free[c] in (None, "step") and _gathers(table, c, keys)
    ]
    if others and has_routes and len(times) == 1 and not table.context.jobs_as:
        options = " or ".join(table.option("job", c) for c in (*others, *titled[:1]))
        raise InputError(
            f"{table.grid.title}: each row is an operation, but no column is titled as its job. Say {options}."
        )
    return titled[0] if titled else None


def _gathers(table: Table, column: int, keys: list[tuple[str, ...]]) -> bool:
    """Whether a column groups the rows: some share an entry, but no two share both an entry and a place."""
    names = filled_down(table.texts(column))
    rows = [(name, key) for name, key in zip(names, keys, strict=True) if any(key)]
    return len({name for name, _ in rows}) < len(rows) == len(set(rows))


def _is_long(table: Table, found: dict[str, int], free: dict[int, str | None], times: list[int]) -> bool:
    """Whether each row is an operation. A wide table may have a column Machine too, but has one row for each job."""
    if {"job", "time"} <= table.context.columns.keys():
        return True
    is_titled = len(times) > 0 and free.get(times[0], "time") == "time"
    if table.context.jobs_as and not is_titled:
        return False
    names = [text for text in table.texts(found["job"]) if not is_blank(text)]
    if len(set(names)) < len(names) or 3 * len(names) <= 2 * table.height:
        return is_titled or _is_place(table, found) or len(times) == 1
    unexplained = [
        c
        for c, role in free.items()
        if not role and c not in times and table.share_of_times(c) and subject(table.titles[c]) is not Subject.ATTRIBUTE
    ]
    names_places = "stage" in found or "machine" in found or not is_numbered(table, found["step"])
    if is_titled:
        return (names_places or table.height < 2) and len(unexplained) < 2
    if len(times) != 1 or unexplained or titles.names_stage(measure(table.titles[times[0]]).label, 1):
        return False
    return any(not is_numbered(table, found[r]) for r in _PLACES if r in found)


def _is_place(table: Table, found: dict[str, int]) -> bool:
    """Whether the rows of one job differ in their stages or machines."""
    keys = list(zip(*(table.texts(found[role]) for role in _PLACES if role in found), strict=True))
    return _gathers(table, found["job"], keys)
