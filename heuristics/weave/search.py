"""flowgap's own search under every rule: first whole jobs, then in a hybrid shop single operations.

A round anneals the order in which whole jobs are placed (`loom`), or where the rules allow, the batches at the
bottleneck (`batches`). In a hybrid shop it goes on to anneal the list of all operations (`agenda`), where jobs may
overtake. A plan may break deadlines and other rules on the way, for a fine that rises until it no longer
does. Small shops get many rounds, and each thread has its own.

An iteration is as many moves as there are jobs.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.data.operations import Operations
from flowgap.core.kernels import rng
from flowgap.core.objectives.costs import cost_of_a_delay
from flowgap.core.run import Incumbent, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.core.timing.floor import MACHINE, NONE, Floor, floor_of, operations_of
from flowgap.heuristics.batches import search as batches
from flowgap.heuristics.weave import ordering
from flowgap.heuristics.weave.braiding import Braid
from flowgap.heuristics.weave.fines import PROHIBITIVE
from flowgap.heuristics.weave.loom import load, new_loom
from flowgap.heuristics.weave.starts import first_plans

_STEPS = 20
_MOST_PLACES = 64
"""The most places of a buffer that are used. Each move looks at them all, and a queue that long is rarely of use."""
_SECONDS_A_MOVE = 4e-6
"""Nominal. It only decides how many rounds a run has, and how hot they can afford to be."""
_SECONDS_TO_LIST = 2e-5
"""The nominal time to put one operation in an agenda. The agenda's phase is skipped if there is no time to list all."""
_SWEEPS_A_JOB, _SWEEPS_A_JOB_WITH_OVERTAKING = 100, 120
"""With fewer iterations than this for each job, a run's temperatures are lowered in proportion."""
_SWEEPS_A_ROUND = 7
"""A round has this × jobs² iterations. Rounds differ much in their results, so several short ones beat one long one."""
_LEAST_MOVES = 10_000
"""The fewest moves in a round. One with fewer would spend its time on getting ready."""
_POLISH = 0.3
"""The last of several rounds only reworks the best plan, and begins at this share of the first temperature."""
_REWORKING = 0.015, 0.0015
"""The temperatures of `rework`, in units of what a delay of one mean processing time costs."""
_HOPELESS = 10
"""A fine for each tick, in the same unit. A plan that stays broken under so high a fine will not be mended."""


class _Range(NamedTuple):
    """The first and the last temperature of a cooling."""

    first: float
    last: float

    def times(self, first: float, last: float) -> "_Range":
        return _Range(first * self.first, last * self.last)


def weave(run: Run, temperature: float, final_temperature: float) -> None:
    """Search on all the run's threads, from the best of its plan so far and some rules."""
    floor, front = floor_of(run.problem, _MOST_PLACES)
    first, *others = (_Search(run, floor, front, stream) for stream in range(run.threads))
    first.begin()
    for other in others:
        other.best = ordering.Best(*map(np.copy, first.best))
    run.in_parallel(*(partial(each.rounds, temperature, final_temperature) for each in (first, *others)))


def rework(run: Run) -> None:
    """Anneal only the single operations of the run's best plan, staying close to it. This is for a hybrid shop."""
    floor, front = floor_of(run.problem, _MOST_PLACES)
    run.in_parallel(*(_Search(run, floor, front, stream).rework for stream in range(run.threads)))


