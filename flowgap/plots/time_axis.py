"""Where to mark dates on an axis of time. On the working clock, the breaks are left out of it."""

from datetime import datetime, timedelta

import numpy as np

from flowgap.core.data.calendar import working_time
from flowgap.core.problem.instance import Instance, clock_calendar, unit_length

_HOURS = (1 / 4, 1, 2, 6, 24, 7 * 24, 28 * 24, 364 * 24, 3640 * 24, 36400 * 24)


def date_marks(instance: Instance, horizon: float, most: int) -> tuple[list[float], list[str]]:
    """Return at most `most` places on the axis, and their labels. They fall on round hours, days or weeks."""
    calendar, length = clock_calendar(instance), unit_length(instance)
    assert calendar
    monday = datetime.combine(calendar.start.date() - timedelta(days=calendar.start.weekday()), datetime.min.time())
    last = working_time(calendar).moments(int(horizon * length), ending=True)
    for hours in _HOURS:
        step = np.timedelta64(int(hours * 60), "m")
        if (count := (last - np.datetime64(monday)) / step) < 3000 + 50 * most:
            worked = np.unique(
                working_time(calendar).until(np.datetime64(monday) + step * np.arange(int(count) + 2)).clip(0)
            )
            if len(worked := worked[worked <= horizon * length]) <= most:
                break
    form = "%a %d %b\n%H:%M" if hours < 24 else "%a\n%d %b" if hours == 24 else "%d %b\n%Y"
    if len(worked) > 2 and worked[1] < 0.6 * (worked[2] - worked[1]):  # the start would crowd the first whole mark
        worked = worked[1:]
    return (worked / length).tolist(), [
        f"{moment:{form}}" for moment in working_time(calendar).moments(worked, ending=False).tolist()
    ]
