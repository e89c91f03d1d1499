"""`auto` for a bound that must have a certificate: it spends the time only on methods that leave one."""

from dataclasses import replace

from flowgap.certificates.kinds import KINDS_OF, holds_for
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.runtime import limits
from flowgap.methods.table import call, serves


def certifiable_bounds(run: Run, **_: object) -> None:
    """Each method gets an equal share of the time that is left. Most end by themselves, so `prices` comes last."""
    problem = run.problem
    steps = [step for term in problem.objective.factors if (step := _for_term(problem, term))]
    is_tour = problem.shop == "no-wait" and problem.suits_plain_methods  # prices would be far weaker than its walks
    if problem.costs.has_job_costs and not is_tour:
        steps.append(("prices", problem.without_maxima()))
    for done, (method, part) in enumerate(steps):
        side = run.aside(part, run.budget.share(1 / (len(steps) - done)))
        call(method, side)
        run.board.keep_evidence(*side.board.evidence)
        if part.instance is problem.instance and part.shop == problem.shop:
            run.adopt(side)


def _for_term(problem: Problem, term: str) -> tuple[str, Problem] | None:
    """A method for one term, with its problem. If it does not take the shop's rules, it gets the shop without them."""
    alone, instance = problem.for_term(term), problem.instance
    for method, shop in (("pq-lagrangian", "no-wait"), ("lp-lagrangian", "permutation")):
        if holds_for(KINDS_OF[method][0], problem, term) and len(instance.jobs) <= limits.SQUARED_JOBS:
            if serves(method, alone):
                return method, alone
            if term == "makespan" or not problem.ticks.release.any():  # else little would be left of the bound
                plain = Instance.from_times(instance.times, due=[job.due for job in instance.jobs])
                return method, replace(alone, instance=plain, shop=shop)
    return None
