"""How soon a job could be complete if it had the shop to itself.

The job keeps its release and its least and longest waits. The machines keep their availability, their first setups and
their down periods. No other job is there, not even one that it comes after.
"""

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import INELIGIBLE, UNLIMITED
from flowgap.core.data.working_clock import WorkingClock

_MOST_STEPS_BACK, _DEEPEST = 3000, 200
"""Longest waits are ignored after so many returns to an earlier stage, and beyond so many stages."""


def completions_alone(timetable: Timetable, jobs: Ints, may_wait: bool) -> Ints:
    """Return the earliest completion of each of `jobs` if it were alone in the shop.

    The result is capped at the job's completion in the timetable. That can be earlier, because a changeover may be
    shorter than a first setup.
    """
    return _EmptyShop(timetable, may_wait).completions(jobs)


class _EmptyShop:
    def __init__(self, timetable: Timetable, may_wait: bool) -> None:
        self._ticks = ticks = timetable.ticks
        self._latest, self._clocks = timetable.completions, [WorkingClock(each) for each in ticks.downtime]
        # With no down period, a job keeps its longest waits by entering later, and is complete just as soon.
        self._steps_back = _MOST_STEPS_BACK if any(ticks.downtime) and len(ticks.visits) <= _DEEPEST else 0
        self._arrivals = np.tile(ticks.release, (len(ticks.visits) + 1, 1))  # [stage, job] at the earliest
        self._longest_waits = np.full(ticks.visits.shape, UNLIMITED)  # [stage, job] before it is taken there
        for stage, visits in enumerate(ticks.visits[:-1]):
            self._longest_waits[stage + 1] = np.where(
                visits, ticks.max_wait[stage] * may_wait, self._longest_waits[stage]
            )

    def completions(self, jobs: Ints) -> Ints:
        for stage in range(len(self._ticks.visits)):
            self._arrivals[stage + 1, jobs] = self._ends(stage, jobs, np.zeros_like(jobs))
        return np.asarray(self._arrivals[-1, jobs])

    def _ends(self, stage: int, jobs: Ints, least_ends: Ints) -> Ints:
        """The first time from `least_ends` on at which each job can end the last of its operations up to this stage."""
        ticks, best = self._ticks, self._latest[jobs]
        skips = ~ticks.visits[stage, jobs]
        best[skips] = self._arrive(stage, jobs[skips], least_ends[skips])
        for machine in ticks.machines_of(stage):
            trying = np.flatnonzero(ticks.times[jobs, machine] != INELIGIBLE)
            arrivals = self._arrivals[stage, jobs[trying]]
            while len(trying):
                taken, ends = self._place(machine, jobs[trying], arrivals, least_ends[trying])
                trying, taken, ends = (each[ends < best[trying]] for each in (trying, taken, ends))
                # A job that would wait too long has to arrive later, and may then miss this slot.
                arrivals = self._arrive(stage, jobs[trying], taken - self._longest_waits[stage, jobs[trying]])
                fits = arrivals + ticks.lags[stage, jobs[trying]] <= taken
                best[trying[fits]] = ends[fits]
                trying, arrivals = trying[~fits], arrivals[~fits]
        return best

    def _arrive(self, stage: int, jobs: Ints, not_before: Ints) -> Ints:
        """The first time from `not_before` on at which each job can end the last of its operations before the stage."""
        arrivals = self._arrivals[stage, jobs]
        if self._steps_back and stage and (is_early := arrivals < not_before).any():
            self._steps_back -= 1
            arrivals[is_early] = self._ends(stage - 1, jobs[is_early], not_before[is_early])
        return np.asarray(arrivals)

    def _place(self, machine: int, jobs: Ints, arrivals: Ints, least_ends: Ints) -> tuple[Ints, Ints]:
        """Return when each job is taken and when it ends, if it is the machine's first. It computes in working time."""
        ticks, clock, stage = self._ticks, self._clocks[machine], self._ticks.stage_of[machine]
        work, setup = ticks.times[jobs, machine], ticks.first_setups[jobs, machine]
        with_job = setup * (not ticks.setup_ahead[stage])
        start = clock.reading(arrivals + ticks.lags[stage, jobs]) + with_job
        start = np.maximum(start, clock.reading(ticks.available[machine]) + setup)
        put_off = np.where(work > 0, clock.reading(least_ends - 1) + 1 - work, clock.reading(least_ends))
        start = np.maximum(start, put_off)
        start = clock.unbroken(start, work) if ticks.unbroken[stage] else start
        return clock.begin(start - with_job), np.maximum(clock.end(start + work), clock.begin(start))
