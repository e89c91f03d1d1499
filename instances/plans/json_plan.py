"""The plan as JSON. Its value, bound, statistics and dates are not trusted, only its sequence and its numbers."""

from fractions import Fraction
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field

from flowgap.core.answers.result import FORMAT_VERSION
from flowgap.core.data.calendar import length_of, spans_of, unit_named, working_time
from flowgap.core.data.quantities import parse
from flowgap.core.problem.instance import Instance, unit_length
from flowgap.instances.json_files import List, Record, validate
from flowgap.instances.json_instance import Hours, Name
from flowgap.instances.plans.stated import Row, Stated, Times


class _Operation(Record):
    model_config = ConfigDict(extra="ignore")

    job: Name
    stage: Name
    machine: Name
    setup: float | None = None
    start: float
    end: float


class _Plan(Record):
    model_config = ConfigDict(extra="ignore")

    format_version: int = FORMAT_VERSION
    shop: str | None = None
    objective: str | None = None
    lambda_: float | None = Field(default=None, alias="lambda")
    unit: str | None = None
    calendar: Hours | None = None
    sequence: List[Name]
    operations: List[_Operation] | None = None


def read_json_plan(instance: Instance, content: Any, place: str, text: str = "") -> Stated:
    plan = validate(_Plan, content, place, FORMAT_VERSION, text)
    goal = plan.model_dump(include={"shop", "objective", "lambda_"}, exclude_none=True)
    if (operations := plan.operations) is None:
        return Stated(plan.sequence, goal=goal)
    rows = [
        Row(f"{place}, entry {i} of the operations", *(each.job, each.stage, each.machine))
        for i, each in enumerate(operations, 1)
    ]
    calendar, scale = plan.calendar.calendar() if plan.calendar else None, Fraction(1)
    if plan.unit and instance.unit:
        scale = Fraction(length_of(unit_named(plan.unit), calendar), unit_length(instance))

    def column(key: str) -> Times:
        numbers = parse(
            [getattr(each, key) for each in operations],
            lambda i: f"{place}: operations[{i}].{key}",
            signed=True,
            blanks=True,
        )
        times = Times.of_numbers(numbers, scale)
        if key == "setup" or not calendar or instance.calendar in (None, calendar):
            return times
        assert instance.calendar  # it has another start or other hours, so the dates are what carries over
        dates = working_time(calendar).moments(
            spans_of(times.counts, times.step * unit_length(instance)), ending=key == "end"
        )
        return Times.of_spans(instance, np.asarray(working_time(instance.calendar).until(dates)))

    return Stated(plan.sequence, rows, [column(key) for key in ("setup", "start", "end")], goal)
