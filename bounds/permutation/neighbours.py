"""The bound `neighbours` on the makespan, from the least delay between each two jobs that follow each other.

On any machine, the makespan is at least the first job's head, plus the delays from each job's start to the next one's,
plus the last job's tail. That is the length of a tour through the jobs. All machines have the same order, so any
weighted mean of their tours is a bound too. The mean is much the stronger, as no order suits all machines at once.
"""

import math
from typing import NamedTuple

import numpy as np

from flowgap.bounds.arborescence import arborescence
from flowgap.bounds.permutation.ruled_line import RuledLine
from flowgap.core.arrays import NEVER, Floats, Ints
from flowgap.core.combinatorics.assignment import Prices, assign, assignment_of
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget

_MOST_JOBS = 3000
"""With more jobs, tables of jobs × jobs take too long, and each machine's own work stands in."""
_MOST_SUPPLY = 1024
"""The weights are whole numbers that add up to a supply."""
_STRIDE = 0.8
"""The first step's change in the logarithm of a weight, for a tour that is one standard deviation longer."""


class Mean(NamedTuple):
    """Weights on the machines, and the prices of the assignment on their `tour_costs`."""

    weights: Ints
    prices: Prices


def neighbours(run: Run, steps: int) -> Mean | None:
    """Post the bound, and return the best weighted mean, if there was time for any.

    Each step solves an assignment, and gives more weight to the machines on which that comes out long.
    """
    line, budget = RuledLine.of(run.problem.ticks), run.budget
    run.board.prove((line.heads.min(axis=0) + line.times.sum(axis=0) + (line.tails - line.times).min(axis=0)).max())
    if len(line.times) > _MOST_JOBS:
        return None
    supply = min(_MOST_SUPPLY, 2**56 // (run.problem.horizon + 1))
    favour, best = np.zeros(len(line.blocks)), None
    for step in range(1, (steps if budget.iterations is None else min(steps, budget.iterations)) + 1):
        weights = _whole_weights(favour, supply)
        if (costs := tour_costs(line, weights, budget)) is None:
            break
        prices, before = assignment_of(costs, budget)
        if best is None or prices.total > best.prices.total:
            best = Mean(weights, prices)
            run.board.prove(-(-(prices.total + arborescence(prices.reduced(costs), budget)) // supply))
        if budget.exhausted or not (lengths := _lengths(line, before)).std():
            break
        favour += _STRIDE / math.sqrt(step) * (lengths - lengths.max()) / lengths.std()
    return best


def tour_costs(line: RuledLine, weights: Ints, budget: Budget) -> Ints | None:
    """[stop before, stop] The weighted delays, or None if time runs out. The stops are the jobs, and then the depot."""
    jobs = np.arange(len(line.times))
    costs = np.zeros((len(jobs) + 1,) * 2, dtype=np.int64)
    costs[-1, :-1], costs[:-1, -1] = line.heads @ weights, line.tails @ weights
    for machine in np.flatnonzero(weights).tolist():
        if budget.exhausted:
            return None
        costs[:-1, :-1] += weights[machine] * line.delays(machine, jobs[:, None], jobs)
    return costs


def unavoidable_setups(line: RuledLine, budget: Budget) -> int:
    """What setups add to the makespan of any order in the line's plain shop.

    The longest path there passes from each job to the next on some machine, and so has at least their least setup.
    """
    jobs = np.arange(len(line.times))
    if len(jobs) > _MOST_JOBS or not all(line.ticks.changeovers):
        return 0
    least = np.full((len(jobs), len(jobs)), NEVER)
    for machine in range(len(line.blocks)):
        if budget.exhausted:
            return 0
        np.minimum(least, line.setups(machine, jobs[:, None], jobs), out=least)
    return max(0, assign(np.pad(least.clip(0), (0, 1)), budget).total)


def _whole_weights(favour: Floats, supply: int) -> Ints:
    running = np.cumsum(np.exp(favour - favour.max()))
    return np.asarray(np.diff(np.rint(supply * running / running[-1]), prepend=0), dtype=np.int64)


def _lengths(line: RuledLine, before: Ints) -> Ints:
    """[machine] The length of an assignment in which `before[stop]` precedes each stop."""
    first, later = before.argmax(), np.flatnonzero(before[:-1] < len(line.times))
    between = [line.delays(machine, before[later], later).sum() for machine in range(len(line.blocks))]
    return np.asarray(line.heads[first] + between + line.tails[before[-1]])
