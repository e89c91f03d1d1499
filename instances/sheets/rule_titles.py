"""The titles on the sheets of stages, machines and down periods. They mean nothing in a table of times."""

import re
from collections.abc import Collection, Mapping

from flowgap.core.errors import InputError
from flowgap.instances.sheets.cells import text_of
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import titles

STAGE = {
    "buffer": "buffers?(?: size| capacity| places)?(?: after)?|puffer",
    "min_wait": f"(?:{titles.LEAST}) ?wait(?:ing)?(?: time)?(?: after)?",
    "max_wait": f"(?:{titles.MOST}) ?wait(?:ing)?(?: time)?(?: after)?|shelf life",
    "setup_ahead": "sets? ?ups? ahead|anticipatory setups?",
    "unbroken": "unbroken|uninterrupted|no (?:pauses?|interruptions?)",
    "no_idle": "no idle(?: time)?|no idling",
}
HOURS = {
    "shifts": "shifts?|(?:working|work|shift) hours",
    "workdays": "work(?:ing)? ?days?|weekdays|days",
    "holidays": "holidays?|days off",
}
PERIOD = {
    "down start": "(?:down )?(?:from|starts?|begins?|von)(?: date| time)?",
    "down end": "(?:down )?(?:to|until|till|ends?|finish|bis)(?: date| time)?",
}
_TOP = 10
"""A sheet is recognised by the titles in so many rows."""


def find(table: Table, words: Mapping[str, str], taken: Collection[int] = ()) -> dict[str, int]:
    """The column of each key that has one, unless the user said to ignore that title."""
    given, found = table.context.columns.get("ignore", []), dict[str, int]()
    ignored = {str(title).casefold() for title in ([given] if isinstance(given, str | int) else given)}
    for column, title in enumerate(table.titles):
        if column in taken or title.casefold() in ignored or not (key := _key(title, words)):
            continue
        if found.setdefault(key, column) != column:
            raise InputError(f"{table.grid.title}: {table.name(found[key])} and {title!r} say the same. Keep one.")
    return found


def header(grid: Grid, words: Mapping[str, str]) -> list[str]:
    """The first row that has a title with any of these words; empty if none near the top has."""
    rows = (list(map(text_of, row)) for row in grid.rows[:_TOP])
    return next((row for row in rows if any(_key(title, words) for title in row)), [])


def _key(title: str, words: Mapping[str, str]) -> str | None:
    forms = titles.words(title), titles.words_without_unit(title)
    return next((key for key, pattern in words.items() if any(re.fullmatch(pattern, each) for each in forms)), None)
