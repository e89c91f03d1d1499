"""How people write numbers, durations and dates."""

import re
import unicodedata
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from functools import lru_cache
from typing import Any

from dateutil import parser

from flowgap.core.data.calendar import SECOND

_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "nan", "null", "none", "x", "skip", "\\n"}
_FORBIDDING = {
    *("x", "xx", "xxx", "×", "✗", "✘", "❌", "inf", "infinity", "∞"),
    *("no", "never", "forbidden", "prohibited", "banned"),
    *("not allowed", "not permitted", "not possible", "impossible", "disallowed", "infeasible", "blocked"),
    *("nein", "verboten", "nicht erlaubt", "nicht möglich", "gesperrt", "non", "interdit", "prohibido", "no permitido"),
    *("vietato", "proibido", "zabronione", "запрещено", "нельзя", "禁止"),
}
_ERROR = re.compile(r"#(?:N/[ADB]|NV|Н/Д|GETTING_DATA|[¡¿]?[^\W\da-z]{3}[^\sa-z]*[!?]|#{2,})|Err:[0-9]{3}")  # noqa: RUF001
_FORMULA = re.compile(r"=[A-Za-z0-9$(].*")
_ZONE = re.compile(
    r"(?<=[0-9])(?: ?[AaPp]\.?[Mm]\.?)?+ ?[(\[]?((?:Z|[A-Z]{2,5}|[A-Z]\w+/[\w/]+)(?: ?[+-][0-9:]{1,5})?"
    r"|(?i:utc|gmt|[cemw]es?t)|(?:[A-Z][a-z]+ ){1,3}Time|[+-][0-9]{2}:?[0-9]{2})[)\]]?$"
)
_TRUTHS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "✓", "✔", "ja", "wahr", "oui", "vrai", "si", "sí"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux"), False),
}
_PLAIN = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ '’.,])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?")  # noqa: RUF001
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,6})?))?")
_MEASURED = re.compile(
    r"(?:([0-9]+(?:[.,][0-9]{1,2})?) ?(?:h|hrs?|hours?|std))? ?(?:([0-9]+(?:[.,][0-9]{1,2})?) ?(?:m|mins?"
    r"|minutes?))? ?(?:([0-9]+) ?(?:s|secs?|seconds?))?"
)
_DATE = re.compile(
    r"(?:[^\W\d]+,? )?([0-9]{1,4}) ?([-/.年]) ?([0-9]{1,2}) ?[-/.月] ?([0-9]{1,4})[.日]?(?:[T, ]+([0-9].*))?"
)
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}(?![a-z])")
_NAMED_DATE = re.compile(
    rf"(?:[a-z]+,? )?(?:[0-9]{{1,4}}(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH.pattern}[-/., ]*[0-9]{{1,4}}"
    rf"|{_MONTH.pattern}[-/. ]*[0-9]{{1,2}}[a-z]{{0,2}}[-/, ]+[0-9]{{2,4}})\b.*"
)
ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
"""Where the year, the month and the day stand."""


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 5 and cell.lower() in _BLANKS


def forbids(cell: object) -> bool:
    """Whether a cell among setups says that the changeover is not allowed."""
    return isinstance(cell, str) and " ".join(re.split("[ _-]+", cell.lower().rstrip(".!"))) in _FORBIDDING


def is_error(cell: object) -> bool:
    """What a spreadsheet shows where a formula has failed, such as #N/A, #DIV/0! or #WERT!."""
    return isinstance(cell, str) and cell[:1] in "#E" and len(cell) < 30 and bool(_ERROR.fullmatch(cell))


def is_formula(cell: object) -> bool:
    return isinstance(cell, str) and bool(_FORMULA.fullmatch(cell))


def time_zone(text: str) -> str | None:
    """The name or the offset that follows a date's time of day."""
    found = _ZONE.search(text[:80])
    return found[1] if found and (found[1][0].isalpha() or ":" in text[: found.start()]) else None


def truth(text: str) -> bool | None:
    return _TRUTHS.get(text.lower())


