"""A stage with many jobs, bounded by putting a price on the rule that each job is done once.

Each machine takes the walk through jobs and time that earns it most, with the real setups. A walk may repeat a job, but
neither at once nor after just one other. The prices less all that the machines earn are a bound. Times are rounded down
to whole cells, so that a round stays short, and every round is in integers.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.bounds import shor
from flowgap.bounds.bottleneck.station import Station, added_cost, earliest_setup
from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.runtime.budget import Budget

MOST_JOBS = 200
_STEPS_A_JOB, _MOST_ARCS = 12, 3e7
_LABEL = np.dtype([("cost", np.int64), ("before", np.int32), ("parent", np.int32)])
"""A walk's cost, the job before its last, and the label that it extends. Labels are numbered as they lie in memory."""


class _Walks(NamedTuple):
    station: Station
    cell: int
    scale: int  # prices are in units of 1 / scale
    prices: Ints  # [job]
    labels: Array  # [cell, job, 2] the best walk that ends there, and the best with another job before its last
    leaders: Ints  # [job, 2] the same two among all cells so far, by number; −1 for none
    misses: Ints  # [job] 1 − its visits


def rising_bounds(station: Station, budget: Budget, seconds: float) -> Iterator[int]:
    """Bounds on the stage's cost, which must be a sum. `seconds` is the time that there is, by the clock or nominal."""
    machines, jobs = station.times.shape
    lengths = np.where(station.times >= 0, station.times, NEVER).min(axis=0) + station.least_setups
    typical_work = (
        station.times.clip(0).sum(axis=0) / (station.times >= 0).sum(axis=0) + station.changeovers.mean(axis=0)
    ).sum()
    horizon = int(max(station.heads.max(), station.available.min()) + typical_work / machines + lengths.max())
    arcs = min(_MOST_ARCS, seconds / (_STEPS_A_JOB * jobs * 1e-9))
    cell = max(math.ceil(horizon * machines * jobs**2 / max(arcs, 1)), int(lengths.mean() / 200), 1)
    if 3 * cell > lengths.mean():  # too much of the work would be rounded away
        return
    station, cells = _without_brief_jobs(station, lengths < cell), horizon // cell + 1
    # A job that no machine has done by the horizon costs this much, so no price needs to be higher.
    highest = np.array([added_cost(station, job, cells * cell, station.least_setups[job]) for job in range(jobs)])
    highest *= (station.times >= 0).any(axis=0)
    dearest = int(highest.max()) + station.costs.setup_rate * int(
        max(station.changeovers.max(), station.first_setups.max())
    )
    scale = min(2**10, 2**60 // (machines * (cells + jobs) * (dearest + 1)))
    if not scale:
        return
    tables = (
        np.zeros(jobs, np.int64),
        np.zeros((cells, jobs, 2), _LABEL),
        np.zeros((jobs, 2), np.int64),
        np.zeros(jobs, np.int64),
    )
    walks, climb = _Walks(station, cell, scale, *tables), shor.begin(highest / 4, float(highest.mean()) / 2)
    steps = 4 * _STEPS_A_JOB * jobs if budget.iterations is None else _STEPS_A_JOB * jobs
    for _ in range(steps):
        if budget.exhausted:
            return
        walks.prices[:], walks.misses[:] = np.clip(climb.point, -dearest, highest) * scale, 1
        value = int(walks.prices.sum()) + sum(_best_walk(walks, machine) for machine in range(machines))
        yield -(-value // scale)
        # Beyond its range a price has no effect, so it is led back.
        beyond = np.maximum(climb.point - highest, 0)
        slope = np.where(beyond > 0, np.minimum(walks.misses, 0) - 1, walks.misses)
        if shor.advance(climb, value / scale - beyond.sum(), slope) < 1e-7 * abs(value / scale):
            return


def _without_brief_jobs(station: Station, is_brief: Array) -> Station:
    """The station without its jobs shorter than a cell. One may precede any job, so the setups after it still count."""
    if not is_brief.any():
        return station
    after_brief = np.where(np.eye(len(is_brief), dtype=bool), NEVER, station.changeovers)[is_brief].min(axis=0)
    return station._replace(
        times=np.where(is_brief, -1, station.times),
        changeovers=np.minimum(station.changeovers, after_brief),
        first_setups=np.minimum(station.first_setups, after_brief),
    )


@kernel
def _best_walk(walks: _Walks, machine: int) -> int:
    """The least cost of a walk on this machine, less the prices that it collects. The empty walk gives 0.

    The walk's visits are taken off `misses`.
    """
    station, labels, leaders, jobs = walks.station, walks.labels.reshape(-1), walks.leaders, len(walks.prices)
    leaders[:] = -1
    for number in range(len(labels)):
        labels[number]["cost"], labels[number]["before"] = NEVER, -2
    for job in range(jobs):
        _extend(
            walks, machine, -1, -1, 0, station.available[machine] // walks.cell, job, station.first_setups[machine, job]
        )
    least, best = 0, -1
    for cell in range(len(walks.labels)):
        for last in range(jobs):
            here = 2 * (cell * jobs + last)
            for number in range(here, here + 2):
                if labels[number]["cost"] < NEVER:
                    _rank(labels, leaders[last], number)
            first, second = leaders[last, 0], leaders[last, 1]
            if first >= here:
                cost, barred = labels[first]["cost"], labels[first]["before"]
                least, best = (cost, first) if cost < least else (least, best)
                for job in range(jobs):
                    if job != last and job != barred:
                        _extend(walks, machine, first, last, cost, cell, job, station.changeovers[last, job])
            if max(first, second) >= here and second >= 0 and labels[first]["before"] >= 0:
                job = labels[first]["before"]
                _extend(walks, machine, second, last, labels[second]["cost"], cell, job, station.changeovers[last, job])
    while best >= 0:
        walks.misses[best // 2 % jobs] -= 1
        best = labels[best]["parent"]
    return least


@inlined
def _rank(labels: Array, leaders: Ints, number: int) -> None:
    first, second, label = leaders[0], leaders[1], labels[number]
    if first < 0 or label["cost"] < labels[first]["cost"]:
        leaders[0], leaders[1] = number, second if first < 0 or label["before"] == labels[first]["before"] else first
    elif label["before"] != labels[first]["before"] and (second < 0 or label["cost"] < labels[second]["cost"]):
        leaders[1] = number


@inlined
def _extend(walks: _Walks, machine: int, parent: int, last: int, cost: int, free: int, job: int, setup: int) -> None:
    station, cell = walks.station, walks.cell
    end = max(free, earliest_setup(station, job, setup) // cell) + (setup + station.times[machine, job]) // cell
    if station.times[machine, job] < 0 or end >= len(walks.labels):
        return
    cost += walks.scale * added_cost(station, job, end * cell, setup) - walks.prices[job]
    first, second = walks.labels[end, job, 0], walks.labels[end, job, 1]
    if cost < first["cost"]:
        if first["before"] != last:
            second["cost"], second["before"], second["parent"] = first["cost"], first["before"], first["parent"]
        first["cost"], first["before"], first["parent"] = cost, last, parent
    elif cost < second["cost"] and first["before"] != last:
        second["cost"], second["before"], second["parent"] = cost, last, parent
