"""Both kinds of arithmetic on working time, the checker's and that on ticks, against counting tick by tick."""

from fractions import Fraction

import numpy as np
import pytest

from flowgap import Calendar
from flowgap.core.checking.hours import Hours
from flowgap.core.data.calendar import UNITS
from flowgap.core.data.downtime import Downtime
from flowgap.core.data.working_clock import WorkingClock

CALENDARS = [
    None,
    Calendar("2027-01-04 07:00", "06:00-10:00, 22:00-02:00", "mon-fri", ["2027-01-12"]),
    Calendar("2027-01-09", "00:00-24:00", "mon-sat"),
]


@pytest.mark.parametrize("calendar", CALENDARS)
@pytest.mark.parametrize("down", [[[0, 2]], [[1, 2], [14, 60], [61, 200]]])
def test_working_time_is_the_count_of_ticks_outside_down_periods(calendar, down):
    downtime, times = Downtime.of(np.array(down, float), calendar, Fraction(1), UNITS["hours"]), np.arange(3000)
    is_up = np.ones(len(times), dtype=bool)
    for begin, end in downtime.until(len(times)):
        is_up[begin:end] = False
    counted = np.cumsum(is_up) - is_up
    assert np.array_equal(WorkingClock(downtime).reading(times), counted)
    assert np.array_equal(WorkingClock(downtime).begin(counted[is_up]), times[is_up])
    in_halves = Hours(2 * np.array(down), calendar, Fraction(UNITS["hours"], 2)).worked_by(np.arange(2 * len(times)))
    assert np.array_equal(np.diff(in_halves), np.repeat(is_up, 2)[:-1])
