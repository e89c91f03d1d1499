"""The *plant*: a shop's times, setups and delays as a named tuple of arrays, which is the form that kernels read.

Data that a shop lacks is None. numba compiles a kernel afresh for such a plant, without the code that reads that data.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Bools, Ints
from flowgap.core.data.changeovers import Changeovers
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.rules import down, min_waits, setups, setups_ahead
from flowgap.core.timing.downs import LONGEST_RUN, Downs, downs_of


class Setups(NamedTuple):
    """All setups in one table. A machine's *state* is the row that holds its next setup. Machine m begins in row m."""

    table: Array  # [row, job] There is a row for each family. The machines with no changeovers share one of zeros
    rows: Ints  # [machine, job] its state after this job


class Delays(NamedTuple):
    """The rules by which an operation does not simply run from when its job and its machine are both ready."""

    lags: Array  # [machine, job] the least wait before it
    setup_ahead: Bools  # [machine]
    unbroken: Bools  # [machine]
    downs: Downs


class Plant(NamedTuple):
    times: Array  # [machine, job]; negative where the job cannot use the machine
    machines: Ints  # [stage] its machines are machines[stage], ..., machines[stage + 1] − 1
    available: Ints  # [machine]
    release: Ints  # [job]
    setups: Setups | None
    delays: Delays | None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of stages and of jobs."""
        return len(self.machines) - 1, len(self.release)


def plant_of(ticks: Ticks, in_full: bool = False) -> Plant:
    """Build the plant. With `in_full`, no part is None, so that one compilation serves every shop."""
    has_delays = in_full or any(module.RULE.present(ticks) for module in (setups_ahead, min_waits, down))
    tables = [ticks.times, ticks.first_setups, ticks.min_wait, *(each.times for each in _distinct(ticks))]
    kind = np.int32 if max(table.max() for table in tables) < 2**31 else np.int64
    times, delays = np.array(ticks.times.T, dtype=kind, order="C"), _delays(ticks, kind) if has_delays else None
    if delays:
        _bar_what_never_fits(ticks, delays, times)
    return Plant(
        times=times,
        machines=np.append(ticks.first_machines, len(ticks.stage_of)),
        available=ticks.available.copy(),
        release=ticks.release.copy(),
        setups=_setups(ticks, kind) if has_delays or setups.RULE.present(ticks) else None,
        delays=delays,
    )


def forbidden_table(ticks: Ticks) -> Bools:
    """[row, job] Whether the changeover in the same place of `Setups.table` is forbidden."""
    blocks = [np.zeros((len(ticks.stage_of) + 1, len(ticks.due)), dtype=np.bool_)]
    for each in _distinct(ticks):
        forbidden = np.zeros_like(each.times, dtype=np.bool_) if each.forbidden is None else each.forbidden
        blocks.append(forbidden[:, each.family])
    return np.ascontiguousarray(np.concatenate(blocks))


def _distinct(ticks: Ticks) -> list[Changeovers]:
    return list(dict.fromkeys(filter(None, ticks.changeovers)))


def _setups(ticks: Ticks, kind: type) -> Setups:
    machines, jobs = len(ticks.stage_of), len(ticks.due)
    blocks = [ticks.first_setups.T, np.zeros((1, jobs), dtype=np.int64)]
    rows: dict[Changeovers | None, Ints] = {None: np.full(jobs, machines)}
    for each in _distinct(ticks):
        rows[each] = sum(map(len, blocks)) + each.family
        blocks.append(each.to_jobs())
    table: Array = np.ascontiguousarray(np.concatenate(blocks, dtype=kind))
    return Setups(table, np.array([rows[each] for each in ticks.changeovers]))


def _delays(ticks: Ticks, kind: type) -> Delays:
    stages = ticks.stage_of
    lags: Array = np.ascontiguousarray(ticks.lags[stages], dtype=kind)
    return Delays(lags, ticks.setup_ahead[stages], ticks.unbroken[stages], downs_of(ticks.downtime))


def _bar_what_never_fits(ticks: Ticks, delays: Delays, times: Array) -> None:
    """Make a machine ineligible for an unbroken operation that fits none of its shifts, if the job has another."""
    too_long = delays.unbroken[:, None] & (times > delays.downs.facts[:, LONGEST_RUN, None])
    has_another = np.logical_or.reduceat((times >= 0) & ~too_long, ticks.first_machines)
    times[too_long & has_another[ticks.stage_of]] = INELIGIBLE
