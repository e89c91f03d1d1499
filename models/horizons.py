"""How far in time a model reaches. The sound horizon can be very far off, and a short one finds schedules sooner."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.downtime import Downtime
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing.windows import Windows

_GROWTH = 4


def short_horizons(problem: Problem, windows: Windows, start: Incumbent | None) -> list[int]:
    """Rising times, each far short of what a proof needs. There are none unless a machine is ever down.

    The first has room for the `start`, or else for each job alone and then for the busiest stage's work.
    """
    if not any(problem.ticks.downtime):
        return []
    horizon = int(windows.arrivals[-1].max() + 2 * windows.shared_work(problem.ticks).sum(axis=1).max()) + 1
    if start and start.operations is not None:
        horizon = max(3 * int(start.operations.end.max(initial=0)) // 2, int(windows.arrivals[-1].max())) + 1
    needed, horizons = int(latest_ends(problem, windows, start).max()), []
    while _GROWTH * horizon <= needed:
        horizons.append(horizon)
        horizon *= _GROWTH
    return horizons


def latest_ends(problem: Problem, windows: Windows, start: Incumbent | None, horizon: int | None = None) -> Ints:
    """[stage, job] Unless they are cut off at a `horizon`, a best schedule keeps to these, if there is a schedule."""
    latest = windows.latest(problem, start.value if start else None)
    return latest if horizon is None else np.maximum(np.minimum(latest, horizon - windows.tails), windows.arrivals[1:])


def listed_until(downtime: Downtime, last: int) -> int:
    """For times up to `last`, a model lists the periods before this one. Later ones repeat their last cycle."""
    is_far = downtime.cycle and last > downtime.settled + 3 * downtime.cycle
    return downtime.settled + downtime.cycle if is_far else last + 1
