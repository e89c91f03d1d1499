"""The entry point of replanning. It reads the old plan that a user gives, and builds the `Replan` for a run."""

import logging
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.baseline import Baseline
from flowgap.core.data.calendar import moment, working_time
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_calendar, fitting_ticks, unit_length
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest
from flowgap.instances.plans.past import as_number
from flowgap.instances.plans.reader import read_plan
from flowgap.instances.plans.sequences import job_order
from flowgap.instances.plans.stated import Stated
from flowgap.replanning import cutting, pinning
from flowgap.replanning.former import Former
from flowgap.replanning.goals import problem_for
from flowgap.replanning.morning import after_facts
from flowgap.replanning.news import News
from flowgap.replanning.queues import queued
from flowgap.replanning.replan import Replan

log = logging.getLogger("flowgap.solver")

GIVEN = "given"
"""In place of a plan: the jobs in the order of the instance."""


class Since(NamedTuple):
    """The arguments of `solve` that say how far the old plan has got."""

    freeze_until: Any = None
    now: Any = None
    actuals: Any = None

    def require_sense(self, has_plan: bool) -> None:
        if self.actuals is not None and self.now is None:
            raise InputError("The actuals say what has happened up to some moment. To name that moment, give --now.")
        if self.now is not None and self.freeze_until is not None:
            raise InputError("Give --now or --freeze-until, and not both.")
        if self.freeze_until is not None and not has_plan:
            raise InputError("--freeze-until keeps the start of an old plan. To name that plan, give --from.")
        if self.now is not None and not has_plan:
            raise InputError("To plan again from --now there must be an old plan: give --from.")


def asked_for(instance: Instance, goal: Mapping[str, Any], plan: Any, since: Since, dates: str | None) -> Replan:
    """Build the replan that a call of `solve` asks for. `goal` holds the call's shop, objective and lambda_."""
    since.require_sense(plan is not None)
    if plan is None:
        return replan(problem_for(instance, goal, {}, inherits=False), None, None)
    stated = _stated(instance, plan, dates)
    problem = problem_for(instance, goal, stated.goal, inherits=since.now is not None)
    if as_number(since.now) or (not problem.has_basic_rules_only and as_number(since.freeze_until)):
        _require_one_unit(instance, stated, "to freeze until" if since.now is None else "for --now")
    news = None if since.now is None else News.of(problem.instance, stated, since.now, since.actuals, dates)
    if stated.past and not news and since.freeze_until is None:
        log.warning(
            "The old plan was made with --now, but this run has none, so work that was already done is planned again "
            "too. To keep that work, give --now."
        )
    return replan(problem, stated, since.freeze_until, news)


def replan(problem: Problem, plan: Any, freeze_until: Any, news: News | None = None) -> Replan:
    """Build the replan for a problem. `plan` is None, anything that `from_plan` takes, or a `Stated` plan."""
    if plan is None:
        return Replan(problem, problem)
    stated = plan if isinstance(plan, Stated) else _stated(problem.instance, plan, None)
    timed = _timetable(problem, stated.only(problem.instance.job_names), news.step if news else Fraction(0))
    former = Former.of(problem, stated, timed)
    problem = replace(problem, baseline=former.baseline())
    old = queued(problem, timed)
    return replace(_from(problem, old, freeze_until, news), former=former)


def _from(problem: Problem, old: Timetable, freeze_until: Any, news: News | None) -> Replan:
    if news:
        return after_facts(problem, old, news.facts(old))
    now = None if freeze_until is None else _in_ticks(problem.instance, old.ticks, freeze_until)
    return (cutting.cut if problem.has_basic_rules_only else pinning.pin)(problem, old, now)


def baseline_of(problem: Problem, plan: Any, dates: str | None) -> Baseline:
    """Read an old plan as a `Baseline`, against which the changes of a finished plan are counted."""
    stated = _stated(problem.instance, plan, dates)
    timed = _timetable(problem, stated.only(problem.instance.job_names), Fraction(0))
    return Former.of(problem, stated, timed).baseline()


def _stated(instance: Instance, plan: Any, dates: str | None) -> Stated:
    """Read a plan in any form that `from_plan` takes. It may still have jobs that the instance no longer has."""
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


def _timetable(problem: Problem, stated: Stated, step: Fraction) -> Timetable:
    """Turn a stated plan into a timetable whose tick divides `step`, without the machines that are gone.

    A plan that is only a sequence is timed as early as possible.
    """
    instance = problem.instance
    if stated.times:
        return stated.on_machines_of(instance).timetable(instance, problem.shop, step)
    order = job_order(instance, stated.sequence or [])
    if step % problem.ticks.tick:
        problem = replace(problem, replanned=fitting_ticks(instance, step))
    if not problem.has_basic_rules_only:
        return pinning.in_turn(problem, order)
    return earliest.of_incumbent(problem, cutting.carried_over(problem, order, Operations.none()))


def _require_one_unit(instance: Instance, stated: Stated, purpose: str) -> None:
    """Refuse a time given as a number if the old plan and the shop count in different units.

    That can happen because a new down period can make a file count in a finer unit than it names.
    """
    if instance.calendar and stated.unit not in (None, instance.unit):
        raise InputError(
            f"The plan counts in {stated.unit} and the shop now in {instance.unit}, so a number {purpose} could "
            f"be either. Give a date, such as '{instance.calendar.start:%Y-%m-%d %H:%M}'."
        )


def _in_ticks(instance: Instance, ticks: Ticks, time: Any) -> int:
    """Convert the time to freeze until to ticks, rounding up. It is a number, or a date if there is a calendar."""
    number = as_number(time)
    if number is None and not instance.calendar:
        raise InputError(f"The time to freeze until must be a number, or with --start a date, not {time!r}.")
    if number is None and (calendar := clock_calendar(instance)):
        number = Fraction(
            int(working_time(calendar).until(moment(time, "The time to freeze until"))), unit_length(instance)
        )
    return max(math.ceil((number or 0) / ticks.tick), 0)
