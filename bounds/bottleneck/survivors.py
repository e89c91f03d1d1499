"""Follows the bottleneck's few cheapest schedules into the later stages.

Every schedule of the shop holds a schedule of the bottleneck. These are taken by rising cost. For each, the later
stages are solved exactly, one at a time, with the jobs arriving as that schedule sends them. The lower of two numbers
is a bound: the best result so far, and the cost of the next schedule.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flowgap.bounds.bottleneck.station import Station, added_cost, earliest_setup
from flowgap.bounds.bottleneck.subsets import Tables, least_cost, nominal_seconds, tables_of
from flowgap.core.arrays import NEVER, Ints
from flowgap.core.runtime.budget import Budget

_MOST_STEPS = 30_000
"""The most steps for listing the schedules below one ceiling. If that takes more, they are too many to follow."""


class Survivor(NamedTuple):
    """A schedule of the bottleneck, or part of one, that is cheap enough to be worth following."""

    cost: int = 0
    setups: int = 0  # their time beyond the least
    operations: tuple[tuple[int, int, int], ...] = ()  # (job, machine, end), each machine's in its own order


def rising_bounds(
    station: Station, later: Sequence[Station], least: int, known: int, budget: Budget, seconds: float
) -> Iterator[tuple[int, Survivor | None]]:
    """Yield bounds from `least`, the stage's own cost, up to `known`, each with the best schedule so far.

    `seconds` limits the nominal work.
    """
    leader = None
    best, done, slack = known, least, max(least // 8, 1)  # all schedules that cost less than `done` have been followed
    while done < best:
        ceiling, slack = min(done + slack, best), 3 * slack // 2 + 1
        tables, seconds = tables_of(station, ceiling, budget), seconds - nominal_seconds(station) / 10
        if tables is None or seconds < 0 or (found := _Listing(station, tables, budget).below(ceiling)) is None:
            return
        for schedule in sorted(each for each in found if each.cost >= done):
            yield min(schedule.cost, best), leader
            if schedule.cost >= best:
                return
            cost, seconds = _follow(station, schedule, later, best, budget), seconds - nominal_seconds(later[0]) / 5
            if cost is None or seconds < 0:
                return
            if cost < best:
                best, leader = cost, schedule
        done = ceiling
        yield min(done, best), leader


def _follow(station: Station, schedule: Survivor, later: Sequence[Station], ceiling: int, budget: Budget) -> int | None:
    """A bound on every way to go on from this schedule. None if time ran out."""
    jobs, _, ends = np.array(schedule.operations).T
    completions = np.zeros(max(int(each.jobs.max()) for each in (station, *later)) + 1, dtype=np.int64)
    completions[station.jobs[jobs]] = ends + station.tails[jobs]
    highest, spent = schedule.cost, station.costs.setup_rate * schedule.setups
    for other in later:
        if highest < ceiling:
            heads = np.maximum(other.heads, completions[other.jobs] - other.tails - other.lengths)
            if (cost := least_cost(other._replace(heads=heads), ceiling - spent, budget)) is None:
                return None
            highest = max(highest, cost + spent)
    return highest


class _Listing:
    """Lists a station's schedules below a ceiling.

    Each machine in turn, from the last, chooses its jobs and their order. The tables cut off choices that are too dear.
    """

    def __init__(self, station: Station, tables: Tables, budget: Budget) -> None:
        self.station, self.tables, self.budget, self.steps = station, tables, budget, 0
        self.together = np.maximum if len(station.costs.peak_rates) else np.add

    def below(self, ceiling: int) -> list[Survivor] | None:
        """All schedules that cost less than `ceiling`, or None if they are too many."""
        found = list(self._shares(len(self.station.times) - 1, 2 ** len(self.station.jobs) - 1, Survivor(), ceiling))
        return None if self._is_spent() else found

    def _is_spent(self) -> bool:
        return self.steps > _MOST_STEPS or self.budget.exhausted

    def _shares(self, machine: int, left: int, so_far: Survivor, ceiling: int) -> Iterator[Survivor]:
        if machine < 0:
            yield so_far
            return
        sets: Ints = np.flatnonzero(np.arange(left + 1) & ~left == 0)
        others = self.tables.shared[machine - 1][left ^ sets] if machine else np.where(sets == left, 0, NEVER // 4)
        hopeful = self.together(self.together(self.tables.own[machine][sets], others), so_far.cost) < ceiling
        self.steps += len(sets) // 500
        for members, rest in zip(sets[hopeful].tolist(), others[hopeful].tolist(), strict=True):
            for longer in self._orders(machine, members, None, so_far, rest, ceiling):
                yield from self._shares(machine - 1, left ^ members, longer, ceiling)

    def _orders(
        self, machine: int, members: int, last: int | None, so_far: Survivor, rest: int, ceiling: int
    ) -> Iterator[Survivor]:
        """`so_far` with each order of these jobs added to the machine. `rest` is what the other machines will cost."""
        station = self.station
        if not members:
            yield so_far
        for job in range(members.bit_length()):
            if members >> job & 1 and not self._is_spent():
                self.steps += 1
                setup = station.first_setups[machine, job] if last is None else station.changeovers[last, job]
                free = station.available[machine] if last is None else so_far.operations[-1][-1]
                end = int(max(free, earliest_setup(station, job, setup)) + setup + station.times[machine, job])
                cost = int(self.together(so_far.cost, added_cost(station, job, end, setup)))
                if self.together(cost, rest) < ceiling:
                    longer = Survivor(
                        cost,
                        so_far.setups + int(setup - station.least_setups[job]),
                        (*so_far.operations, (job, machine, end)),
                    )
                    yield from self._orders(machine, members ^ 1 << job, job, longer, rest, ceiling)
