"""The columns to which the user gave a role with --column."""

import re
from collections.abc import Iterable, Sequence

from flowgap.core.errors import InputError
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.tables import Table

ONE_PIECE = "none"
"""In place of a column of quantities, where each job is one piece."""

_TOP = 40


def named(table: Table, role: str) -> list[int]:
    """The columns that the user gave for a role. In a workbook each sheet has only some of them."""
    given = [each for each in table.context.given(role) if (role, each) != ("quantity", ONE_PIECE)]
    words = [part for each in given for part in ([each] if each in table.titles else str(each).split(","))]
    found = []
    for word in words:
        try:
            found.append(table.find(word))
        except InputError:
            if not table.context.several:
                raise
    return found


def _given_words(context: Context, roles: Iterable[str]) -> set[str]:
    """The titles that the user gave for these roles, in lower case. Numbers and letters of columns are left out."""
    given = {str(word).casefold() for role in roles for word in context.given(role)} - {ONE_PIECE}
    return {word for word in given if not re.fullmatch("[0-9,]+|[a-z]{1,2}(,[a-z]{1,2})*", word)}


def are_rows(table: Table) -> bool:
    """Whether the user's titles stand in the first column, so that the jobs are the columns."""
    given = {part for word in _given_words(table.context, table.context.columns) for part in (word, *word.split(","))}
    is_beside = bool(given) and not given.isdisjoint(map(str.casefold, table.texts(0)))
    return is_beside and given.isdisjoint(map(str.casefold, table.titles))


def require_given(context: Context, grids: Sequence[Grid]) -> None:
    """Refuse a title that the user gave and that no sheet has. No single sheet need have them all."""
    if given := _given_words(context, context.columns):
        labels = (cell for grid in grids for r, row in enumerate(grid.rows) for cell in (row if r < _TOP else row[:1]))
        known = {text_of(cell).casefold() for cell in labels}
        for word in given - known:
            parts = map(str.strip, word.split(","))
            if missing := [part for part in parts if known.isdisjoint((part, part.partition(" (")[0]))]:
                raise InputError(f"{grids[0].source}: no sheet has a column titled {missing[0]!r}.")


def with_any_role(table: Table) -> set[int]:
    """The columns to which the user gave any role."""
    return {column for role in table.context.columns for column in named(table, role)}
