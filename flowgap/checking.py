"""`check`: the verdict on a schedule that came from anywhere."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from flowgap.core import checker
from flowgap.core.errors import InputError
from flowgap.core.problem import Problem
from flowgap.core.quantities import to_number
from flowgap.core.result import Result, Verdict
from flowgap.core.schedule import Schedule
from flowgap.core.timetable import timetable
from flowgap.instances.plans import Plan, job_order, load_plan, parse_plan, split_sequence, to_schedule
from flowgap.instances.reader import Source, as_instance

PlanSource = Result | Schedule | Mapping[str, Any] | str | os.PathLike[str]


def check(
    instance: Source,
    plan: PlanSource | None = None,
    *,
    sequence: str | Iterable[str | int] | None = None,
    shop: str | None = None,
    objective: str | None = None,
    lambda_: float | None = None,
) -> Verdict:
    """Check a plan against the rules of its shop, and recompute its value.

    Give either a `plan` (a result, a schedule, the path of a saved plan or its parsed JSON), whose start times
    are checked as they stand, or a `sequence` of job names or numbers from 1, which is timed as early as
    possible. Integers that include 0 count from 0, as in `Schedule.order`. The shop, objective and lambda
    default to the plan's own.
    """
    instance = as_instance(instance)
    if (plan is None) == (sequence is None):
        raise InputError("Give either a plan or a sequence to check, and not both.")
    stated = _stated(plan) if plan is not None else Plan(sequence=[])
    problem = Problem.of(
        instance,
        shop or stated.shop,
        objective or stated.objective or "makespan",
        next(share for share in (lambda_, stated.lambda_, 0.5) if share is not None),
    )
    try:
        order = job_order(instance, stated.sequence if sequence is None else split_sequence(instance, sequence))
        schedule = None if stated.operations is None else to_schedule(instance, order, stated.operations)
    except InputError as error:
        raise InputError(f"{plan}: {error}" if isinstance(plan, str | os.PathLike) else str(error)) from None
    conflicts = checker.sequence_conflicts(instance, order)
    if not conflicts:
        schedule = schedule or timetable(problem, order)
        conflicts = checker.conflicts(problem, schedule)
    if conflicts or schedule is None:
        return Verdict(**problem.description(), value=None, schedule=None, conflicts=tuple(conflicts))
    value = to_number(checker.value(problem, schedule))
    return Verdict(**problem.description(), value=value, schedule=schedule, conflicts=())


def _stated(plan: PlanSource) -> Plan:
    if isinstance(plan, str | os.PathLike):
        return load_plan(Path(plan))
    if isinstance(plan, Schedule):
        return parse_plan(plan._to_dict(), "The schedule")
    if isinstance(plan, Result | Mapping):
        return parse_plan(plan.to_dict() if isinstance(plan, Result) else dict(plan), "The plan")
    raise InputError(f"A plan cannot be a {type(plan).__name__}. Pass a list of jobs as sequence=[...].")
