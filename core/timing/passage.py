"""How soon each job can be through one stage, whatever the other jobs do."""

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.changeovers import Changeovers
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.data.working_clock import WorkingClock
from flowgap.core.timing.open_work import OpenWork

BARRED = 2**52
"""Longer than any schedule: the time of a job on a machine that it cannot use."""


class Passage:
    """The data of one stage, from which `ends` bounds each job's end there. Tables are [job, machine of the stage]."""

    def __init__(self, ticks: Ticks, work: OpenWork, stage: int) -> None:
        machines, visits = ticks.machines_of(stage), work.visits[stage]
        here = slice(machines.start, machines.stop)
        self.times = np.where(work.times[:, here] == INELIGIBLE, BARRED, work.times[:, here])
        self.clocks = [WorkingClock(each) for each in ticks.downtime[here]]
        self._first_setups, self._available = work.first_setups[:, here], work.available[here]
        self._is_ahead, self._is_unbroken = bool(ticks.setup_ahead[stage]), bool(ticks.unbroken[stage])
        self._setups = setups = ticks.setups[stage]
        self._changeovers = None if setups is None else _after_each_family(setups, visits)
        least: dict[Changeovers | None, Ints] = {None: np.zeros_like(ticks.due)}
        least |= {} if self._changeovers is None else {setups: self._changeovers.min(axis=0)}
        for own in filter(None, set(ticks.changeovers[here]) - set(least)):
            least[own] = _after_each_family(own, visits).min(axis=0)
        self.least_setups = np.minimum(
            self._first_setups, np.array([least[each] for each in ticks.changeovers[here]]).T
        )

    def ends(self, takes: Ints) -> Ints:
        """[job] Its earliest end at this stage, if it is not taken before `takes`.

        A job is either first on its machine, or follows another that has ended. The loop tries the second case until no
        end improves.
        """
        ends = self._ends(takes, self._first_setups, None)
        while True:
            if self._setups is None or self._changeovers is None:
                starts = np.maximum(takes, ends.min())
            else:
                np.minimum.at(free := np.full(len(self._changeovers), BARRED), self._setups.family, ends)
                free = free[:, None] if self._is_ahead else np.maximum(takes, free[:, None])
                starts = np.minimum((free + self._changeovers).min(axis=0), BARRED)
            own = self.least_setups * [clock.stops for clock in self.clocks]  # `starts` has all else that it adds
            sooner = np.minimum(ends, self._ends(takes, own, starts))
            if (sooner == ends).all():
                return ends
            ends = sooner

    def _ends(self, takes: Ints, setups: Ints, starts: Ints | None) -> Ints:
        """[job] Its end on its best machine after these `setups`, if processing does not start before `starts`."""
        least = np.full_like(takes, BARRED)
        for machine, clock in enumerate(self.clocks):
            times, opens, taken = self.times[:, machine], clock.reading(self._available[machine]), clock.reading(takes)
            if self._is_ahead:
                start = np.maximum(taken, opens + setups[:, machine])
            else:
                start = np.maximum(taken, opens) + setups[:, machine]
            is_usable, work = times < BARRED, np.where(times < BARRED, times, 0)
            start = start if starts is None else np.maximum(start, clock.reading(starts))
            start = np.minimum(clock.unbroken(start, work) if self._is_unbroken else start, clock.reading(BARRED))
            ends = np.maximum(clock.end(start + work), clock.begin(start))
            np.minimum(least, ends, out=least, where=is_usable)
        return least


def _after_each_family(setups: Changeovers, visits: Bools) -> Ints:
    """[family before, job] The setup; BARRED if it is forbidden, or no other job of that family visits the stage."""
    members = np.bincount(setups.family[visits], minlength=len(setups.times))
    changeovers, alone = setups.to_jobs(), np.flatnonzero(members[setups.family] == visits)
    changeovers[members == 0] = changeovers[setups.family[alone], alone] = BARRED
    if setups.forbidden is not None:
        changeovers[setups.forbidden[:, setups.family]] = BARRED
    return changeovers