def is_value(cell: object) -> bool:
    """A number, a duration or a date, or the error that stands in place of one."""
    return _is_value(cell) if isinstance(cell, str) else not isinstance(cell, bool)


@lru_cache(1 << 16)
def _is_value(text: str) -> bool:
    return bool(numbers(text) or duration(text) is not None or is_date(text) or is_error(text))


@lru_cache(1 << 16)
def numbers(text: str) -> dict[str, float]:
    """Map each decimal mark that the text allows to the number that it then means. Empty if it is no number."""
    text = _plain(text) if len(text) < 60 else ""
    if _TWO_WAYS.fullmatch(text):
        mark = text[-4]
        return {mark: float(text.replace(",", ".")), ".,".replace(mark, ""): float(text.replace(mark, ""))}
    if _PLAIN.fullmatch(text):
        return dict.fromkeys([mark for mark in ".," if mark in text] or ".,", float(text.replace(",", ".")))
    if grouped := _GROUPED.fullmatch(text):
        marks = grouped[3][0] if grouped[3] else ".,".replace(grouped[1], "")
        return dict.fromkeys(marks, float(text.replace(grouped[1], "").replace(",", ".")))
    return {}


def duration(cell: object) -> int | None:
    """Read h:mm, h:mm:ss, "1h 30min" or a spreadsheet's time as microseconds. Return None for anything else."""
    if isinstance(cell, datetime) and cell.year <= 1900:  # a time of a day or more, shown as a date
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    if isinstance(cell, timedelta):
        return 1000 * round(cell / timedelta(milliseconds=1))
    return _spelt_duration(cell) if isinstance(cell, str) and cell[:1].isdigit() else None


@lru_cache(1 << 16)
def _spelt_duration(text: str) -> int | None:
    if not (found := _CLOCK.fullmatch(_plain(text[:60])) or _MEASURED.fullmatch(text[:60].lower())):
        return None
    hours, minutes, seconds = (Fraction((part or "0").replace(",", ".")) for part in found.groups())
    return int(((60 * hours + minutes) * 60 + seconds) * SECOND)


def is_date(cell: object) -> bool:
    if isinstance(cell, str):
        return len(cell) < 60 and bool(_DATE.fullmatch(_plain(cell)) or _NAMED_DATE.fullmatch(cell.lower()))
    return isinstance(cell, date) and cell.year > 1900


@lru_cache(1 << 16)
def dates(text: str) -> dict[str, Any]:
    """Map each order of day and month that the text allows to the date, or the datetime, that it then means."""
    found, readings = _DATE.fullmatch(text := _plain(text)), {}
    for order, places in () if time_zone(text) else ORDERS.items():
        try:
            if not found:
                moment = parser.parse(text, dayfirst=True, tzinfos=_any_zone, default=datetime(2000, 1, 1))
                timed = bool(re.search("(?i):|[0-9 ][ap]m", text))
            else:
                parts = found[1], found[3], found[4]
                year, month, day = (int(parts[place]) for place in (ORDERS["ymd"] if len(parts[0]) > 2 else places))
                moment, timed = datetime(year + 2000 * (year < 100), month, day), bool(found[5])
                moment = (
                    parser.parse(re.sub(r"^(\d\d?)[.h](\d\d)$", r"\1:\2", found[5]), tzinfos=_any_zone, default=moment)
                    if timed
                    else moment
                )
        except (ValueError, ArithmeticError):
            continue
        if moment.tzinfo is None and 1900 < moment.year < 9000:
            readings[order] = moment if timed else moment.date()
    return readings


def _any_zone(name: str | None, offset: int | None) -> tzinfo | None:
    """Give dateutil a zone for any name or offset. Otherwise it would silently drop a name that it does not know."""
    return UTC if name or offset is not None else None


def usual_orders(text: str) -> set[str]:
    """Return the orders that a date may have if the user names none. With dots, the day comes first.

    A short year is never taken to come first.
    """
    found = _DATE.fullmatch(_plain(text))
    allowed = {"dmy"} if found and found[2] == "." and "dmy" in dates(text) else {"dmy", "mdy"}
    return allowed & dates(text).keys()
