"""Takes a CP-SAT model through its solver. It runs in the solver's process."""

import math
from collections.abc import Callable

from ortools.sat.python import cp_model

from flowgap.core.errors import InputError, InternalError
from flowgap.models.process import Link

Values = cp_model.CpSolverSolutionCallback


def optimise(model: cp_model.CpModel, link: Link, found: Callable[[Values], object], *, linear: bool = False) -> None:
    """Minimise, and call `found` with each solution. `linear` is for models whose strength is their LP."""
    if fault := model.validate():
        raise InputError(f"CP-SAT refuses the model: its numbers are too large. Round the data. {fault:.200}")
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed, settings.catch_sigint_signal = link.threads, link.seed, False
    if math.isfinite(link.remaining):
        settings.max_time_in_seconds = link.remaining
    if link.iterations is not None:
        settings.max_number_of_conflicts = link.iterations
    if linear:
        # By default the LP gains its rows by degrees and is never solved out, and presolve takes longer than the proof.
        settings.linearization_level, settings.add_lp_constraints_lazily, settings.root_lp_iterations = 2, False, 10**6
        settings.cp_model_presolve, settings.cp_model_probing_level = False, 0
        settings.extra_subsolvers.append("max_lp")

    class Listener(Values):
        def on_solution_callback(self) -> None:
            found(self)

    def prove(bound: float) -> None:
        if abs(bound) < 2**48:  # it is a whole number, but rescaled in floats: 59 can come as 59.00000000000001
            link.send("prove", round(bound))
        else:
            link.prove(bound)

    solver.best_bound_callback = prove
    status = solver.solve(model, Listener())
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise InternalError(f"CP-SAT finds the model {solver.status_name(status)}.")
    if status != cp_model.UNKNOWN:
        prove(solver.best_objective_bound)
