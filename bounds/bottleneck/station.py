"""One stage as a problem of its own. Costs count only what a job adds beyond what it would cost alone in the shop."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.kernels.compiler import inlined
from flowgap.core.objectives.costs import Costs, job_cost, peak_cost
from flowgap.core.timing.windows import Windows


class Station(NamedTuple):
    """One stage alone. Its jobs are those that visit the stage, numbered afresh.

    Its `costs` are either sums and setups, which add up over the jobs, or one maximum over jobs.
    """

    costs: Costs
    sets_up_ahead: bool
    jobs: Ints  # their numbers in the shop
    times: Ints  # [machine, job]; negative where the job cannot use the machine
    changeovers: Ints  # [job before, job]
    first_setups: Ints  # [machine, job]
    least_setups: Ints  # [job]
    lengths: Ints  # [job] its least time from being taken to its end
    available: Ints  # [machine]
    heads: Ints  # [job] when it arrives at the earliest
    tails: Ints  # [job]
    alone: Ints  # [job] its earliest completion


def station_of(ticks: Ticks, windows: Windows, stage: int, costs: Costs) -> Station:
    jobs, machines, setups = np.flatnonzero(windows.visits[stage]), ticks.machines_of(stage), ticks.setups[stage]
    arrays = (
        jobs,
        windows.work.times[jobs][:, machines].T,
        np.zeros((len(jobs), len(jobs))) if setups is None else setups.among(jobs),
        windows.work.first_setups[jobs][:, machines].T,
        windows.least_setups[stage, jobs],
        windows.stays[stage, jobs],
        windows.work.available[machines],
        windows.takes[stage, jobs],
        windows.tails[stage, jobs],
        windows.arrivals[-1, jobs],
    )
    own = costs._replace(sums=costs.sums[:, :, jobs].copy(), peak_starts=costs.peak_starts[:, jobs].copy())
    return Station(own, bool(ticks.setup_ahead[stage]), *(np.array(each, dtype=np.int64, order="C") for each in arrays))


@inlined
def earliest_setup(station: Station, job: int, setup: int) -> int:
    """When that `setup` for the job can begin, as far as the job is concerned."""
    return int(station.heads[job] - setup * station.sets_up_ahead)


@inlined
def added_cost(station: Station, job: int, end: int, setup: int) -> int:
    """What a job adds to the station's cost if it leaves the stage at `end`, after that `setup`."""
    costs, completion = station.costs, max(end + station.tails[job], station.alone[job])
    if len(costs.peak_rates):
        return peak_cost(costs, 0, job, completion)
    delay = job_cost(costs, job, completion) - job_cost(costs, job, station.alone[job])
    return int(delay + costs.setup_rate * (setup - station.least_setups[job]))


@inlined
def together(station: Station, first: int, second: int) -> int:
    """Combine two costs: take the greater for a maximum over jobs, and otherwise the sum."""
    return max(first, second) if len(station.costs.peak_rates) else first + second
