"""Down periods that are given by a day and times of day, or by a beginning and a length, in place of two moments."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

from flowgap.core.data.calendar import UNITS
from flowgap.instances.sheets import rule_titles
from flowgap.instances.sheets.spellings import duration, is_blank, is_date
from flowgap.instances.sheets.tables import Table
from flowgap.instances.sheets.words import measures


def with_both_ends(table: Table) -> Table:
    """Rewrite such a table with the columns From and To. A day with no times is down as a whole."""
    found = rule_titles.find(table, rule_titles.PERIOD | rule_titles.DAY_AND_LENGTH)
    dated = next((found[key] for key in ("down start", "day") if key in found and table.holds_dates(found[key])), None)
    if "down end" in found:
        found.pop("length", None)
    if dated is None or not (dated == found.get("day") or "length" in found):
        return table
    periods = [_period(table, row, dated, found) for row in range(table.height)]
    others = [column for column in range(len(table.titles)) if column not in found.values()]
    grid = table.grid.part(range(table.height), [*others, dated, found.get("down end", found.get("length", dated))])
    rows = [[*row[:-2], *period] for row, period in zip(grid.rows, periods, strict=True)]
    return replace(table, grid=replace(grid, rows=rows), titles=[*(table.titles[c] for c in others), "From", "To"])


def _period(table: Table, row: int, dated: int, found: dict[str, int]) -> tuple[date, date]:
    filled = {key: c for key, c in found.items() if c != dated and not is_blank(table.grid.rows[row][c])}
    day = table.reader.date(row, dated)
    midnight = datetime.combine(day, time())
    begin = day if isinstance(day, datetime) else midnight
    if "down start" in filled:
        begin = midnight + _span(table, row, filled["down start"])
    if "length" in filled:
        return begin, begin + _span(table, row, filled["length"])
    if "down end" not in filled:
        if "down start" in filled or isinstance(day, datetime):
            raise table.reader.fault(row, filled.get("down start", dated), "begins a down period that has no end")
        return begin, midnight + timedelta(days=1)
    if is_date(table.grid.rows[row][filled["down end"]]):
        return day if begin == midnight else begin, table.reader.date(row, filled["down end"])
    end = midnight + _span(table, row, filled["down end"])
    return begin, end + timedelta(days=end <= begin)


def _span(table: Table, row: int, column: int) -> timedelta:
    if (span := duration(table.grid.rows[row][column])) is None:
        if not (unit := measures.unit(table.titles[column])):
            raise table.reader.fault(row, column, "is not a time such as 6:30, and its title has no unit")
        span = round(table.reader.number(row, column) * UNITS[unit])
    if not 0 <= span <= 3660 * UNITS["days"]:
        raise table.reader.fault(row, column, "is negative" if span < 0 else "is too large")
    return timedelta(microseconds=span)
