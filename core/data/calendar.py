"""The shop's working hours. Schedules are made in working time, and this turns it into dates and back."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.errors import InputError, unknown

SECOND = 10**6
"""Moments and spans are counted in microseconds."""

UNITS = {"seconds": SECOND, "minutes": 60 * SECOND, "hours": 3600 * SECOND, "days": 86400 * SECOND}
_MINUTE = UNITS["minutes"]
_SPELLINGS = {
    "s": "seconds",
    "sec": "seconds",
    "m": "minutes",
    "min": "minutes",
    "h": "hours",
    "hr": "hours",
    "d": "days",
}
_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_EPOCH = np.datetime64("1800-01-01")
_HOUR = r"\s*([01]?[0-9]|2[0-4])(?::([0-5][0-9]))?\s*"


@dataclass(frozen=True)
class Calendar:
    """The working hours of the whole shop. With a calendar, plans come out in dates.

    Work pauses outside these hours, and then goes on where it stopped. Times are those of the wall clock, with no time
    zone and no summer time.

    Attributes:
        start: The moment that counts as time 0: a date, a datetime, or text such as "2027-01-04 06:00".
        shifts: The working hours of a day, such as "06:00-14:00, 14:30-22:00". A shift that runs past midnight
            belongs to the day on which it begins. By default the shop works around the clock.
        workdays: The working days, such as "mon-fri" or "mon,wed-sat". By default the shop works every day.
        holidays: The days without work: dates, or ranges such as "2026-12-24..2026-12-31".

    Raises:
        InputError: A date, a shift or a day cannot be read, or two shifts overlap.

    Example:
        >>> import flowgap
        >>> flowgap.Calendar("2027-01-04 06:00", shifts="06:00-14:00", workdays="mon-wed").workdays
        'mon,tue,wed'
    """

    start: Any
    shifts: str = "00:00-24:00"
    workdays: str = "mon-sun"
    holidays: Iterable[Any] = ()

    def __post_init__(self) -> None:
        spans = (
            f"{a // 60:02}:{a % 60:02}-{(b - 1440 * (b > 1440)) // 60:02}:{b % 60:02}" for a, b in _spans(self.shifts)
        )
        object.__setattr__(self, "start", moment(self.start, "The start"))
        object.__setattr__(self, "shifts", ", ".join(spans))
        object.__setattr__(self, "workdays", ",".join(_workdays(self.workdays)))
        object.__setattr__(self, "holidays", _holidays(self.holidays))

    def to_dict(self) -> dict[str, Any]:
        """Give the calendar as plain data.

        Returns:
            Its start, shifts, workdays and holidays as text, from which `Calendar(**data)` builds it again.
        """
        holidays = [day.isoformat() for day in self.holidays]
        return {"start": self.start.isoformat(), "shifts": self.shifts, "workdays": self.workdays, "holidays": holidays}


class WorkingTime:
    """The arithmetic of a calendar. Working time is counted in microseconds from the calendar's start."""

    def __init__(self, calendar: Calendar) -> None:
        begins, ends = np.array(_spans(calendar.shifts), dtype=np.int64).T * _MINUTE
        self._begins, self._lengths = begins, ends - begins
        holidays = np.array(calendar.holidays, dtype="M8[D]")
        self._days = np.busdaycalendar([day in calendar.workdays for day in _WEEK], holidays)
        self.in_a_day = int(self._lengths.sum())
        self._origin, self._start = int(self._since_epoch(calendar.start)), np.datetime64(calendar.start, "us")

    @property
    def regular_from(self) -> int:
        """The elapsed time after which no holiday is left, so that every week is like the last."""
        ends = (self._days.holidays + np.timedelta64(2, "D") - self._start).astype(np.int64)
        return int(ends.max(initial=0))

    def breaks(self, until: int) -> Ints:
        """[break, (from, to)] The times with no work in the elapsed time from 0 to `until`."""
        days = self._start.astype("M8[D]") + np.arange(-1, until // UNITS["days"] + 2)
        midnights = (days[np.is_busday(days, busdaycal=self._days)] - self._start).astype(np.int64)
        begins = midnights[:, None] + self._begins
        shifts = np.stack([begins, begins + self._lengths], axis=-1).ravel().clip(0, until)
        breaks = np.concatenate([[0], shifts, [until]]).reshape(-1, 2)
        return np.asarray(breaks[breaks[:, 0] < breaks[:, 1]])

    @property
    def grain(self) -> int:
        """The longest span of which the elapsed time to every edge of a shift, and a day, are whole multiples."""
        edges = np.append(self._begins, self._begins + self._lengths) - self._start.astype(np.int64)
        return int(np.gcd.reduce(edges, initial=UNITS["days"]))

    def until(self, moments: Any) -> Ints:
        """The working time from the start to each moment; negative before it."""
        return self._since_epoch(moments) - self._origin

    def moments(self, worked: Any, ending: bool) -> Array:
        """Return the dates at which so much working time has passed. At a break, `ending` picks the date before it."""
        days, rest = np.divmod(np.asarray(worked, dtype=np.int64) + self._origin - ending, self.in_a_day)
        before = np.cumsum(self._lengths) - self._lengths
        shift = np.searchsorted(before, rest, side="right") - 1
        day = np.busday_offset(_EPOCH, days, roll="forward", busdaycal=self._days)
        return np.asarray(day + (self._begins[shift] + rest - before[shift] + ending).astype("m8[us]"))

    def _since_epoch(self, moments: Any) -> Ints:
        moments = np.asarray(moments, dtype="M8[us]")
        day = (moments - np.timedelta64(int(self._begins[0]), "us")).astype("M8[D]")
        today = ((moments - day).astype(np.int64)[..., None] - self._begins).clip(0, self._lengths).sum(axis=-1)
        whole_days = np.busday_count(_EPOCH, day, busdaycal=self._days)
        return np.asarray(whole_days * self.in_a_day + today * np.is_busday(day, busdaycal=self._days))


@lru_cache(16)
def working_time(calendar: Calendar) -> WorkingTime:
    """Return a calendar's arithmetic. It is cached here, not in the calendar, because it cannot be pickled."""
    return WorkingTime(calendar)


def unit_named(word: object) -> str:
    """One of UNITS, from any usual spelling."""
    text = str(word).strip().lower()
    for name in (text, f"{text}s", _SPELLINGS.get(text), _SPELLINGS.get(text.removesuffix("s"))):
        if name in UNITS:
            return str(name)
    raise unknown("unit", word, UNITS)


def length_of(unit: str, calendar: Calendar | None) -> int:
    """Return the length of a unit in microseconds. With a calendar, a day is only as long as its working hours."""
    return working_time(calendar).in_a_day if unit == "days" and calendar else UNITS[unit]


def spans_of(ticks: Any, length: Fraction) -> Ints:
    """So many ticks of that length, to the nearest microsecond."""
    whole, part = divmod(length, 1)
    return np.asarray(np.asarray(ticks) * whole + np.rint(np.asarray(ticks) * float(part)).astype(np.int64))


def moment(given: object, what: str) -> datetime:
    try:
        found = datetime.fromisoformat(given.strip()) if isinstance(given, str) else given
    except ValueError:
        found = None
    if isinstance(found, date) and not 1900 < found.year < 9000:
        raise InputError(f"{what} must be a date in the years 1901 to 8999, not {given!r}.")
    if isinstance(found, date) and getattr(found, "tzinfo", None) is None:
        return datetime.combine(found, found.time() if isinstance(found, datetime) else time())
    raise InputError(f"{what} must be a date such as 2027-01-04 or 2027-01-04 06:00, with no time zone, not {given!r}.")


def _words(given: Any) -> list[Any]:
    if isinstance(given, str):
        return [word.strip() for word in re.split("[,;]", given) if word.strip()]
    return [word for each in given for word in _words(each)] if isinstance(given, Iterable) else [given]


def _spans(shifts: object) -> list[tuple[int, int]]:
    """Parse shifts into sorted (begin, end) pairs, in minutes from midnight."""
    spans = []
    for word in _words(shifts) or [""]:
        found = re.fullmatch(f"{_HOUR}[-–]{_HOUR}", str(word))
        begin, end = (60 * int(found[i]) + int(found[i + 1] or 0) if found else 9999 for i in (1, 3))
        if begin >= 1440 or end > 1440:
            raise InputError(f"A shift must be like 06:00-14:00, not {word!r}.")
        spans.append((begin, end + 1440 * (end <= begin)))
    spans.sort()
    if any(a[1] > b[0] for a, b in pairwise([*spans, (spans[0][0] + 1440, 0)])):
        raise InputError(f"The shifts {shifts!r} overlap.")
    return spans


def _workdays(given: object) -> list[str]:
    days: set[int] = set()
    for word in _words(given) or [""]:
        ends = [name.strip()[:3].lower() for name in re.split("[-–]", str(word))]
        if len(ends) > 2 or not set(ends) <= set(_WEEK):
            raise InputError(f"Workdays must be like mon-fri or mon,wed-sat, not {word!r}.")
        first, last = _WEEK.index(ends[0]), _WEEK.index(ends[-1])
        days.update((first + i) % 7 for i in range((last - first) % 7 + 1))
    return [_WEEK[day] for day in sorted(days)]


def _holidays(given: object) -> tuple[date, ...]:
    days: set[int] = set()
    for word in _words(given):
        ends = [moment(end, "A holiday").toordinal() for end in (word.split("..") if isinstance(word, str) else [word])]
        if not 0 <= ends[-1] - ends[0] <= 366:
            raise InputError(f"The holidays {word!r} must run forwards from the first day, and last a year at most.")
        days.update(range(ends[0], ends[-1] + 1))
    return tuple(map(date.fromordinal, sorted(days)))
