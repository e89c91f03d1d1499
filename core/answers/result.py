"""What `solve`, `bound` and `check` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from flowgap.core import notebook
from flowgap.core.answers.comparison import Comparison
from flowgap.core.answers.prices import Prices
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.thumbnail import thumbnail
from flowgap.core.answers.why.explanation import Explanation, Origin, explain, has_findings
from flowgap.core.data.quantities import Number
from flowgap.core.errors import InputError
from flowgap.core.objectives.objective import Objective
from flowgap.core.problem.instance import Instance, clock_of, needs_format_2

FORMAT_VERSION = 2
"""The newest. An answer about an instance that fits version 1 has version 1."""


class Progress(NamedTuple):
    """The best value (None before the first schedule) and the best bound, `seconds` into a run."""

    seconds: float
    value: Number | None
    bound: Number

    @property
    def gap(self) -> float | None:
        """(value − bound) / value."""
        return None if self.value is None else _gap(self.value, self.bound)


@dataclass(frozen=True, kw_only=True, repr=False)
class _Answer:
    instance: Instance
    shop: str
    objective: str
    lambda_: float | None  # None unless the objective is makespan-tardy

    @property
    def clock(self) -> str:
        """What its times count: "working" or "elapsed" time."""
        return clock_of(self.instance)

    @property
    def set_aside(self) -> tuple[str, ...]:
        """What the instance's source holds and this answer takes no account of."""
        return tuple(self.instance.set_aside)

    def _repr(self, figures: str) -> str:
        aside = f", set_aside={list(self.set_aside)}" if self.set_aside else ""
        return f"{type(self).__name__}({self.instance.name!r}, {figures}{aside})"

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "format_version": FORMAT_VERSION if needs_format_2(self.instance) else 1,
            "instance": self.instance.name,
            "jobs": len(self.instance.jobs),
            "stages": len(self.instance.stages),
            "shop": self.shop,
            "clock": self.clock,
            "objective": self.objective,
            **({} if self.lambda_ is None else {"lambda": self.lambda_}),
            **({"set_aside": list(self.set_aside)} if self.set_aside else {}),
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(_Answer):
    """A checked schedule, its value, and a proved lower bound on the value of every schedule.

    `trace` holds each improvement of value or bound. `interrupted` says that Ctrl-C or `cancel` ended the run.
    `from_value` is the value of the plan that the run started from, if it had one. `comparison` says what changed.
    `terms` has the value of every term, in the objective or not. `then` names the terms by which ties were broken.
    `bound_method` names what proved the bound, unless that is 0. `prices` are there if the method of that name ran.

    If there is no schedule, `status` is "infeasible" where that is proved and "unknown" where time ran out. `schedule`,
    `value` and `gap` are then None, and `message` names rules that clash, or those that the nearest plan breaks.
    """

    method: str
    schedule: Schedule | None
    value: Number | None
    bound: Number
    status: str
    seconds: float
    seed: int
    stats: Mapping[str, Number] = field(default_factory=dict)
    trace: tuple[Progress, ...] = ()
    interrupted: bool = False
    from_value: Number | None = None
    terms: Mapping[str, Number] = field(default_factory=dict)
    then: tuple[str, ...] = ()
    bound_method: str | None = None
    prices: Prices | None = field(default=None, compare=False)
    message: str | None = None
    comparison: Comparison | None = field(default=None, compare=False)

    @property
    def gain(self) -> Number | None:
        """from_value − value."""
        return None if self.from_value is None or self.value is None else round(self.from_value - self.value, 12)

    @property
    def gap(self) -> float | None:
        """(value − bound) / value; 0 when optimal."""
        return None if self.value is None else _gap(self.value, self.bound)

    @cached_property
    def why(self) -> Explanation | None:
        """Why jobs are late, and an estimate of the bottleneck. None if there is no schedule."""
        if self.schedule is None:
            return None
        origin = Origin(self.shop, self.objective, self.method, self.status, self.value, self.prices)
        return explain(timetable_of(self.schedule), origin)

    def to_dict(self) -> dict[str, Any]:
        plan = timetable_of(self.schedule).to_dict() if self.schedule else {"sequence": [], "operations": []}
        why = {"why": self.why.to_dict()} if self.why and has_findings(self.why) else {}
        return figures_of(self) | plan | {"stats": dict(self.stats)} | why

    def __repr__(self) -> str:
        if self.schedule is None:
            return self._repr(f"status={self.status!r}, message={self.message!r}")
        return self._repr(
            f"{self.objective}={self.value}, bound={self.bound}, gap={self.gap:.2%}, status={self.status!r}"
        )

    def _repr_html_(self) -> str:
        aside = notebook.bullets("Set aside", self.set_aside)
        if self.schedule is None:
            table = notebook.figures({"status": self.status, "method": self.method, "seconds": f"{self.seconds:.2f}"})
            return notebook.box(self.instance.name, [f"{self.shop} shop", str(self.message)], table + aside)
        timetable, names = timetable_of(self.schedule), self.schedule.sequence
        shown = {self.objective: self.value, "bound": self.bound, "gap": f"{self.gap:.2%}", "status": self.status}
        table = notebook.figures(shown | {"method": self.method, "seconds": f"{self.seconds:.2f}"})
        sequence = " ".join(names[:50]) + " …" * (len(names) > 50)
        return notebook.box(self.instance.name, [f"{self.shop} shop"], table + aside + thumbnail(timetable), sequence)


