"""The plan as JSON. Its value, bound, statistics and dates are not trusted, only its sequence and its numbers."""

from fractions import Fraction
from operator import attrgetter
from typing import Any, Literal

import numpy as np
from pydantic import ConfigDict, Field

from flowgap.core.answers.answer import FORMAT_VERSION
from flowgap.core.data.calendar import Calendar, length_of, unit_named
from flowgap.core.data.clocks import ELAPSED, WORKING
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_calendar, clock_of, unit_length
from flowgap.instances.json_files import List, Record, validate
from flowgap.instances.json_instance import Hours, Name
from flowgap.instances.plans.past import StatedPast
from flowgap.instances.plans.stated import Row, Stated
from flowgap.instances.plans.times import KEYS, Times


class _Operation(Record):
    model_config = ConfigDict(extra="ignore")

    job: Name
    stage: Name
    machine: Name
    setup: float | None = None
    start: float
    end: float
    setup_start: float | None = None
    leave: float | None = None


class _Running(Record):
    job: Name
    stage: Name
    remaining: float


class _Plan(Record):
    model_config = ConfigDict(extra="ignore")

    format_version: int = FORMAT_VERSION
    shop: str | None = None
    objective: str | None = None
    lambda_: float | None = Field(default=None, alias="lambda")
    unit: str | None = None
    calendar: Hours | None = None
    clock: Literal["working", "elapsed"] | None = None
    now: float | None = None
    now_time: str | None = None
    running: List[_Running] | None = None
    sequence: List[Name]
    operations: List[_Operation] | None = None


def read_json_plan(instance: Instance, content: Any, place: str, text: str = "") -> Stated:
    _require_schedule(content, place)
    plan = validate(_Plan, content, place, FORMAT_VERSION, text)
    goal = plan.model_dump(include={"shop", "objective", "lambda_"}, exclude_none=True)
    if (operations := plan.operations) is None:
        return Stated(plan.sequence, goal=goal)
    rows = [
        Row(f"{place}, entry {i} of the operations", *(each.job, each.stage, each.machine))
        for i, each in enumerate(operations, 1)
    ]
    clock, scale = _clock(plan, instance, place), Fraction(1)
    if plan.unit and instance.unit:
        scale = Fraction(length_of(unit_named(plan.unit), clock), unit_length(instance))

    def column(key: str) -> Times:
        numbers = np.array([np.nan if time is None else time for time in map(attrgetter(key), operations)])
        return Times.of_numbers(instance, numbers, lambda i: f"{place}: operations[{i}].{key}", scale)

    running = [(each.job, each.stage, each.remaining) for each in plan.running or ()]
    now = plan.now_time if plan.now_time and instance.calendar else plan.now
    is_other = clock_calendar(instance) not in (None, clock)
    return Stated(
        plan.sequence,
        rows,
        list(map(column, KEYS)),
        goal,
        clock=clock if is_other else None,
        unit=plan.unit and unit_named(plan.unit),
        past=None if now is None else StatedPast.of(instance, now, running, scale, place),
    )


def _clock(plan: _Plan, instance: Instance, place: str) -> Calendar | None:
    """The hours in which the plan's clock runs. Version 1 knew only working time."""
    if not plan.calendar:
        return None
    try:
        calendar = plan.calendar.calendar()
    except InputError as error:
        raise InputError(f"{place}, at calendar: {error}") from None
    clock = plan.clock or (WORKING if plan.format_version == 1 else clock_of(instance))
    return Calendar(calendar.start) if clock == ELAPSED else calendar


def _require_schedule(content: Any, place: str) -> None:
    is_empty = isinstance(content, dict) and not (content.get("sequence") or content.get("operations"))
    if is_empty and content.get("status") in ("infeasible", "unknown"):
        raise InputError(f"{place} holds no schedule: its status is {content['status']}.")
