"""Reads a grid's cells as text, numbers and dates. The other cells, or an option, must settle an ambiguous one."""

import math
from datetime import date
from functools import cached_property
from typing import Any

from flowgap.core.errors import InputError
from flowgap.instances.sheets import spellings
from flowgap.instances.sheets.books.marks import UNCALCULATED
from flowgap.instances.sheets.grids import Grid
from flowgap.instances.sheets.questions import QuestionError
from flowgap.instances.sheets.separators import ALIGNED, SPACES


def text_of(cell: Any) -> str:
    """A cell as its sheet would show it: an order number is 1001 and not 1001.0."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


class Reader:
    def __init__(self, grid: Grid, decimal: str | None = None, order: str | None = None) -> None:
        self.grid, self._decimal, self._order = grid, decimal, order

    def text(self, row: int, column: int) -> str:
        return text_of(self.grid.rows[row][column])

    def number(self, row: int, column: int) -> float:
        cell = self.grid.rows[row][column]
        if type(cell) in (int, float) and math.isfinite(cell):
            return float(cell)
        readings = spellings.numbers(cell) if isinstance(cell, str) else {}
        if self._decimal in readings:
            return readings[str(self._decimal)]
        if readings and cell.isdigit():
            return readings["."]
        if not readings or self._decimal:
            self.require_result(row, column)
            if spellings.is_formula(cell):
                raise self.fault(row, column, "is a formula that was never calculated. Save its value in its place")
            dated = ". The spreadsheet may have taken a decimal for a date" * spellings.is_date(cell)
            raise self.fault(
                row, column, f"is not a number{f' with the decimal mark {self._decimal!r}' if readings else dated}"
            )
        if len(values := set(readings.values())) > 1 and len(values := {readings[mark] for mark in self._marks}) > 1:
            cause = f"can be {min(values):g} or {max(values):g}. Say --decimal point or --decimal comma"
            raise QuestionError(self.fault(row, column, cause), "Decimal", "point", "comma")
        return values.pop()

    def date(self, row: int, column: int) -> date:
        """Read a cell as a date, or as a datetime if it has a time of day."""
        if isinstance(cell := self.grid.rows[row][column], date):
            if getattr(cell, "tzinfo", None) is None and 1900 < cell.year < 9000:
                return cell
            cell = ""
        readings = spellings.dates(cell) if spellings.is_date(cell) else {}
        orders = {self._order} & readings.keys() if self._order else readings and spellings.usual_orders(cell)
        if not orders:
            self.require_no_zone(row, column)
            raise self.fault(row, column, "is not a date such as 2027-01-04 06:00, with no time zone")
        if len(found := {readings[order] for order in orders}) > 1 and len(self._orders) == 1:
            found = {readings[order] for order in self._orders}
        if len(found) > 1 or (not self._orders and not self._order and len(orders) == 1):
            both = " or ".join(f"{each.day} {each:%B %Y}" for each in sorted(found))
            cause = (
                f"can be {both}" if self._orders else "is among dates with the day first and dates with the month first"
            )
            raise QuestionError(
                self.fault(row, column, f"{cause}. Say --dates dmy or --dates mdy"), "Dates", "dmy", "mdy"
            )
        return found.pop()  # type: ignore[no-any-return]

    def require_result(self, row: int, column: int) -> None:
        if self.grid.rows[row][column] == UNCALCULATED:
            advice = "Open the workbook in a spreadsheet program, have it calculate all (Ctrl+Shift+F9), and save it"
            raise InputError(f"{self.grid.place(row, column)}: this is a formula that was never calculated. {advice}.")
        if spellings.is_error(self.grid.rows[row][column]):
            raise self.fault(row, column, "is a spreadsheet's error. Mend the formula, or type the value")

    def require_no_zone(self, row: int, column: int) -> None:
        if zone := spellings.time_zone(self.text(row, column)):
            raise self.fault(row, column, f"has the time zone {zone}. Write the time on the shop's clock, with no zone")

    def fault(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"{self.grid.place(row, column)}: {self.text(row, column)!r:.50} {cause}.")

    @cached_property
    def _texts(self) -> set[str]:
        return {cell for row in self.grid.rows for cell in row if isinstance(cell, str)}

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the grid's other numbers leave possible. Commas between cells speak for a point."""
        shown = {mark for text in self._texts if len(readings := spellings.numbers(text)) == 1 for mark in readings}
        commas = any("," in text and spellings.numbers(text) for text in self._texts)
        return shown or ({"."} if self.grid.separator in (",", SPACES, ALIGNED) and not commas else {".", ","})

    @cached_property
    def _orders(self) -> set[str]:
        allowed = (spellings.usual_orders(text) for text in self._texts if spellings.is_date(text))
        return {"dmy", "mdy"}.intersection(*filter(None, allowed))
