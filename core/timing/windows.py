"""How early and how late each operation of a hybrid shop can be, whatever the other jobs do."""

from dataclasses import dataclass

import numpy as np

from flowgap.core.arrays import Bools, Floats, Ints
from flowgap.core.data.changeovers import Changeovers
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.objectives.costs import RATE, START
from flowgap.core.problem.problem import Problem

BARRED = 2**52
"""Longer than any schedule: the time of a job on a machine that it cannot use."""


@dataclass(frozen=True)
class Windows:
    """A job that skips a stage passes it in no time."""

    times: Ints  # [job, machine], with BARRED
    lengths: Ints  # [job, machine] the time with the least setup that it could have
    visits: Bools  # [stage, job]
    least: Ints  # [stage, job] the least of its lengths
    least_setups: Ints  # [stage, job] on any machine that it can use
    arrivals: Ints  # [stage, job] the earliest; one more row holds the completions
    tails: Ints  # [stage, job] the least work after the stage

    @classmethod
    def of(cls, ticks: Ticks) -> "Windows":
        times = np.where(ticks.times == INELIGIBLE, BARRED, ticks.times)
        lengths, arrivals, least, least_setups = times.copy(), [ticks.release], [], []
        for stage, setups in enumerate(ticks.setups):
            here = ticks.stage_of == stage
            visits = times[:, here].min(axis=1) < BARRED
            changeovers = None if setups is None else _after_each_family(setups, visits)
            after_another = np.zeros_like(ticks.due) if changeovers is None else changeovers.min(axis=0)
            shortest = np.minimum(ticks.first_setups[:, here], after_another[:, None])
            lengths[:, here] += shortest
            least_setups.append(shortest.min(axis=1, where=times[:, here] < BARRED, initial=BARRED) * visits)
            least.append(np.where(visits, lengths[:, here].min(axis=1), BARRED))
            ends = _earliest_ends(ticks, here, times[:, here], setups, changeovers, arrivals[-1])
            arrivals.append(np.where(visits, ends, arrivals[-1]))
        visited = np.array(least) < BARRED
        work = np.array(least) * visited
        tails = work.sum(axis=0) - np.cumsum(work, axis=0)
        return cls(times, lengths, visited, work, np.array(least_setups), np.array(arrivals), tails)

    @property
    def typical_length(self) -> float:
        """The mean of the operations' least lengths, and at least 1."""
        return max(float(self.least.sum() / max(self.visits.sum(), 1)), 1.0)

    def shared_work(self, ticks: Ticks) -> Floats:
        """[stage, job] How long the operation would take if all the machines that it can use shared it."""
        speeds = np.where(self.lengths < BARRED, 1 / np.maximum(self.lengths, 1e-9), 0)
        together = np.add.reduceat(speeds, ticks.first_machines, axis=1)
        return np.asarray(self.visits / np.maximum(together.T, 1e-30))

    def latest(self, problem: Problem, ceiling: int | None) -> Ints:
        """The latest end of each [stage, job], in a schedule with no needless idle time and a value up to `ceiling`."""
        costs, earliest = problem.costs, self.arrivals[-1]
        completions = np.full_like(earliest, problem.horizon)
        if ceiling is not None:
            slack = ceiling - problem.value(earliest, 0)  # no single term can grow by more
            for start, rate in costs.sums[:, [START, RATE]]:
                affordable = np.maximum(earliest, start) + slack // np.maximum(rate, 1)
                np.minimum(completions, affordable, out=completions, where=rate > 0)
            for start, rate in zip(costs.peak_starts, costs.peak_rates, strict=True):
                completions = np.minimum(completions, start + max((earliest - start).max(), 0) + slack // rate)
        return np.asarray(completions - self.tails)


def _after_each_family(setups: Changeovers, visits: Bools) -> Ints:
    """[family before, job] The setup; BARRED unless some other job of that family visits the stage."""
    members = np.bincount(setups.family[visits], minlength=len(setups.times))
    changeovers, alone = setups.to_jobs(), np.flatnonzero(members[setups.family] == visits)
    changeovers[members == 0] = changeovers[setups.family[alone], alone] = BARRED
    return changeovers


def _earliest_ends(
    ticks: Ticks, here: Bools, times: Ints, setups: Changeovers | None, changeovers: Ints | None, arrivals: Ints
) -> Ints:
    """A job is either first on its machine, or follows another that has itself ended."""
    begins = np.maximum(arrivals[:, None], ticks.available[here])
    ends: Ints = (begins + ticks.first_setups[:, here] + times).min(axis=1)
    while True:
        if setups is None or changeovers is None:
            starts = np.maximum(arrivals, ends.min())
        else:
            np.minimum.at(family_ends := np.full(len(changeovers), BARRED), setups.family, ends)
            starts = (np.maximum(arrivals, family_ends[:, None]) + changeovers).min(axis=0)
        sooner = np.minimum(ends, (np.maximum(starts[:, None], begins) + times).min(axis=1))
        if (sooner == ends).all():
            return ends
        ends = sooner
