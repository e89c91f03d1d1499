"""Finds the product families in a matrix of setups.

Any split of the jobs gives a true bound, since the changeover between two families is taken to be the least between
any two of their jobs. A split into jobs that are alike gives a good one.
"""

from dataclasses import dataclass

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.timing.windows import BARRED, Windows

MOST_FAMILIES = 12


@dataclass(frozen=True)
class Families:
    """Of one stage. A job's own setup is the least that it can have, and a changeover is what comes on top of that.

    No changeover is longer than a way through other families, whose operations may take no time.
    """

    of_job: Ints  # [job]; 0 for one that skips the stage
    changeovers: Ints  # [machine of the stage, family before, family]. The last row is for the machine's first job

    @property
    def count(self) -> int:
        return int(self.changeovers.shape[2])


def one_family(ticks: Ticks, stage: int) -> Families:
    return Families(np.zeros_like(ticks.due), np.zeros((len(ticks.machines_of(stage)), 2, 1), dtype=np.int64))


def families_of(ticks: Ticks, windows: Windows, stage: int) -> Families:
    """With one family, if the stage has no changeovers."""
    jobs, machines, setups = np.flatnonzero(windows.visits[stage]), ticks.machines_of(stage), ticks.setups[stage]
    of_job = np.zeros(len(ticks.due), dtype=np.int64)
    if setups is None or len(jobs) < 2:
        return one_family(ticks, stage)
    between = setups.among(jobs)
    of_job[jobs] = family = _clusters(between)
    least = np.array([_least_after(between, family == each) for each in range(family.max() + 1)])
    changeovers = []
    for machine in machines:
        usable = windows.times[jobs, machine] < BARRED
        own = (windows.lengths - windows.times)[jobs, machine]
        extra = np.where(usable, np.vstack([least, ticks.first_setups[jobs, machine]]) - own, BARRED)
        changeovers.append(
            _shortest_ways(np.array([extra[:, family == each].min(axis=1) for each in range(len(least))]).T)
        )
    return Families(of_job, np.array(changeovers))


def _clusters(setups: Ints) -> Ints:
    """The job that is least like all founders so far founds the next family, until all are alike or it is enough."""
    distances, family = _distances(setups, 0), np.zeros(len(setups), dtype=np.int64)
    for new in range(1, MOST_FAMILIES):
        if not distances.any():
            break
        from_founder = _distances(setups, int(distances.argmax()))
        family[from_founder < distances] = new
        distances = np.minimum(distances, from_founder)
    return np.unique(family, return_inverse=True)[1]


def _distances(setups: Ints, founder: int) -> Ints:
    """[job] How far its setups to and from a sample of third jobs differ from the founder's."""
    others = np.unique(np.linspace(0, len(setups) - 1, 200).astype(np.int64))
    apart = (
        np.abs(setups[:, others] - setups[founder, others]) + np.abs(setups[others] - setups[others, founder, None]).T
    )
    apart[others, np.arange(len(others))] = apart[:, others == founder] = 0  # the diagonal means nothing
    return np.asarray(apart.sum(axis=1))


def _least_after(setups: Ints, members: Bools) -> Ints:
    """[job] Its least setup after a member of a family. For the members themselves this is not used."""
    return np.asarray(setups.min(axis=0, where=members[:, None], initial=BARRED))


def _shortest_ways(changeovers: Ints) -> Ints:
    np.fill_diagonal(changeovers, 0)
    for through in range(changeovers.shape[1]):
        changeovers = np.minimum(changeovers, changeovers[:, through, None] + changeovers[through])
    return changeovers


def has_setups_beyond_families(ticks: Ticks) -> bool:
    """Whether some stage has too many kinds of job for its families to show its setups."""
    windows = Windows.of(ticks)
    stages = (stage for stage, setups in enumerate(ticks.setups) if setups is not None)
    return any(families_of(ticks, windows, stage).count == MOST_FAMILIES for stage in stages)
