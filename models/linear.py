"""Takes a linear Pyomo model through a solver, and decides how much of its verdict stands.

It runs in the solver's process. `highs`, `glpk`, `cbc` and `pyomo_plugin` each have a `solve` that posts to a
`Findings` and says how the solver ended. From them, UNBOUNDED means only "unbounded if there is a solution at all".
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException

from flowgap.core.errors import InputError
from flowgap.models import cbc, glpk, highs, pyomo_plugin
from flowgap.models.findings import INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Findings, Watcher
from flowgap.models.matrix import Matrix, NotLinearError
from flowgap.models.process import Link

__all__ = ["OPTIMAL", "Watcher", "optimise", "prove_by_relaxation"]


class _Backend(NamedTuple):
    solve: Callable[[Findings, Link], str]
    largest_trusted: float


def optimise(model: Any, link: Link, solver: str, watcher: Watcher, /, *, relaxed: bool = False, **options: Any) -> str:
    """Solve to a zero gap, from the variables' present values, and say how it ended. `options` are HiGHS's.

    OPTIMAL says that the solver finished. Only a bound that reached the watcher is proved.
    """
    backends = {
        "highs": _Backend(partial(highs.solve, options=options), highs.LARGEST_TRUSTED),
        "glpk": _Backend(glpk.solve, glpk.LARGEST_TRUSTED),
        "cbc": _Backend(cbc.solve, cbc.LARGEST_TRUSTED),
    }
    backend = backends.get(solver, _Backend(partial(pyomo_plugin.solve, name=solver), pyomo_plugin.LARGEST_TRUSTED))
    try:
        matrix = Matrix.of(model, relaxed)
    except InfeasibleConstraintException as error:
        watcher.doubt(str(error))
        return INFEASIBLE
    except NotLinearError as error:
        if solver in backends:
            raise InputError(f"The solver {solver} takes linear models only. {error}") from None
        return pyomo_plugin.solve_nonlinear(model, link, solver, watcher)
    if (matrix.lower > matrix.upper).any():
        return INFEASIBLE
    findings = Findings(matrix, watcher, backend.largest_trusted)
    if not matrix.variables:
        return _evaluate(findings)
    _warm_start(findings, link)
    ending = backend.solve(findings, link)
    return _settle(ending, findings, link, backend) if ending in (INFEASIBLE, UNBOUNDED) else ending


def prove_by_relaxation(model: Any, link: Link, solver: str, unit: Fraction, /, **options: Any) -> None:
    """Post the LP's bound, and note its value before rounding if it was solved."""
    bounds: list[float] = []
    ending = optimise(model, link, solver, Watcher(lambda: None, bounds.append), relaxed=True, **options)
    if bounds:
        link.prove(bounds[-1])
    if bounds and ending == OPTIMAL:
        link.note(relaxation=bounds[-1] * float(unit))


def _evaluate(findings: Findings) -> str:
    """With every variable fixed, the objective is its constant."""
    nothing = np.zeros(0)
    if not findings.matrix.admits(nothing):
        return INFEASIBLE
    findings.offer(nothing)
    findings.prove(0.0)
    return OPTIMAL


def _warm_start(findings: Findings, link: Link) -> None:
    """Make the variables' present values the first solution, so that no solver can return a worse one."""
    matrix = findings.matrix
    hint = matrix.present_values()
    start = hint if matrix.admits(hint) else highs.complete(matrix, hint, link)
    if start is not None and matrix.admits(start):
        findings.offer(start)


def _settle(ending: str, findings: Findings, link: Link, backend: _Backend) -> str:
    """Decide between infeasible and unbounded, which solvers confuse, by whether the model has any solution."""
    matrix, doubt = findings.matrix, findings.watcher.doubt
    if findings.distrust:
        doubt(findings.distrust)
        return STOPPED
    solvable, may_be_unbounded = findings.best is not None, not matrix.cost_has_floor()
    if not solvable:
        if ending == INFEASIBLE and not may_be_unbounded:
            return INFEASIBLE
        unheard = Watcher(lambda: None, lambda _: None, strict=True)
        search = Findings(replace(matrix, cost=np.zeros_like(matrix.cost)), unheard, backend.largest_trusted)
        answer = backend.solve(search, link)
        if answer == STOPPED and search.best is None and link.remaining:  # cbc can crash on a model without costs
            answer = highs.solve(search, link, {})
        if answer == INFEASIBLE:
            return INFEASIBLE
        if search.best is None:
            doubt("The model is infeasible or unbounded, and the solver stopped before it could tell which.")
            return STOPPED
        findings.offer(search.best)
    if ending == UNBOUNDED and may_be_unbounded:
        return UNBOUNDED
    doubt(f"The solver calls the model {ending}, which it is not. Its numbers may be badly scaled.")
    return STOPPED