class _Search:
    """One thread's search."""

    def __init__(self, run: Run, floor: Floor, front: Ints, stream: int) -> None:
        self.run, self.floor, self.stream, self.random = run, floor, stream, rng.generator(run.seed, stream)
        frozen, self.jobs = run.problem.ticks.frozen, len(floor.plant.release)
        self.loom = new_loom(floor, front, run.problem.costs, fixed=len(frozen.front) if frozen else 0)
        self.best, self.reported = ordering.Best.none(self.loom), (NEVER, NEVER)
        times = floor.plant.times
        self.cost = max(cost_of_a_delay(run.problem.gauge, times.clip(0).sum() / max((times >= 0).sum(), 1)), 1.0)
        self.loom.tally["fine"] = 4 * self.cost / floor.offence

    def begin(self) -> None:
        """Make the first plans: at least one even if there is no time, and beyond their share until one is valid."""
        run, share = self.run, self.run.budget.share(0.1 if self.run.budget.iterations is None else 1)
        if run.board.best:
            self._take_up(run.board.best)
        for _ in first_plans(run, self.loom):
            ordering.remember(self.loom, self.best)
            if run.budget.exhausted or (share.exhausted and not self.best.record[0]["broken"]):
                break
        self._report_order()

    def rounds(self, hottest: float, coldest: float) -> None:
        budget, jobs = self.run.budget, self.jobs
        sweeps = budget.remaining / (_SECONDS_A_MOVE * jobs) if budget.iterations is None else budget.iterations
        enough = jobs * (_SWEEPS_A_JOB_WITH_OVERTAKING if self.floor.overtaking else _SWEEPS_A_JOB)
        heat = self.cost * min(1.0, sweeps / enough)  # a short run cannot mend what heat would break
        count = max(1, int(sweeps / max(_SWEEPS_A_ROUND * jobs**2, _LEAST_MOVES / jobs)))
        for turn, (progress, part) in enumerate(budget.epochs(count), self.stream):
            if budget.exhausted or part.iterations == 0 or self.loom.fixed == jobs:
                return
            temperatures = _Range(heat * hottest, heat * coldest)
            if progress == 1 and count > 2 and self.floor.overtaking and self.run.board.best:
                self._move_operations(self.run.board.best, part, temperatures.times(_POLISH, 0.4))
            else:
                self._round(part, temperatures, _Range(hottest, coldest), turn)

    def rework(self) -> None:
        assert self.run.board.best
        self._take_up(self.run.board.best)
        self._move_operations(self.run.board.best, self.run.budget, _Range(*_REWORKING).times(self.cost, self.cost))

    def _round(self, budget: Budget, heat: _Range, given: _Range, turn: int) -> None:
        """Run one round. Single operations begin cool where they only polish the batches of an earlier phase.

        `given` are the method's own temperatures, and `heat` is what they come to in this shop and this much time.
        """
        problem, best = self.run.problem, self.run.board.best
        has_changeovers = any(problem.ticks.changeovers)
        if not self.floor.overtaking:
            self._order_jobs(budget, heat.times(3, 5) if has_changeovers else heat.times(0.4, 1))
        elif best and turn % 3 != 2 and not problem.beyond(batches.SUPPORT):
            phases = budget.split(0.75, 0.25)
            found = self._order_batches(best, next(phases), given.times(4.8, 2))
            self._move_operations(found, next(phases), heat.times(0.2, 0.4))
        else:
            is_rugged = has_changeovers or not best
            phases = budget.split(*((0.5, 0.5) if is_rugged else (0.05, 0.95)))
            self._order_jobs(next(phases), heat.times(1, 3))
            is_outdone = best and self.run.start and best.value < self.best.record[0]["value"]
            heat = heat.times(0.25, 0.5) if is_rugged else heat.times(1.6, 1.5)
            self._move_operations(best if is_outdone else None, next(phases), heat)

    def _order_jobs(self, budget: Budget, heat: _Range) -> None:
        """Anneal the loom, from the best order so far."""
        loom, spare = self.loom, self.loom.order.copy()
        load(loom, self.best.order, self.best.routes[:, :, MACHINE].T)
        for _ in self._cool(budget, heat, partial(ordering.try_moves, loom, self.best, spare, self.random)):
            self._report_order()
            is_lost = loom.tally[0]["broken"] and loom.tally[0]["fine"] > _HOPELESS * self.cost
            if is_lost and not self.best.record[0]["broken"]:
                loom.tally["fine"] = PROHIBITIVE
                load(loom, self.best.order, self.best.routes[:, :, MACHINE].T)

    def _order_batches(self, start: Incumbent, budget: Budget, heat: _Range) -> Incumbent:
        run, plant = self.run.within(budget), self.floor.plant
        neck = batches.bottlenecks(run.problem, plant, start)[0]
        return batches.anneal_batches(run, plant, start, neck, self.random, cost=self.cost, heat=heat)

    def _move_operations(self, start: Incumbent | None, budget: Budget, heat: _Range) -> None:
        """Anneal an agenda, from `start` or else from the best order of whole jobs, even if that is not valid."""
        if budget.remaining < _SECONDS_TO_LIST * self.loom.routes[:, :, 0].size:
            return
        problem, board, braid = self.run.problem, self.run.board, Braid(self.loom, self.random)
        rows = earliest.of_incumbent(problem, start).operations if start else self._best_operations()
        is_valid = start or not self.best.record[0]["broken"]  # no single operation leads back from a broken batch
        fine = PROHIBITIVE if is_valid and self.floor.forbidden.any() else self.loom.tally[0]["fine"]
        if not braid.take_up(rows, fine):
            self._order_jobs(budget, heat)
            return
        reported = NEVER
        for _ in self._cool(budget, heat, braid.try_moves):
            if braid.best_value < min(reported, board.best.value if board.best else NEVER):
                reported = braid.best_value
                board.offer(*earliest.as_incumbent(problem, braid.best(problem.ticks.frozen), self.best.order))

    def _cool(self, budget: Budget, heat: _Range, move: Callable[[float, int], None]) -> Iterator[None]:
        """Call `move` at falling temperatures, and yield after each."""
        moves = 0
        for progress, step in budget.epochs(_STEPS):
            for count in step.slices(step.iterations and step.iterations * self.jobs):
                move(heat.first ** (1 - progress) * heat.last**progress, count)
                moves += count
            yield
        self.run.board.count(iterations=moves // self.jobs)

    def _take_up(self, known: Incumbent) -> None:
        """Load a plan from elsewhere, as nearly as whole jobs in their order of entry can follow it."""
        times, machines = self.floor.plant.times, known.machines
        is_usable = machines is not None and ((machines == NONE) | (times[machines, np.arange(self.jobs)] >= 0)).all()
        load(self.loom, earliest.of_incumbent(self.run.problem, known).order, machines if is_usable else None)
        ordering.remember(self.loom, self.best)

    def _best_operations(self) -> Operations:
        return operations_of(self.floor, self.run.problem.ticks.frozen, self.best.order, self.best.routes)

    def _report_order(self) -> None:
        (broken, value, _), board = self.best.record[0].tolist(), self.run.board
        if (broken, value) < self.reported and (board.best is None or (not broken and value < board.best.value)):
            found = earliest.as_incumbent(self.run.problem, self._best_operations(), self.best.order)
            self.reported = broken, value
            if broken:
                board.approach(broken, found)
            else:
                board.offer(*found)
