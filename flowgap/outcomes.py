"""From the board of a run to the checked fields of an answer, in the user's units."""

from fractions import Fraction
from typing import Any

from flowgap.checking import warn_of_facts
from flowgap.core.answers.prices import Prices
from flowgap.core.answers.result import Progress
from flowgap.core.answers.schedule import Schedule
from flowgap.core.answers.timetable import Timetable
from flowgap.core.checking import checker
from flowgap.core.data.quantities import to_number
from flowgap.core.errors import InternalError
from flowgap.core.run import Run
from flowgap.core.timing import earliest
from flowgap.replanning.replan import Replan

_MOST_NAMED = 5


def outcome_of(run: Run, plan: Replan) -> tuple[dict[str, Any], Fraction]:
    """The fields of a result that tell of its schedule, or of why it has none. And the bound."""
    if run.board.best and run.board.clash:
        raise InternalError(f"There is a schedule, and yet it was claimed that: {run.board.clash}")
    is_any_order_valid = run.problem.has_basic_rules_only or run.problem.variant
    if not run.board.best and not is_any_order_valid:
        status, message = "infeasible" if run.board.clash else "unknown", run.board.clash or _nearest_miss(run)
        return {"schedule": None, "value": None, "status": status, "message": message}, plan.worth(run.board.bound)
    timetable, values, proved = _checked(run, plan)
    warn_of_facts(plan.whole, timetable)
    status = "optimal" if values.objective == proved else "feasible"
    figures = {"value": to_number(values.objective), "terms": values.as_numbers(), "status": status}
    return {"schedule": Schedule(timetable), **figures}, proved


def _nearest_miss(run: Run) -> str:
    lead = "No valid plan was found in the time, but one may exist. A longer run may find it."
    nearest = run.board.nearest
    conflicts = checker.conflicts(run.problem, earliest.of_incumbent(run.problem, nearest)) if nearest else []
    if not conflicts:
        return lead
    others = f" And {len(conflicts) - _MOST_NAMED} more." * (len(conflicts) > _MOST_NAMED)
    return f"{lead} In the nearest plan: {' '.join(conflicts[:_MOST_NAMED])}{others}"


def _checked(run: Run, plan: Replan) -> tuple[Timetable, checker.Values, Fraction]:
    """The best schedule, or the jobs as given if there is none, with its recomputed value and the bound."""
    best, proved = run.board.best, plan.worth(run.board.bound)
    timetable = plan.joined(earliest.of_incumbent(run.problem, best))
    if conflicts := checker.conflicts(plan.whole, timetable):
        raise InternalError(f"The schedule is infeasible: {conflicts[0]}")
    values = checker.values(plan.whole, timetable)
    value = values.objective
    if best and value != plan.worth(best.value):
        claimed = to_number(plan.worth(best.value))
        raise InternalError(f"The search claims a value of {claimed}, but the checker finds {to_number(value)}.")
    if proved > value:
        raise InternalError(f"The bound of {to_number(proved)} is above a checked schedule of {to_number(value)}.")
    if not best:
        run.board.offer(int(value / run.problem.unit), timetable.order)
    return timetable, values, proved


def progress_of(run: Run, plan: Replan) -> Progress:
    best = run.board.best
    return in_user_units(plan, run.budget.elapsed, best.value if best else None, run.board.bound)


def in_user_units(plan: Replan, seconds: float, value: int | None, proved: int) -> Progress:
    worth = None if value is None else to_number(plan.worth(value))
    return Progress(seconds, worth, to_number(max(plan.worth(proved), Fraction(0))))


def grounds_of(run: Run, plan: Replan, proved: Fraction) -> dict[str, Any]:
    """The fields that say what a bound rests on."""
    found, tick = run.board.multipliers, run.problem.ticks.tick * (plan.frozen.ticks.tick if plan.frozen else 1)
    prices = found and Prices(plan.whole.instance, found, tick)
    methods = run.board.bound_methods if proved else ()  # after a second Ctrl-C a method may still be posting
    return {"bound_method": " + ".join(methods) or None, "prices": prices}
