"""Mending in a hybrid shop: annealing of an agenda, with a price on each change."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.floor import NONE, Floor
from flowgap.heuristics.mending.listing import UNSEEN, added_changes, propose_old_plan
from flowgap.heuristics.mending.moves import enter_at, first_open, propose, ready_for
from flowgap.heuristics.mending.places import Places, begin_score, new_places, open_baseline, sets_record
from flowgap.heuristics.weave.agenda import KEPT, STRIDE, TRIED, Agenda, new_agenda
from flowgap.heuristics.weave.agenda_plans import plan_of, propose_plan
from flowgap.heuristics.weave.agenda_trials import keep, price
from flowgap.heuristics.weave.braiding import in_order_of_time
from flowgap.heuristics.weave.drafts import Draft, new_draft, write_out
from flowgap.heuristics.weave.fines import adjusted

_MOST_TIMES = 100
"""The number of entry times at which a new job is tried."""


class _Work(NamedTuple):
    agenda: Agenda
    places: Places
    draft: Draft
    lasts: Ints  # room for `added_changes`
    best_entries: Array
    best_times: Array


class QueueMender:
    def __init__(self, problem: Problem, floor: Floor, front: Ints, random: rng.Generator) -> None:
        self._problem, self.places, agenda = problem, new_places(problem), new_agenda(floor, front, problem.costs)
        lasts, best = np.full((2, len(floor.plant.times)), UNSEEN), (agenda.entries[KEPT], agenda.times[KEPT])
        self._work = _Work(agenda, self.places, new_draft(agenda, random), lasts, *map(np.copy, best))

    def take_up(self, known: Incumbent | None, fine: float) -> bool:
        """Start from `known`, or else from the old plan with the new jobs last. False if no list can follow it."""
        problem, work, agenda = self._problem, self._work, self._work.agenda
        count, agenda.tally["fine"] = agenda.entries.shape[1], fine
        begin_score(self.places, 0)
        if known:
            is_listed = count and propose_plan(agenda, earliest.of_incumbent(problem, known).operations)
        else:
            is_listed = count and propose_old_plan(agenda, open_baseline(problem))
        if not is_listed or price(agenda, 0, count, np.inf) == np.inf:
            return False
        keep(agenda, 0, count)
        work.best_entries[:], work.best_times[:] = agenda.entries[KEPT], agenda.times[KEPT]
        assert problem.baseline
        rows = plan_of(agenda, work.best_entries, work.best_times, problem.ticks.frozen)
        sets_record(self.places, agenda.tally[0], problem.baseline.count(rows))
        return True

    def insert(self, job: int, charge: float) -> None:
        """Let a job enter at its best time."""
        _insert(self._work, self._work.agenda.last[job], charge)

    def try_moves(self, temperature: float, charge: float, count: int) -> None:
        _try_moves(self._work, temperature, charge, count)

    def best(self) -> Incumbent:
        problem, work = self._problem, self._work
        rows = plan_of(work.agenda, work.best_entries, work.best_times, problem.ticks.frozen)
        return earliest.as_incumbent(problem, rows, np.arange(len(work.agenda.last)))


@kernel
def _try_moves(work: _Work, temperature: float, charge: float, count: int) -> None:
    agenda, score, tally = work.agenda, work.places.score[0], work.agenda.tally[0]
    for _ in range(count):
        score["moves"] += 1
        tally["fine"] = adjusted(tally["fine"], tally["broken"], score["moves"], temperature / agenda.floor.offence)
        if score["kept"] * STRIDE > agenda.entries.shape[1]:
            (first, stop), allowance, score["kept"] = in_order_of_time(agenda), 0.0, 0
        else:
            allowance = -temperature * np.log(rng.uniform(work.draft.random))
            first, stop = propose(agenda, work.places, work.draft)
        if first < stop and _energy(work, first, stop, charge, allowance) <= allowance:
            _keep(work, first, stop)


@kernel
def _insert(work: _Work, last: int, charge: float) -> None:
    """Try a job at evenly spread entry times. The last turn of the loop makes the best of those moves."""
    agenda, operation, least, chosen = work.agenda, first_open(work.agenda, last), 0.0, NONE
    since, until = ready_for(agenda, operation), agenda.times[KEPT, operation]["taken"]
    for turn in range(_MOST_TIMES + 1):
        is_final = turn == _MOST_TIMES
        time = chosen if is_final else since + (until - since) * turn // _MOST_TIMES
        if time == NONE:
            return
        enter_at(agenda, work.draft, operation, time)
        first, stop = write_out(agenda, work.draft)
        energy = _energy(work, first, stop, charge, np.inf if is_final else least)
        if is_final:
            _keep(work, first, stop)
        elif energy < least:
            least, chosen = energy, time


@shared
def _energy(work: _Work, first: int, stop: int, charge: float, allowance: float) -> float:
    """What the tried stretch adds, with a `charge` for each change. It may be infinite if it looks above `allowance`.

    An operation that chooses its machine is expected to stay on the one that it has, until it has been timed.
    """
    expected = added_changes(work.agenda, work.places, work.lasts, first, stop, KEPT)
    added = price(work.agenda, first, stop, allowance - charge * expected)
    if added == np.inf:
        return added
    return added + charge * added_changes(work.agenda, work.places, work.lasts, first, stop, TRIED)


@shared
def _keep(work: _Work, first: int, stop: int) -> None:
    agenda, added = work.agenda, added_changes(work.agenda, work.places, work.lasts, first, stop, TRIED)
    keep(agenda, first, stop)
    work.places.score[0]["kept"] += 1
    if sets_record(work.places, agenda.tally[0], added):
        copy(agenda.entries[KEPT], work.best_entries)
        copy(agenda.times[KEPT], work.best_times)