def schedule_in(result: Result) -> Schedule:
    """For whatever needs a schedule. If there is none, the error says why."""
    if result.schedule is None:
        cause = f" {result.message}" if result.message else ""
        raise InputError(f"The result for {result.instance.name} has no schedule: it is {result.status}.{cause}")
    return result.schedule


def figures_of(result: Result) -> dict[str, Any]:
    """The start of a result's JSON: all but its schedule and its statistics."""
    return _Answer.to_dict(result) | {
        "method": result.method,
        "value": result.value,
        "bound": result.bound,
        "gap": result.gap,
        "status": result.status,
        **({"message": result.message} if result.message else {}),
        "bound_method": result.bound_method,
        "terms": dict(result.terms),
        **({"then": list(result.then)} if result.then else {}),
        "seconds": round(result.seconds, 4),
        "seed": result.seed,
        **({} if result.from_value is None else {"from_value": result.from_value, "gain": result.gain}),
        **({"comparison": result.comparison.to_dict()} if result.comparison else {}),
    }


@dataclass(frozen=True, kw_only=True, repr=False)
class Bound(_Answer):
    """A proved lower bound: no schedule is better than `value`, which is rounded up to a possible value.

    `method` is the one that was asked for. `bound_method` and `prices` are as in a `Result`.
    `message` names rules that clash, if it was proved on the way that there is no schedule at all.
    """

    method: str
    value: Number
    seconds: float
    stats: Mapping[str, Number] = field(default_factory=dict)
    interrupted: bool = False
    bound_method: str | None = None
    prices: Prices | None = field(default=None, compare=False)
    message: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            **({"status": "infeasible", "message": self.message} if self.message else {}),
            "method": self.method,
            "bound": self.value,
            "bound_method": self.bound_method,
            "seconds": round(self.seconds, 4),
            "stats": dict(self.stats),
        }

    def __repr__(self) -> str:
        return self._repr(f"{self.objective}>={self.value}, method={self.method!r}")


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict(_Answer):
    """What the checker found. An infeasible schedule has `conflicts`, and no value, `terms` or `schedule`."""

    value: Number | None
    schedule: Schedule | None
    conflicts: tuple[str, ...]
    terms: Mapping[str, Number] = field(default_factory=dict, hash=False)

    @property
    def feasible(self) -> bool:
        return not self.conflicts

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "feasible": self.feasible,
            "value": self.value,
            "terms": dict(self.terms),
            "sequence": self.schedule.sequence if self.schedule else None,
            "conflicts": list(self.conflicts),
        }

    def __repr__(self) -> str:
        found = f"{self.objective}={self.value}" if self.feasible else f"conflicts={len(self.conflicts)}"
        return self._repr(f"feasible={self.feasible}, {found}")


def _gap(value: Number, bound: Number) -> float:
    return (value - bound) / value if value else 0.0


def named_terms(answer: Result | Verdict) -> list[str]:
    """The terms that a reader wants beside the value: those of a sum, and those that broke ties."""
    terms = [*Objective.named(answer.objective).factors, *(answer.then if isinstance(answer, Result) else ())]
    return [term for term in dict.fromkeys(terms) if term != answer.objective and term in answer.terms]
