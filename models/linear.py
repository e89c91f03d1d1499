"""Takes any linear Pyomo model through HiGHS, or through another Pyomo solver. It runs in the solver's process.

HiGHS gets Pyomo's compiled matrix directly. Pyomo's own interfaces to it load a model more slowly, and tell nothing
until they finish.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from flowgap.core.arrays import Floats
from flowgap.core.errors import InputError
from flowgap.models.process import Link

OPTIMAL, INFEASIBLE, UNBOUNDED, STOPPED = "optimal", "infeasible", "unbounded", "stopped"

_LARGEST_TRUSTED = 1e10
"""With coefficients near 10¹³, HiGHS's branch and bound has been seen to cut off the optimum by several per cent."""


class Watcher(NamedTuple):
    """`solution` is called with the values in the model's variables. `bound` is in the objective's own sense."""

    solution: Callable[[], object]
    bound: Callable[[float], object]


def optimise(model: Any, link: Link, solver: str, watcher: Watcher, /, *, relaxed: bool = False, **options: Any) -> str:
    """Solve to a zero gap, from the variables' present values, and say how it ended. `options` are HiGHS's."""
    if solver == "highs":
        return _highs(model, link, watcher, relaxed, options)
    if relaxed:
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    return _other(model, link, solver, watcher)


def prove_by_relaxation(model: Any, link: Link, solver: str, unit: Fraction, /, **options: Any) -> None:
    """Post the LP's bound, and note its value before rounding if it was solved."""
    bounds: list[float] = []
    ending = optimise(model, link, solver, Watcher(lambda: None, bounds.append), relaxed=True, **options)
    if bounds:
        link.prove(bounds[-1])
    if bounds and ending == OPTIMAL:
        link.note(relaxation=bounds[-1] * float(unit))


class _Matrix:
    """Minimise cost · x + offset, for row_lower ≤ A x ≤ row_upper and lower ≤ x ≤ upper."""

    def __init__(self, model: Any, relaxed: bool) -> None:
        self.sign = int(objective_of(model).sense)
        try:
            form = LinearStandardFormCompiler().write(
                model, set_sense=None, format=StandardFormFormat.MIXED_STANDARD_FORM
            )
        except ValueError as error:
            raise InputError(f"HiGHS takes linear models only. {error}") from None
        self.variables, self.a = form.columns, form.A.tocsc()
        self.cost, self.offset = self.sign * form.c.toarray()[0], self.sign * float(form.c_offset[0])
        sides, limits = np.array([int(row.bound_type) for row in form.rows]), np.array(form.rhs, dtype=np.float64)
        self.row_lower, self.row_upper = np.where(sides > 0, -np.inf, limits), np.where(sides < 0, np.inf, limits)
        bounds = np.array([variable.bounds for variable in self.variables], dtype=np.float64).reshape(-1, 2)
        self.lower, self.upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        for variable in self.variables:
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"{variable.name} is neither integer nor continuous. Write it as step × an integer.")
        self.whole = np.array([not relaxed and variable.is_integer() for variable in self.variables], dtype=np.int32)

    def load_into(self, highs: Any) -> None:
        a, columnwise, minimise = self.a, 1, 1
        status = highs.passModel(
            *(len(self.cost), len(self.row_lower), a.nnz, columnwise, minimise, self.offset),
            *(self.cost, self.lower, self.upper, self.row_lower, self.row_upper),
            *(a.indptr, a.indices, a.data, self.whole),
        )
        if status == highspy.HighsStatus.kError:
            raise InputError("HiGHS refuses the model: its numbers are too large. Round the data.")
        start = np.array([variable.value for variable in self.variables], dtype=np.float64)
        if self.whole.any() and len(known := np.flatnonzero(~np.isnan(start))):
            highs.setSolution(len(known), known.astype(np.int32), start[known])

    def store(self, values: Floats) -> None:
        for variable, value in zip(
            self.variables, np.where(self.whole, np.round(values), values).tolist(), strict=True
        ):
            variable.set_value(value, skip_validation=True)

    def dual_bound(self, duals: Floats) -> float:
        """Any multipliers give a bound by weak duality, so this holds whatever the solver's tolerances."""
        duals = np.where(np.isfinite(np.where(duals > 0, self.row_lower, self.row_upper)), duals, 0)
        reduced = self.cost - self.a.T @ duals
        reduced[(np.abs(reduced) < 1e-9) & np.isinf(self.upper - self.lower)] = 0
        return self.offset + _least(duals, self.row_lower, self.row_upper) + _least(reduced, self.lower, self.upper)


