"""Annealing of an agenda, in which a job may overtake at any stage."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Frozen
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.heuristics.weave.agenda import KEPT, STRIDE, TRIED, Agenda, new_agenda
from flowgap.heuristics.weave.agenda_moves import propose
from flowgap.heuristics.weave.agenda_plans import plan_of, propose_plan
from flowgap.heuristics.weave.agenda_trials import keep, price
from flowgap.heuristics.weave.drafts import Draft, new_draft
from flowgap.heuristics.weave.fines import adjusted
from flowgap.heuristics.weave.loom import Loom

_RECORD = np.dtype([(name, np.int64) for name in ("value", "is_kept", "moves", "changes")])


class _Best(NamedTuple):
    """The best valid plan. While `is_kept` is set, that plan is the agenda's own and has not been copied here."""

    entries: Array
    times: Array
    record: Array  # one _RECORD


class Braid:
    """An agenda that is being annealed, with the best valid plan that it has held."""

    def __init__(self, loom: Loom, random: rng.Generator) -> None:
        self._agenda = agenda = new_agenda(loom.floor, loom.first_front, loom.costs)
        self._draft = new_draft(agenda, random)
        self._best = _Best(agenda.entries[KEPT].copy(), agenda.times[KEPT].copy(), np.zeros(4, dtype=_RECORD))

    def take_up(self, rows: Operations, fine: float) -> bool:
        """Start from a schedule. False if the list cannot follow it, as with some operations of no length."""
        agenda, count = self._agenda, self._agenda.entries.shape[1]
        agenda.tally["fine"], self._best.record[0] = fine, (NEVER, False, 0, 0)
        if not count or not propose_plan(agenda, rows) or price(agenda, 0, count, np.inf) == np.inf:
            return False
        keep(agenda, 0, count)
        if not agenda.tally[0]["broken"]:
            self._best.record["value"], self._best.record["is_kept"] = agenda.tally[0]["value"], True
        return True

    def try_moves(self, temperature: float, count: int) -> None:
        _try_moves(self._agenda, self._draft, self._best, temperature, count)

    @property
    def best_value(self) -> int:
        return int(self._best.record[0]["value"])

    def best(self, frozen: Frozen | None) -> Operations:
        agenda, best = self._agenda, self._best
        if best.record[0]["is_kept"]:
            return plan_of(agenda, agenda.entries[KEPT], agenda.times[KEPT], frozen)
        return plan_of(agenda, best.entries, best.times, frozen)


@kernel
def _try_moves(agenda: Agenda, draft: Draft, best: _Best, temperature: float, count: int) -> None:
    tally, record = agenda.tally[0], best.record[0]
    for _ in range(count):
        record["moves"] += 1
        tally["fine"] = adjusted(tally["fine"], tally["broken"], record["moves"], temperature / agenda.floor.offence)
        if record["changes"] * STRIDE > agenda.entries.shape[1]:
            (first, stop), allowance, record["changes"] = in_order_of_time(agenda), 0.0, 0
        else:
            (first, stop), allowance = propose(agenda, draft), -temperature * np.log(rng.uniform(draft.random))
        if first == stop or price(agenda, first, stop, allowance) > allowance:
            continue
        if record["is_kept"] and (tally["tried_value"] > record["value"] or tally["tried_broken"]):
            copy(agenda.entries[KEPT], best.entries)
            copy(agenda.times[KEPT], best.times)
            record["is_kept"] = False
        keep(agenda, first, stop)
        record["changes"] += 1
        if not tally["broken"] and tally["value"] < record["value"]:
            record["value"], record["is_kept"] = tally["value"], True


@shared
def in_order_of_time(agenda: Agenda) -> tuple[int, int]:
    """Propose the list sorted by time, since changes let it drift from that order. This also renews all pressures."""
    kept, tried, times = agenda.entries[KEPT], agenda.entries[TRIED], agenda.times[KEPT]
    for position in range(len(kept)):
        turn, taken = position, times[kept[position]["operation"]]["taken"]
        while turn and times[tried[turn - 1]["operation"]]["taken"] > taken:
            tried[turn], turn = tried[turn - 1], turn - 1
        tried[turn] = kept[position]
    return 0, len(kept)
