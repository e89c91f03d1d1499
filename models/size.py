"""What a model costs before its search begins, and the refusal of one that would not get that far."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing.windows import Windows
from flowgap.models.horizons import latest_ends, listed_until, short_horizons

_ALWAYS_ALLOWED_SECONDS = 3
"""A model this quick to build is never refused for time: a run that is cut short still has a schedule and a bound."""
_VARIABLES_AN_OPERATION = 4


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
ZERO_ONE = Cost(20e-6, 80e-6)
INTERVALS = Cost(10e-6, 40e-6)


def require_room(run: Run, variables: int, cost: Cost, memory: float, instead: str) -> None:
    """`memory` is in gigabytes."""
    require_memory(run.problem, variables, cost, memory, instead)
    seconds, limit = variables * cost.seconds, run.budget.seconds
    if seconds > max(limit, _ALWAYS_ALLOWED_SECONDS):
        fault = f"take about {seconds:,.0f} s to build, and the time limit is {limit:g} s"
        raise _refusal(run.problem, variables, fault, instead)


def require_memory(problem: Problem, variables: int, cost: Cost, memory: float, instead: str) -> None:
    if (gigabytes := variables * cost.gigabytes) > memory:
        fault = f"need about {gigabytes:,.{2 if gigabytes < 10 else 0}f} GB, and the parameter memory allows {memory:g}"
        raise _refusal(problem, variables, fault, instead)


def _refusal(problem: Problem, variables: int, fault: str, instead: str) -> InputError:
    return InputError(
        f"The model of {problem.instance.name!r} has about {variables:,} variables. It would {fault}. "
        f"Raise that limit, or use the method {instead} instead."
    )


def arc_count(ticks: Ticks, sequenced: Bools | bool = True) -> int:
    """In a hybrid model: one for each pair of jobs on a machine that is sequenced, and for each job on any other."""
    users = (ticks.times != INELIGIBLE).sum(axis=0) + 1
    return int(np.where(sequenced, users**2, users).sum())


def rule_model_size(problem: Problem, start: Incumbent | None = None, latest: Ints | None = None) -> int:
    """Of the model for any rules in which each [stage, job] ends by `latest`, or else of the first that is tried."""
    ticks = problem.ticks
    if latest is None:
        windows = Windows.of_open_work(ticks)
        latest = latest_ends(problem, windows, start, next(iter(short_horizons(problem, windows, start)), None))
    is_sequenced = np.array([problem.shop != "hybrid" or ticks.has_setups(stage) for stage in ticks.stage_of])
    size = arc_count(ticks, is_sequenced) + _VARIABLES_AN_OPERATION * int(ticks.visits.sum())
    for stage, downtime, times in zip(ticks.stage_of, ticks.downtime, ticks.times.T, strict=True):
        if downtime and len(ends := latest[stage, times != INELIGIBLE]):
            begins = downtime.until(listed_until(downtime, int(ends.max())))[:, 0]
            size += (2 + ticks.has_setups(stage)) * int(np.searchsorted(begins, ends).sum())
    return size
