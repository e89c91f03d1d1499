"""Which of the general bounds `auto` runs, and for how long. They hold in every shop."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from flowgap import auto
from flowgap.bounds.bottleneck import subsets
from flowgap.bounds.families import has_setups_beyond_families
from flowgap.core.arrays import Ints
from flowgap.core.objectives.costs import RATE
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.timing import earliest
from flowgap.methods.table import call, serves

_LEAST_SECONDS = 0.002
"""With less time than this, the quick bound is all that there is time for."""
_MOST_WALKING_JOBS = 60
"""Beyond this, the pricing of `bottleneck` does not get as far as `prices` in the same time."""
_FEWEST_HINTED_JOBS = 200

Step = tuple[Callable[[Run], object], float]
"""A bound, and its claim on the time beside the others."""


def share_for_bounds(problem: Problem) -> float:
    """Of a solve's time. With many jobs a search gets nowhere, and the order that prices give is worth more."""
    return float(np.interp(len(problem.instance.jobs), [300, 3000], [0.12, 0.6]))


def raise_bound(run: Run, share: float, *others: Step) -> Run:
    """Spend a `share` of the run on the bounds that suit its problem, and on `others`.

    One that ends early leaves its time to the later ones. Returns the run, with a hint if the prices gave one.
    """
    problem, part = run.problem, run.part(share)
    operations, hints = len(problem.instance.jobs) * len(problem.instance.stages), list[Ints]()
    if part.budget.nominal_seconds(operations) < _LEAST_SECONDS or run.budget.exhausted:
        return run
    steps: list[Step] = []
    if "setup-time" in problem.coefficients and serves("changeovers", problem.for_term("setup-time")):
        steps.append((_changeovers, 0.2))
    steps += [(partial(call, name), claim) for name, claim in _suitable(problem).items() if serves(name, problem)]
    steps += others
    if problem.costs.sums[:, RATE:].any():
        sums = problem.without_maxima()
        name, claim = ("prefixes", 2) if serves("prefixes", sums) else ("prices", 1)
        steps += [(partial(_by_prices, name, hints), claim)] * serves(name, sums)
    if not steps:
        return run
    for (step, _), budget in zip(steps, part.budget.split(*(claim for _, claim in steps)), strict=True):
        if not run.budget.exhausted:
            step(part.within(budget))
    return replace(run, hint=hints[0]) if hints else run


def bound_each_term(run: Run, **settings: object) -> None:
    """For a sum: bound each term as if it were the whole objective, and add the bounds up."""
    terms = list(run.problem.coefficients)
    for term, budget in zip(terms, run.budget.split(*[1] * len(terms)), strict=True) if len(terms) > 1 else ():
        alone = run.aside(run.problem.for_term(term), budget)
        methods = auto.for_problem(alone.problem)
        methods.quick_bound(alone)
        methods.bound(alone, **settings)
        run.adopt(alone)


def with_hint_for_ties(run: Run) -> Run:
    """A search that breaks ties has too little time to put many jobs in order, so prices for its term do that."""
    if not run.problem.tie or len(run.problem.instance.jobs) < _FEWEST_HINTED_JOBS:
        return run
    alone, hints = run.aside(run.problem.for_term(run.problem.tie), run.part(0.3).budget), list[Ints]()
    if serves("prices", alone.problem):
        _by_prices("prices", hints, alone)
    return replace(run, hint=hints[0]) if hints else run


def _suitable(problem: Problem) -> dict[str, float]:
    """Their names and claims."""
    jobs, claims = len(problem.instance.jobs), {}
    if len(problem.costs.peak_rates):
        claims["edges"] = 1.0
    if jobs <= subsets.MOST_JOBS:
        claims["bottleneck"] = 3.0
    elif jobs <= _MOST_WALKING_JOBS and len(problem.costs.sums) and has_setups_beyond_families(problem.ticks):
        claims["bottleneck"] = 1.0
    return claims


def _changeovers(run: Run) -> None:
    alone = run.aside(run.problem.for_term("setup-time"), run.budget)
    call("changeovers", alone)
    run.adopt(alone)


def _by_prices(name: str, hints: list[Ints], run: Run) -> None:
    """Adds to `hints` the order in which the jobs' own paths go through the shop."""
    sums = run.aside(run.problem.without_maxima(), run.budget)
    if (order := call(name, sums)) is not None:
        hints.append(order)
    if sums.board.best:
        run.board.offer(*earliest.valued(run.problem, sums.board.best.order))
    run.adopt(sums)
