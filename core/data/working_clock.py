"""A clock that stands still while its machine is down. It converts whole arrays of times at once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.data.downtime import Downtime

_MOST_TRIES = 64


class WorkingClock:
    """One machine's clock. Its *reading* is the working time since time 0. Before 0 the machine counts as working."""

    def __init__(self, downtime: Downtime | None) -> None:
        periods = downtime.periods if downtime else np.zeros((0, 2), dtype=np.int64)
        self.stops = downtime is not None
        self._begins, self._lost = np.append(periods[:, 0], NEVER), np.append(0, np.cumsum(np.diff(periods)))
        self._ends, self._breaks = periods[:, 1], self._begins - self._lost
        # From `_repeats_at` on, a time is moved back by whole cycles.
        self._cycle, self._work, self._repeats_at, self._repeats_at_reading = 1, 1, NEVER, NEVER
        if downtime and downtime.cycle:
            self._cycle, self._work = downtime.cycle, downtime.work_in_a_cycle
            first = downtime.settled + downtime.cycle
            self._repeats_at, self._repeats_at_reading = first, int(self.reading(first))

    def reading(self, times: Any) -> Ints:
        if not self.stops:
            return np.asarray(times)
        cycles = np.maximum(times - self._repeats_at, 0) // self._cycle
        times = times - cycles * self._cycle
        period = np.searchsorted(self._ends, times, side="right")
        return np.asarray(np.minimum(times, self._begins[period]) - self._lost[period] + cycles * self._work)

    def begin(self, readings: Any) -> Ints:
        """Return the times at which work can begin at these readings: after a down period, not before it."""
        if not self.stops:
            return np.asarray(readings)
        cycles, period = self._place(readings)
        return np.asarray(readings + self._lost[period] + cycles * (self._cycle - self._work))

    def end(self, readings: Any) -> Ints:
        """The first time that has each reading."""
        return self.begin(readings - 1) + 1

    def next_break(self, readings: Any) -> Ints:
        """The first later reading at which the clock stops."""
        cycles, period = self._place(readings)
        return np.asarray(self._breaks[period] + cycles * self._work)

    def unbroken(self, readings: Ints, work: Ints) -> Ints:
        """Put each reading off until its `work` fits without a pause.

        The search gives up after `_MOST_TRIES` down periods, so the result is only a lower bound.
        """
        for _ in range(_MOST_TRIES if self.stops else 0):
            breaks = self.next_break(readings)
            if (fits := readings + work <= breaks).all():
                break
            readings = np.where(fits, readings, breaks)
        return readings

    def _place(self, readings: Any) -> tuple[Ints, Ints]:
        cycles = np.maximum(readings - self._repeats_at_reading, 0) // self._work
        return cycles, np.searchsorted(self._breaks, readings - cycles * self._work, side="right")


def on_machines(
    convert: Callable[[WorkingClock, Ints], Ints], downtimes: Sequence[Downtime | None], machines: Ints, times: Ints
) -> Ints:
    """Apply `convert`, a method of `WorkingClock`, to each of `times` on the clock of its entry in `machines`."""
    converted = times.copy()
    for machine, downtime in enumerate(downtimes):
        if downtime:
            converted[machines == machine] = convert(WorkingClock(downtime), times[machines == machine])
    return converted
