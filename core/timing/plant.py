"""A shop with all its data, in the form that kernels read.

Data that a shop lacks is None. numba compiles a kernel afresh for such a plant, without the code that reads that data.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.rules import setups


class Setups(NamedTuple):
    """A machine's state is the row of `table` that holds its next setup. Machine m begins in row m."""

    table: Array  # [row, job] The stages with no changeovers share one row of zeros
    rows: Ints  # [stage, job] the state of a machine after this job


class Plant(NamedTuple):
    times: Array  # [machine, job]; negative where the job cannot use the machine
    machines: Ints  # [stage] its machines are machines[stage], ..., machines[stage + 1] − 1
    available: Ints  # [machine]
    release: Ints  # [job]
    setups: Setups | None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of stages and of jobs."""
        return len(self.machines) - 1, len(self.release)


def plant_of(ticks: Ticks) -> Plant:
    tables = [ticks.times, ticks.first_setups, *(each.times for each in ticks.setups if each is not None)]
    kind = np.int32 if max(table.max() for table in tables) < 2**31 else np.int64
    return Plant(
        times=np.array(ticks.times.T, dtype=kind, order="C"),
        machines=np.append(ticks.first_machines, len(ticks.stage_of)),
        available=ticks.available.copy(),
        release=ticks.release.copy(),
        setups=_setups(ticks, kind) if setups.RULE.present(ticks) else None,
    )


def _setups(ticks: Ticks, kind: type) -> Setups:
    machines, jobs = len(ticks.stage_of), len(ticks.due)
    blocks, rows = [ticks.first_setups.T, np.zeros((1, jobs), dtype=np.int64)], []
    for changeovers in ticks.setups:
        if changeovers is None:
            rows.append(np.full(jobs, machines))
        else:
            rows.append(sum(map(len, blocks)) + changeovers.family)
            blocks.append(changeovers.to_jobs())
    return Setups(np.ascontiguousarray(np.concatenate(blocks, dtype=kind)), np.array(rows))
