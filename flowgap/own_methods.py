"""A user's own heuristic as a method: a plain function from an instance to a sequence or a schedule."""

import inspect
import os
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from flowgap import auto
from flowgap.checking import check
from flowgap.core.answers.result import Progress, Result
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.checking import checker
from flowgap.core.data.quantities import to_number
from flowgap.core.errors import InputError, unknown
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime import clock, limits
from flowgap.core.timing import earliest
from flowgap.instances.plans.sequences import job_order, split_sequence
from flowgap.methods import support

Heuristic = Callable[..., Any]


def name_of(function: Heuristic) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))


def keywords_of(function: Heuristic) -> list[str]:
    """The names that it takes after the instance."""
    try:
        _, *others = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [other.name for other in others if other.kind in (other.POSITIONAL_OR_KEYWORD, other.KEYWORD_ONLY)]


def bind(
    function: Heuristic, problem: Problem, parameters: Mapping[str, object], **limits: object
) -> Callable[[], object]:
    """The call, with those of the problem's and the run's settings that the function has a keyword for."""
    wanted, objective = keywords_of(function), problem.objective
    for key in parameters.keys() - set(wanted):
        raise unknown(f"{name_of(function)} parameter", key, wanted)
    offered = {"shop": problem.shop, "objective": objective.name, "lambda_": float(objective.lambda_), **limits}
    keywords = {key: value for key, value in offered.items() if key in wanted and value is not None}
    return lambda: function(problem.instance, **keywords | dict(parameters))


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """So that a function that draws from the global generators follows the seed. They are put back after."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


def solve_with(function: Heuristic, problem: Problem, parameters: Mapping[str, object], **limits: Any) -> Result:
    call, began = bind(function, problem, parameters, **limits), clock.now()
    output = call()
    return result_of(problem, output, name_of(function), clock.now() - began, limits["seed"])


def result_of(problem: Problem, output: object, method: str, seconds: float, seed: int) -> Result:
    """The checked output, with the shop's quick bound."""
    try:
        timetable = timetable_from(problem, output)
    except InputError as error:
        raise InputError(
            f"The output of {method!r} on {problem.instance.name} is not a valid schedule: {error}"
        ) from None
    budget = limits.budget(1.0)
    run = Run(problem, budget, Board(budget))
    auto.for_problem(problem).quick_bound(run)
    values = checker.values(problem, timetable)
    value, bound = to_number(values.objective), to_number(run.board.bound * problem.unit)
    return Result(
        **problem.description(),
        method=method,
        schedule=Schedule(timetable),
        terms=values.as_numbers(),
        value=value,
        bound=bound,
        bound_method=" + ".join(run.board.bound_methods) or None,
        status="optimal" if value == bound else "feasible",
        seconds=seconds,
        seed=seed,
        trace=(Progress(seconds, value, bound),),
    )


def timetable_from(problem: Problem, output: Any) -> Timetable:
    """A plan as it stands, or a sequence at its earliest. InputError says why it is neither."""
    instance = problem.instance
    if isinstance(output, Result | Schedule | Mapping | os.PathLike) or hasattr(output, "columns"):
        verdict = check(instance, output, shop=problem.shop)
    elif not isinstance(output, Iterable):
        raise InputError(f"It is {output!r:.40}, not a sequence of jobs or a plan.")
    elif problem.shop == "hybrid":
        return _decoded(problem, split_sequence(instance, output))
    else:
        verdict = check(instance, sequence=output, shop=problem.shop)
    _refuse(verdict.conflicts)
    assert verdict.schedule
    return timetable_of(verdict.schedule)


def _decoded(problem: Problem, sequence: list[object]) -> Timetable:
    """In a hybrid shop a sequence is the first stage's, and is decoded as in the published methods.

    Their decoder knows only the basic rules. Under others, whole jobs are placed in turn.
    """
    from flowgap.heuristics.hybrid import decoder

    order = job_order(problem.instance, sequence)
    _refuse(checker.sequence_conflicts(problem.instance, order))
    if not problem.has_basic_rules_only:
        _refuse(checker.conflicts(problem, timetable := earliest.of_whole_jobs(problem, order)))
        return timetable
    problem.require(support.REFINE, "The decoder of a sequence")
    return earliest.of_incumbent(problem, decoder.schedule_of(decoder.decoder_for(problem), order))


def _refuse(conflicts: Sequence[str]) -> None:
    if conflicts:
        raise InputError(" ".join(conflicts[:3]))
