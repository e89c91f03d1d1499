"""flowgap's own search for the hybrid shop: first whole jobs, then single operations.

A round anneals the first-stage sequence, with a decoder that also shuns long operations. It tries both of the
decoder's rules briefly and goes on with the better. Then it anneals the machines' own queues, which reaches the
schedules that no sequence can express. Small shops get many rounds, and each thread has its own.

An iteration is about three moves for each operation, or as many sequences as take the same time.
"""

import math
import os
from functools import partial
from typing import NamedTuple

import numpy as np

from flowgap.core import rng
from flowgap.core.arrays import Ints
from flowgap.core.budget import Budget
from flowgap.core.run import Incumbent, Run
from flowgap.heuristics import rules
from flowgap.heuristics.hybrid import queues, sequences, smooth, sums
from flowgap.heuristics.hybrid.decoder import decode, new_decoder, schedule_of
from flowgap.heuristics.hybrid.plant import Plant, plant_of

P = eval(os.environ.get("P", "{}"))

_STEPS = 12
_SEQUENCES_AN_ITERATION = 30
_SECONDS_AN_OPERATION = 1e-6
"""Nominal, for one iteration. It only decides into how many rounds a run is cut."""


class _Settings(NamedTuple):
    sequence_share: float
    sequence_temperature: float
    temperature: float
    blur: float


def refine(run: Run, **parameters: float) -> None:
    """Search on all the run's threads."""
    plant = plant_of(run.problem)
    start = _first_sequence(run, plant)
    searches = [_Search(run, plant, _Settings(**parameters), stream) for stream in range(run.threads)]
    run.in_parallel(*(partial(search.rounds, start) for search in searches))


def _first_sequence(run: Run, plant: Plant) -> Ints:
    """The best of some simple rules."""
    usable, stages = plant.times >= 0, plant.machines[:-1]
    loads = (
        np.add.reduceat(plant.times * usable, stages, dtype=np.float64)
        / np.maximum(np.add.reduceat(usable, stages), 1) ** 2
    )
    total, decoder = loads.sum(axis=0), new_decoder(plant)
    keys = (plant.release, plant.due, total / np.maximum(plant.weight, 1e-9), -total, plant.release + total)
    orders = [*(np.argsort(key, kind="stable") for key in keys), *rules.palmer(loads.T), *rules.dannenbring(loads.T)]
    best = min(orders, key=partial(decode, decoder))
    run.board.offer(*schedule_of(decoder, best))
    return best


class _Search:
    def __init__(self, run: Run, plant: Plant, settings: _Settings, stream: int) -> None:
        self.run, self.plant, self.settings, self.random = run, plant, settings, rng.generator(run.seed, stream)
        self.stream, self.ticks, terms = stream, run.problem.ticks, plant.terms
        # Temperatures are in typical lengths of an operation, times what a delay of that length costs.
        self.length = max(float(plant.times.clip(0).sum() / max((plant.times >= 0).sum(), 1)), 1.0)
        summed = (terms.flow + terms.late) * plant.weight.mean() * math.sqrt(len(plant.weight))
        self.cost = float(self.length * (terms.makespan + summed) + terms.tardy)

    def rounds(self, start: Ints) -> None:
        budget, operations = self.run.budget, self.plant.rows.size
        seconds = (
            budget.remaining if budget.iterations is None else budget.iterations * operations * _SECONDS_AN_OPERATION
        )
        count = max(1, int(seconds / max(P.get("rl", 1) * (operations / 200) ** 3, 0.005)))
        for turn, (_, part) in enumerate(budget.epochs(count), self.stream):
            if budget.exhausted:
                return
            thrift, heat = (2 + turn) % 5, P.get("heat", (1, 2, 4))[turn % 3 if count > 2 else 0]
            found = self._order_jobs(start, thrift, _portion(part, self.settings.sequence_share))
            rest = 1 - self.settings.sequence_share if part.iterations is not None else 1
            if not budget.exhausted:
                self._move_operations(found, heat, _portion(part, rest))
            self.run.board.count(iterations=part.iterations or 0)

    def _order_jobs(self, start: Ints, thrift: int, budget: Budget) -> Incumbent:
        walks = [
            self._cool(
                sequences.start_walk(new_decoder(self.plant, rule, thrift), start, self.random), _portion(budget, 0.15)
            )
            for rule in ("permutation", "fifo")
        ]
        walk = self._cool(
            min(walks, key=lambda walk: walk.tally[0]["best"]),
            _portion(budget, 1 if budget.iterations is None else 0.7),
        )
        return schedule_of(walk.decoder, walk.best)

    def _cool(self, walk: sequences.Walk, budget: Budget) -> sequences.Walk:
        for progress, step in budget.epochs(_STEPS // 2):
            temperature = self.cost * self.settings.sequence_temperature * 0.15**progress
            for count in step.slices(step.iterations and step.iterations * _SEQUENCES_AN_ITERATION):
                sequences.anneal(walk, 0.7, temperature, count)
            if self.run.board.best and walk.tally[0]["best"] < self.run.board.best.value:
                self.run.board.offer(*schedule_of(walk.decoder, walk.best))
        return walk

    def _move_operations(self, start: Incumbent, heat: float, budget: Budget) -> None:
        state, terms = queues.new_queues(self.plant, self.ticks, start, self.random), self.plant.terms
        summed, work = bool(terms.flow or terms.late), None
        work = sums.new_sums(state) if summed else smooth.new_smooth(state)
        for progress, step in budget.epochs(_STEPS):
            temperature = self.settings.temperature * heat ** (1 - progress) * P.get("te", 0.05) ** progress
            if summed:
                for count in step.slices(step.iterations and step.iterations * 3 * self.plant.rows.size):
                    sums.try_moves(state, work, P.get("ts", 3) * self.cost * temperature, count)
            else:
                blur = self.length * self.settings.blur * P.get("be", 0.1) ** progress
                for count in step.slices(step.iterations):
                    smooth.sweep(state, work, blur, self.length * temperature, 0.005, count)
            if self.run.board.best and state.tally[0]["best"] < self.run.board.best.value:
                self.run.board.offer(*queues.best_of(state, self.ticks))


def _portion(budget, share):
    from dataclasses import replace

    return (
        budget.share(share)
        if budget.iterations is None
        else replace(budget, iterations=round(budget.iterations * share))
    )
