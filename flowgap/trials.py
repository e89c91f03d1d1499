"""A heuristic on one instance, beside its optimum, and the shrinking of an instance on which it misses."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from flowgap import own_methods
from flowgap.core.answers.result import Result, schedule_in
from flowgap.core.checking import checker
from flowgap.core.data.quantities import Number, to_number
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.shops import BLOCKING
from flowgap.instances.shrinking import smaller
from flowgap.own_methods import Heuristic
from flowgap.solving import solve

_MOST_SHRINKS = 3000
_BUDGET = {"iterations": 100, "threads": 1}
_SEARCH_ITERATIONS = 300


@dataclass(frozen=True)
class Trial:
    """What a heuristic did on one instance, beside that instance's optimum. `verify_heuristic` makes them.

    Attributes:
        instance: The instance.
        optimum: Its proved optimal value.
        optimal_sequence: The names of the jobs, in the order of an optimal schedule.
        value: The value of the heuristic's schedule. None if there is a `fault`.
        sequence: The heuristic's order of the jobs. None if there is a `fault`.
        fault: What went wrong, if the heuristic raised an exception or gave no feasible schedule. Otherwise None.
    """

    instance: Instance
    optimum: Number
    optimal_sequence: list[str]
    value: Number | None = None
    sequence: list[str] | None = None
    fault: str | None = None

    @property
    def missed(self) -> bool:
        """Whether the heuristic failed to reach the optimum. A trial with a fault counts as missed."""
        return self.value != self.optimum


@dataclass(frozen=True)
class Judge:
    """`goal` is the shop, the objective and lambda. Each proof has so many `seconds`."""

    method: Heuristic | str
    goal: dict[str, Any]
    parameters: Mapping[str, object]
    seed: int
    seconds: float

    def solved(self, instance: Instance) -> Result:
        """By `auto`, which honours every rule. It may prove an optimum, or that there is no schedule, or neither."""
        return solve(instance, **self.goal, then=(), time_limit=self.seconds, threads=1)

    def trial(self, best: Result) -> Trial:
        """The heuristic on the instance of a result that has a schedule."""
        assert best.value is not None
        instance, problem = best.instance, Problem.of(best.instance, **self.goal)
        known = instance, best.value, schedule_in(best).sequence
        if isinstance(self.method, str):
            options: dict[str, Any] = self.goal | _BUDGET | {"seed": self.seed, "then": ()}
            result = solve(instance, method=self.method, parameters=self.parameters, **options)
            if result.schedule is None:
                return Trial(*known, fault=result.message)
            return Trial(*known, result.value, result.schedule.sequence)
        call = own_methods.bind(self.method, problem, self.parameters, **_BUDGET, time_limit=0.1, seed=self.seed)
        try:
            with own_methods.seeded(self.seed):
                output = call()
        except Exception as error:
            return Trial(*known, fault=f"It raised {type(error).__name__}: {error}")
        try:
            timetable = own_methods.timetable_from(problem, output)
        except InputError as error:
            return Trial(*known, fault=str(error))
        return Trial(*known, to_number(checker.values(problem, timetable).objective), timetable.sequence)

    def shrink(self, trial: Trial, least_stages: int) -> Trial:
        """Take any simpler instance that it misses in the same way, until there is none."""
        smallest = self._smallest(trial, least_stages)
        if smallest is trial or self._is_quick_to_prove(smallest.instance):
            return smallest
        proved = self._proved(smallest.instance)
        return proved if proved and _way(proved) == _way(trial) else trial

    def _smallest(self, trial: Trial, least_stages: int) -> Trial:
        left, way = _MOST_SHRINKS, _way(trial)
        while True:
            for instance in smaller(trial.instance, least_stages):
                if (left := left - 1) < 0:
                    return trial
                if self.goal["shop"] == BLOCKING and any(stage.buffer is None for stage in instance.stages):
                    continue  # the shop would put the buffer back
                simpler = self._proved(instance) if self._is_quick_to_prove(instance) else self._searched(instance)
                if simpler and _way(simpler) == way:
                    trial = simpler
                    break
            else:
                return trial

    def _is_quick_to_prove(self, instance: Instance) -> bool:
        """Under other rules than the basic ones, each proof starts a solver's process."""
        return Problem.of(instance, **self.goal).has_basic_rules_only

    def _proved(self, instance: Instance) -> Trial | None:
        best = self.solved(instance)
        return self.trial(best) if best.status == "optimal" else None

    def _searched(self, instance: Instance) -> Trial | None:
        """With the best value seen in place of the optimum. Any better plan shows a miss, and needs no proof."""
        best = solve(instance, **self.goal, then=(), method="weave", iterations=_SEARCH_ITERATIONS, threads=1)
        if best.schedule is None:
            return None
        trial = self.trial(best)
        return trial if trial.value is None else replace(trial, optimum=min(trial.optimum, trial.value))


def _way(trial: Trial) -> tuple[bool, bool, bool]:
    return trial.missed, bool(trial.fault), str(trial.fault).startswith("It raised")
