"""A makespan bound from the working time that a stage's machines have between their down periods."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.data.working_clock import WorkingClock
from flowgap.core.timing.windows import BARRED, Windows

_MOST_HEADS = 16


def shift_bound(ticks: Ticks, windows: Windows, stage: int) -> int:
    """The makespan bound from one stage's working time, or 0 if its machines are never down.

    The jobs that cannot be taken before some time need their work after it, and then the least of their tails.
    """
    machines, jobs = ticks.machines_of(stage), np.flatnonzero(windows.visits[stage])
    clocks, takes = windows.clocks[machines.start : machines.stop], windows.takes[stage, jobs]
    if not any(clock.stops for clock in clocks):
        return 0
    ahead = (windows.least - windows.stays)[stage, jobs]
    found = 0
    for head in np.unique(np.quantile(takes, np.linspace(0, 1, _MOST_HEADS), method="lower")):
        later = takes >= head
        # Each machine may have done one setup ahead by then.
        work = int(windows.least[stage, jobs[later]].sum() - np.sort(ahead[later])[-len(machines) :].sum())
        opens = np.maximum(windows.work.available[machines], head)
        if work:
            end = _first_time_with(work, clocks, [1] * len(clocks), opens.tolist())
            found = max(found, end + int(windows.tails[stage, jobs[later]].min()))
    return found


def time_for(work: int, clocks: Sequence[WorkingClock], weights: Ints) -> int:
    """The first time at which the clocks' weighted readings add up to `work`."""
    if not any(clock.stops for clock in clocks):
        return -(-work // int(weights.sum()))
    return _first_time_with(work, clocks, weights.tolist(), [0] * len(clocks))


def _first_time_with(work: int, clocks: Sequence[WorkingClock], weights: list[int], opens: list[int]) -> int:
    """The first time by which the machines can have done `work`, weighted. Each works from when it `opens`."""
    machines = [
        (clock, weight, int(clock.reading(since))) for clock, weight, since in zip(clocks, weights, opens, strict=True)
    ]

    def done_by(time: int) -> int:
        return sum(weight * max(int(clock.reading(time)) - since, 0) for clock, weight, since in machines)

    enough = min(int(clock.end(since + min(-(-work // weight), BARRED))) for clock, weight, since in machines if weight)
    return bisect_left(range(enough), work, key=done_by)
