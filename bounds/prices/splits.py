"""The bound `splits`: branching on when a job is complete, with new prices on each side.

Under the best prices some jobs waver: they go early in some rounds and late in others, and the bound treats them as
half of each. The schedules in which such a job is complete by some time, and those in which it is not, each have a
higher bound. The side with the lowest bound is always split next, and its bound holds for the whole shop.

Every schedule lies on one side under any rule. Beyond the basic ones, it splits only if a cell is one tick.
"""

import math
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from flowgap.bounds.prices import grids
from flowgap.bounds.prices.ascent import Ascended, Steps, ascend
from flowgap.bounds.prices.prices import Priced, find_prices
from flowgap.bounds.prices.rounds import LEAST_SECONDS, SECONDS_A_CELL
from flowgap.core.arrays import Ints
from flowgap.core.objectives.costs import FEE, RATE
from flowgap.core.run import Run
from flowgap.core.timing.windows import Windows

_ROUNDS_A_JOB, _ROUNDS_A_SIDE = 80, 200
_FEWEST_SIDES = 20
"""If there is no time for so many sides, the time is better spent on the prices of the whole shop."""
_MOST_BYTES = 200 * 10**6
"""The memory for the prices that the open sides keep."""


class _Side(NamedTuple):
    bound: int
    number: int  # it keeps equal bounds in the order of their making
    least: Ints  # [job] the range of its delay at its completion
    most: Ints
    found: Ascended


def splits(run: Run) -> Ints | None:
    """Find prices and then branch. Returns the order of the jobs that their paths suggest, as `prices` does."""
    jobs, windows = len(run.problem.instance.jobs), Windows.of_open_work(run.problem.ticks)
    seconds = run.budget.nominal_seconds(windows.visits.size)
    a_round = SECONDS_A_CELL * grids.passes(run.problem) * grids.rough_makespan(run.problem, windows) + LEAST_SECONDS
    has_time = a_round * (_ROUNDS_A_JOB * jobs + _ROUNDS_A_SIDE * _FEWEST_SIDES) < seconds
    priced = find_prices(run.signed("prices").part(0.7 if has_time else 1), _ROUNDS_A_JOB * jobs if has_time else None)
    may_split = priced and (run.problem.has_basic_rules_only or priced.market.exact == 1)
    if priced and may_split and has_time and priced.found.tariff.prices.shape == priced.exact.prices.shape:
        room = _MOST_BYTES // sum(each.nbytes for each in priced.found.tariff)
        affordable = math.inf if run.budget.iterations is None else 0.3 * seconds / (a_round * _ROUNDS_A_SIDE)
        _split(run, priced, min(room, affordable, jobs**2))
    return priced and priced.order


def _split(run: Run, priced: Priced, most_sides: float) -> None:
    """Split the side with the lowest bound at the job that wavers most, again and again, and post that lowest bound."""
    rounds, whole, numbers = priced.exact, priced.exact.grid, count(1)
    steps = Steps(0.15 * priced.steps.brief, 0.1 * priced.steps.lasting, 0.15 * priced.steps.toll, shrinking=0.1)
    costs = run.problem.costs.sums[:, [RATE, FEE]].sum(axis=(0, 1))
    importance = costs * np.sqrt(whole.spans.clip(0).mean(axis=1))
    sides = [_Side(run.board.bound, 0, np.zeros_like(whole.windows), whole.windows, priced.found)]
    while len(sides) < most_sides and not (run.board.best and run.board.best.value <= run.board.bound):
        side = heappop(sides)
        cuts = np.floor(side.found.delays).astype(np.int64)
        wavering = (
            side.found.spreads
            * importance
            * ((side.least <= cuts) & (cuts + 1 < np.minimum(side.most + 1, whole.windows)))
        )
        if wavering[job := wavering.argmax()] <= 0:
            return
        early, late = side.most.copy(), side.least.copy()
        early[job], late[job] = cuts[job], cuts[job] + 1
        for least, most in ((side.least, early), (late, side.most)):
            rounds.confine(least, most)
            found = ascend(rounds, side.found.tariff, steps, run.budget.share(1), _ROUNDS_A_SIDE)
            if run.budget.exhausted or (value := rounds.play(*found.tariff, run.budget)) is None:
                return
            heappush(sides, _Side(max(side.bound, priced.market.bound(value)), next(numbers), least, most, found))
        run.board.prove(sides[0].bound)
        run.board.count(nodes=2)
