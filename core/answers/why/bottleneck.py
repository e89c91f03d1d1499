"""Which machine is the bottleneck on which days, read from the prices of the bound `prices`.

The worth of a machine's time is the sum of its prices. The bottleneck is the machine whose time is worth most.
"""

import math
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.prices import Prices, worth_between
from flowgap.core.answers.timetable import Timetable
from flowgap.core.answers.why.late_jobs import replanned_at
from flowgap.core.arrays import Floats
from flowgap.core.data.calendar import working_time
from flowgap.core.data.quantities import Number
from flowgap.core.problem.instance import Instance, clock_calendar, machine_names, unit_length

_NEGLIGIBLE = 0.02
"""A period has no bottleneck if its dearest machine is worth less than this share of that in the dearest period."""
_FEWEST_DAYS, _MOST_PERIODS, _MOST_UNDATED_PERIODS = 2, 92, 20


class Period(NamedTuple):
    """A day, or another stretch of time. `stage` and `machine` name its bottleneck, and are None if it has none.

    `worth` is that of each machine's time, in the objective's unit. The machines are in the order of the stages.
    """

    label: str
    start: Number
    end: Number
    stage: str | None
    machine: str | None
    worth: tuple[float, ...]


class Bottleneck(NamedTuple):
    """The machine whose time is worth most over the whole plan, and the `periods`. It is an estimate, not a bound."""

    stage: str
    machine: str
    periods: tuple[Period, ...]


def bottleneck_of(timetable: Timetable, prices: Prices) -> Bottleneck | None:
    """Find the bottleneck, counting from the first work that is still open. None if no machine's time has worth."""
    instance, names = timetable.instance, machine_names(timetable.instance)
    rows, tick = timetable.operations, float(timetable.ticks.tick)
    last = int(rows.end.max(initial=0))
    first = max(int(rows.setup_start.min(initial=last)), replanned_at(timetable))
    if first >= last:
        return None
    edges, labels = (_dated_periods if instance.calendar else _round_periods)(instance, first * tick, last * tick)
    worth = worth_between(prices, edges).round(2)
    if not worth.any():
        return None
    times = [int(edge) if edge.is_integer() else edge for edge in edges.round(9).tolist()]
    periods = []
    for label, start, end, column in zip(labels, times, times[1:], worth.T, strict=False):
        stage, machine = names[column.argmax()] if column.max() > _NEGLIGIBLE * worth.max() else (None, None)
        periods.append(Period(label, start, end, stage, machine, tuple(column.tolist())))
    stage, machine = names[int(worth.sum(axis=1).argmax())]
    return Bottleneck(stage, machine, tuple(periods))


def _round_periods(_: Instance, first: float, last: float) -> tuple[Floats, list[str]]:
    """The edges and labels of periods as long as 1, 2 or 5 times a power of ten."""
    least = (last - first) / _MOST_UNDATED_PERIODS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
    edges = step * np.arange(math.floor(first / step), math.ceil(last / step) + 1, dtype=np.float64)
    edges = np.unique(edges.clip(first, last).round(9))
    return edges, [f"{start:.12g} to {end:.12g}" for start, end in pairwise(edges)]


def _dated_periods(instance: Instance, first: float, last: float) -> tuple[Floats, list[str]]:
    """The edges and labels of the days on which the clock runs. A short plan has hours, and a long one whole weeks."""
    calendar, length = clock_calendar(instance), unit_length(instance)
    assert calendar
    clock = working_time(calendar)
    begin, end = clock.moments(round(first * length), False).item(), clock.moments(round(last * length), True).item()
    origin, days = datetime.combine(begin.date(), datetime.min.time()), (end.date() - begin.date()).days + 1
    if days <= _FEWEST_DAYS and end - begin <= timedelta(days=1):
        origin, step, form = origin.replace(hour=begin.hour), timedelta(hours=1), "%a %Y-%m-%d %H:%M"
    elif days <= _MOST_PERIODS:
        step, form = timedelta(days=1), "%a %Y-%m-%d"
    else:
        weeks = math.ceil(days / 7 / _MOST_PERIODS)
        origin, step, form = origin - timedelta(days=origin.weekday()), timedelta(weeks=weeks), "from %a %Y-%m-%d"
    starts = [origin + step * count for count in range(math.ceil((end - origin) / step))]
    edges = (clock.until([*starts, end]) / length).clip(first, last)
    has_time = np.diff(edges) > 0
    labels = [f"{start:{form}}" for start, is_kept in zip(starts, has_time, strict=True) if is_kept]
    return edges[np.append(has_time, True)], labels
