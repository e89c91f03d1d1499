"""`check`: the verdict on a schedule that came from anywhere, or on the certificate of a bound."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from flowgap.certificates.document import is_certificate
from flowgap.core.answers.result import Verdict
from flowgap.core.answers.schedule import Schedule, problem_of, timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.checking import checker
from flowgap.core.data.quantities import to_number
from flowgap.core.errors import InputError
from flowgap.core.objectives.registry import CHANGES
from flowgap.core.problem.instance import clock_of
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest
from flowgap.instances.plans.reader import read_plan
from flowgap.instances.plans.sequences import job_order, split_sequence
from flowgap.instances.plans.stated import Stated, with_own_past
from flowgap.instances.reader import Source, as_instance
from flowgap.models.answer import ModelResult, solved_schedule
from flowgap.replanning.old_plan import baseline_of

log = logging.getLogger("flowgap.solver")

_MOST_NAMED = 5


def check(
    instance: Source,
    plan: Any = None,
    *,
    sequence: str | Iterable[str | int] | None = None,
    shop: str | None = None,
    objective: str | None = None,
    lambda_: float | None = None,
    dates: str | None = None,
    from_plan: Any = None,
) -> Verdict:
    """Check a plan or a job order against the rules of its shop, and compute its value.

    The plan may come from anywhere. Give either `plan` or `sequence`. In a plan that `solve` made with `now`, the work
    that had begun by then is a fact, and a rule that such work breaks gives only a warning.

    In place of a plan you may give the certificate of a lower bound. The bound is then recomputed for this instance in
    exact integers, and the verdict says whether the certificate's claim `holds`.

    Args:
        instance: The shop and its jobs: an `Instance`, or a path, name or DataFrame that `read` takes.
        plan: A `Result`, a `ModelResult`, a `Schedule`, a DataFrame of operations, the path of a saved plan, or a saved
            plan's parsed JSON. Its start times are checked as they stand. Or a certificate: its path, its parsed
            JSON, or a `Bound`.
        sequence: A job order, as a list or as text such as "J3 J1 J2". Each job starts as early as the rules allow.
            Jobs are given by name or by number from 1. Integers that include 0 count from 0, as in `Schedule.order`.
        shop: "permutation", "no-wait", "hybrid" or "blocking". The default is the plan's own, or else as in `solve`.
        objective: A term or a sum of terms, as in `solve`. The default is the plan's own, or else "makespan".
        lambda_: The factor λ of the makespan in "makespan-tardy". The default is the plan's own, or else 0.5.
        dates: The order of day, month and year in a plan's table: "dmy", "mdy" or "ymd".
        from_plan: An old plan, as in `solve`, against which the term "changes" is counted.

    Returns:
        A `Verdict`. A plan that breaks a rule is no error: the verdict then lists its `conflicts`.

    Raises:
        InputError: The instance, the plan or an argument cannot be read, or both or neither of `plan` and `sequence`
            were given.

    Example:
        >>> import flowgap
        >>> shop = flowgap.Instance.from_times([[3, 1], [1, 4], [3, 4]])
        >>> verdict = flowgap.check(shop, sequence=["J1", "J2", "J3"])
        >>> verdict.feasible, verdict.value
        (True, 12)
    """
    instance = as_instance(instance)
    if (plan is None) == (sequence is None):
        raise InputError("Give either a plan or a sequence to check, and not both.")
    if isinstance(plan, ModelResult):
        plan = _as_saved(solved_schedule(plan))
    given = {"shop": shop, "objective": objective, "lambda_": lambda_}
    if is_certificate(plan):
        from flowgap.certificates.verdict import check_certificate  # pydantic is slow to import

        if from_plan is not None:
            raise InputError("A certificate is checked without an old plan. Leave out --from, or from_plan.")
        return check_certificate(instance, plan, given)
    stated = read_plan(instance, plan, dates) if sequence is None else Stated(split_sequence(instance, sequence))
    goal: dict[str, Any] = stated.goal | {key: value for key, value in given.items() if value is not None}
    problem = Problem.of(instance, **goal)
    problem = _against(problem, from_plan, dates, is_named=objective is not None)
    instance = problem.instance  # a blocking shop has other buffers
    timetable = with_own_past(stated, instance, problem.shop) if stated.times else None
    order = timetable.order if timetable else job_order(instance, stated.sequence or [])
    conflicts = checker.sequence_conflicts(instance, order)
    if not conflicts:
        timetable = timetable or earliest.of_sequence(problem, order)
        conflicts = [*stated.conflicts, *checker.conflicts(problem, timetable)]
    if conflicts or timetable is None:
        return Verdict(**problem.description(), value=None, schedule=None, conflicts=tuple(conflicts))
    warn_of_facts(problem, timetable)
    values = checker.values(problem, timetable)
    return Verdict(
        **problem.description(),
        value=to_number(values.objective),
        terms=values.as_numbers(),
        schedule=Schedule(timetable),
        conflicts=(),
    )


def warn_of_facts(problem: Problem, timetable: Timetable) -> None:
    """Name the times and rules of the shop that a feasible replan departs from."""
    if excused := checker.excused(problem, timetable):
        others = f" And {len(excused) - _MOST_NAMED} more." * (len(excused) > _MOST_NAMED)
        log.warning(
            "The facts stand as they happened, though they depart from the shop's file: %s%s",
            " ".join(excused[:_MOST_NAMED]),
            others,
        )


def _as_saved(schedule: Schedule) -> dict[str, Any]:
    """A model's schedule as a plan's JSON, with the shop and the objective that the model was built for."""
    problem = problem_of(schedule)
    assert problem is not None
    goal = problem.description()
    plan = timetable_of(schedule).to_dict() | {"clock": clock_of(schedule.instance)}
    own = {"shop": goal["shop"], "objective": goal["objective"], "lambda": goal["lambda_"]}
    return plan | {key: value for key, value in own.items() if value is not None}


def _against(problem: Problem, from_plan: Any, dates: str | None, is_named: bool) -> Problem:
    """With no old plan, the term `changes` is refused if the user named it, and left out of a plan's own objective."""
    if from_plan is not None:
        return replace(problem, baseline=baseline_of(problem, from_plan, dates))
    if is_named or CHANGES not in problem.objective.factors:
        problem.require_old_plan()
        return problem
    log.warning(
        "The plan's objective counts %s, which are left out here. To count them, give the old plan with --from.",
        CHANGES,
    )
    others = [part.strip() for part in problem.objective.name.split("+") if not part.strip().endswith(CHANGES)]
    return Problem.of(problem.instance, problem.shop, " + ".join(others) if problem.without_changes() else "makespan")
