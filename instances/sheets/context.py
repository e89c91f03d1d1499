"""The *context* of one reading of a file: the user's options, and the notes that are gathered for the user."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from flowgap.core.data.calendar import Calendar, unit_named
from flowgap.core.errors import unknown
from flowgap.instances.sheets.cells import Reader
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.questions import START, QuestionError
from flowgap.instances.sheets.spellings import ORDERS
from flowgap.instances.sheets.words.folding import words

COLUMN_ROLES = (
    *("job", "release", "due", "deadline", "after", "weight", "family"),
    *("stages", "ignore", "stage", "machine", "time"),
    *("quantity", "step", "setup", "machines"),
)
SHEET_KINDS = ("times", "jobs", "machines", "stages", "setups", "down", "shifts", "shop", "ignore")
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_MOST_LISTED = 12


class Answer(NamedTuple):
    """A row of the sheet Shop that answers a question, or a guess at one."""

    label: str
    values: Sequence[str]
    cell: Grid | None = None  # of its first value

    @property
    def place(self) -> str:
        return self.cell.place(0, 0) if self.cell else self.label


@dataclass
class Context:
    jobs_as: str | None = None
    sheet: str | int | Sequence[str | int] | None = None  # that of the times, or several such as "setups=Cleaning"
    columns: Mapping[str, Any] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    unit: str | None = None
    hours: Mapping[str, Any] = field(default_factory=dict)  # the arguments of a Calendar
    exact: bool = False  # flowgap wrote the file, so a job that is called Total is a job
    version: int | None = None  # of the format, if the file says
    needs_elapsed: bool = False  # the user's rules call for the elapsed clock
    moved_to_elapsed: bool = False  # and the file's own do not, so its instance is only held there for them
    bare_unit: str | None = None  # that of the file's bare numbers, which a finer one may have replaced
    several: bool = False  # more than one sheet is read
    answers: tuple[Answer, ...] = ()  # those for which there is no option
    facts: list[str] = field(default_factory=list)  # for the one line
    aside: dict[str, None] = field(default_factory=dict)  # the entries of the instance's `set_aside`, in order
    open_to_answers: list[str] = field(default_factory=list)  # sentences on what a further answer would change
    _notes: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    def __post_init__(self) -> None:
        for what, given, choices in (
            ("orientation", self.jobs_as, ("rows", "columns")),
            ("decimal mark", self.decimal, ("point", "comma", ".", ",")),
            ("order of dates", self.dates, tuple(ORDERS)),
            *(("kind of column", role, COLUMN_ROLES) for role in self.columns),
        ):
            if given not in (None, *choices):
                raise unknown(what, given, choices)
        self.unit = self.unit and unit_named(self.unit)

    def given(self, role: str) -> list[str | int]:
        """The user's words for the columns of a role."""
        given = self.columns.get(role, [])
        return [given] if isinstance(given, str | int) else list(given)

    def given_sheets(self) -> list[str | int]:
        return [] if self.sheet is None else [self.sheet] if isinstance(self.sheet, str | int) else list(self.sheet)

    def answers_to(self, opening: str) -> list[Answer]:
        """Return the answers whose labels begin with these words."""
        return [answer for answer in self.answers if words(answer.label).startswith(opening)]

    def afresh(self) -> "Context":
        """Return a copy with the same options and no notes, for another reading."""
        return replace(self, facts=[], aside={}, open_to_answers=[], _notes=defaultdict(dict))

    def ignores(self, title: str) -> bool:
        given = [str(each).casefold() for each in self.given("ignore")]
        return any(title.casefold() in (each, *each.split(",")) for each in given)

    def reader(self, grid: Grid) -> Reader:
        return Reader(grid, _MARKS[self.decimal], self.dates)

    def calendar(self, own: Mapping[str, Any]) -> Calendar | None:
        """Build the calendar from the file's `own` settings and the user's options, which override them."""
        hours = {**own, **self.hours}
        if hours and "start" not in hours:
            cause = "Shifts, workdays and holidays need a start: say --start"
            raise QuestionError(f"{cause}, such as '2027-01-04 06:00'.", START, "2027-01-04 06:00")
        return Calendar(**hours) if hours else None

    def note(self, heading: str, entry: str) -> None:
        self._notes[heading][entry] = None

    def set_aside(self, entry: str, advice: str = "") -> None:
        """Note something that the instance does not hold, and keep it for the list beside every status."""
        self.note("set aside", entry)
        self.list_beside_status(entry, advice)

    def list_beside_status(self, entry: str, advice: str = "") -> None:
        """Add an entry to the instance's `set_aside`. `advice` says how the user could have it planned."""
        self.aside[f"{entry}. {advice}" if advice else entry] = None
        self.open_to_answers += [f"It will set aside {entry}. {advice}"] * bool(advice)

    def note_new_clock(self, clock: str) -> None:
        self.note(f"moved to the {clock} clock", "releases, due dates and other moments keep their dates")

    def notes(self) -> list[str]:
        return [f"{heading}: {listed(list(entries), '; ')}" for heading, entries in self._notes.items()]


def listed(entries: list[str], between: str = ", ", most: int = _MOST_LISTED) -> str:
    return between.join(entries[:most]) + (f" and {len(entries) - most:,} more" if len(entries) > most else "")
