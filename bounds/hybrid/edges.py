"""A makespan bound from the time for which a stage must stand idle at the two edges of every schedule.

Take two horizons that add up to no more than a known bound, so that the opening and the closing which they mark off
cannot overlap. On a stage of m machines, m × makespan ≥ idle time in the opening + work + idle time in the closing.
The closing is the opening of the shop run backwards. Each operation is given its least length, on any machine.

A setup ahead may overlap the job's earlier operations, so it is left out here. The other rules only take schedules
away, and the shop without them lets every job wait, so that a shorter operation does no harm.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.bounds.hybrid.crowding import Approach, Edge
from flowgap.bounds.hybrid.stage import stage
from flowgap.core.arrays import NEVER, Bools, Ints
from flowgap.core.data.ticks import UNDATED, Ticks
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import Windows

_ROUNDS = ((None, 1), (4, 100), (2, 500), (1, 3000))
"""How many of the stages with the highest bounds a round takes, or all, and the effort that each edge may reach.

Effort is counted and not timed, so the bound is the same on every machine. A unit takes about a tenth of a millisecond.
"""


class _Load(NamedTuple):
    """What fills one stage's machines from time 0 to the makespan."""

    machines: int
    work: int
    opening: Edge
    closing: Edge

    @property
    def bound(self) -> int:
        return -(-(self.opening.idle + self.work + self.closing.idle) // self.machines)


def edges(run: Run) -> None:
    """Post the `stage` bound on every term, and then raise it for the makespan and the longest tardiness."""
    stage(run.signed("stage"))
    ticks, coefficients = run.problem.ticks, run.problem.coefficients
    # The longest tardiness is how far the jobs with due dates end beyond one common date, if each has a tail from its
    # own date to that one. The makespan is the same for jobs that are all due at time 0.
    dates = {"makespan": np.zeros_like(ticks.due), "max-tardiness": ticks.due}
    terms = [term for term in dates if coefficients.get(term)]
    if not terms or run.budget.exhausted:
        return
    windows = Windows.of_open_work(ticks)
    for term in terms:
        dated = dates[term] < UNDATED
        common = int(dates[term].max(where=dated, initial=0))
        known = common + run.board.part(term) // coefficients[term]
        loads = _loads(ticks, windows, dated, common - dates[term], known, run.budget)
        for bound in _rising_bounds(list(loads), run.budget):
            run.prove_term(term, bound - common)


def _rising_bounds(loads: list[_Load], budget: Budget) -> Iterator[int]:
    for count, effort in _ROUNDS:
        for load in sorted(loads, key=lambda each: -each.bound)[:count]:
            for edge in (load.opening, load.closing):
                while edge.effort < effort and not edge.settled and not budget.exhausted:
                    edge.step(budget)
                    yield load.bound


def _loads(
    ticks: Ticks, windows: Windows, counted: Bools, extra_tails: Ints, known: int, budget: Budget
) -> Iterator[_Load]:
    """A load for each stage that a `counted` job visits. With `extra_tails`, their makespan is at least `known`."""
    machines = np.bincount(ticks.stage_of)
    available = [np.sort(windows.work.available[ticks.machines_of(index)]) for index in range(len(machines))]
    opens = np.array([times[0] for times in available])[:, None]
    heads = np.maximum(windows.takes, opens * windows.visits)
    tails = windows.tails + extra_tails
    for index, visits in enumerate(windows.visits):
        jobs = np.flatnonzero(visits & counted)
        used = min(int(machines[index]), len(jobs))
        if used == 0 or used * known >= NEVER // 2 or budget.exhausted:
            continue
        before, after = np.arange(index + 1), np.arange(index, len(machines))[::-1]
        first, last = (
            Approach(starts[np.ix_(route, jobs)], windows.stays[np.ix_(route, jobs)], machines[route], free[:used])
            for starts, route, free in ((heads, before, available[index]), (tails, after, 0 * available[index]))
        )
        opening, closing = _horizons(first.reach, last.reach, known)
        yield _Load(used, int(first.lengths[-1].sum()), Edge(first, opening), Edge(last, closing))


def _horizons(opening: int, closing: int, known: int) -> tuple[int, int]:
    """The two lengths, cut down in proportion if together they exceed `known`."""
    if opening + closing <= known:
        return opening, closing
    opening = opening * known // (opening + closing)
    return opening, known - opening
