"""Simulated annealing on the schedule of Johnson, Aragon, McGeoch & Schevon. An iteration is one random move.

Each temperature tries size_factor × |neighbourhood| moves, and is then multiplied by alpha. The first is the one
at which a trial run accepts a given share. The search is frozen after five temperatures that accept less than
`frozen_acceptance`, counted since the last new best. Moves that change nothing are made but not counted as
accepted: with equal jobs the search would otherwise never freeze.

Fink & Voß, Solving the continuous flow-shop scheduling problem by metaheuristics, sections 4.2 and 6.
"""

import math
from dataclasses import dataclass
from typing import Any

from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.core.timing.tour import Tour
from flowgap.heuristics.no_wait.chain import best_of, new_chain, report
from flowgap.heuristics.no_wait.neighbourhood import Neighbourhood, begin, change, make, move_count, random_move

_FROZEN_AFTER = 5
_TRIALS = 8


@dataclass
class _Annealer:
    run: Run
    near: Neighbourhood
    left: float  # iterations

    def hold(self, temperature: float, moves: int) -> float:
        """Try `moves` moves at one temperature, and return the share accepted."""
        accepted, tried = 0, int(min(moves, self.left))
        for count in self.run.budget.slices(tried):
            accepted += _try_moves(self.near, temperature, count)
            report(self.run, self.near.chain)
        self.left -= tried
        return accepted / moves

    @property
    def best(self) -> int:
        return int(self.near.chain.tally[0]["best"])


def sa(
    run: Run,
    alpha: float,
    initial_acceptance: float,
    frozen_acceptance: float,
    size_factor: float,
    reheats: int,
    reheat_to: str,
    **search: Any,
) -> None:
    """Anneal until frozen, and reheat `reheats` times.

    A reheating goes to half the first temperature of the last cooling. With the other `reheat_to`, it goes to the mean
    of that first temperature and the one at which the best sequence was found.
    """
    near = begin(run, **search)
    if not move_count(near):
        return
    annealer = _Annealer(run, near, math.inf if run.budget.iterations is None else run.budget.iterations)
    first = at_best = _first_temperature(run, near, initial_acceptance)
    for _ in range(reheats + 1):
        temperature, cold = first, 0
        while cold < _FROZEN_AFTER:
            if run.budget.exhausted or not annealer.left:
                return
            best = annealer.best
            cold += annealer.hold(temperature, math.ceil(size_factor * move_count(near))) < frozen_acceptance
            if annealer.best < best:
                at_best, cold = temperature, 0
            temperature *= alpha
        first = first / 2 if reheat_to == "half" else (first + at_best) / 2


def _first_temperature(run: Run, near: Neighbourhood, acceptance: float) -> float:
    """The temperature at which the share `acceptance` of moves is accepted, found by short runs on a copy.

    Acceptance is roughly exp(−c / temperature), which says how to correct each guess.
    """
    tour = Tour.of(run.problem)
    trial = near._replace(chain=new_chain(tour, best_of(near.chain)))
    temperature, moves = float(tour.weights.mean() * tour.longest) / 4, min(max(40 * tour.jobs, 1000), 20_000)
    for _ in range(_TRIALS):
        share = (_try_moves(trial, temperature, moves) + 1) / (moves + 2)
        temperature *= min(max(math.log(share) / math.log(acceptance), 0.25), 4)
        if run.budget.exhausted:
            break
    return temperature


@kernel
def _try_moves(near: Neighbourhood, temperature: float, count: int) -> int:
    accepted = 0
    for _ in range(count):
        p, q = random_move(near)
        delta = change(near, p, q)
        if rng.accepts(near.random, delta, temperature):
            make(near, p, q)
            accepted += delta != 0
    near.chain.tally[0]["iterations"] += count
    return accepted
