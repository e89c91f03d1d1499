"""One row of the method table, and the checking of its parameters."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal

from flowgap.core.errors import InputError, unknown
from flowgap.core.objectives.registry import CHANGES
from flowgap.core.problem.support import Support
from flowgap.core.runtime import clock
from flowgap.models.solvers import require_solver

if TYPE_CHECKING:
    from flowgap.core.problem.problem import Problem

Value = int | float | str

_MENDING = "auto.mending:solve"
"""The one function that takes the term `changes`. Only `auto` names that term."""
_ONLY_VARIANTS = (
    "it takes one rule at every stage (no buffer, no idling, or setups that run ahead and fit in its tables), "
    "and only for the makespan"
)


@dataclass(frozen=True)
class Parameter:
    """A setting of a method. A default of None means that the method derives it, as `meaning` says."""

    name: str
    kind: type[Value]
    default: Value | None
    meaning: str
    least: float = 0
    most: float = 10**9
    choices: tuple[str, ...] = ()

    def parse(self, given: object) -> Value:
        """A valid value, from Python or from the text after `--set NAME=`."""
        if self.kind is str:
            if self.choices and given not in self.choices:
                raise unknown(self.name, given, self.choices)
            return str(given)
        number = math.nan
        if isinstance(given, str | Real) and not isinstance(given, bool):
            with suppress(ValueError, OverflowError):
                number = float(given)
        if not self.least <= number <= self.most or (self.kind is int and not number.is_integer()):
            wanted = "a whole number" if self.kind is int else "a number"
            raise InputError(f"{self.name} must be {wanted} from {self.least:g} to {self.most:g}, not {given!r}.")
        return self.kind(number)

    def to_dict(self) -> dict[str, Any]:
        valid = {"minimum": self.least, "maximum": self.most}
        return {"type": self.kind.__name__, "default": self.default, "description": self.meaning} | (
            {"choices": list(self.choices)} if self.kind is str else valid
        )


MEMORY = Parameter("memory", float, 4, "the memory that the method may use, in gigabytes", least=0.01, most=10**4)
SOLVER = Parameter("solver", str, "highs", "the name of any installed Pyomo solver")


@dataclass(frozen=True)
class Method:
    """`function` names its code, which takes a `Run`, `arguments` and the parameters, and is imported on use."""

    name: str
    shop: str
    kind: Literal["auto", "heuristic", "exact", "bound"]
    support: Support
    function: str
    summary: str
    reference: str = "flowgap"
    parameters: tuple[Parameter, ...] = ()
    arguments: tuple[object, ...] = ()
    finite: bool = False  # it has an end of its own, and is not quite that method if time runs out first
    general: str | None = None  # the function for a problem that does not suit the plain methods, if that is another
    ruled: str | None = None  # and the one for a problem with rules beyond the basic ones
    breaks_ties: bool = False  # it takes --then
    on_lanes: bool = False  # it takes its rules only as they stand in the `variants` of the makespan

    def objection(self, problem: "Problem") -> str:
        """Why it cannot take the problem, as the end of a sentence; empty if it can."""
        if unnamed := problem.beyond(self.support):
            return f"does not handle {unnamed}"
        if self.on_lanes and problem.rules and not problem.variant:
            rules = " and ".join(rule.label for rule in problem.rules)
            return f"does not handle the {rules} of {problem.instance.name}: {_ONLY_VARIANTS}"
        return ""

    def load(self, problem: "Problem") -> Callable[..., object]:
        """Its code. There is no other way to it, so no method gets a problem that it does not name."""
        if fault := self.objection(problem):
            raise InputError(f"Method {self.name!r} {fault}.")
        name = self.general if self.general and not problem.suits_plain_methods else self.function
        name = self.ruled if self.ruled and not problem.has_basic_rules_only else name
        name = _MENDING if CHANGES in problem.objective.factors else name
        with clock.paused():  # importing numba takes longer than many a time limit
            function: Callable[..., object] = resolve_name(f"flowgap.{name}")
        return lambda run, **settings: function(run.signed(self.name), *self.arguments, **settings)

    def settings(self, given: Mapping[str, object]) -> dict[str, Value | None]:
        """Every parameter's value: as given, or the default. Hyphens in names count as underscores."""
        known = {parameter.name: parameter for parameter in self.parameters}
        values = {name: parameter.default for name, parameter in known.items()}
        for key, value in given.items():
            if (name := str(key).replace("-", "_")) not in known:
                raise unknown(f"{self.name} parameter", key, known)
            values[name] = known[name].parse(value)
        if "solver" in values:
            require_solver(str(values["solver"]))
        return values

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "shop": self.shop,
            "kind": self.kind,
            "objectives": [name for name in self.support.objectives if name != CHANGES],  # those that need no old plan
            "sums": self.support.sums,
            "rules": list(self.support.rules),
            "then": self.breaks_ties,
            "parameters": {parameter.name: parameter.to_dict() for parameter in self.parameters},
            "reference": self.reference,
            "summary": self.summary,
        }
