"""Takes a CP-SAT model through its solver. It runs in the solver's process."""

import math
from collections.abc import Callable
from functools import partial

from ortools.sat.python import cp_model

from flowgap.core.errors import InputError, InternalError
from flowgap.models.process import Link

Values = cp_model.CpSolverSolutionCallback


def integer(model: cp_model.CpModel, least: int, most: int, hint: int | None = None) -> cp_model.IntVar:
    variable = model.new_int_var(int(least), int(most), "")
    if hint is not None:
        model.add_hint(variable, int(hint))
    return variable


def optimise(model: cp_model.CpModel, link: Link, found: Callable[[Values], object], *, linear: bool = False) -> None:
    """Minimise, and call `found` with each solution. `linear` is for models whose strength is their LP."""
    solver = solver_for(link)
    settings = solver.parameters
    if linear:
        # By default the LP gains its rows by degrees and is never solved out, and presolve takes longer than the proof.
        settings.linearization_level, settings.add_lp_constraints_lazily, settings.root_lp_iterations = 2, False, 10**6
        settings.cp_model_presolve, settings.cp_model_probing_level = False, 0
        settings.extra_subsolvers.append("max_lp")
    if search(solver, model, found, link) is False:
        raise InternalError("CP-SAT finds the model INFEASIBLE.")


def solver_for(link: Link) -> cp_model.CpSolver:
    """With the run's threads, seed and limits."""
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed, settings.catch_sigint_signal = link.threads, link.seed, False
    if math.isfinite(link.remaining):
        settings.max_time_in_seconds = link.remaining
    if link.iterations is not None:
        settings.max_number_of_conflicts = link.iterations
    return solver


def search(
    solver: cp_model.CpSolver, model: cp_model.CpModel, found: Callable[[Values], object], proves: Link | None = None
) -> bool | None:
    """Whether the model has a solution; None if a limit came first. Bounds are posted only if there is a link."""
    if fault := model.validate():
        raise InputError(f"CP-SAT refuses the model: its numbers are too large. Round the data. {fault:.200}")

    class Listener(Values):
        def on_solution_callback(self) -> None:
            found(self)

    if proves:
        solver.best_bound_callback = partial(_prove, proves)
    status = solver.solve(model, Listener())
    if status == cp_model.MODEL_INVALID:
        raise InternalError("CP-SAT finds the model MODEL_INVALID.")
    if proves and status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        _prove(proves, solver.best_objective_bound)
    return None if status == cp_model.UNKNOWN else status != cp_model.INFEASIBLE


def _prove(link: Link, bound: float) -> None:
    if abs(bound) < 2**48:  # it is a whole number, but rescaled in floats: 59 can come as 59.00000000000001
        link.send("prove", round(bound))
    else:
        link.prove(bound)
