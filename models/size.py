"""What a model costs before its search begins, and the refusal of one that would not get that far."""

from typing import NamedTuple

from flowgap.core.errors import InputError
from flowgap.core.run import Run

_ALWAYS_ALLOWED_SECONDS = 3
"""A model this quick to build is never refused for time: a run that is cut short still has a schedule and a bound."""


class Cost(NamedTuple):
    """Of one variable with its share of the rows, as measured."""

    gigabytes: float
    seconds: float

    def times(self, factor: int) -> "Cost":
        return Cost(factor * self.gigabytes, factor * self.seconds)

    def most_variables(self, memory: float) -> int:
        return int(memory / self.gigabytes)


THREE_INDEX = Cost(3e-6, 15e-6)
CIRCUIT = Cost(3e-6, 12e-6)
POSITIONAL = Cost(0.5e-6, 3e-6)  # for each machine, as is the next
PRECEDENCE = Cost(3e-6, 20e-6)
ZERO_ONE = Cost(20e-6, 300e-6)
INTERVALS = Cost(10e-6, 40e-6)


def require_room(run: Run, variables: int, cost: Cost, memory: float, instead: str) -> None:
    """`memory` is in gigabytes."""
    gigabytes, seconds = variables * cost.gigabytes, variables * cost.seconds
    if gigabytes > memory:
        fault = f"need about {gigabytes:,.2f} GB, and the parameter memory allows {memory:g}"
    elif seconds > max(run.budget.seconds, _ALWAYS_ALLOWED_SECONDS):
        fault = f"take about {seconds:,.0f} s to build, and the time limit is {run.budget.seconds:g} s"
    else:
        return
    raise InputError(
        f"The model of {run.problem.instance.name} has about {variables:,} variables. It would {fault}. "
        f"Use the method {instead} instead."
    )
