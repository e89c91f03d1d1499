"""The bound `neighbours` on the makespan, from the least delay between each two jobs that follow each other.

Watch one moment of each job, such as its end on a machine. The makespan is at least the time until the first job's
moment, plus the delays from each job's moment to the next one's, plus what the last job has left. That is the length
of a tour through the jobs. All machines have the same order, so any weighted mean of their tours is a bound too. The
mean is much the stronger, as no order has short setups on all machines at once.
"""

import math
from dataclasses import dataclass

import numpy as np

from flowgap.bounds.arborescence import arborescence
from flowgap.bounds.permutation.line import Line
from flowgap.core.arrays import NEVER, Floats, Ints
from flowgap.core.combinatorics.assignment import assign, assignment_of
from flowgap.core.data.ticks import Ticks
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget

_MOST_JOBS = 3000
"""Beyond this, tables of jobs × jobs take too long, and each machine's own work stands in."""
_MOST_SUPPLY = 4096
"""The weights are whole numbers that add up to a supply."""
_STRIDE = 0.8
"""The first step's change in the logarithm of a weight, for a tour that is one standard deviation longer."""


@dataclass(frozen=True)
class _Ends:
    """The moment at which a job ends on a machine."""

    ticks: Ticks
    line: Line
    machine: int

    def heads(self) -> Ints:
        return self.line.first_ends[:, self.machine]

    def delays(self, before: Ints, after: Ints) -> Ints:
        return _setups(self.ticks, self.machine, before, after) + self.ticks.times[after, self.machine]

    def tails(self) -> Ints:
        return self.line.tails[:, self.machine]


class _Takes(_Ends):
    """The moment at which a machine takes a job that blocks the machine before. Only then is that one free."""

    def heads(self) -> Ints:
        return self.line.first_ends[:, self.machine - 1] + self.line.waits[:, self.machine]

    def delays(self, before: Ints, after: Ints) -> Ints:
        ticks, machine = self.ticks, self.machine
        until_free = self.line.times[before, machine]
        if ticks.setup_ahead[machine]:
            until_free = until_free + _setups(ticks, machine, before, after)
        until_there = _Ends(ticks, self.line, machine - 1).delays(before, after) + self.line.waits[after, machine]
        return np.maximum(until_free, until_there)

    def tails(self) -> Ints:
        return self.line.times[:, self.machine] + self.line.tails[:, self.machine]


def neighbours(run: Run, steps: int) -> None:
    """Each step solves an assignment on the mean, and gives more weight to the moments whose tours it leaves long."""
    ticks, budget = run.problem.ticks, run.budget
    line = Line.of(ticks)
    work = ticks.times.sum(axis=0)
    run.board.prove(((line.first_ends - ticks.times).min(axis=0) + work + line.tails.min(axis=0)).max())
    if len(ticks.due) > _MOST_JOBS:
        return
    moments = _moments(ticks, line)
    supply = min(_MOST_SUPPLY, 2**56 // (run.problem.horizon + 1))
    favour, best = np.zeros(len(moments)), -1
    for step in range(1, (steps if budget.iterations is None else min(steps, budget.iterations)) + 1):
        if (costs := _mean_costs(moments, _whole_weights(favour, supply), budget)) is None:
            return
        prices, before = assignment_of(costs, budget)
        if prices.total > best:
            best = prices.total
            run.board.prove(-(-best // supply))
            run.board.prove(-(-(best + arborescence(prices.reduced(costs), budget)) // supply))
        if budget.exhausted:
            return
        lengths = np.array([_length(moment, before) for moment in moments], dtype=np.float64)
        if not (spread := lengths.std()):
            return
        favour += _STRIDE / math.sqrt(step) * (lengths - lengths.max()) / spread


def unavoidable_setups(ticks: Ticks, line: Line, budget: Budget) -> int:
    """What setups add to the makespan of any order in the `line`'s plain shop.

    The longest path there passes from each job to the next on some machine, and so has at least their least setup.
    """
    jobs = np.arange(len(ticks.due))
    if len(jobs) > _MOST_JOBS or not all(ticks.changeovers):
        return 0
    least = np.full((len(jobs), len(jobs)), NEVER)
    for machine, counted in enumerate((line.times - ticks.times).T):
        if budget.exhausted:
            return 0
        np.minimum(least, _setups(ticks, machine, jobs[:, None], jobs) - counted, out=least)
    return max(0, assign(np.pad(least.clip(0), (0, 1)), budget).total)


def _setups(ticks: Ticks, machine: int, before: Ints, after: Ints) -> Ints:
    changeovers = ticks.changeovers[machine]
    return changeovers[before, after] if changeovers else np.zeros_like(after)


def _moments(ticks: Ticks, line: Line) -> list[_Ends]:
    """Behind a machine that blocks, the takes say all that the ends do, unless a setup there needs its job."""
    moments = []
    for machine in range(len(ticks.buffer)):
        is_blocked = machine > 0 and ticks.buffer[machine - 1] == 0
        if is_blocked:
            moments.append(_Takes(ticks, line, machine))
        if not is_blocked or (ticks.has_setups(machine) and not ticks.setup_ahead[machine]):
            moments.append(_Ends(ticks, line, machine))
    return moments


def _whole_weights(favour: Floats, supply: int) -> Ints:
    running = np.cumsum(np.exp(favour - favour.max()))
    return np.diff(np.rint(supply * running / running[-1]).astype(np.int64), prepend=0)


def _mean_costs(moments: list[_Ends], weights: Ints, budget: Budget) -> Ints | None:
    """[stop before, stop] The last stop is where the tour begins and ends. None if time runs out."""
    jobs = np.arange(len(moments[0].heads()))
    costs = np.zeros((len(jobs) + 1,) * 2, dtype=np.int64)
    for moment, weight in zip(moments, weights.tolist(), strict=True):
        if budget.exhausted:
            return None
        if weight:
            costs[:-1, :-1] += weight * moment.delays(jobs[:, None], jobs)
            costs[-1, :-1] += weight * moment.heads()
            costs[:-1, -1] += weight * moment.tails()
    return costs


def _length(moment: _Ends, before: Ints) -> int:
    """Of an assignment in which `before[stop]` precedes each stop."""
    first, later = int(before.argmax()), np.flatnonzero(before[:-1] < len(before) - 1)
    return int(moment.heads()[first] + moment.delays(before[later], later).sum() + moment.tails()[before[-1]])
