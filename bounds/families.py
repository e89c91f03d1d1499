"""Finds the product families in a matrix of setups.

Any split of the jobs gives a true bound, since the changeover between two families is taken to be the least between
any two of their jobs. A split into jobs that are alike gives a good one.
"""

from dataclasses import dataclass

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.changeovers import Changeovers
from flowgap.core.data.ticks import Ticks
from flowgap.core.timing.windows import BARRED, Windows

MOST_FAMILIES = 12


@dataclass(frozen=True)
class Families:
    """The families of one stage. A job's own setup is the least that it can have, and a changeover comes on top.

    No changeover is longer than a way through other families, whose operations may take no time. One that is
    forbidden is just that long.
    """

    of_job: Ints  # [job]; 0 for one that skips the stage
    changeovers: Ints  # [machine of the stage, family before, family]. The last row is for the machine's first job

    @property
    def count(self) -> int:
        return int(self.changeovers.shape[2])


def one_family(ticks: Ticks, stage: int) -> Families:
    return Families(np.zeros_like(ticks.due), np.zeros((len(ticks.machines_of(stage)), 2, 1), dtype=np.int64))


def families_of(ticks: Ticks, windows: Windows, stage: int, most: int = MOST_FAMILIES) -> Families:
    """Split a stage's jobs into at most `most` families. A stage with no changeovers has one."""
    jobs, machines = np.flatnonzero(windows.visits[stage]), ticks.machines_of(stage)
    tables = list(filter(None, dict.fromkeys(ticks.changeovers[machine] for machine in machines)))
    if not tables or len(jobs) < 2:
        return one_family(ticks, stage)
    of_job = np.zeros(len(ticks.due), dtype=np.int64)
    of_job[jobs] = family = _clusters(tables, jobs, most)
    members = [family == each for each in range(family.max() + 1)]
    least = {table: np.array([_least_after(table, jobs, each) for each in members]) for table in tables}
    changeovers = []
    for machine in machines:
        usable, table = windows.times[jobs, machine] < BARRED, ticks.changeovers[machine]
        own = windows.lengths[jobs, machine] - windows.times[jobs, machine]
        between = least[table] if table else np.zeros((len(members), len(jobs)), dtype=np.int64)
        extra = np.where(usable, np.vstack([between, windows.work.first_setups[jobs, machine]]) - own, BARRED)
        changeovers.append(_shortest_ways(np.array([extra[:, each].min(axis=1) for each in members]).T))
    return Families(of_job, np.array(changeovers))


def _clusters(tables: list[Changeovers], jobs: Ints, most: int) -> Ints:
    """[job] Its family. The job that is least like all founders so far founds the next, until there are `most`.

    It stops sooner if every job is just like a founder. Jobs that the tables do not tell apart are of one kind. Two of
    them stand for the whole kind, since it takes two to show the setup within it.
    """
    given = np.array([table.family[jobs] for table in tables])
    _, firsts, kind = np.unique(given, axis=1, return_index=True, return_inverse=True)
    np.maximum.at(lasts := firsts.copy(), kind.ravel(), np.arange(len(jobs)))
    sample = np.union1d(firsts, lasts)

    def distances_from(founder: int) -> Ints:
        return np.asarray(sum(_distances(table, jobs[sample], founder) for table in tables))

    distances, family = distances_from(0), np.zeros(len(sample), dtype=np.int64)
    for new in range(1, most):
        if not distances.any():
            break
        from_founder = distances_from(int(distances.argmax()))
        family[from_founder < distances] = new
        distances = np.minimum(distances, from_founder)
    return np.unique(family[np.searchsorted(sample, firsts)][kind.ravel()], return_inverse=True)[1]


def _distances(table: Changeovers, jobs: Ints, founder: int) -> Ints:
    """[job] How far its setups to and from a sample of third jobs differ from the founder's."""
    others = np.unique(np.linspace(0, len(jobs) - 1, 200).astype(np.int64))
    pairs = jobs[:, None], jobs[others]
    apart = np.zeros((len(jobs), len(others)), dtype=np.int64)
    for before, after in (pairs, pairs[::-1]):
        setups = table[before, after]
        setups += (setups + 1) * table.forbids(before, after)  # so that it is unlike the longest that is allowed
        apart += np.abs(setups - setups[founder])
    apart[others, np.arange(len(others))] = apart[:, others == founder] = 0  # the diagonal means nothing
    return np.asarray(apart.sum(axis=1))


def _least_after(table: Changeovers, jobs: Ints, members: Bools) -> Ints:
    """[job] Its least setup after a member of a family. For the members themselves this is not used."""
    rows = np.unique(table.family[jobs[members]])
    is_allowed = True if table.forbidden is None else ~table.forbidden[rows]
    return np.asarray(table.times[rows].min(axis=0, where=is_allowed, initial=BARRED)[table.family[jobs]])


def _shortest_ways(changeovers: Ints) -> Ints:
    np.fill_diagonal(changeovers, 0)
    for through in range(changeovers.shape[1]):
        changeovers = np.minimum(changeovers, changeovers[:, through, None] + changeovers[through])
    return changeovers


def has_setups_beyond_families(ticks: Ticks) -> bool:
    """Whether some stage has too many kinds of job for its families to show its setups."""
    windows = Windows.of_open_work(ticks)
    stages = (stage for stage, setups in enumerate(ticks.setups) if setups is not None)
    return any(families_of(ticks, windows, stage).count == MOST_FAMILIES for stage in stages)
