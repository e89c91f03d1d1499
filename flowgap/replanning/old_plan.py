"""From the plan that a user gives, and the time until which it is frozen, to what a run is to solve."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.calendar import moment, working_time
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_calendar, unit_length
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest
from flowgap.instances.plans.reader import read_plan
from flowgap.instances.plans.sequences import job_order
from flowgap.instances.plans.stated import Stated
from flowgap.replanning import cutting, pinning
from flowgap.replanning.former import Former
from flowgap.replanning.queues import queued
from flowgap.replanning.replan import Replan

GIVEN = "given"
"""In place of a plan: the jobs in the order of the instance."""


def replan(problem: Problem, plan: Any, freeze_until: Any, dates: str | None = None) -> Replan:
    if plan is None:
        if freeze_until is not None:
            raise InputError("To freeze what has started there must be a plan: give --from.")
        return Replan(problem, problem)
    stated = _stated(problem.instance, plan, dates)
    timed = _timetable(problem, stated.only(problem.instance.job_names))
    former = Former.of(problem, stated, timed)
    problem = replace(problem, baseline=former.baseline())
    old = queued(problem, timed)
    if not problem.has_basic_rules_only and _as_number(freeze_until):
        _require_one_unit(problem.instance, stated)
    now = None if freeze_until is None else _in_ticks(problem.instance, old.ticks, freeze_until)
    return replace((cutting.cut if problem.has_basic_rules_only else pinning.pin)(problem, old, now), former=former)


def _stated(instance: Instance, plan: Any, dates: str | None) -> Stated:
    """The plan, which may have jobs that are gone."""
    if plan is instance or (isinstance(plan, str) and plan == GIVEN and not os.path.exists(plan)):  # noqa: PTH110
        stated = Stated(instance.job_names)
    elif isinstance(plan, Iterable) and not isinstance(plan, str | Mapping) and not hasattr(plan, "columns"):
        listed = list(plan)
        named = all(isinstance(job, str) for job in listed)
        stated = Stated(listed if named else [instance.job_names[job] for job in job_order(instance, listed)])
    else:
        stated = read_plan(instance, plan, dates)
    if not (left := stated.only(instance.job_names)).rows and not left.sequence:
        raise InputError(f"The plan to start from has none of the jobs of {instance.name}.")
    return stated


def _timetable(problem: Problem, stated: Stated) -> Timetable:
    """Less the machines that are gone. A sequence is timed as early as possible."""
    instance = problem.instance
    if stated.times:
        return stated.on_machines_of(instance).timetable(instance, problem.shop)
    order = job_order(instance, stated.sequence or [])
    if not problem.has_basic_rules_only:
        return pinning.in_turn(problem, order)
    return earliest.of_incumbent(problem, cutting.carried_over(problem, order, Operations.none()))


def _require_one_unit(instance: Instance, stated: Stated) -> None:
    """A new down period can make a file count in a finer unit than it names, and than its old plan did."""
    if instance.calendar and stated.unit not in (None, instance.unit):
        raise InputError(
            f"The plan counts in {stated.unit} and the shop now in {instance.unit}, so a number to freeze until could "
            f"be either. Give a date, such as '{instance.calendar.start:%Y-%m-%d %H:%M}'."
        )


def _as_number(time: Any) -> Fraction | None:
    try:
        return Fraction(str(time)) if isinstance(time, Real | str) else None
    except (ValueError, ZeroDivisionError):
        return None


def _in_ticks(instance: Instance, ticks: Ticks, time: Any) -> int:
    """A number, or with a calendar a date, rounded up to a tick."""
    number = _as_number(time)
    if number is None and not instance.calendar:
        raise InputError(f"The time to freeze until must be a number, or with --start a date, not {time!r}.")
    if number is None and (calendar := clock_calendar(instance)):
        number = Fraction(
            int(working_time(calendar).until(moment(time, "The time to freeze until"))), unit_length(instance)
        )
    return max(math.ceil((number or 0) / ticks.tick), 0)
