"""What a public model remembers of where it came from, so that its solution can become a schedule."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np

from flowgap.core.arrays import Floats, Ints
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem

TOLERANCE = 1e-5
"""How far a solution may miss a whole number, a bound or a constraint. It is glpk's, the loosest of the solvers'."""

_ATTRIBUTE = "_flowgap_origin"


class Solution(NamedTuple):
    """What a model's variables say. `order` and `machines` are as in an `Incumbent`."""

    order: Ints
    machines: Ints | None = None
    ends: Floats | None = None  # [stage, job] in the instance's own unit, if the model has times


@dataclass(frozen=True)
class Origin:
    """`read` takes the model. It raises `InputError` if the values of the variables describe no schedule."""

    problem: Problem
    read: Callable[[Any, Problem], Solution]

    def __deepcopy__(self, _: object) -> Self:
        """A clone of the model shares it."""
        return self

    def attached_to(self, model: Any) -> Any:
        setattr(model, _ATTRIBUTE, self)
        return model


def origins(blocks: Iterator[Any]) -> list[tuple[Any, Origin]]:
    """Those of the blocks that flowgap built."""
    return [(block, origin) for block in blocks if (origin := getattr(block, _ATTRIBUTE, None))]


def require_extra_time(extra_time: object) -> None:
    if isinstance(extra_time, bool) or not isinstance(extra_time, Real) or not 0 <= float(extra_time) < 1e12:
        raise InputError(f"extra_time must be a number from 0 to 10^12, not {extra_time!r}.")


def values(model: Any, name: str) -> dict[Any, float]:
    """By index: the values of one of the model's own variables."""
    if (variable := model.component(name)) is None:
        raise InputError(f"The model no longer has its variable {name}.")
    found = {index: each.value for index, each in variable.items()}
    for index, value in found.items():
        if value is None or not math.isfinite(value):
            raise InputError(f"{variable[index].name} has no value. Solve the model, with the constraints that use it.")
    return found


def chosen(model: Any, name: str) -> list[Any]:
    """The indices at which a 0-1 variable is 1."""
    found, variable = values(model, name), model.component(name)
    for index, value in found.items():
        if min(abs(value), abs(value - 1)) > TOLERANCE:
            raise InputError(f"The solution is fractional: {variable[index].name} is {value:.6g}, and not 0 or 1.")
    if relaxed := next((each.name for each in variable.values() if not (each.fixed or each.is_integer())), None):
        raise InputError(f"The model is relaxed: {relaxed} may take values between 0 and 1.")
    return [index for index, value in found.items() if value > 0.5]


def order_by_position(model: Any, problem: Problem) -> Ints:
    """The jobs from 0, in the order that `at[job, position]` gives them."""
    pairs, numbers = chosen(model, "at"), list(range(1, len(problem.instance.jobs) + 1))
    if sorted(job for job, _ in pairs) != numbers or sorted(position for _, position in pairs) != numbers:
        raise InputError("The solution is no sequence: in `at`, the jobs and the positions do not pair off.")
    return np.array([job - 1 for job, _ in sorted(pairs, key=lambda pair: pair[1])], dtype=np.int64)
