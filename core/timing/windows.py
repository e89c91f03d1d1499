"""How early and how late each operation of a hybrid shop can be, whatever the other jobs do.

All of it holds under every rule. Those that it does not read only take schedules away.
"""

from dataclasses import dataclass, replace
from graphlib import TopologicalSorter

import numpy as np

from flowgap.core.arrays import Array, Bools, Floats, Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks
from flowgap.core.data.working_clock import WorkingClock
from flowgap.core.objectives.costs import RATE, START
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.open_work import OpenWork
from flowgap.core.timing.passage import BARRED, Passage

__all__ = ["BARRED", "Windows"]

_MOST_PASSES = 4
"""How often arrivals are computed. Each pass delays the jobs that come after others by what the last one found."""


@dataclass(frozen=True)
class Windows:
    """Lower bounds on each operation's length, arrival and remaining time.

    A job that skips a stage passes it in no time. Lengths are working time, so a pause comes on top.
    """

    work: OpenWork
    clocks: list[WorkingClock]  # [machine]
    times: Ints  # [job, machine], with BARRED
    lengths: Ints  # [job, machine] the time with the least setup that it could have
    visits: Bools  # [stage, job]
    least: Ints  # [stage, job] the least of its lengths
    least_setups: Ints  # [stage, job] on any machine that it can use
    stays: Ints  # [stage, job] the least time from being taken to the end. A setup ahead is no part of it
    lags: Ints  # [stage, job] the least wait before it is taken
    arrivals: Ints  # [stage, job] the earliest end of what it does before the stage; one more row holds the completions
    tails: Ints  # [stage, job] the least time from its end there to its completion

    @classmethod
    def of(cls, ticks: Ticks) -> "Windows":
        """Compute the windows of every operation, frozen or not."""
        windows = cls.of_open_work(ticks)
        return _with_frozen(windows, ticks, ticks.frozen.operations) if ticks.frozen else windows

    @classmethod
    def of_open_work(cls, ticks: Ticks) -> "Windows":
        """Compute the windows of the operations that are not frozen. The completions are those of the whole shop."""
        work = OpenWork.of(ticks)
        passages, visits = [Passage(ticks, work, stage) for stage in range(len(work.visits))], work.visits

        def least_of(table: Ints) -> Ints:
            return np.asarray(np.minimum.reduceat(table, ticks.first_machines, axis=1).T * visits, order="C")

        times, setups = (
            np.hstack([each.times for each in passages]),
            np.hstack([each.least_setups for each in passages]),
        )
        least, lags = least_of(times + setups), ticks.lags * visits
        stays = np.where(ticks.setup_ahead[:, None], least_of(times), least)
        through = np.cumsum(stays + lags, axis=0)
        return cls(
            work=work,
            clocks=[clock for each in passages for clock in each.clocks],
            times=times,
            lengths=times + setups,
            visits=visits,
            least=least,
            least_setups=least_of(np.where(times < BARRED, setups, BARRED)),
            stays=stays,
            lags=lags,
            arrivals=_arrivals(work, passages, lags, through[-1]),
            tails=through[-1] - through,
        )

    @property
    def takes(self) -> Ints:
        """[stage, job] The earliest time at which it can be taken."""
        return self.arrivals[:-1] + self.lags

    @property
    def least_setup_time(self) -> int:
        """A lower bound on a whole schedule's setup time."""
        return int(self.least_setups.sum()) + self.work.frozen_setup_time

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
        """The latest end of each [stage, job], in a schedule with no needless idle time and a value up to `ceiling`.

        It is never before the earliest end. So where a deadline cannot be met, this alone does not show it.
        """
        costs, earliest = problem.costs, self.arrivals[-1]
        is_open = self.work.visits.any(axis=0)
        completions = np.minimum(problem.horizon, problem.ticks.deadline)
        if ceiling is not None:
            slack = ceiling - problem.value(earliest, 0)  # no single term can grow by more
            for start, rate in costs.sums[:, [START, RATE]]:
                affordable = np.maximum(earliest, start) + slack // np.maximum(rate, 1)
                np.minimum(completions, affordable, out=completions, where=rate > 0)
            for start, rate in zip(costs.peak_starts, costs.peak_rates, strict=True):
                completions = np.minimum(completions, start + max((earliest - start).max(), 0) + slack // rate)
        through = self.tails[0] + self.stays[0]
        for first, second in reversed(_in_turn(self.work.after)):
            completions[first] = min(completions[first], completions[second] - through[second])
        if problem.ticks.frozen:
            completions = np.where(is_open, completions, earliest)
        return np.asarray(np.maximum(completions - self.tails, self.arrivals[1:]))


def _arrivals(work: OpenWork, passages: list[Passage], lags: Ints, through: Ints) -> Ints:
    """Compute `Windows.arrivals`. `through[job]` is the job's least time in the shop."""
    ready, pairs = work.ready.copy(), _in_turn(work.after)
    for _ in range(_MOST_PASSES):
        arrivals = [ready.copy()]
        for passage, visits, lag in zip(passages, work.visits, lags, strict=True):
            arrivals.append(np.where(visits, passage.ends(arrivals[-1] + lag), arrivals[-1]))
        completions = arrivals[-1].copy()
        for first, second in pairs:
            ready[second] = max(ready[second], completions[first])
            completions[second] = max(completions[second], ready[second] + through[second])
        if (ready == arrivals[0]).all():
            break
    return np.array(arrivals)


def _in_turn(after: Ints) -> list[tuple[int, int]]:
    """The pairs, such that those in which a job waits come before those in which it is waited for."""
    before: dict[int, list[int]] = {}
    for first, second in after.tolist():
        before.setdefault(second, []).append(first)
    return [(first, job) for job in TopologicalSorter(before).static_order() for first in before.get(job, ())]


def _with_frozen(windows: Windows, ticks: Ticks, rows: Operations) -> Windows:
    """Add the frozen operations to the windows, with their actual times even where the instance says otherwise."""
    at, spans = (ticks.stage_of[rows.machine], rows.job), rows.end - rows.start

    def with_rows(table: Array, places: tuple[Ints, Ints], values: Ints | bool) -> Array:
        table = table.copy()
        table[places] = values
        return table

    taken = rows.taken(ticks.setup_ahead[at[0]])
    ends, visits = with_rows(windows.arrivals, (at[0] + 1, rows.job), rows.end), with_rows(windows.visits, at, True)
    ends[0, rows.job] = ticks.release[rows.job]
    for stage in range(len(visits)):
        ends[stage + 1] = np.where(visits[stage], ends[stage + 1], ends[stage])
    np.minimum.at(ends, at, taken)
    return replace(
        windows,
        work=windows.work._replace(frozen_setup_time=0),  # it is in the tables now
        times=with_rows(windows.times, (rows.job, rows.machine), spans),
        lengths=with_rows(windows.lengths, (rows.job, rows.machine), spans + rows.setup),
        visits=visits,
        least=with_rows(windows.least, at, spans + rows.setup),
        least_setups=with_rows(windows.least_setups, at, rows.setup),
        stays=with_rows(windows.stays, at, rows.end - taken),
        arrivals=np.minimum.accumulate(ends[::-1], axis=0)[::-1],
        tails=with_rows(windows.tails, at, windows.arrivals[-1, rows.job] - rows.end),
    )
