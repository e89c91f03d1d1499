"""A stage with few jobs, solved exactly.

For each machine, each set of jobs and each last job of that set, a Pareto "front" holds the pairs (end, cost) that no
other order beats in both. That gives the least cost of each set on each machine. The jobs are then shared among the
machines.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.bottleneck.station import Station, added_cost, earliest_setup, together
from flowgap.core.arrays import Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.runtime.budget import Budget

MOST_JOBS = 16
_LONGEST_FRONT = 64
_MOST_PAIRS = 12_000_000
"""The most pairs in all fronts. A front that outgrows its share merges its closest pairs, which only lowers a bound."""
_END, _COST = 0, 1


class _Fronts(NamedTuple):
    pairs: Ints  # [pair, _END or _COST] front after front, each by rising end
    starts: Ints  # [set × jobs + last job] where its front starts. The next entry is where it stops
    longest: int
    least: Ints  # [set] its least cost on this machine


class Tables(NamedTuple):
    """[machine][set of jobs] The least cost on that machine alone, and shared with the machines before it.

    For the last machine, only the set of all jobs is shared out.
    """

    own: list[Ints]
    shared: list[Ints]


def nominal_seconds(station: Station) -> float:
    machines, jobs = station.times.shape
    return float(machines * (2**jobs * jobs**2 * 1e-8 + 3**jobs * 2e-9))


def least_cost(station: Station, ceiling: int, budget: Budget) -> int | None:
    """The least cost of the stage, or `ceiling` if that is lower. None if time ran out."""
    tables = tables_of(station, ceiling, budget)
    return None if tables is None else min(int(tables.shared[-1][-1]), ceiling)


def tables_of(station: Station, ceiling: int, budget: Budget) -> Tables | None:
    """The least costs of all sets of jobs, or None if time ran out. A cost of `ceiling` stands for that or more."""
    (machines, jobs), tables = station.times.shape, Tables([], [])
    sets, states = 2**jobs, jobs * 2 ** (jobs - 1)
    longest = min(_LONGEST_FRONT, _MOST_PAIRS // states)
    pairs, starts = np.empty((longest * states + 1, 2), dtype=np.int64), np.zeros(jobs * sets + 1, dtype=np.int64)
    for machine in range(machines):
        fronts, done = _Fronts(pairs, starts, longest, np.zeros(sets, dtype=np.int64)), 1
        for count in budget.slices(sets - 1):
            _fill(station, machine, fronts, ceiling, done, done + count)
            done += count
        shared, top = (tables.shared[-1] if machine else fronts.least).copy(), sets
        for count in budget.slices(0 if not machine else 1 if machine == machines - 1 else sets):
            _share_out(station, shared, fronts.least, top - count, top)
            top -= count
        tables.own.append(fronts.least)
        tables.shared.append(shared)
    return None if budget.exhausted else tables


@kernel
def _fill(station: Station, machine: int, fronts: _Fronts, ceiling: int, first: int, stop: int) -> None:
    """Compute one machine's fronts for the sets first, ..., stop − 1. A set is a number with a bit for each job."""
    pairs, starts, jobs = fronts.pairs, fronts.starts, len(station.heads)
    for members in range(first, stop):
        least = ceiling
        for job in range(jobs):
            start, size, others = starts[members * jobs + job], 0, members & ~(1 << job)
            time = station.times[machine, job]
            if others != members and time >= 0 and not others:
                setup = station.first_setups[machine, job]
                end = max(station.available[machine], earliest_setup(station, job, setup)) + setup + time
                size = _insert(pairs[start:], 0, fronts.longest, end, added_cost(station, job, end, setup))
            for before in range(jobs if others != members and time >= 0 and fronts.least[others] < ceiling else 0):
                setup = station.changeovers[before, job]
                for pair in range(starts[others * jobs + before], starts[others * jobs + before + 1]):
                    end = max(pairs[pair, _END], earliest_setup(station, job, setup)) + setup + time
                    cost = together(station, pairs[pair, _COST], added_cost(station, job, end, setup))
                    if cost < ceiling:
                        size = _insert(pairs[start:], size, fronts.longest, end, cost)
            starts[members * jobs + job + 1] = start + size
            least = min(least, pairs[start + size - 1, _COST]) if size else least
        fronts.least[members] = least


@kernel
def _insert(front: Ints, size: int, longest: int, end: int, cost: int) -> int:
    """Add a pair unless another beats it, drop those that it beats, and return the new size."""
    at = 0
    while at < size and front[at, _END] < end:
        at += 1
    if (at and front[at - 1, _COST] <= cost) or (at < size and front[at, _END] == end and front[at, _COST] <= cost):
        return size
    kept = at
    while kept < size and front[kept, _COST] >= cost:
        kept += 1
    _shift(front, kept, size, at + 1)
    front[at, _END], front[at, _COST], size = end, cost, at + 1 + size - kept
    if size <= longest:
        return size
    closest = 0
    for pair in range(1, size - 1):
        if front[pair, _COST] - front[pair + 1, _COST] < front[closest, _COST] - front[closest + 1, _COST]:
            closest = pair
    front[closest, _COST] = front[closest + 1, _COST]
    _shift(front, closest + 2, size, closest + 1)
    return size - 1


@inlined
def _shift(front: Ints, first: int, stop: int, to: int) -> None:
    for step in range(stop - first):
        i = stop - first - 1 - step if to > first else step
        front[to + i, _END], front[to + i, _COST] = front[first + i, _END], front[first + i, _COST]


@kernel
def _share_out(station: Station, shared: Ints, own: Ints, first: int, stop: int) -> None:
    """Let one more machine, with the costs `own`, take any part of each of these sets.

    It goes from the largest set down, so that the smaller ones are still as they were.
    """
    for members in range(stop - 1, first - 1, -1):
        least, part = shared[members], members
        while part:
            least = min(least, together(station, own[part], shared[members ^ part]))
            part = part - 1 & members
        shared[members] = least
