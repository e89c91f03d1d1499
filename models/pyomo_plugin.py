"""Any other solver, through Pyomo's interface to it. It keeps its own gap tolerance, and reports only when it ends."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from flowgap.models.findings import INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Findings, Watcher
from flowgap.models.matrix import Matrix
from flowgap.models.process import Link

LARGEST_TRUSTED = 1e10
"""HiGHS's limit, for want of the solver's own."""

_ENDINGS = {"optimal": OPTIMAL, "infeasible": INFEASIBLE, "unbounded": UNBOUNDED, "infeasibleOrUnbounded": UNBOUNDED}

_LOG_PRECISION = 1e-5
"""Pyomo reads some solvers' bounds from a log that has six digits."""


def solve(findings: Findings, link: Link, name: str) -> str:
    matrix, model = findings.matrix, _rebuilt(findings.matrix)
    integral = matrix.whole.any()
    if findings.best is not None:
        model.x.set_values(dict(enumerate(findings.best.tolist())), skip_validation=True)
    results = _call(model, link, name, warm=bool(integral) and findings.best is not None)
    condition = str(results.solver.termination_condition)
    ending = _ENDINGS.get(condition, STOPPED)
    if ending in (INFEASIBLE, UNBOUNDED):
        return ending
    if len(results.solution):
        model.solutions.load_from(results)
        values = np.array([variable.value for variable in model.x.values()], dtype=np.float64)
        values = np.where(np.isnan(values), np.clip(0, matrix.lower, matrix.upper), values)
        if ending == OPTIMAL or matrix.admits(values):
            findings.offer(values)
            if ending == OPTIMAL and not integral:
                findings.claim(float(matrix.cost @ values))
    bound = results.problem.lower_bound
    if integral and isinstance(bound, int | float) and math.isfinite(bound):
        margin = _LOG_PRECISION * abs(bound)
        if ending == OPTIMAL:
            findings.claim(bound)
        elif condition == "maxTimeLimit" and bound + margin < findings.value:  # else it only repeats the best value
            findings.claim(bound - margin)
    if ending == STOPPED and condition != "maxTimeLimit":
        findings.watcher.doubt(f"{name} ended with the status {condition!r}.")
    return ending


def solve_nonlinear(model: Any, link: Link, name: str, watcher: Watcher) -> str:
    """Only the solution is taken. What a solver says of a model that is not linear may hold only near that point."""
    results = _call(model, link, name, warm=False)
    condition = str(results.solver.termination_condition)
    if condition in ("optimal", "locallyOptimal", "globallyOptimal", "feasible") and len(results.solution):
        model.solutions.load_from(results)
        watcher.solution()
    watcher.doubt(f"The model is not linear, so the status that {name} gave, {condition!r}, is not taken as proved.")
    return STOPPED


def _call(model: Any, link: Link, name: str, *, warm: bool) -> Any:
    solver = pyo.SolverFactory(name)
    keywords: dict[str, object] = {}
    if math.isfinite(link.remaining):
        keywords["timelimit"] = max(1, math.floor(link.remaining))  # some solvers take whole seconds only
    if warm and getattr(solver, "warm_start_capable", bool)():
        keywords["warmstart"] = True
    if name == "appsi_highs":  # Pyomo has no common names for these
        keywords["options"] = {"threads": link.threads, "random_seed": link.seed, "mip_rel_gap": 0.0}
    return solver.solve(model, load_solutions=False, **keywords)


def _rebuilt(matrix: Matrix) -> Any:
    """The matrix as a Pyomo model again, which minimises and has no constant."""
    model, by_rows = pyo.ConcreteModel(), matrix.a.tocsr()
    model.x = pyo.Var(
        range(len(matrix.cost)),
        domain=lambda _, j: pyo.Integers if matrix.whole[j] else pyo.Reals,
        bounds=lambda _, j: (float(matrix.lower[j]), float(matrix.upper[j])),
    )

    def row(_: Any, i: int) -> Any:
        span = slice(by_rows.indptr[i], by_rows.indptr[i + 1])
        terms = zip(by_rows.data[span].tolist(), by_rows.indices[span].tolist(), strict=True)
        low, high = float(matrix.row_lower[i]), float(matrix.row_upper[i])
        total = pyo.quicksum(entry * model.x[j] for entry, j in terms)
        return (total, low) if low == high else (low, total, high)

    model.rows = pyo.Constraint(range(len(matrix.row_lower)), rule=row)
    model.cost = pyo.Objective(expr=pyo.quicksum(cost * model.x[j] for j, cost in enumerate(matrix.cost.tolist())))
    return model
