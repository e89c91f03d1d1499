"""From a time to the working time that a machine has had by then, and back. Both are in ticks."""

from collections.abc import Callable, Sequence

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.downtime import Downtime


def worked_by(downtime: Downtime | None, times: Ints) -> Ints:
    """The working time from 0 to each of these."""
    if downtime is None:
        return times
    cycles = np.maximum(times - downtime.settled, 0) // downtime.cycle if downtime.cycle else 0
    begins, ends = downtime.periods.T
    times, lost = times - cycles * downtime.cycle, np.append(0, np.cumsum(ends - begins))
    begun = np.searchsorted(begins, times)
    to_come = np.maximum(ends[begun - 1] - times, 0) * (begun > 0)
    return np.asarray(times - lost[begun] + to_come + cycles * downtime.work_in_a_cycle)


def time_to_begin(downtime: Downtime | None, worked: Ints) -> Ints:
    """The times outside every down period at which the machine has had so much working time."""
    if downtime is None:
        return worked
    settled = worked_by(downtime, np.array([downtime.settled]))
    cycles = np.maximum(worked - settled, 0) // downtime.work_in_a_cycle if downtime.cycle else 0
    begins, ends = downtime.periods.T
    worked, lost = worked - cycles * downtime.work_in_a_cycle, np.append(0, np.cumsum(ends - begins))
    passed = np.searchsorted(begins - lost[:-1], worked, side="right")
    return np.asarray(worked + lost[passed] + cycles * downtime.cycle)


def on_machines(
    convert: Callable[[Downtime, Ints], Ints], downtimes: Sequence[Downtime | None], machines: Ints, times: Ints
) -> Ints:
    """One of the two functions above, for times that each belong to one of the `machines`."""
    converted = times.copy()
    for machine, downtime in enumerate(downtimes):
        if downtime:
            converted[machines == machine] = convert(downtime, times[machines == machine])
    return converted
