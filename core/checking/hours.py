"""Counts each machine's working time up to any moment. The checker derives all it knows of down periods from this."""

from fractions import Fraction

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.data.calendar import Calendar, working_time

_FURTHEST = 2 * 10**18
"""The furthest time that is turned into a date, in microseconds. Date arithmetic overflows not far beyond."""


class Hours:
    """One machine's working time. Times are whole numbers of a unit that is `length` microseconds long.

    `down` is [period, (from, to)], in order and apart. Every edge of the `calendar`'s shifts is a whole time.
    """

    def __init__(self, down: Array, calendar: Calendar | None, length: Fraction) -> None:
        self._down, self._calendar, self._length = down, calendar, length

    def worked_by(self, times: Array) -> Array:
        """The working time up to each of these. Only differences have a meaning."""
        worked = self._in_shifts(times)
        if not len(self._down):
            return worked
        begins, ends = self._in_shifts(self._down).T
        lost = np.cumsum(ends - begins)
        last = np.searchsorted(begins, worked, side="right") - 1
        return np.asarray(worked - np.where(last < 0, 0, lost[last] - np.maximum(ends[last] - worked, 0)))

    def period_at(self, time: int) -> tuple[int, int] | None:
        """Return the down period in which a time lies, or None. The calendar's breaks do not count as periods here."""
        found = self._down[(self._down[:, 0] <= time) & (time < self._down[:, 1])]
        return (int(found[0, 0]), int(found[0, 1])) if len(found) else None

    def _in_shifts(self, times: Array) -> Array:
        """Return the time within shifts up to each of `times`.

        No shift begins or ends inside a *grain* (`WorkingTime.grain`), so whole grains are counted first, and then the
        rest.
        """
        if self._calendar is None:
            return times
        shifts = working_time(self._calendar)
        grain, furthest = int(shifts.grain / self._length), _FURTHEST // shifts.grain
        grains, start = np.clip(times // grain, -furthest, furthest).astype(np.int64), self._calendar.start
        before, after = (
            shifts.until(np.datetime64(start, "us") + (count * shifts.grain).astype("m8[us]")) // shifts.grain
            for count in (grains, grains + 1)
        )
        return np.asarray(before.astype(times.dtype) * grain + (after - before) * (times % grain))
