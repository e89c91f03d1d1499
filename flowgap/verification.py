"""`verify_heuristic`: a heuristic against proved optima on many small instances."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import fmean
from typing import TYPE_CHECKING

from flowgap import own_methods
from flowgap.core.errors import InputError
from flowgap.core.objectives.objective import Objective, can_be_zero
from flowgap.core.problem.instance import ticks_of
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC
from flowgap.core.rules.registry import horizon_of
from flowgap.core.runtime import limits
from flowgap.instances.collecting import collected
from flowgap.instances.reader import Source
from flowgap.instances.small import small_instances
from flowgap.own_methods import Heuristic
from flowgap.trials import Judge, Trial

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Verification:
    """How a heuristic fared against proved optima, as `verify_heuristic` returns it. Print it for a summary.

    Attributes:
        method: The heuristic's name.
        unit: The unit of the gaps: "%" above the optimum, or "absolute" for the objective's own unit. They are
            absolute if the optimum can be 0.
        trials: A `Trial` for each instance whose optimum was proved.
        counterexample: A `Trial` on the smallest instance found on which the heuristic misses, or None if it never
            did. A fault is preferred to a poor value. Its instance can be written to a file with `save`.
        unproved: The number of instances that were left out because no optimum was proved in time.
        impossible: The number of instances that were left out because they have no schedule.
    """

    method: str
    unit: str
    trials: tuple[Trial, ...]
    counterexample: Trial | None
    unproved: int = 0
    _gaps: tuple[float | None, ...] = field(default=())
    impossible: int = 0

    @property
    def solved(self) -> float:
        """The share of the trials, from 0 to 1, in which the heuristic reached the optimum."""
        return fmean(not trial.missed for trial in self.trials)

    @property
    def mean_gap(self) -> float | None:
        """The mean gap to the optimum, in `unit`, over the trials without a fault. None if there are none."""
        return fmean(gaps) if (gaps := [gap for gap in self._gaps if gap is not None]) else None

    @property
    def worst_gap(self) -> float | None:
        """The largest gap to the optimum, in `unit`, of a trial without a fault. None if there is none."""
        return max((gap for gap in self._gaps if gap is not None), default=None)

    @property
    def infeasible(self) -> tuple[Trial, ...]:
        """The trials in which the heuristic raised an exception or gave no feasible schedule."""
        return tuple(trial for trial in self.trials if trial.fault)

    def to_frame(self) -> "pd.DataFrame":
        """Give the trials as a table.

        Returns:
            A DataFrame with a row for each trial. Its columns are instance, jobs, stages, value, optimum, gap
            and fault.
        """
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
            lines.append(f"left out because no optimum was proved in time: {self.unproved}")
        if self.impossible:
            lines.append(f"left out because they have no schedule: {self.impossible}")
        if miss:
            lines.append(
                f"smallest miss: {len(miss.instance.jobs)}×{len(miss.instance.stages)}, times "
                f"{miss.instance.times.tolist()}"
            )
            if rules := [rule.label for rule in Problem.of(miss.instance).rules if rule.name not in BASIC]:
                lines.append(f"  with {', '.join(rules)}")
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
    instances: Source | Iterable[Source] | None = None,
    seed: int = 0,
    time_limit: float = 10,
) -> Verification:
    """Test a heuristic against proved optima on many small instances, and find a small one on which it fails.

    The random instances have times of 1–99, and due dates if the objective needs them. An instance on which the
    heuristic misses is then made smaller for as long as it still misses. It keeps at least the fewest `stages`
    asked for, and its times stay above 0.

    Args:
        function: The heuristic: your own function, called as `solve` calls it, or the name of one of flowgap's
            methods. If it takes a budget, it gets 100 `iterations`, and a function also a `time_limit` of 0.1 s.
        shop: "permutation", "no-wait", "hybrid" or "blocking".
        objective: A term or a sum of terms, as in `solve`.
        lambda_: The factor λ, from 0 to 1, of the makespan in the objective "makespan-tardy".
        parameters: The heuristic's parameters by name. For your own function, they can also replace that budget.
        count: The number of random instances.
        jobs: The number of jobs, or a pair (least, most). The default is (2, 7), or (2, 5) in a hybrid shop.
        stages: The number of stages, or a pair (least, most). The default is (2, 4), or (1, 3) in a hybrid shop.
        fields: The rules to add to the random instances: any of "releases", "weights", "setups", "availability",
            "skips", "deadlines", "after", "setups-ahead", "forbidden", "min-waits", "max-waits", "buffers",
            "unbroken", "no-idle", "machine-setups" and "down".
        instances: What to use in place of random instances: your own instances, paths, or public names, sets and ranges
            such as "car1-car8".
        seed: The seed of the random instances and of the heuristic.
        time_limit: The most seconds for proving each optimum.

    Returns:
        A `Verification`. An exception in your function does not end the test: it is recorded as a trial's `fault`.

    Raises:
        InputError: An argument is wrong, or no instance has a proved optimum.

    Example:
        >>> import flowgap
        >>> def as_given(instance):
        ...     return instance.job_names
        >>> shop = flowgap.Instance.from_times([[3, 1], [1, 4], [3, 4]])
        >>> report = flowgap.verify_heuristic(as_given, instances=[shop])
        >>> report.solved, report.worst_gap
        (0.0, 20.0)
        >>> len(report.counterexample.instance.jobs)
        2
    """
    if not (callable(function) or isinstance(function, str)):
        raise InputError(f"verify_heuristic takes a function or a method's name, not a {type(function).__name__}.")
    hybrid, goal = shop == "hybrid", {"shop": shop, "objective": objective, "lambda_": lambda_}
    jobs = limits.span("number of jobs", (2, 5 if hybrid else 7) if jobs is None else jobs, 100)
    stages = limits.span("number of stages", ((1, 3) if hybrid else (2, 4)) if stages is None else stages, 100)
    if instances is None:
        terms = Objective.named(objective, 0.5).terms
        drawn = [
            *([fields] if isinstance(fields, str) else fields),
            *["due dates"] * any("due dates" in term.reads for term in terms),
        ]
        instances = small_instances(
            limits.whole("count", count, 1, 10**6), jobs, stages, hybrid, drawn, limits.seed(seed)
        )
    judge = Judge(function, goal, parameters or {}, seed, time_limit)
    statuses, found = Counter[str](), list[Trial]()
    for best in map(judge.solved, collected(instances)):
        statuses[best.status] += 1
        found += [judge.trial(best)] if best.status == "optimal" else []
    trials, unproved = tuple(found), statuses["feasible"] + statuses["unknown"]
    if not trials and statuses["infeasible"] and not unproved:
        raise InputError("None of the instances has a schedule, so there is no optimum to compare with.")
    if not trials:
        raise InputError("No optimum was proved. Give smaller instances or a longer time limit.")
    absolute = can_be_zero(objective, lambda_) or any(trial.optimum == 0 for trial in trials)
    gaps = [None if t.value is None else (t.value - t.optimum) * (1 if absolute else 100 / t.optimum) for t in trials]
    missed = [trial for trial in trials if trial.fault] or [trial for trial in trials if trial.missed]
    shrunk = [judge.shrink(trial, stages[0]) for trial in sorted(missed, key=_size)[:3]]
    name = function if isinstance(function, str) else own_methods.name_of(function)
    unit, smallest = "absolute" if absolute else "%", min(shrunk, key=_size, default=None)
    return Verification(name, unit, trials, smallest, unproved, tuple(gaps), statuses["infeasible"])


def _size(trial: Trial) -> tuple[int, int, int]:
    return (*trial.instance.times.shape, horizon_of(ticks_of(trial.instance)))  # type: ignore[return-value]
