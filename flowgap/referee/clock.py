"""A machine's working time. A "reading" is the time less all the time for which the machine has been down."""

from collections.abc import Callable
from typing import Any

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.referee.given import NEVER

_MOST_TRIES = 64


class Clock:
    """`down` has a row (from, to) for each down period. `breaks(time)` lists those of a calendar, up to that time."""

    def __init__(self, down: Ints, breaks: Callable[[int], Ints] | None) -> None:
        self._down, self._breaks = down, breaks
        self._list_until(1 if breaks else NEVER)

    def reading(self, times: Any) -> Any:
        """The reading at each of these times."""
        if not self._breaks and not len(self._down):
            return times
        if np.max(times) >= self._known:
            self._list_until(2 * int(np.max(times)))
        period = np.searchsorted(self._ends, times, side="right")
        return np.minimum(times, self._begins[period]) - self._lost[period]

    def time(self, readings: Any) -> Any:
        """When work begins at each of these readings. At a down period, that is when the period is over."""
        if not self._breaks and not len(self._down):
            return readings
        while True:
            times = readings + self._lost[np.searchsorted(self._begins - self._lost, readings, side="right")]
            if np.max(times) < self._known:
                return times
            self._list_until(2 * int(np.max(times)))

    def unbroken(self, starts: Ints, work: Ints) -> Ints:
        """Readings before which so much work cannot start without a pause, if it does not start before `starts`."""
        for _ in range(_MOST_TRIES):
            self.time(starts + work)  # so that the breaks are listed that far
            stops = np.append(-NEVER, self._begins - self._lost)
            last_stop = stops[np.searchsorted(stops, starts + work) - 1]  # before the work would end
            if (last_stop <= starts).all():
                break
            starts = np.maximum(starts, last_stop)
        return starts

    def _list_until(self, time: int) -> None:
        periods = np.vstack([self._down, self._breaks(time)]) if self._breaks else self._down
        periods = periods[periods[:, 0] < periods[:, 1]]
        begins, ends = periods[np.argsort(periods[:, 0])].T
        ends = np.maximum.accumulate(ends)
        begins[1:] = np.maximum(begins[1:], ends[:-1])  # so that no two periods overlap
        self._known, self._begins, self._ends = time, np.append(begins, NEVER), ends
        self._lost = np.append(0, np.cumsum(ends - begins))  # before each period
