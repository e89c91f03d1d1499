"""`solve_model`: a user's own Pyomo model, on the runner that flowgap's models use."""

import math
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables

from flowgap.core.errors import InputError
from flowgap.core.runtime import limits
from flowgap.models.answer import ModelResult
from flowgap.models.matrix import objective_of
from flowgap.models.origin import origins
from flowgap.models.process import Link, messages
from flowgap.models.schedules import require_model, schedule_of
from flowgap.models.solvers import require_solver

_PROVED = {
    "infeasible": "No values of the variables meet every constraint.",
    "unbounded": "The objective can improve without end. A variable may lack a bound, or the model a constraint.",
}


def solve_model(
    model: Any, *, time_limit: float | None = None, solver: str = "highs", threads: int | None = None, seed: int = 0
) -> ModelResult:
    """Solve a linear Pyomo model to a zero gap, and load the best solution into its variables.

    Values that the variables already have are the warm start, which may be partial. The solver runs in a process of
    its own, so the time limit and Ctrl-C always hold. Both return the best solution so far.

    Args:
        model: Any linear Pyomo model with one active objective. If it comes from `positional`, `picard_queyranne` or
            `jungwattanakit`, extended or not, the result also has a checked schedule.
        time_limit: The most seconds to take. The default is 10.
        solver: The name of an installed Pyomo solver, such as "highs", "cbc" or "glpk".
        threads: The number of threads for HiGHS or cbc. The default is all cores.
        seed: The random seed for HiGHS, cbc or glpk.

    Returns:
        A `ModelResult` with the status, the model's value and bound, and the schedule or why there is none.

    Raises:
        InputError: `model` is no Pyomo model, the solver cannot take it or is not installed, or a limit is wrong.

    Example:
        >>> model = flowgap.positional(flowgap.Instance.from_times([[3, 1], [1, 4]]))
        >>> model.at[1, 1].fix(1)
        >>> result = flowgap.solve_model(model, time_limit=60)
        >>> result.status, result.value, result.schedule.sequence
        ('optimal', 8.0, ['J1', 'J2'])
    """
    require_model(model)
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
    schedule, lack = None, f"The model has no solution, as its status is {status}. {reason.strip()}"
    if value is not None:
        try:
            schedule, lack = schedule_of(model), ""
        except InputError as error:
            lack = str(error)
    elif status == "infeasible" and any(hasattr(block, "C") for block, _ in origins(model.block_data_objects())):
        lack += " If you have added delays, build the model with an extra_time that covers them."
    return ModelResult(status, value, bound, budget.elapsed, interrupted, reason.strip(), schedule, lack)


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
