"""A table: the titles of its columns, and the cells below them."""

import shlex
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flowgap.core.errors import InputError, unknown
from flowgap.instances.sheets.cells import Reader, text_of
from flowgap.instances.sheets.context import Context
from flowgap.instances.sheets.grids import Grid, letters
from flowgap.instances.sheets.questions import QuestionError
from flowgap.instances.sheets.separators import ALIGNED, SPACES
from flowgap.instances.sheets.spellings import is_blank, is_date, is_error, is_formula, is_value, truth
from flowgap.instances.sheets.stray_rows import set_aside
from flowgap.instances.sheets.words import titles
from flowgap.instances.sheets.words.planner_words import ASKING, FIRM, YES_OR_NO


@dataclass(frozen=True)
class Table:
    """A table's body as `grid`, and its `titles`, which are empty if it has no header."""

    grid: Grid
    titles: list[str]
    context: Context
    counts: tuple[int, int] | None = None  # of jobs and machines, from a row above
    captions: tuple[str, ...] = ()  # the texts around the table: its titles, comments and footnotes

    @cached_property
    def reader(self) -> Reader:
        return self.context.reader(self.grid)

    @property
    def height(self) -> int:
        return len(self.grid.rows)

    def cells(self, column: int) -> list[Any]:
        return [row[column] for row in self.grid.rows]

    def texts(self, column: int) -> list[str]:
        if column not in self._texts:
            self._texts[column] = [cell if type(cell) is str else text_of(cell) for cell in self.cells(column)]
        return self._texts[column].copy()

    @cached_property
    def _texts(self) -> dict[int, list[str]]:
        return {}

    def share_of_times(self, column: int) -> float | None:
        """Return the share of a column's filled cells that could be times, or None if all its cells are blank."""
        if column not in self._shares:
            counts = {cell: count for cell, count in Counter(self.cells(column)).items() if not is_blank(cell)}
            times = (n for cell, n in counts.items() if (not is_date(cell) if is_value(cell) else is_formula(cell)))
            self._shares[column] = sum(times) / sum(counts.values()) if counts else None
        return self._shares[column]

    @cached_property
    def _shares(self) -> dict[int, float | None]:
        return {}

    def names(self, column: int) -> list[str]:
        """Return the texts of a column of names. A spreadsheet error such as #N/A is refused."""
        texts = self.texts(column)
        for error in () if self.context.exact else filter(is_error, dict.fromkeys(texts)):
            self.reader.require_result(texts.index(error), column)
        return texts

    def holds_dates(self, column: int) -> bool:
        filled = [cell for cell in self.cells(column) if not is_blank(cell)]
        return bool(filled) and 2 * sum(map(is_date, filled[:50])) > len(filled[:50])

    def yes_or_no(self, column: int) -> list[bool | None]:
        """Return each row's yes or no, or [] for another kind of column. 1, 0 and x count only if the title asks."""
        texts = self.texts(column)
        if any(text and truth(text) is None and not is_blank(text) for text in texts):
            return []
        title = self.titles[column]
        is_asking = title.endswith("?") or ASKING.fullmatch(titles.words(title))
        has_answers = any(truth(text) is not None and (is_asking or text.lower() not in "01x") for text in set(texts))
        return list(map(truth, texts)) if has_answers else []

    def says_firm(self, column: int) -> bool:
        """Whether it says, by yes or no, which due dates may not be missed."""
        return bool(FIRM.fullmatch(titles.words(YES_OR_NO.sub("", self.titles[column]))) and self.yes_or_no(column))

    def role(self, column: int) -> str | None:
        """Return the role that a column's title gives it in a table of jobs or operations."""
        title = self.titles[column]
        return titles.job_role(title) or (None if self.context.exact else titles.synonym(title))

    def option(self, role: str, *columns: int) -> str:
        """The option that gives these columns the role, as it is typed in a shell."""
        labels = [
            title if (title := self.titles[c]) and self.find(title) == c else letters(self.grid.column_numbers[c])
            for c in columns
        ]
        values = labels if any("," in label for label in labels) else [",".join(labels)]
        return " ".join(f"--column {role}={shlex.quote(value)}" for value in values)

    def question(self, message: object, role: str, *columns: int) -> QuestionError:
        """A refusal whose likeliest answer is that these columns have the role."""
        labels = (self.titles[c] or letters(self.grid.column_numbers[c]) for c in columns)
        return QuestionError(message, f"{role.title()} column", ",".join(labels))

    def doubting(self, column: int, error: InputError) -> InputError:
        """Return the error with advice on how to leave the column out, in case it was taken for the wrong thing."""
        return InputError(f"{error} To leave out {self.name(column)}, say {self.option('ignore', column)}.")

    def name(self, column: int) -> str:
        return repr(self.titles[column]) if self.titles[column] else self.grid.position(None, column)

    def find(self, wanted: object) -> int:
        """Return the column with this title, or with this number or letter in the file."""
        numbered = self.grid.column_numbers
        for labels in (
            self.titles,
            map(str.casefold, self.titles),
            map(str, numbered),
            (letters(n).lower() for n in numbered),
        ):
            for column, label in enumerate(labels):
                if label in (str(wanted), str(wanted).strip().casefold()):
                    return column
        choices = filter(None, self.titles) if any(self.titles) else map(str, numbered)
        raise InputError(f"{self.grid.title}: {unknown('column', wanted, choices)}")

    def without(self, rows: dict[int, str]) -> "Table":
        """Return the table without these rows, and set each aside for its reason."""
        for row, why in rows.items():
            set_aside(self.context, self.grid, row, why)
        return replace(self, grid=self.grid.part(r for r in range(self.height) if r not in rows)) if rows else self


def require_whole_rows(table: Table, columns: list[int]) -> None:
    """Refuse a row of text with too few or too many cells, which would put its times on the wrong stages."""
    grid = table.grid
    if grid.lengths and columns:
        usual, spaced = Counter(grid.lengths).most_common(1)[0][0], grid.separator in (SPACES, ALIGNED)
        for row, length in enumerate(grid.lengths):
            is_odd = length < grid.column_numbers[max(columns)] <= usual or (spaced and length != usual)
            if is_odd and any(map(is_value, grid.rows[row])):  # one with no value is refused as a job with no times
                raise InputError(
                    f"{grid.place(row)}: it has {length} cells where the other rows have {usual}. Mark a skipped "
                    "stage with -."
                )
