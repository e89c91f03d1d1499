"""How early and how late each operation of a hybrid shop can be, whatever the other jobs do."""

from dataclasses import dataclass

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.objectives.objective import Objective

BARRED = 2**52
"""Longer than any schedule: the time of a job on a machine that it cannot use."""


@dataclass(frozen=True)
class Windows:
    """A job that skips a stage passes it in no time."""

    times: Ints  # [job, machine], with BARRED
    lengths: Ints  # [job, machine] the time with the least setup that it could have
    visits: Bools  # [stage, job]
    least: Ints  # [stage, job] the least of its lengths
    arrivals: Ints  # [stage, job] the earliest; one more row holds the completions
    tails: Ints  # [stage, job] the least work after the stage

    @classmethod
    def of(cls, ticks: Ticks) -> "Windows":
        times = np.where(ticks.times == INELIGIBLE, BARRED, ticks.times)
        lengths, arrivals, least = times.copy(), [ticks.release], []
        for stage, setups in enumerate(ticks.setups):
            here = ticks.stage_of == stage
            visits = times[:, here].min(axis=1) < BARRED
            changeovers = None if setups is None else np.where(visits[:, None], setups, BARRED)
            if changeovers is not None:
                np.fill_diagonal(changeovers, BARRED)
            after_another = np.zeros_like(ticks.due) if changeovers is None else changeovers.min(axis=0)
            lengths[:, here] += np.minimum(ticks.first_setups[:, here], after_another[:, None])
            least.append(np.where(visits, lengths[:, here].min(axis=1), BARRED))
            ends = _earliest_ends(ticks, here, times[:, here], changeovers, arrivals[-1])
            arrivals.append(np.where(visits, ends, arrivals[-1]))
        visited = np.array(least) < BARRED
        work = np.array(least) * visited
        return cls(times, lengths, visited, work, np.array(arrivals), work.sum(axis=0) - np.cumsum(work, axis=0))

    def latest(self, ticks: Ticks, objective: Objective, ceiling: int | None) -> Ints:
        """The latest end of each [stage, job], in a schedule with no needless idle time and a value up to `ceiling`."""
        completions, terms = np.full_like(ticks.due, ticks.horizon), objective.terms(ticks)
        if ceiling is not None:
            earliest, weighted = self.arrivals[-1], ticks.weight > 0
            slack = ceiling - objective.evaluate(ticks, earliest)
            if terms.makespan:
                completions = np.minimum(completions, earliest.max() + slack // terms.makespan)
            elif terms.flow or terms.late:
                free_until = np.maximum(earliest, ticks.due) if terms.late else earliest
                affordable = free_until + slack // np.maximum(ticks.weight, 1)
                np.minimum(completions, affordable, out=completions, where=weighted)
        return completions - self.tails


def _earliest_ends(ticks: Ticks, here: Bools, times: Ints, changeovers: Ints | None, arrivals: Ints) -> Ints:
    """A job is either first on its machine, or follows another that has itself ended."""
    begins = np.maximum(arrivals[:, None], ticks.available[here])
    ends: Ints = (begins + ticks.first_setups[:, here] + times).min(axis=1)
    while True:
        if changeovers is None:
            starts = np.maximum(arrivals, ends.min())
        else:
            starts = (np.maximum(arrivals, ends[:, None]) + changeovers).min(axis=0)
        sooner = np.minimum(ends, (np.maximum(starts[:, None], begins) + times).min(axis=1))
        if (sooner == ends).all():
            return ends
        ends = sooner
