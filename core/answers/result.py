"""What `solve` returns. `Bound` and `Verdict` can be imported from here too, since older pickles name this module."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from flowgap.core import notebook
from flowgap.core.answers.answer import Answer
from flowgap.core.answers.bound import Bound as Bound
from flowgap.core.answers.comparison import Comparison
from flowgap.core.answers.prices import Prices
from flowgap.core.answers.readable import readable, readable_bound
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.thumbnail import thumbnail
from flowgap.core.answers.verdict import Verdict as Verdict
from flowgap.core.answers.why.explanation import Explanation, Origin, explain, has_findings
from flowgap.core.data.quantities import Number
from flowgap.core.errors import InputError
from flowgap.core.objectives.objective import Objective


class Progress(NamedTuple):
    """The state of a run at one moment, as given to a `progress` function and kept in `Result.trace`.

    Attributes:
        seconds: The time since the run began.
        value: The value of the best schedule so far. None before the first schedule is found.
        bound: The best lower bound so far.
    """

    seconds: float
    value: Number | None
    bound: Number

    @property
    def gap(self) -> float | None:
        """The gap so far, (value − bound) / value, as a share from 0 to 1. None before the first schedule."""
        return None if self.value is None else _gap(self.value, self.bound)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Answer):
    """What `solve` returns: a checked schedule, its value, and a lower bound that no schedule can beat.

    Times and values are in the instance's own unit. If no schedule was found, `schedule`, `value` and `gap` are None.

    Attributes:
        instance: The instance that was solved.
        shop: The kind of shop: "permutation", "no-wait" or "hybrid".
        objective: The objective's name, such as "makespan" or "tardiness + 0.1*setup-time".
        lambda_: The factor λ of the objective "makespan-tardy". None for any other objective.
        method: The name of the method that was asked for.
        schedule: The best `Schedule` found.
        value: The objective's value for that schedule.
        bound: A proved lower bound on the value of every schedule.
        status: "optimal" if the bound meets the value, and "feasible" if it does not. Without a schedule it is
            "infeasible" if flowgap proved that none exists, and "unknown" if the time ran out first.
        seconds: The wall time of the run, not counting compilation.
        seed: The seed of the random numbers.
        stats: Counts of the work done, such as "iterations". The keys depend on the method.
        trace: A `Progress` point for each improvement of the value or the bound.
        interrupted: Whether Ctrl-C or `cancel` ended the run.
        from_value: The value of the old plan that the run started from. None if there is no such value.
        terms: The value of every term by name, whether or not it is in the objective.
        then: The terms that decided between schedules of equal value, in order.
        bound_method: The name of the method that proved the bound, or several names joined by " + ". None if the
            bound is 0.
        prices: The `Prices` of machine time, if the bound "prices" was computed, and otherwise None.
        message: Why there is no schedule: the rules that clash, or those that the nearest plan breaks. None if there
            is a schedule.
        comparison: A `Comparison` with the old plan, if the run started from one, and otherwise None.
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
        """How much better the schedule is than the old plan: from_value − value. None if either is None."""
        return None if self.from_value is None or self.value is None else round(self.from_value - self.value, 12)

    @property
    def gap(self) -> float | None:
        """The most that another schedule could gain, as a share: (value − bound) / value. It is 0 when optimal."""
        return None if self.value is None else _gap(self.value, self.bound)

    @cached_property
    def why(self) -> Explanation | None:
        """An `Explanation` of why jobs are late and where the bottleneck is. None if there is no schedule."""
        if self.schedule is None:
            return None
        origin = Origin(self.shop, self.objective, self.method, self.status, self.value, self.prices)
        return explain(timetable_of(self.schedule), origin)

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain data, with every operation of its schedule.

        Returns:
            The object that `flowgap solve --json` prints. `check` and `from_plan` take it as a plan.
        """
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
        if self.schedule is None or self.value is None:
            table = notebook.figures({"status": self.status, "method": self.method, "seconds": f"{self.seconds:.2f}"})
            return notebook.box(self.instance.name, [f"{self.shop} shop", str(self.message)], table + aside)
        timetable, names = timetable_of(self.schedule), self.schedule.sequence
        value, bound = readable(self.value), readable_bound(self.bound, self.value)
        shown = {self.objective: value, "bound": bound, "gap": f"{self.gap:.2%}", "status": self.status}
        table = notebook.figures(shown | {"method": self.method, "seconds": f"{self.seconds:.2f}"})
        sequence = " ".join(names[:50]) + " …" * (len(names) > 50)
        return notebook.box(self.instance.name, [f"{self.shop} shop"], table + aside + thumbnail(timetable), sequence)


def schedule_in(result: Result) -> Schedule:
    """Return the result's schedule. If it has none, raise an InputError that says why."""
    if result.schedule is None:
        cause = f" {result.message}" if result.message else ""
        raise InputError(f"The result for {result.instance.name} has no schedule: it is {result.status}.{cause}")
    return result.schedule


def figures_of(result: Result) -> dict[str, Any]:
    """The start of a result's JSON: all but its schedule and its statistics."""
    return Answer.to_dict(result) | {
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


def _gap(value: Number, bound: Number) -> float:
    return (value - bound) / value if value else 0.0


def named_terms(answer: Result | Verdict) -> list[str]:
    """The terms that a reader wants beside the value: those of a sum, and those that broke ties."""
    terms = [*Objective.named(answer.objective).factors, *(answer.then if isinstance(answer, Result) else ())]
    return [term for term in dict.fromkeys(terms) if term != answer.objective and term in answer.terms]
