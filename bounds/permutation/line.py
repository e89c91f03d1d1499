"""A permutation shop with rules, as the plain table of times that is left without them.

Every job must visit every machine. A rule that is not read here only takes schedules away.
"""

from dataclasses import dataclass

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.timing.windows import Windows


@dataclass(frozen=True)
class Line:
    """No order ends sooner than `lead` plus its makespan in the plain shop with these `times`.

    A time has the job's least setup in it, unless that setup may run ahead of the job. Tables are [job, machine].
    """

    times: Ints
    lead: int  # the first release, and the least wait between each two machines
    waits: Ints  # the least, before the job is taken
    first_ends: Ints  # the earliest, if the job is first in the order
    tails: Ints  # the least time from its end there to its completion

    @classmethod
    def of(cls, ticks: Ticks) -> "Line":
        windows = Windows.of(ticks)
        lead = int(ticks.release.min() + windows.lags.min(axis=1).sum())
        return cls(windows.stays.T, lead, windows.lags.T, _first_ends(ticks, windows), windows.tails.T)


def _first_ends(ticks: Ticks, windows: Windows) -> Ints:
    ends = [ticks.release]
    for machine, is_ahead in enumerate(ticks.setup_ahead):
        arrival, setup = ends[-1] + windows.lags[machine], ticks.first_setups[:, machine]
        start = np.maximum(arrival + (0 if is_ahead else setup), ticks.available[machine] + setup)
        ends.append(np.maximum(start + ticks.times[:, machine], windows.arrivals[machine + 1]))
    return np.column_stack(ends[1:])
