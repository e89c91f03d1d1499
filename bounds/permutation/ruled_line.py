"""A permutation shop with rules, reduced to what the bounds on its makespan read.

Every job must visit every machine. A rule that is not read here only takes schedules away.
"""

from dataclasses import dataclass

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.timing.windows import Windows


@dataclass(frozen=True)
class RuledLine:
    """The line's figures, in tables of [job, machine].

    An operation's time has its least setup in it, unless the setup may run ahead of the job. The operation starts
    with that part, and the rest of a setup counts as if it could run ahead. No order ends sooner than `lead` plus its
    makespan in the plain shop with these times.
    """

    ticks: Ticks
    times: Ints
    lead: int  # the first release, and the least wait between each two machines
    waits: Ints  # the least, before the job is taken
    heads: Ints  # the earliest start, if the job is first in the order
    tails: Ints  # the least time from the start to the job's completion
    blocks: Bools  # [machine] whether a job stays on it until its start on the next one

    @classmethod
    def of(cls, ticks: Ticks) -> "RuledLine":
        windows = Windows.of(ticks)
        needs_job = [ticks.has_setups(machine) and not ahead for machine, ahead in enumerate(ticks.setup_ahead)]
        return cls(
            ticks=ticks,
            times=windows.stays.T,
            lead=int(ticks.release.min() + windows.lags.min(axis=1).sum()),
            waits=windows.lags.T,
            heads=_first_ends(ticks, windows) - windows.stays.T,
            tails=(windows.stays + windows.tails).T,
            blocks=(ticks.buffer == 0) & ~np.array([*needs_job[1:], True]),  # such a setup takes the job sooner
        )

    def setups(self, machine: int, before: Ints, after: Ints) -> Ints:
        """The part of the changeovers between these jobs that is not in `times`."""
        changeovers = self.ticks.changeovers[machine]
        counted: Ints = self.times[after, machine] - self.ticks.times[after, machine]
        return (changeovers[before, after] if changeovers else 0) - counted

    def delays(self, machine: int, before: Ints, after: Ints) -> Ints:
        """The least time from a job's start to that of the next job.

        If the machine before blocks, the next job can begin there only once this one has started here.
        """
        delays: Ints = self.times[before, machine] + self.setups(machine, before, after)
        if machine and self.blocks[machine - 1]:
            passing = self.times[after, machine - 1] + self.waits[after, machine]
            delays = np.maximum(delays, self.setups(machine - 1, before, after) + passing)
        return delays


def _first_ends(ticks: Ticks, windows: Windows) -> Ints:
    """[job, machine] When each operation ends if its job is first, as if no machine were ever down.

    A pause would delay an end, but not the start that is worked out from it.
    """
    ends = [ticks.release]
    for machine, is_ahead in enumerate(ticks.setup_ahead):
        arrival, setup = ends[-1] + windows.lags[machine], ticks.first_setups[:, machine]
        start = np.maximum(arrival + (0 if is_ahead else setup), ticks.available[machine] + setup)
        ends.append(start + ticks.times[:, machine])
    return np.column_stack(ends[1:])
