"""The work that is still to be planned. Unless a replan has frozen some, that is all of it."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks


class OpenWork(NamedTuple):
    """The shop without its frozen operations.

    A job skips the stages at which it is frozen, and a machine becomes available after its frozen work.
    """

    times: Ints  # [job, machine]
    first_setups: Ints  # [job, machine]
    available: Ints  # [machine]
    ready: Ints  # [job] its release, or the end of its last frozen operation
    visits: Bools  # [stage, job]
    after: Ints  # as in `Ticks`, where the job that waits has yet to begin
    frozen_setup_time: int

    @classmethod
    def of(cls, ticks: Ticks) -> "OpenWork":
        may_wait = np.asarray(ticks.visits.any(axis=0))
        if ticks.frozen is None:
            after = ticks.after[may_wait[ticks.after[:, 1]]]
            return cls(ticks.times, ticks.first_setups, ticks.available, ticks.release, ticks.visits, after, 0)
        rows, visits, ready = ticks.frozen.operations, ticks.visits.copy(), ticks.release.copy()
        visits[ticks.stage_of[rows.machine], rows.job] = may_wait[rows.job] = False
        in_turn = np.argsort(ticks.stage_of[rows.machine], kind="stable")
        for job, end in zip(rows.job[in_turn].tolist(), rows.end[in_turn].tolist(), strict=True):
            ready[job] = end
        available, first_setups = np.maximum(ticks.available, ticks.frozen.now), ticks.first_setups.copy()
        np.maximum.at(available, rows.machine, rows.end)
        for machine, last in dict(zip(rows.machine.tolist(), rows.job.tolist(), strict=True)).items():
            changeovers = ticks.changeovers[machine]
            first_setups[:, machine] = changeovers[last, np.arange(len(ready))] if changeovers else 0
        times = np.where(visits[ticks.stage_of].T, ticks.times, INELIGIBLE)
        after = ticks.after[may_wait[ticks.after[:, 1]]]
        return cls(times, first_setups, available, ready, visits, after, int(rows.setup.sum()))