def _least(factors: Floats, lower: Floats, upper: Floats) -> float:
    return float(factors @ np.where(factors > 0, lower, np.where(factors < 0, upper, 0)))


def objective_of(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"The model must have one active objective, not {len(objectives)}.")
    return objectives[0]


def _highs(model: Any, link: Link, watcher: Watcher, relaxed: bool, given: dict[str, object]) -> str:
    try:
        matrix = _Matrix(model, relaxed)
    except InfeasibleConstraintException:
        return INFEASIBLE
    highs, proved = highspy.Highs(), -math.inf
    options = {"output_flag": False, "mip_rel_gap": 0.0, "threads": link.threads, "random_seed": link.seed}
    if link.iterations is not None:
        options["mip_max_nodes"] = min(link.iterations, 2**31 - 1)
    for name, value in (options | {"time_limit": link.remaining} | given).items():
        highs.setOptionValue(name, value)
    matrix.load_into(highs)
    trusted = not matrix.whole.any() or np.abs(matrix.a.data).max(initial=0) <= _LARGEST_TRUSTED

    def found(values: Any) -> None:
        matrix.store(np.array(values))
        watcher.solution()

    def prove(bound: float) -> None:
        nonlocal proved
        if proved < bound < math.inf and trusted:
            proved = bound
            watcher.bound(matrix.sign * bound)

    highs.cbMipImprovingSolution.subscribe(lambda event: found(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(lambda event: prove(event.data_out.mip_dual_bound))
    highs.run()
    status, solution, info = highspy.HighsModelStatus, highs.getSolution(), highs.getInfo()
    ending = {status.kOptimal: OPTIMAL, status.kInfeasible: INFEASIBLE, status.kUnbounded: UNBOUNDED}.get(
        highs.getModelStatus(), STOPPED
    )
    if ending in (OPTIMAL, STOPPED):
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            found(solution.col_value)
        if matrix.whole.any():
            # After an error the bound is whatever was left there. The limit on nodes counts as one on solutions.
            if highs.getModelStatus() in (status.kOptimal, status.kTimeLimit, status.kSolutionLimit):
                prove(info.mip_dual_bound)
        elif solution.dual_valid:
            prove(matrix.dual_bound(np.array(solution.row_dual)))
    return ending


def _other(model: Any, link: Link, name: str, watcher: Watcher) -> str:
    """The solver keeps its own gap tolerance, so only the bound that it reports counts as proved."""
    solver = pyo.SolverFactory(name)
    integral = any(variable.is_integer() for variable in model.component_data_objects(pyo.Var))
    options = {"timelimit": max(link.remaining, 0.01)} if math.isfinite(link.remaining) else {}
    if integral and getattr(solver, "warm_start_capable", bool)():
        options["warmstart"] = True
    results = solver.solve(model, load_solutions=False, **options)
    condition = str(results.solver.termination_condition)
    if condition in (INFEASIBLE, UNBOUNDED):
        return condition
    if len(results.solution):
        model.solutions.load_from(results)
        watcher.solution()
    objective = objective_of(model)
    bound = results.problem.lower_bound if objective.is_minimizing() else results.problem.upper_bound
    if condition == OPTIMAL and not integral:
        bound = pyo.value(objective)
    if isinstance(bound, int | float) and math.isfinite(bound):
        watcher.bound(bound)
    return OPTIMAL if condition == OPTIMAL else STOPPED
