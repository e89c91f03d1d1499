"""`verify_heuristic`: a heuristic against proved optima on many small instances."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import fmean
from typing import TYPE_CHECKING, Any

from flowgap import own_methods
from flowgap.core.checking import checker
from flowgap.core.data.quantities import Number, to_number
from flowgap.core.errors import InputError
from flowgap.core.objectives.objective import Objective, can_be_zero
from flowgap.core.problem.instance import Instance, ticks_of
from flowgap.core.problem.problem import Problem
from flowgap.core.rules.registry import horizon_of
from flowgap.core.runtime import limits
from flowgap.instances.reader import Source, as_instance
from flowgap.instances.small import small_instances, smaller
from flowgap.own_methods import Heuristic
from flowgap.solving import solve

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHRINKS = 3000
_BUDGET = {"iterations": 100, "threads": 1}


@dataclass(frozen=True)
class Trial:
    """The heuristic on one instance. If it raised or its output was infeasible, `fault` says so and `value` is None."""

    instance: Instance
    optimum: Number
    optimal_sequence: list[str]
    value: Number | None = None
    sequence: list[str] | None = None
    fault: str | None = None

    @property
    def missed(self) -> bool:
        return self.value != self.optimum


@dataclass(frozen=True, repr=False)
class Verification:
    """How a heuristic fared. Gaps are in % above the optimum, or in the objective's own unit if `unit` is "absolute".

    `counterexample` is the smallest instance that it misses, shrunk: one with a fault if there is any. Save it with
    `flowgap.save(report.counterexample.instance, "miss.json")`. `unproved` instances had no proved optimum in time,
    and count nowhere else.
    """

    method: str
    unit: str
    trials: tuple[Trial, ...]
    counterexample: Trial | None
    unproved: int = 0
    _gaps: tuple[float | None, ...] = field(default=())

    @property
    def solved(self) -> float:
        """The share of the instances on which it reached the optimum."""
        return fmean(not trial.missed for trial in self.trials)

    @property
    def mean_gap(self) -> float | None:
        """Over its feasible outputs; None if there were none."""
        return fmean(gaps) if (gaps := [gap for gap in self._gaps if gap is not None]) else None

    @property
    def worst_gap(self) -> float | None:
        return max((gap for gap in self._gaps if gap is not None), default=None)

    @property
    def infeasible(self) -> tuple[Trial, ...]:
        """The trials in which it raised or gave no feasible schedule."""
        return tuple(trial for trial in self.trials if trial.fault)

    def to_frame(self) -> "pd.DataFrame":
        """A row a trial: instance, jobs, stages, value, optimum, gap and fault."""
        import pandas as pd

        rows = []
        for trial, gap in zip(self.trials, self._gaps, strict=True):
            size = len(trial.instance.jobs), len(trial.instance.stages)
            rows.append((trial.instance.name, *size, trial.value, trial.optimum, gap, trial.fault))
        return pd.DataFrame(rows, columns=["instance", "jobs", "stages", "value", "optimum", "gap", "fault"])

    def __repr__(self) -> str:
        unit, miss = "%" if self.unit == "%" else "", self.counterexample
        lines = [f"{self.method}: optimal on {self.solved:.1%} of {len(self.trials)} instances"]
        if self.mean_gap is not None:
            lines.append(f"gap: mean {self.mean_gap:.2f}{unit}, worst {self.worst_gap:.2f}{unit}")
        lines.append(f"infeasible outputs: {len(self.infeasible)}")
        if self.unproved:
            lines.append(f"left out for want of a proof: {self.unproved}")
        if miss:
            lines.append(
                f"smallest miss: {len(miss.instance.jobs)}×{len(miss.instance.stages)}, times "
                f"{miss.instance.times.tolist()}"
            )
            lines.append(f"  {miss.fault}" if miss.fault else f"  {' '.join(miss.sequence or [])} gives {miss.value}")
            lines.append(f"  the optimum is {miss.optimum}, by {' '.join(miss.optimal_sequence)}")
        return "\n  ".join(lines)


def verify_heuristic(
    function: Heuristic | str,
    *,
    shop: str = "permutation",
    objective: str = "makespan",
    lambda_: float = 0.5,
    parameters: Mapping[str, object] | None = None,
    count: int = 200,
    jobs: int | tuple[int, int] | None = None,
    stages: int | tuple[int, int] | None = None,
    fields: Iterable[str] = (),
    instances: Iterable[Source] | None = None,
    seed: int = 0,
    time_limit: float = 10,
) -> Verification:
    """Run a function, as `solve` would, or one of flowgap's methods on `count` random instances, or on `instances`.

    `jobs` and `stages` are a number or a range: 2–7 and 2–4, or in a hybrid shop 2–5 and 1–3. Times are 1–99, with due
    dates where the objective reads them. `fields` adds any of "releases", "weights", "setups", "availability" and
    "skips". `time_limit` is for each proof. Shrinking keeps to the least number of stages, and to times above 0.

    A function that takes a budget gets 100 `iterations` and a `time_limit` of 0.1 s, unless `parameters` has others.
    """
    if not (callable(function) or isinstance(function, str)):
        raise InputError(f"verify_heuristic takes a function or a method's name, not a {type(function).__name__}.")
    hybrid, goal = shop == "hybrid", {"shop": shop, "objective": objective, "lambda_": lambda_}
    jobs = limits.span("number of jobs", (2, 5 if hybrid else 7) if jobs is None else jobs, 100)
    stages = limits.span("number of stages", ((1, 3) if hybrid else (2, 4)) if stages is None else stages, 100)
    if instances is None:
        terms = Objective.named(objective, 0.5).terms
        drawn = [*fields, *["due dates"] * any("due dates" in term.reads for term in terms)]
        instances = small_instances(
            limits.whole("count", count, 1, 10**6), jobs, stages, hybrid, drawn, limits.seed(seed)
        )
    judge = _Judge(function, goal, parameters or {}, seed, time_limit)
    found = [judge.trial(as_instance(source)) for source in instances]
    if not (trials := tuple(filter(None, found))):
        raise InputError("No optimum was proved. Give smaller instances or a longer time limit.")
    absolute = can_be_zero(objective, lambda_) or any(trial.optimum == 0 for trial in trials)
    gaps = [None if t.value is None else (t.value - t.optimum) * (1 if absolute else 100 / t.optimum) for t in trials]
    missed = [trial for trial in trials if trial.fault] or [trial for trial in trials if trial.missed]
    shrunk = [judge.shrink(trial, stages[0]) for trial in sorted(missed, key=_size)[:3]]
    name = function if isinstance(function, str) else own_methods.name_of(function)
    unit, smallest = "absolute" if absolute else "%", min(shrunk, key=_size, default=None)
    return Verification(name, unit, trials, smallest, len(found) - len(trials), tuple(gaps))


def _size(trial: Trial) -> tuple[int, int, int]:
    return (*trial.instance.times.shape, horizon_of(ticks_of(trial.instance)))  # type: ignore[return-value]


@dataclass(frozen=True)
class _Judge:
    method: Heuristic | str
    goal: dict[str, Any]
    parameters: Mapping[str, object]
    seed: int
    seconds: float

    def trial(self, instance: Instance) -> Trial | None:
        """None if the optimum was not proved."""
        best = solve(instance, **self.goal, then=(), time_limit=self.seconds, threads=1)
        if best.status != "optimal":
            return None
        known, problem = (instance, best.value, best.schedule.sequence), Problem.of(instance, **self.goal)
        if isinstance(self.method, str):
            options: dict[str, Any] = self.goal | _BUDGET | {"seed": self.seed, "then": ()}
            result = solve(instance, method=self.method, parameters=self.parameters, **options)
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
        left, way = _MOST_SHRINKS, _way(trial)
        while True:
            for instance in smaller(trial.instance, least_stages):
                if (left := left - 1) < 0:
                    return trial
                if (simpler := self.trial(instance)) and _way(simpler) == way:
                    trial = simpler
                    break
            else:
                return trial


def _way(trial: Trial) -> tuple[bool, bool, bool]:
    return trial.missed, bool(trial.fault), str(trial.fault).startswith("It raised")
