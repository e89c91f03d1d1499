"""A bound on a sum of terms: the sum of the bounds that `auto` proves for each term alone."""

from flowgap import auto
from flowgap.core.run import Run


def bound_each_term(run: Run, **settings: object) -> None:
    """A term that is proved early leaves its time to the later ones. It does nothing for a single term."""
    terms = list(run.problem.coefficients)
    for term, budget in zip(terms, run.budget.split(*[1] * len(terms)), strict=True) if len(terms) > 1 else ():
        alone = run.aside(run.problem.for_term(term), budget)
        methods = auto.for_problem(alone.problem)
        methods.quick_bound(alone)
        methods.bound(alone, **settings)
        run.signed(*alone.board.bound_methods).prove_term(term, alone.board.bound)
