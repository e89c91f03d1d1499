"""The rounds of the search, and their temperatures.

A round has two parts. The first starts from the old plan, inserts each new job at its best place, and anneals. Heat
would scatter that plan for good, so while the temperature is above the price of a change, the search is *charged* the
temperature for each. The second part reworks the best plan that anyone has found, at the true price.

An iteration is as many moves as there are jobs.
"""

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels import rng
from flowgap.core.objectives.costs import cost_of_a_delay
from flowgap.core.objectives.registry import CHANGES
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.floor import Floor, floor_of
from flowgap.heuristics.mending.places import new_jobs
from flowgap.heuristics.mending.queues import QueueMender
from flowgap.heuristics.mending.sequence import SequenceMender

_STEPS = 12
_MOST_PLACES = 64
"""The most places of a buffer that are used. Each move looks at them all."""
_SECONDS_TO_LIST = 2e-5
"""The nominal time to take up one operation. A plan is not reworked if there is no time to take it all up."""
_SWEEPS_A_ROUND, _LEAST_MOVES = 1.0, 5000
"""A round has _SWEEPS_A_ROUND × jobs² iterations, and at least _LEAST_MOVES moves."""
_HOT, _COLD = 0.15, 0.005
"""Temperatures, in units of what a delay of a mean processing time costs."""
_LOOSE, _FIRM = 1.5, 0.15
"""Temperatures, in prices of a change. Above the first, the old plan does not hold together."""


def mend(run: Run) -> None:
    """Search on all the run's threads."""
    floor, front = floor_of(run.problem, _MOST_PLACES)
    run.in_parallel(*(_Search(run, floor, front, stream).rounds for stream in range(run.threads)))


class _Search:
    def __init__(self, run: Run, floor: Floor, front: Ints, stream: int) -> None:
        problem, times = run.problem, floor.plant.times
        mender = QueueMender if floor.overtaking else SequenceMender
        self.run, self.mender = run, mender(problem, floor, front, rng.generator(run.seed, stream))
        self.jobs, self.new, self.rate = len(floor.plant.release), new_jobs(problem), problem.coefficients[CHANGES]
        self.is_for_another_term = problem.tie not in (None, CHANGES)
        mean_time = times.clip(0).sum() / max((times >= 0).sum(), 1)
        self.delay = cost_of_a_delay(problem.gauge if self.is_for_another_term else problem.costs, mean_time)
        self.fine = 4 * max(cost_of_a_delay(problem.costs, mean_time), self.rate) / floor.offence

    def rounds(self) -> None:
        budget, operations = self.run.budget, self.run.problem.ticks.visits.size
        sweeps = budget.nominal_seconds(operations) / Budget(iterations=1).nominal_seconds(operations)
        count = max(1, int(sweeps / max(_SWEEPS_A_ROUND * self.jobs**2, _LEAST_MOVES / self.jobs)))
        loose, firm = _LOOSE * self.rate, _FIRM * self.rate
        hot, cold = _HOT * self.delay, _COLD * self.delay or firm
        for _, part in budget.epochs(count):
            if budget.exhausted:
                return
            if self.is_for_another_term:
                self._rework(part, max(hot, 1), min(cold, firm))
                continue
            halves = part.split(0.6, 0.4)
            self._from_old_plan(next(halves), max(hot, loose), cold if cold < firm else max(firm, cold / 5))
            self._rework(next(halves), loose, min(cold, firm))

    def _from_old_plan(self, budget: Budget, first: float, last: float) -> None:
        if not self.mender.take_up(None, self.fine):
            self._rework(budget, first, last)
            return
        inserting = budget.share(0.5 if budget.iterations is None else 1)
        for job in self.new.tolist():
            if not inserting.exhausted:
                self.mender.insert(job, float(max(self.rate, first / _LOOSE)))
        self._cool(budget, first, last)

    def _rework(self, budget: Budget, first: float, last: float) -> None:
        best, has_time = self.run.board.best, budget.remaining > _SECONDS_TO_LIST * self.run.problem.ticks.visits.size
        if best and has_time and self.mender.take_up(best, self.fine):
            self._cool(budget, first, last)

    def _cool(self, budget: Budget, first: float, last: float) -> None:
        moves, board = 0, self.run.board
        for progress, step in budget.epochs(_STEPS):
            temperature = first ** (1 - progress) * last**progress
            for count in step.slices(step.iterations and step.iterations * self.jobs):
                self.mender.try_moves(temperature, float(max(self.rate, temperature / _LOOSE)), count)
                moves += count
            if self.mender.places.score[0]["best"] < (board.best.value if board.best else NEVER):
                board.offer(*self.mender.best())
        board.count(iterations=moves // self.jobs)
