"""Which of the general bounds `auto` runs, and for how long. They hold in every shop."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flowgap import auto
from flowgap.auto.ruled_makespan import bound_makespan, has_makespan_bounds
from flowgap.bounds.bottleneck import subsets
from flowgap.bounds.families import has_setups_beyond_families
from flowgap.core.arrays import Ints
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.timing import earliest
from flowgap.methods.table import call, serves

log = logging.getLogger("flowgap.solver")

_LEAST_SECONDS = 0.002
"""With less time than this, the quick bound is all that there is time for."""
_MOST_WALKING_JOBS = 60
"""With more jobs than this, the pricing of `bottleneck` does not get as far as `prices` in the same time."""
_FEWEST_HINTED_JOBS = 200

Step = tuple[Callable[[Run], object], float]
"""A function that raises the bound, and its claim: steps share the time in proportion to their claims."""


class Model(NamedTuple):
    """A solver with a chance of a proof, the search that gives it a start, and its shares of the time for bounds."""

    warm_start: Callable[[Run], object]
    solve: Callable[[Run], object]
    share: float
    share_of_a_sum: float


def share_for_bounds(problem: Problem) -> float:
    """The share of a solve's time that goes to bounds.

    It is large with few jobs, where a proof is near. It is large again with many, where the order of the jobs that
    `prices` suggests helps the search much.
    """
    jobs = len(problem.instance.jobs)
    return 0.35 if jobs <= subsets.MOST_JOBS else float(np.interp(jobs, [50, 80, 300, 3000], [0.25, 0.12, 0.12, 0.6]))


def raise_bound(run: Run, share: float, *others: Step) -> Run:
    """Spend a `share` of the run on the bounds that suit its problem, and on `others`.

    A bound that ends early leaves its time to the later ones. Returns the run with the bounds' advice for the search,
    as its `hint` and `sketch`.
    """
    problem, part = run.problem, run.part(share)
    operations = len(problem.instance.jobs) * len(problem.instance.stages)
    advice: dict[str, Any] = {}
    if part.budget.nominal_seconds(operations) < _LEAST_SECONDS or run.budget.exhausted:
        return run
    steps: list[Step] = []
    if "setup-time" in problem.coefficients and serves("changeovers", problem.for_term("setup-time")):
        steps.append((_changeovers, 0.2))
    if has_makespan_bounds(problem):
        steps.append((bound_makespan, 10 * share / len(problem.coefficients)))
    if len(problem.costs.peak_rates) and serves("edges", problem):
        steps.append((partial(call, "edges"), 1))
    if (claim := _claim_of_bottleneck(problem)) and serves("bottleneck", problem):
        steps.append((lambda each: advice.update(sketch=call("bottleneck", each)), claim))
    steps += others
    if problem.costs.has_job_costs:
        sums = problem.without_maxima()
        if name := next((each for each in ("prefixes", "splits", "prices") if serves(each, sums)), None):
            steps.append((lambda each: advice.update(hint=_by_prices(name, each)), 2 if name == "prefixes" else 1))
    if not steps:
        return run
    for (step, _), budget in zip(steps, part.budget.split(*(claim for _, claim in steps)), strict=True):
        if not run.budget.exhausted:
            try:
                step(part.within(budget))
            except MemoryError:
                log.warning("The memory ran out in a bound. The run goes on without it.")
    return replace(run, **advice)


def bound_in_full(run: Run, model: Model | None) -> None:
    """Spend the whole run on bounds: on the general ones, on each term of a sum alone, and last on any `model`."""
    if model:
        model.warm_start(run.part(0.5))
    if len(run.problem.coefficients) > 1:
        raise_bound(run, 0.3)
        bound_each_term(run.part(1 - model.share_of_a_sum if model else 1))
    else:
        raise_bound(run, 1 - model.share if model else 1)
    if model:
        model.solve(run)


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
    """The run with a hint from `prices` for the term that breaks ties, if there are many jobs.

    A search that breaks ties has too little time to put many jobs in order by itself.
    """
    if not run.problem.tie or len(run.problem.instance.jobs) < _FEWEST_HINTED_JOBS:
        return run
    alone = run.aside(run.problem.for_term(run.problem.tie), run.part(0.3).budget)
    return replace(run, hint=call("prices", alone)) if serves("prices", alone.problem) else run


def _claim_of_bottleneck(problem: Problem) -> float:
    """The claim of `bottleneck` on the time for bounds. It is 0 where that bound is not worth running."""
    jobs = len(problem.instance.jobs)
    if jobs <= subsets.MOST_JOBS:
        return 3
    may_walk = jobs <= _MOST_WALKING_JOBS and problem.costs.has_job_costs
    return 1 if may_walk and has_setups_beyond_families(problem.ticks) else 0


def _changeovers(run: Run) -> None:
    alone = run.aside(run.problem.for_term("setup-time"), run.budget)
    call("changeovers", alone)
    run.adopt(alone)


def _by_prices(name: str, run: Run) -> Ints | None:
    """Bound the objective's sums by the pricing method `name`. Returns the order of the jobs that it suggests."""
    sums = run.aside(run.problem.without_maxima(), run.budget)
    order: Ints | None = call(name, sums)
    if sums.board.best:  # only from `prefixes`, which takes the basic rules alone
        run.board.offer(*earliest.valued(run.problem, sums.board.best.order))
    run.adopt(sums)
    run.board.count(price_rounds=int(sums.board.stats.get("price_rounds", 0)))
    return order
