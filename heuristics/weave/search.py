"""flowgap's own search under every rule: first whole jobs, then in a hybrid shop single operations.

A round anneals the order in which whole jobs are placed. In a hybrid shop it goes on to anneal the list of all
operations, which reaches the schedules in which jobs overtake. A plan may break deadlines and other rules on the way,
for a fine that rises until it no longer does. Small shops get many rounds, and each thread has its own.

An iteration is as many moves as there are jobs.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.data.operations import Operations
from flowgap.core.kernels import rng
from flowgap.core.objectives.costs import cost_of_a_delay
from flowgap.core.run import Incumbent, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.core.timing.floor import MACHINE, NONE, Floor, floor_of, operations_of
from flowgap.heuristics.weave import ordering
from flowgap.heuristics.weave.braiding import Braid
from flowgap.heuristics.weave.loom import P, load, new_loom
from flowgap.heuristics.weave.starts import first_plans

_STEPS = 20
_MOST_PLACES = 64
"""Of a buffer. Each move looks at them all, and a queue that long is rarely of use."""
_SECONDS_A_MOVE = 4e-6
"""Nominal. It only decides how many rounds a run has, and how hot they can afford to be."""


def weave(run: Run, temperature: float, final_temperature: float) -> None:
    """Search on all the run's threads, from the best of its plan so far and some rules."""
    floor, front = floor_of(run.problem, _MOST_PLACES)
    first, *others = (_Search(run, floor, front, stream) for stream in range(run.threads))
    first.begin()
    for other in others:
        other.best = ordering.Best(*map(np.copy, first.best))
    run.in_parallel(*(partial(each.rounds, temperature, final_temperature) for each in (first, *others)))


class _Search:
    def __init__(self, run: Run, floor: Floor, front: Ints, stream: int) -> None:
        self.run, self.floor, self.random = run, floor, rng.generator(run.seed, stream)
        frozen, self.jobs = run.problem.ticks.frozen, len(floor.plant.release)
        self.loom = new_loom(floor, front, run.problem.costs, fixed=len(frozen.front) if frozen else 0)
        self.best, self.reported = ordering.Best.none(self.loom), (NEVER, NEVER)
        times = floor.plant.times
        self.cost = max(cost_of_a_delay(run.problem.gauge, times.clip(0).sum() / max((times >= 0).sum(), 1)), 1.0)

    def begin(self) -> None:
        """It makes one plan even if there is no time, and goes on past its share of the time until one is valid."""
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
        heat = self.cost * min(1.0, sweeps / (P[8] * jobs))  # a short run cannot mend what heat would break
        for _, part in budget.epochs(max(1, int(sweeps / (P[9] * jobs**2)))):
            if budget.exhausted or part.iterations == 0 or self.loom.fixed == jobs:
                return
            if not self.floor.overtaking:
                self._order_jobs(part, heat * hottest, heat * coldest)
                continue
            phases = part.split(P[14], 1 - P[14])
            self._order_jobs(next(phases), heat * hottest, heat * coldest)
            self._move_operations(next(phases), heat * P[15], heat * P[28])

    def _order_jobs(self, budget: Budget, hottest: float, coldest: float) -> None:
        loom, spare = self.loom, self.loom.order.copy()
        load(loom, self.best.order, self.best.routes[:, :, MACHINE].T)
        loom.tally["fine"] = max(loom.tally[0]["fine"], P[10] * self.cost / self.floor.offence)
        for _ in self._cool(budget, hottest, coldest, partial(ordering.try_moves, loom, self.best, spare, self.random)):
            self._report_order()

    def _move_operations(self, budget: Budget, hottest: float, coldest: float) -> None:
        """If no order of whole jobs has been valid, it tries to mend the nearest."""
        problem, board, braid = self.run.problem, self.run.board, Braid(self.loom, self.random)
        is_outdone = board.best and self.run.start and board.best.value < self.best.record[0]["value"]
        rows = earliest.of_incumbent(problem, board.best).operations if is_outdone else self._best_operations()
        if not braid.take_up(rows, self.loom.tally[0]["fine"]):
            self._order_jobs(budget, hottest, coldest)
            return
        reported = NEVER
        for _ in self._cool(budget, hottest, coldest, braid.try_moves):
            if braid.best_value < min(reported, board.best.value if board.best else NEVER):
                reported = braid.best_value
                board.offer(*earliest.as_incumbent(problem, braid.best(problem.ticks.frozen), self.best.order))

    def _cool(self, budget: Budget, hottest: float, coldest: float, move: Callable[[float, int], None]) -> Iterator[None]:
        """Yields after each temperature."""
        moves = 0
        for progress, step in budget.epochs(_STEPS):
            for count in step.slices(step.iterations and step.iterations * self.jobs):
                move(hottest ** (1 - progress) * coldest**progress, count)
                moves += count
            yield
        self.run.board.count(iterations=moves // self.jobs)

    def _take_up(self, known: Incumbent) -> None:
        """A plan from elsewhere, as nearly as whole jobs in their order of entry can follow it."""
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
