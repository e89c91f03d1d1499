"""flowgap's own search for the hybrid shop: first whole jobs, then single operations.

A round has two phases. The first anneals the first-stage sequence, with a decoder that also shuns long operations. It
tries each of the decoder's rules briefly and goes on with the best. Where that does better, the first phase instead
anneals the queues of the busiest stage, or "neck" (`batches`). The second phase anneals all the machines' own queues,
which reaches schedules that the first cannot express. Small shops get many rounds, and each thread has its own.

An iteration is about three moves for each operation, or as many sequences as take the same time.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels import rng
from flowgap.core.objectives.costs import RATE, cost_of_a_delay
from flowgap.core.run import Incumbent, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.plant import Plant, plant_of
from flowgap.heuristics import rules
from flowgap.heuristics.batches.search import anneal_batches, bottlenecks, has_batches
from flowgap.heuristics.hybrid import direct, mirror, queues, sequences, smooth
from flowgap.heuristics.hybrid.decoder import decode, new_decoder, schedule_of

_STEPS = 12
_SEQUENCES_AN_ITERATION = 30
_FEWEST_BATCHED_JOBS = 20
"""With fewer jobs, single operations find the best batches too, and the batch search need not be compiled."""
_FEW_JOBS = 50
"""With up to this many jobs, sequences and single operations are about as good as the bottleneck's queues."""
_HEAT_OF_FEW = 2.5
"""A factor on the temperature of the bottleneck's queues with that few jobs, whose rounds can afford it."""
_NECK_SHARE, _TRIAL_SHARE = 0.65, 0.04
"""The share of a round for the bottleneck's queues, and the share of the run for each trial round."""


class _Settings(NamedTuple):
    sequence_share: float
    sequence_temperature: float
    temperature: float
    blur: float


# Setups make the landscape rugged, and give single operations more to gain.
_WITH_SETUPS, _WITHOUT = _Settings(0.3, 0.2, 0.03, 0.6), _Settings(0.55, 0.035, 0.008, 0.25)


class _Start(NamedTuple):
    sequence: Ints
    plan: Incumbent


class _Way(NamedTuple):
    """A walk over sequences, and the function that turns its schedules into the real shop's if it is mirrored."""

    walk: sequences.Walk
    reading: Callable[[Incumbent], Incumbent]

    def best(self) -> Incumbent:
        return self.reading(schedule_of(self.walk.decoder, self.walk.best))


def refine(run: Run, **parameters: float | None) -> None:
    """Search on all the run's threads."""
    plant = plant_of(run.problem.ticks)
    given = {name: value for name, value in parameters.items() if value is not None}
    settings = (_WITH_SETUPS if plant.setups else _WITHOUT)._replace(**given)
    start = _first_sequence(run, plant)
    necks = _necks(run, plant, start.plan) if settings.sequence_share else []
    searches = [_Search(run, plant, settings, stream) for stream in range(run.threads)]
    run.in_parallel(*(partial(each.rounds, start, necks) for each in searches))


def _first_sequence(run: Run, plant: Plant) -> _Start:
    """The best of some simple rules."""
    ticks, decoder = run.problem.ticks, new_decoder(plant, run.problem.costs)
    orders = list(rules.simple_orders(rules.stage_loads(plant), ticks.release, ticks.due, ticks.weight))
    orders += [np.array(run.start.order[0])] if run.start else []
    orders += [] if run.hint is None else [run.hint]
    best = min(orders, key=partial(decode, decoder))
    run.board.offer(*(plan := schedule_of(decoder, best)))
    return _Start(best, plan)


def _necks(run: Run, plant: Plant, plan: Incumbent) -> list[int]:
    """The bottlenecks whose queues may be worth annealing: for their batches, or for a sum of many jobs' times."""
    problem, jobs = run.problem, plant.shape[1]
    is_long_sum = jobs > _FEW_JOBS and problem.costs.sums[:, RATE].any()
    may_have_batches = plant.setups and jobs >= _FEWEST_BATCHED_JOBS
    if problem.tie or run.budget.iterations == 0 or not (is_long_sum or may_have_batches):
        return []
    stages = bottlenecks(problem, plant, plan)
    return stages if is_long_sum or any(has_batches(problem, stage) for stage in stages) else []


