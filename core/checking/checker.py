"""The verdict on a timetable: the rules that it breaks, or else the value of each term."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.checking import job_rules, rules, terms
from flowgap.core.checking.ledger import Ledger
from flowgap.core.data.quantities import Number, to_number
from flowgap.core.problem.instance import Instance, needs_format_2
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import Support

SUPPORT = Support(rules=rules.CHECKED, terms=(*terms.VALUES, "changes"), sums=True)


class Values(NamedTuple):
    """The objective and every term, in the user's own units."""

    objective: Fraction
    terms: dict[str, Fraction]

    def as_numbers(self) -> dict[str, Number]:
        return {name: to_number(value) for name, value in self.terms.items()}


def conflicts(problem: Problem, timetable: Timetable) -> list[str]:
    """Each way in which the timetable breaks the rules of its shop, in words; none if it is feasible."""
    problem.require(SUPPORT, "The checker")
    as_listed = problem.shop == "hybrid" and needs_format_2(problem.instance)
    ledger = Ledger(timetable, problem.shop, as_listed)
    if found := [*sequence_conflicts(problem.instance, timetable.order), *job_rules.routes(ledger)]:
        return found
    found = _timing(ledger)
    # Operations of no length at one instant go by the sequence. In a hybrid shop two machines may need them in
    # opposite orders, and then only the list of operations can say so. Format 1 allows either, and 2 only the list.
    if found and problem.shop == "hybrid" and not as_listed and not _timing(Ledger(timetable, "hybrid", True)):
        return []
    return found


def excused(problem: Problem, timetable: Timetable) -> list[str]:
    """Describe the rules that a feasible replan breaks only because of its facts, the work that had already begun."""
    if not timetable.ticks.past:
        return []
    strict = replace(timetable, ticks=replace(timetable.ticks, past=None))
    ledger = Ledger(strict, problem.shop, as_listed=problem.shop == "hybrid")
    return [*job_rules.routes(ledger), *_timing(ledger)]


def sequence_conflicts(instance: Instance, order: Ints) -> list[str]:
    """The jobs that `order` leaves out or repeats."""
    counts = np.bincount(order, minlength=len(instance.jobs))
    return [
        f"{name} is in the sequence {count} times." if count else f"{name} is missing from the sequence."
        for name, count in zip(instance.job_names, counts, strict=True)
        if count != 1
    ]


def values(problem: Problem, timetable: Timetable) -> Values:
    """Compute the objective and every term of a feasible timetable."""
    problem.require(SUPPORT, "The checker")
    problem.require_old_plan()
    ledger = Ledger(timetable, problem.shop, as_listed=True)
    each = {name: value(ledger) for name, value in terms.VALUES.items()}
    if problem.baseline:
        each["changes"] = terms.changes(ledger, problem.baseline)
    return Values(sum((factor * each[name] for name, factor in problem.objective.factors.items()), Fraction(0)), each)


def _timing(ledger: Ledger) -> list[str]:
    return [conflict for check in rules.TIMING for conflict in check(ledger)]
