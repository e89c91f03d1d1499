"""`solve_model`: a user's own Pyomo model, on the runner that flowgap's models use."""

import math
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.models.process import Link, messages
from flowgap.models.solvers import require_solver


@dataclass(frozen=True)
class ModelResult:
    """The best objective value found and the solver's bound on it, each None if there is none.

    `status` is "optimal", "feasible", "infeasible", "unbounded" or "unknown". All three hold only within the solver's
    tolerances: no checker knows the model.
    """

    status: str
    value: float | None
    bound: float | None
    seconds: float
    interrupted: bool


def solve_model(
    model: Any, *, time_limit: float | None = None, solver: str = "highs", threads: int | None = None, seed: int = 0
) -> ModelResult:
    """Solve a linear Pyomo model to a zero gap, and load the best solution into its variables.

    Values that the variables already have are the warm start. `solver` may name any installed Pyomo solver. It runs
    in a process of its own, so the time limit (10 s by default) and Ctrl-C always hold, and return the best so far.
    """
    if not isinstance(model, pyo.Block):
        raise InputError(f"Expected a Pyomo model, not a {type(model).__name__}.")
    require_solver(solver)
    budget, interrupted = limits.budget(time_limit), False
    last: dict[str, Any] = {}
    try:
        for kind, found, _ in messages(
            budget, limits.seed(seed), limits.threads(threads), "runner:work", model, solver
        ):
            last[kind] = found
    except KeyboardInterrupt:
        interrupted = True
    value, values = last.get("offer", (None, ()))
    for variable, number in zip(_variables(model), values, strict=False):
        variable.set_value(number, skip_validation=True)
    (bound,), (status,) = last.get("bound", [None]), last.get("ending", ["stopped"])
    if status == "optimal" and (
        value is None or bound is None or not math.isclose(value, bound, abs_tol=1e-5, rel_tol=1e-8)
    ):
        status = "stopped"  # within another solver's own gap
    if status == "stopped":
        status = "unknown" if value is None else "feasible"
    return ModelResult(status, value, bound, budget.elapsed, interrupted)


def work(link: Link, model: Any, solver: str) -> None:
    """The solver's side."""
    from flowgap.models.linear import Watcher, objective_of, optimise

    def offer() -> None:
        link.offer(pyo.value(objective_of(model)), [variable.value for variable in _variables(model)])

    link.send("ending", optimise(model, link, solver, Watcher(offer, lambda bound: link.send("bound", bound))))


def _variables(model: Any) -> list[Any]:
    return list(model.component_data_objects(pyo.Var))