class _Search:
    def __init__(self, run: Run, plant: Plant, settings: _Settings, stream: int) -> None:
        self.run, self.plant, self.settings, self.stream = run, plant, settings, stream
        self.random, self.operations = rng.generator(run.seed, stream), math.prod(plant.shape)
        # Temperatures are in mean processing times, times what a delay of that length costs.
        self.length = max(float(plant.times.clip(0).sum() / max((plant.times >= 0).sum(), 1)), 1.0)
        self.cost = cost_of_a_delay(run.problem.gauge, self.length)

    def rounds(self, start: _Start, necks: list[int]) -> None:
        """Run one thread's rounds. Short trials choose between sequences and `necks`, unless the one neck has
        batches.
        """
        budget, neck = self.run.budget, necks[0] if necks else None
        if len(necks) > 1 or (necks and not has_batches(self.run.problem, necks[0])):
            trials = 1 + len(necks)
            parts = budget.split(*[_TRIAL_SHARE] * trials, 1 - trials * _TRIAL_SHARE)
            values: dict[int | None, int] = {None: self._from_sequences(start, 0, 1, next(parts))}
            values |= {stage: self._from_neck(start, stage, next(parts)) for stage in necks}
            neck, budget = min(values, key=values.__getitem__), next(parts)
        count = max(1, int(budget.nominal_seconds(self.operations) / max((self.operations / 200) ** 3, 0.005)))
        for turn, (_, part) in enumerate(budget.epochs(count), self.stream):
            if budget.exhausted:
                return
            if neck is None:
                self._from_sequences(start, turn, count, part)
            elif turn % 2 and len(start.sequence) <= _FEW_JOBS:
                self._from_sequences(start, turn // 2, count, part)
            else:
                self._from_neck(start, neck, part)

    def _from_sequences(self, start: _Start, turn: int, count: int, budget: Budget) -> int:
        """Run one of `count` rounds, beginning with sequences. Return its best value."""
        phases = budget.split(self.settings.sequence_share, 1 - self.settings.sequence_share)
        found = self._or_given(self._order_jobs(start.sequence, (2 + turn) % 5, next(phases)))
        if self.run.sketch and turn % 5 == 4:
            found = self.run.sketch
        # With rounds to spare, some are hotter, and some see the true objective in place of the blurred one.
        heat = 2 ** (turn % (1 if count < 3 else 3 if count < 12 else 7))
        return self._move_operations(found, heat, count >= 12 and turn % 2 == 1, next(phases))

    def _from_neck(self, start: _Start, neck: int, budget: Budget) -> int:
        """Run a round that begins with a bottleneck's queues. Return its best value."""
        phases, plan = budget.split(_NECK_SHARE, 1 - _NECK_SHARE), self._or_given(start.plan)
        cost = self.cost * (_HEAT_OF_FEW if len(start.sequence) <= _FEW_JOBS else 1)
        found = anneal_batches(self.run.within(next(phases)), self.plant, plan, neck, self.random, cost=cost)
        return self._move_operations(self._or_given(found), 1, False, next(phases))

    def _or_given(self, found: Incumbent) -> Incumbent:
        """The better of `found` and the run's own start."""
        return self.run.start if self.run.start and self.run.start.value < found.value else found

    def _order_jobs(self, start: Ints, thrift: int, budget: Budget) -> Incumbent:
        """Anneal the sequence briefly with each decoder, go on with the best, and return its schedule."""

        def way(plant: Plant, rule: str, sequence: Ints, reading: Callable[[Incumbent], Incumbent]) -> _Way:
            return _Way(
                sequences.start_walk(new_decoder(plant, self.run.problem.costs, rule, thrift), sequence, self.random),
                reading,
            )

        ways = [way(self.plant, rule, start, lambda found: found) for rule in ("permutation", "fifo")]
        if mirror.applies(self.run.problem):
            ways.append(way(mirror.of(self.plant), "fifo", start[::-1].copy(), partial(mirror.back, self.plant)))
        parts = budget.split(*[0.12] * len(ways), 0.7)
        for each in ways:
            self._cool(each, next(parts))
        leader = min(ways, key=lambda each: each.walk.tally[0]["best"])
        self._cool(leader, next(parts))
        return leader.best()

    def _cool(self, way: _Way, budget: Budget) -> None:
        for progress, step in budget.epochs(_STEPS // 2):
            temperature, tried = self.cost * self.settings.sequence_temperature * 0.15**progress, 0
            for count in step.slices(step.iterations and step.iterations * _SEQUENCES_AN_ITERATION):
                sequences.anneal(way.walk, 0.7, temperature, count)
                tried += count
            self._report(way.walk.tally[0]["best"], way.best, tried // _SEQUENCES_AN_ITERATION)

    def _move_operations(self, start: Incumbent, heat: float, unblurred: bool, budget: Budget) -> int:
        """Anneal the machines' queues from `start`, and return the best value."""
        if budget.exhausted:
            return start.value
        ticks, moves = self.run.problem.ticks, 3 * self.operations
        state = queues.new_queues(self.run.problem, self.plant, start, self.random)
        blurred = smooth.applies(state.costs) and not unblurred and not self.run.problem.tie
        work = smooth.new_smooth(state) if blurred else direct.new_direct(state)
        for progress, step in budget.epochs(_STEPS):
            temperature, done = self.settings.temperature * heat ** (1 - progress) * 0.05**progress, 0
            if isinstance(work, direct.Direct):
                for count in step.slices(step.iterations and step.iterations * moves):
                    direct.try_moves(state, work, 3 * self.cost * temperature, count)
                    done += count
                done //= moves
            else:
                blur = self.length * self.settings.blur * 0.1**progress
                for count in step.slices(step.iterations):
                    smooth.sweep(state, work, blur, self.length * temperature, count)
                    done += count
            self._report(state.tally[0]["best"], lambda: queues.best_of(state, ticks), done)
        return int(state.tally[0]["best"])

    def _report(self, value: int, schedule: Callable[[], Incumbent], iterations: int) -> None:
        if self.run.board.best and value < self.run.board.best.value:
            self.run.board.offer(*schedule())
        self.run.board.count(iterations=iterations)
