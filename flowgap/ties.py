"""`--then`: among the schedules that are as good as the best so far, prefer those with less of another term.

Each term gets a short search of its own, on a sum in which everything before it has a factor so large that no gain in
the term could pay for a loss there. What that search finds is kept only if nothing before the term has got worse.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from flowgap import auto
from flowgap.core.errors import InputError, unknown
from flowgap.core.objectives.costs import fits
from flowgap.core.objectives.objective import Objective
from flowgap.core.objectives.registry import CHANGES, TERMS
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.methods.entry import Method
from flowgap.methods.table import METHODS

Then = str | Iterable[str] | None

_NONE = "none"
_SHARE_WHILE_OPEN, _SECONDS_ONCE_PROVED = 0.05, 2.0
_SHARE_WITH_CHANGES = 0.2
"""That search begins again from the old plan, and has further to go."""
_MARGIN = 0.9
"""Of that time, so that the last slice of a search does not run over it."""
_SECONDS_AN_ITERATION = {"hybrid": 4e-8, "permutation": 4e-9, "no-wait": 8e-9}
"""Nominal, times operations × jobs. It turns the two seconds into iterations, where those are what is limited."""


def terms_for(problem: Problem, method: Method | None, then: Then) -> tuple[str, ...]:
    """The terms that break ties, in order: those asked for, or else the default. `method` is None for a user's own."""
    if then is None:
        wanted = {CHANGES: problem.baseline is not None, "flowtime": problem.objective.is_about_due_dates}
        return tuple(term for term in wanted if wanted[term] and method and method.kind == "auto")
    terms = named(then)
    if terms and not (method and method.breaks_ties):
        able = [each.name for each in METHODS if each.shop == problem.shop and each.breaks_ties]
        who = f"Method {method.name!r}" if method else "A method of your own"
        raise InputError(f"{who} does not break ties. For --then, choose from: {', '.join(able)}.")
    for term in terms:
        problem.for_term(term).require_old_plan()
        if method and (unnamed := problem.for_term(term).beyond(method.support)):
            raise InputError(f"Method {method.name!r} cannot break ties by {term}: it does not handle {unnamed}.")
    return terms


def named(then: Then) -> tuple[str, ...]:
    """The user's terms, checked, and each once."""
    given = [] if then is None else list(then) if isinstance(then, Iterable) and not isinstance(then, str) else [then]
    for term in given:
        if not isinstance(term, str) or term not in (*TERMS, _NONE):
            raise unknown("term for --then", term, [*TERMS, _NONE])
    if _NONE in given and len(set(given)) > 1:
        raise InputError(f"--then {_NONE} turns the breaking of ties off, so it cannot stand beside a term.")
    return tuple(term for term in dict.fromkeys(given) if term != _NONE)


def before_ties(whole: Budget, terms: Sequence[str]) -> Budget:
    """The part of a solve's budget that is for its objective."""
    return replace(whole.apart(), seconds=whole.seconds * (1 - _share(terms))) if terms else whole


def break_ties(run: Run, whole: Budget, terms: Sequence[str]) -> None:
    """Improve the schedule on the board of a finished run, within what is left of the `whole` budget."""
    levels = [run.problem]
    for term in terms:
        if all(list(level.coefficients) != [term] for level in levels):
            levels.append(run.problem.for_term(term))
    budget = _allowance(run, whole, _share(terms))
    for count in range(2, len(levels) + 1):
        if run.board.best and not budget.exhausted:
            left = len(levels) + 1 - count
            part = budget.counting(1 / (len(levels) - 1)).share(1 / left)
            _lower_last(run.within(part).reseeded(count), levels[:count], run.board.best)


def _share(terms: Sequence[str]) -> float:
    return _SHARE_WITH_CHANGES if CHANGES in terms else _SHARE_WHILE_OPEN


def _allowance(run: Run, whole: Budget, share: float) -> Budget:
    is_proved = bool(run.board.best and run.board.best.value == run.board.bound)
    seconds = _SECONDS_ONCE_PROVED if is_proved else share * whole.seconds
    timed = whole if math.isinf(whole.seconds) else whole.share(_MARGIN, at_most=_MARGIN * seconds)
    if whole.iterations is None:
        return timed
    size = max(len(run.problem.instance.jobs), 50) ** 2 * len(run.problem.instance.stages)
    as_many_seconds = math.ceil(_SECONDS_ONCE_PROVED / (_SECONDS_AN_ITERATION[run.problem.shop] * size))
    count = min(whole.iterations, as_many_seconds) if is_proved else math.ceil(share * whole.iterations)
    return replace(timed, iterations=count)


def _lower_last(run: Run, levels: Sequence[Problem], start: Incumbent) -> None:
    """Lower the value of the last of `levels`, and raise that of none."""
    before = _values(levels, start)
    if not before[-1] or not (problem := _as_one_sum(levels, before)):
        return
    search = run.aside(problem, run.budget)
    search.start = start._replace(value=_values([problem], start)[0])
    search.board.offer(*search.start)
    methods = auto.for_problem(problem)
    methods.quick_bound(search.within(search.budget.share(0.1)))
    methods.improve(search)
    assert search.board.best
    if (after := _values(levels, search.board.best)) < before:
        run.board.prefer(search.board.best._replace(value=after[0]))
    run.board.count(tie_iterations=int(search.board.stats.get("iterations", 0)))


def _values(levels: Sequence[Problem], found: Incumbent) -> list[int]:
    timetable = earliest.of_incumbent(levels[0], found)
    return [level.value(timetable.completions, timetable.setup_time, timetable.operations) for level in levels]


def _as_one_sum(levels: Sequence[Problem], values: Sequence[int]) -> Problem | None:
    """Each level counts more than all that the next could gain, or as nearly so as 64 bits allow."""
    problem, steepest = levels[0], max(values[1:]) + 1
    while steepest:
        coefficients: dict[str, int] = {}
        for level, value in zip(levels, values, strict=True):
            coefficients = {term: each * min(value + 1, steepest) for term, each in coefficients.items()}
            coefficients |= {term: coefficients.get(term, 0) + each for term, each in level.coefficients.items()}
        if fits(problem.ticks, coefficients, problem.horizon):
            factors = {term: Fraction(each) / TERMS[term].step(problem.ticks) for term, each in coefficients.items()}
            name = " then ".join(level.objective.name for level in levels)
            return replace(problem, objective=Objective(name, factors), tie=levels[-1].objective.name)
        steepest //= 4
    return None
