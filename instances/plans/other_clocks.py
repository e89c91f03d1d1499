"""Converts a plan that was made on another clock or calendar. Its dates stay the same, and its numbers change."""

from collections.abc import Sequence

import numpy as np

from flowgap.core.arrays import Array, Bools, Ints
from flowgap.core.data.calendar import Calendar, spans_of, working_time
from flowgap.core.data.clocks import ELAPSED
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_calendar, clock_of, unit_length
from flowgap.instances.plans.times import UNSTATED, Times, on_one_grid

_FURTHEST = 10**16
"""The largest time that is converted, in microseconds of work. It is about three centuries."""


def carried_over(instance: Instance, times: Sequence[Times], clock: Calendar, may_block: Bools) -> list[Times]:
    """Convert a plan's columns of times from the working time of `clock` to the instance's own clock.

    A job that `may_block` its machine, and that leaves at the edge of a break, stays until the break is over.
    """
    step, (setup, start, end, setup_start, leave) = on_one_grid(times)
    if clock_of(instance) == ELAPSED:  # a break may fall into what the plan leaves out
        setup_start = np.where((setup_start == UNSTATED) & (setup != UNSTATED), start - setup, setup_start)
        leave = np.where(leave == UNSTATED, end, leave)
    length, own = step * unit_length(instance), clock_calendar(instance)
    assert own

    def dates(counts: Ints, ending: bool = False) -> Array:
        counts = np.where(counts == UNSTATED, 0, counts)
        if int(np.abs(counts).max(initial=0)) * length > _FURTHEST:
            raise InputError("The plan's times reach too far to be carried over to this calendar by their dates.")
        return working_time(clock).moments(spans_of(counts, length), ending)

    starts = dates(start)
    ends = np.where(end == start, starts, dates(end, ending=True))
    leaves = np.where(may_block, dates(leave), np.where(leave == end, ends, dates(leave, ending=True)))
    columns = zip((starts, ends, dates(setup_start), leaves), (start, end, setup_start, leave), strict=True)
    return [times[0], *(Times.of_spans(instance, working_time(own).until(at), old != UNSTATED) for at, old in columns)]
