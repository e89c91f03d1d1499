"""Setups that stand in a job's own row, and so are the same whatever went before."""

from collections.abc import Sequence

from flowgap.instances.sheets.changeovers import Changeover, Group
from flowgap.instances.sheets.draft import Draft, Place
from flowgap.instances.sheets.ledger import FORBIDDEN
from flowgap.instances.sheets.spellings import is_blank, is_value
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.measures import measure
from flowgap.instances.sheets.words.role_words import SETUP_WORD

_IDLE_WORDS = ("time", "run", "cycle", "processing", "for", "at", "on")


def setup_columns(table: Table, candidates: Sequence[int]) -> dict[int, int]:
    """In a wide table, each column such as "Saw setup", with the column of its stage."""

    def stage(column: int) -> tuple[str, ...]:
        text = SETUP_WORD.sub("", titles.words_without_unit(measure(table.titles[column]).label))
        return tuple(word for word in text.split() if word not in _IDLE_WORDS)

    setups = [c for c in candidates if SETUP_WORD.search(titles.words(table.titles[c]))]
    stages = {stage(c): c for c in candidates if c not in setups}
    return {
        c: stages[stage(c)] for c in setups if stage(c) and stage(c) in stages and any(map(is_value, table.cells(c)))
    }


def enter_setups(draft: Draft, table: Table, column: int) -> list[int]:
    numbers = draft.ledger.enter(table, column, "setup")
    for row in (row for row, number in enumerate(numbers) if number == FORBIDDEN):
        if not is_blank(table.grid.rows[row][column]):
            raise table.reader.fault(row, column, "is not a number. Forbid a changeover on a sheet 'Setups'")
        numbers[row] = 0
    return numbers


def add_setups(draft: Draft, rows: Sequence[tuple[str, Place, int]]) -> None:
    """Add setups that are given as (job, place, number). Each holds for the whole stage, unless its machines differ."""
    groups = {name: Group(name, [j]) for j, name in enumerate(draft.jobs)}
    everyone, seen = Group("", list(range(len(groups)))), dict[tuple[str, str], float]()
    given = [(job, place, setup, draft.ledger.amounts[setup]) for job, place, setup in rows if setup]
    differing = {stage for job, (stage, _), _, amount in given if seen.setdefault((job, stage), amount) != amount}
    for job, (stage, machine), setup, _ in given:
        place = stage, machine if stage in differing else ""
        draft.changeovers.setdefault(place, []).append(Changeover(everyone, groups[job], setup))
        for unit in draft.units((stage, machine)):
            unit.first_setups.setdefault(job, setup)
