"""Mending where all machines keep to one order of the jobs: annealing of a loom, with a price on each change."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.baseline import ABSENT
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.floor import Floor, operations_of
from flowgap.heuristics.mending.places import Places, begin_score, is_change, new_places, open_baseline, sets_record
from flowgap.heuristics.moves import move, random_change
from flowgap.heuristics.weave.fines import adjusted
from flowgap.heuristics.weave.loom import Change, Loom, load, new_loom, time_change

_MOST_POSITIONS = 100
"""About the most positions at which a new job is tried. In a longer order they are spread evenly."""


class _Work(NamedTuple):
    loom: Loom
    places: Places
    spare: Ints  # [position] the jobs that a move has displaced
    best: Ints  # the order of the best plan
    random: rng.Generator


class SequenceMender:
    def __init__(self, problem: Problem, floor: Floor, front: Ints, random: rng.Generator) -> None:
        self._problem, self.places = problem, new_places(problem)
        self._head = problem.ticks.frozen.front.tolist() if problem.ticks.frozen else []
        self._loom, self._spare_loom = (new_loom(floor, front, problem.costs, len(self._head)) for _ in range(2))
        self._work = _Work(self._loom, self.places, self._loom.order.copy(), self._loom.order.copy(), random)

    def take_up(self, known: Incumbent | None, fine: float) -> bool:
        """Start from `known`, or else from the old order with the new jobs last. False if nothing can move."""
        loom, jobs = self._loom, range(len(self._loom.order))
        order = known.order if known else open_baseline(self._problem).sequence
        loom.tally["fine"] = fine
        load(loom, np.array(list(dict.fromkeys([*self._head, *order.tolist(), *jobs]))), None)
        assert self._problem.baseline
        rows = operations_of(loom.floor, self._problem.ticks.frozen, loom.order, loom.routes)
        begin_score(self.places, self._problem.baseline.count(rows))
        if sets_record(self.places, loom.tally[0], 0):
            self._work.best[:] = loom.order
        return loom.fixed < len(jobs)

    def insert(self, job: int, charge: float) -> None:
        """Move a job forward to its best position."""
        _insert(self._work, int(np.argmax(self._loom.order == job)), charge)

    def try_moves(self, temperature: float, charge: float, count: int) -> None:
        _try_moves(self._work, temperature, charge, count)

    def best(self) -> Incumbent:
        load(loom := self._spare_loom, self._work.best, None)
        rows = operations_of(loom.floor, self._problem.ticks.frozen, loom.order, loom.routes)
        return earliest.as_incumbent(self._problem, rows, loom.order)


@kernel
def _try_moves(work: _Work, temperature: float, charge: float, count: int) -> None:
    loom, score, order = work.loom, work.places.score[0], work.loom.order
    tally, fixed = loom.tally[0], loom.fixed
    for _ in range(count):
        score["moves"] += 1
        tally["fine"] = adjusted(tally["fine"], tally["broken"], score["moves"], temperature / loom.floor.offence)
        source = fixed + rng.below(work.random, len(order) - fixed)
        first, stop = _bring_home(work, source) if rng.below(work.random, 3) == 0 else (0, 0)
        if first == stop:
            first, stop = random_change(order[fixed:], work.spare[fixed:], work.random, source - fixed)
            first, stop = first + fixed, stop + fixed
        allowance = -temperature * np.log(rng.uniform(work.random))
        if _energy(work, first, stop, charge, allowance) > allowance:
            copy(work.spare[first:stop], order[first:stop])
        else:
            _keep(work, first, stop)


@kernel
def _insert(work: _Work, source: int, charge: float) -> None:
    order, fixed, least, chosen = work.loom.order, work.loom.fixed, 0.0, source
    copy(order, work.spare)
    for target in range(fixed, source, 1 + max(source - fixed, 0) // _MOST_POSITIONS):
        move(order, True, source, target)
        energy = _energy(work, target, source + 1, charge, least)
        if energy < least:
            least, chosen = energy, target
        move(order, True, target, source)
    if chosen < source:
        move(order, True, source, chosen)
        _keep(work, chosen, source + 1)


@shared
def _bring_home(work: _Work, source: int) -> tuple[int, int]:
    """Move a job, and some that follow it, behind its old predecessor. Return the stretch, as `random_change` does."""
    order, spare, stages, home = work.loom.order, work.spare, work.loom.routes.shape[1], work.loom.fixed
    before = work.places.before[order[source] * stages + rng.below(work.random, stages)]
    for position in range(work.loom.fixed, len(order) if before >= 0 else 0):
        home = position + 1 if order[position] == before else home
    size = min(
        1 + rng.below(work.random, 2) * rng.below(work.random, 8), (home if home > source else len(order)) - source
    )
    if source <= home <= source + size:
        return 0, 0
    first, cut, stop = (home, source, source + size) if home < source else (source, source + size, home)
    copy(order[first:stop], spare[first:stop])
    copy(spare[cut:stop], order[first:])
    copy(spare[first:cut], order[first + stop - cut :])
    return first, stop


@shared
def _energy(work: _Work, first: int, stop: int, charge: float, allowance: float) -> float:
    """What the move in that stretch adds, with a `charge` for each change. It may be infinite if above `allowance`."""
    charged, change = charge * _added_changes(work, first, stop), Change(first, stop, first, first, 0)
    return charged + time_change(work.loom, change, len(work.spare), allowance - charged, False)


@shared
def _keep(work: _Work, first: int, stop: int) -> None:
    time_change(work.loom, Change(first, stop, first, first, 0), len(work.spare), np.inf, True)
    if sets_record(work.places, work.loom.tally[0], _added_changes(work, first, stop)):
        copy(work.loom.order, work.best)


@shared
def _added_changes(work: _Work, first: int, stop: int) -> int:
    return _changes_in(work, work.loom.order, first, stop) - _changes_in(work, work.spare, first, stop)


@shared
def _changes_in(work: _Work, stretch: Ints, first: int, stop: int) -> int:
    """Count the changes if `stretch[first:stop]` stood at those positions, up to each machine's next common
    operation.
    """
    order, places, stages, total = work.loom.order, work.places, work.loom.routes.shape[1], 0
    for stage in range(stages):
        position = first - 1
        while position >= 0 and places.machine[order[position] * stages + stage] == ABSENT:
            position -= 1
        before = order[position] if position >= 0 else ABSENT
        for position in range(first, len(order)):
            job = stretch[position] if position < stop else order[position]
            if places.machine[job * stages + stage] != ABSENT:
                total, before = total + is_change(places, job * stages + stage, stage, before), job
                if position >= stop:
                    break
    return total
