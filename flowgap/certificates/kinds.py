"""Which methods have a certificate, and which kinds of proof each leaves."""

from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.methods.table import serves
from flowgap.referee import claim

KINDS_OF = {
    "prices": ("prices",),
    "pq-lagrangian": ("walks", "assignment"),
    "lp-lagrangian": ("positions", "one-machine"),
    "assignment": ("assignment",),
    "one-machine": ("one-machine",),
    "two-machine": ("two-machine",),
    "stage": ("loads",),
    "changeovers": ("changeovers",),
}
"""A method's own kind comes first."""
METHOD_OF = {kinds[0]: method for method, kinds in KINDS_OF.items()}

_STAND_INS = {"pq-lp": "pq-lagrangian", "lp": "lp-lagrangian"}


def rules_of(problem: Problem) -> list[str]:
    return [rule.name for rule in problem.rules]


def holds_for(kind: str, problem: Problem, *terms: str) -> bool:
    """Whether the checker takes that kind of proof for these terms of the problem."""
    return not claim.objection(kind, problem.shop, rules_of(problem), terms)


def require_certificate(problem: Problem, method: str) -> None:
    """Refuse a method that has no certificate for the problem, and name those that have one."""
    able = ["auto", *(each for each in KINDS_OF if serves(each, problem) and _covers(each, problem))]
    if method in able:
        return
    if method in KINDS_OF:
        cause = f"has a certificate only for {' and '.join(claim.KINDS[KINDS_OF[method][0]].terms)}"
    elif _STAND_INS.get(method) in able:
        cause = f"has no certificate, but {_STAND_INS[method]} comes close to the same bound and has one"
    else:
        cause = "has no certificate that a short checker could confirm"
    raise InputError(f"Method {method!r} {cause}. For a certificate, choose from: {', '.join(able)}.")


def _covers(method: str, problem: Problem) -> bool:
    return holds_for(KINDS_OF[method][0], problem, *problem.objective.factors)
