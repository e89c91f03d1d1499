"""`solve_model`: a user's own Pyomo model, on the runner that flowgap's models use."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.models.matrix import objective_of
from flowgap.models.process import Link, messages
from flowgap.models.solvers import require_solver

_PROVED = {
    "infeasible": "No values of the variables meet every constraint.",
    "unbounded": "The objective can improve without end. A variable may lack a bound, or the model a constraint.",
}


@dataclass(frozen=True)
class ModelResult:
    """The best objective value found and the solver's bound on it, each None if there is none.

    `status` is "optimal", "feasible", "infeasible", "unbounded" or "unknown". All three hold only within the solver's
    tolerances: no checker knows the model. `reason` says in plain words why the status is not "optimal", and is empty
    if it is.
    """

    status: str
    value: float | None
    bound: float | None
    seconds: float
    interrupted: bool
    reason: str = ""


def solve_model(
    model: Any, *, time_limit: float | None = None, solver: str = "highs", threads: int | None = None, seed: int = 0
) -> ModelResult:
    """Solve a linear Pyomo model to a zero gap, and load the best solution into its variables.

    Values that the variables already have are the warm start, which may be partial. `solver` may name any installed
    Pyomo solver. It runs in a process of its own, so `time_limit` (10 s by default) and Ctrl-C always hold, and return
    the best so far. `threads` (all cores by default) and `seed` reach HiGHS and cbc, and `seed` reaches glpk.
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
    (bound,), (ending,) = last.get("bound", [None]), last.get("ending", [None])
    doubt = last.get("doubt", [""])[0]
    if value is not None and bound is not None and objective_of(model).sense * (bound - value) > 0:
        if _meet(value, bound):
            bound = value
        else:
            bound, doubt = None, "The solver's bound passes the value of a solution, so it is no bound."
    if ending in _PROVED:
        status, bound, reason = ending, None, f"{_PROVED[ending]} {doubt}"
    elif ending == "optimal" and value is not None and bound is not None and _meet(value, bound):
        status, reason = "optimal", ""
    else:
        status = "unknown" if value is None else "feasible"
        goal = "found a solution" if value is None else "proved this solution optimal"
        if interrupted:
            reason = f"Ctrl-C came before the solver {goal}. {doubt}"
        elif "began" not in last and budget.exhausted:
            reason = f"The time limit of {budget.seconds:g} s ran out before the solver had started. Allow it longer."
        elif ending is None and not budget.exhausted:
            reason = f"The solver's process ended before it {goal}. See the log of flowgap.solver. {doubt}"
        elif ending == "optimal":
            reason = doubt or "The solver finished, but its own tolerance leaves a gap."
        else:
            reason = doubt or f"The time limit of {budget.seconds:g} s ran out before the solver {goal}."
    return ModelResult(status, value, bound, budget.elapsed, interrupted, reason.strip())


def work(link: Link, model: Any, solver: str) -> None:
    """The solver's side."""
    from flowgap.models.linear import Watcher, optimise

    objective = objective_of(model)

    def offer() -> None:
        # A variable that cancels out of the model gets no value from the solver, but Pyomo needs one to add up.
        for variable in identify_variables(objective.expr):
            if variable.value is None:
                variable.set_value(next((end for end in variable.bounds if end is not None), 0), skip_validation=True)
        link.offer(pyo.value(objective), [variable.value for variable in _variables(model)])

    link.send("began")
    watcher = Watcher(offer, partial(link.send, "bound"), partial(link.send, "doubt"), strict=True)
    link.send("ending", optimise(model, link, solver, watcher))


def _meet(value: float, bound: float) -> bool:
    return math.isclose(value, bound, abs_tol=1e-5, rel_tol=1e-8)


def _variables(model: Any) -> list[Any]:
    return list(model.component_data_objects(pyo.Var))
