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
from flowgap.instances.reader import Source, as_instance
from flowgap.instances.small import small_instances
from flowgap.own_methods import Heuristic
from flowgap.trials import Judge, Trial

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Verification:
    """How a heuristic fared. Gaps are in % above the optimum, or in the objective's own unit if `unit` is "absolute".

    `counterexample` is the smallest instance that it misses, shrunk: one with a fault if there is any. Save it with
    `flowgap.save(report.counterexample.instance, "miss.json")`. `unproved` instances had no proved optimum in time,
    and `impossible` ones were proved to have no schedule. Neither kind counts anywhere else.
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
    instances: Iterable[Source] | None = None,
    seed: int = 0,
    time_limit: float = 10,
) -> Verification:
    """Run a function, as `solve` would, or one of flowgap's methods on `count` random instances, or on `instances`.

    `jobs` and `stages` are a number or a range: 2–7 and 2–4, or in a hybrid shop 2–5 and 1–3. Times are 1–99, with due
    dates where the objective reads them. `fields` adds any rules, by their names in `list_methods`: "releases",
    "weights", "setups", "availability", "skips", "deadlines", "after", "setups-ahead", "forbidden", "min-waits",
    "max-waits", "buffers", "unbroken", "no-idle", "machine-setups" and "down". `time_limit` is for each proof.
    Shrinking keeps to the least number of stages, and to times above 0.

    A function that takes a budget gets 100 `iterations` and a `time_limit` of 0.1 s, unless `parameters` has others.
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
    for best in (judge.solved(as_instance(source)) for source in instances):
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
