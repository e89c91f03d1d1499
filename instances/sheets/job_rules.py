"""The columns of a table of jobs that name other jobs or a stage: After, the waits, and families by stage."""

import csv
import re
from collections.abc import Collection, Sequence

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets.draft import Draft
from flowgap.instances.sheets.spellings import is_blank
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import measures, titles
from flowgap.instances.sheets.words.role_words import LEAST, MOST

_WAIT = re.compile(
    rf"(?is)(?P<first>.*?)[\s:_-]*(?<![^\W_])(?:{LEAST}|{MOST})[\s._-]*wait(?:ing)?(?:[\s_]time)?"
    r"[\s:_-]*(?:(?P<side>after|before)(?:[\s:_]|$))?(?P<last>.*)"
)
_FAMILY = re.compile(r"(?is)(?:setup )?family (?:at|on|for) (.+)")


def add_after(draft: Draft, table: Table, names: Sequence[str], column: int) -> None:
    folded = {name.casefold(): name for name in draft.jobs}
    for row, (name, text) in enumerate(zip(names, table.names(column), strict=True)):
        for other in listed_names(text, draft.jobs):
            if other not in draft.jobs and other.casefold() not in folded:
                advice = f"If this column is not a rule, say --column ignore={table.titles[column]!r}"
                raise InputError(f"{table.grid.place(row, column)}: no job is named {other!r:.50}. {advice}.")
            draft.jobs[name].after.append(other if other in draft.jobs else folded[other.casefold()])


def listed_names(text: str, jobs: Collection[str]) -> list[str]:
    """The names in a cell, between commas, semicolons or spaces. One that holds a comma stands in quotation marks."""
    if text in jobs or is_blank(text):
        return [text] * (text in jobs)
    readings = [
        [name.strip() for row in csv.reader(text.splitlines(), delimiter=mark, skipinitialspace=True) for name in row]
        for mark in ",; "
    ]
    readings = [list(filter(None, names)) for names in readings]
    return next((names for names in readings if all(name in jobs for name in names)), max(readings[:2], key=len))


def names_a_stage(title: str) -> bool:
    """Whether the title is of a wait or of the families at some stage, and so can be read once those are known."""
    return titles.role(title) in titles.WAITS or bool(_FAMILY.fullmatch(title))


def add_by_stage(draft: Draft, table: Table, names: Sequence[str], column: int, stages: Sequence[str] = ()) -> None:
    """Read a column of waits or families whose title `names_a_stage`.

    If the table has a row for each operation, `stages` holds each row's stage.
    """
    if family := _FAMILY.fullmatch(table.titles[column]):
        for place in _places(draft, table, column, family[1]):
            own = draft.families.setdefault(place, {})
            own |= {name: text for name, text in zip(names, table.names(column), strict=True) if text}
        return
    title = table.titles[column]
    key, found = str(table.role(column)), _WAIT.fullmatch(title) or _WAIT.fullmatch(titles.with_usual_waits(title))
    if not found:
        raise InputError(
            f"{table.grid.title}: the title {table.name(column)} does not say which stage the wait follows. "
            "Write it like 'Max wait after STAGE'."
        )
    label, order = found["first"] or found["last"].strip(), list(draft.stages)
    is_bare = not draft.places(label) and (not label or (measures.unit(label) and not titles.words(label)))
    named = [] if is_bare else [stage for stage, _ in _places(draft, table, column, label)]
    numbers = draft.ledger.enter(table, column, "wait")
    for row, (name, number) in enumerate(zip(names, numbers, strict=True)):
        for stage in (named or stages[row : row + 1] or order) if number else ():
            is_before = (found["side"] or "").lower() == "before"
            for left in _visited_before(draft, name, stage) if is_before else [stage]:
                draft.waits.setdefault((left, key), {})[name] = number


def _places(draft: Draft, table: Table, column: int, label: str) -> list[tuple[str, str]]:
    bare = measures.without_unit(label)
    if places := draft.places(label) or draft.places(bare):
        return places
    if not (stage := draft.stage_like(bare)):
        fault = InputError(f"{table.grid.title}, column {table.name(column)}: {unknown('stage', bare, draft.stages)}")
        raise table.question(table.doubting(column, fault), "ignore", column)
    table.context.note("taken to be the same", f"{bare!r} and {stage!r}")
    return [(stage, "")]


def _visited_before(draft: Draft, job: str, stage: str) -> list[str]:
    """The one stage from which the job comes to this one, if there is any."""
    route = [name for name, units in draft.stages.items() if any(unit.times.get(job) for unit in units.values())]
    return route[: route.index(stage)][-1:] if stage in route else []
