"""When a machine does no work, in ticks: its down periods, and on the elapsed clock the breaks of its calendar."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from flowgap.core.arrays import Array, Floats, Ints, frozen
from flowgap.core.data.calendar import UNITS, Calendar, working_time
from flowgap.core.data.quantities import to_units

WEEK = 7 * UNITS["days"]
WEEKS_LISTED = 4
"""How many repeating weeks `periods` lists. A time in the second has all its neighbouring periods in the list."""


@dataclass(frozen=True, eq=False)
class Downtime:
    """One machine's down periods.

    From the time `settled` on, they repeat every `cycle` ticks. If `cycle` is 0, the machine is never down after that.
    """

    periods: Ints  # [period, (from, to)] in order, and with working time between any two
    settled: int
    cycle: int = 0

    @classmethod
    def of(cls, down: Floats, hours: Calendar | None, tick: Fraction, unit_length: int) -> "Downtime | None":
        """Merge a machine's `down` periods with the breaks of its calendar, `hours`. None if it is never down.

        `unit_length` is the user's unit in microseconds.
        """
        periods = to_units(down, tick).reshape(-1, 2).clip(0)
        settled, cycle = int(periods.max(initial=0)), 0
        if hours is not None:
            length, arithmetic = tick * unit_length, working_time(hours)
            weeks = max(int(settled * length), arithmetic.regular_from) // WEEK + 1
            breaks = arithmetic.breaks((weeks + WEEKS_LISTED) * WEEK)
            periods = np.concatenate([periods, breaks // length.numerator * length.denominator])
            if len(breaks) and breaks[-1, 1] > weeks * WEEK:
                settled, cycle = int(weeks * WEEK / length), int(WEEK / length)
        periods = merged(periods)
        if not len(periods):
            return None
        return cls(frozen(periods), settled if cycle else int(periods[-1, 1]), cycle)

    def until(self, time: int) -> Ints:
        """All the periods that begin before `time`."""
        periods = self.periods
        if self.cycle and time > self.settled + 2 * self.cycle:
            first = self.settled + self.cycle
            week = periods[(periods[:, 0] >= first) & (periods[:, 0] < first + self.cycle)]
            shifts = self.cycle * np.arange((time - first) // self.cycle + 1)
            periods = np.concatenate([periods[periods[:, 0] < first], (week + shifts[:, None, None]).reshape(-1, 2)])
        return np.asarray(periods[periods[:, 0] < time])

    @property
    def work_in_a_cycle(self) -> int:
        first = self.settled + self.cycle
        return self.cycle - int(np.diff(self.periods.clip(first, first + self.cycle)).sum())


def merged(periods: Array) -> Array:
    """Sort periods, drop the empty ones, and join those that overlap or touch."""
    periods = periods[periods[:, 0] < periods[:, 1]]
    if not len(periods):
        return periods
    begins, ends = periods[np.argsort(periods[:, 0], kind="stable")].T
    reach = np.maximum.accumulate(ends)
    is_new = np.append(True, begins[1:] > reach[:-1])
    return np.column_stack([begins[is_new], reach[np.roll(is_new, -1)]])
