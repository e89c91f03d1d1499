"""A linear Pyomo model as arrays. Every solver gets it in this form, and its answers are checked against it."""

import math
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from flowgap.core.arrays import Floats
from flowgap.core.errors import InputError
from flowgap.models.origin import TOLERANCE


class NotLinearError(InputError):
    """The model has something that a matrix cannot hold."""


@dataclass(frozen=True)
class Matrix:
    """Minimise cost · x, for row_lower ≤ a x ≤ row_upper and lower ≤ x ≤ upper, with x whole where `whole` says so.

    The model's own objective is factor × cost · x + constant. The factor turns a maximum into a minimum, and lifts tiny
    costs above the solvers' tolerances. A solver sees neither it nor the constant, so it cannot report a bound in the
    wrong sense, or lose a bound's digits to a large constant.
    """

    variables: list[Any]
    factor: float
    constant: float
    cost: Floats
    a: Any  # sparse, stored by columns
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    whole: NDArray[np.bool_]

    @classmethod
    def of(cls, model: Any, relaxed: bool) -> Self:
        """Fixed variables become constants. A constraint that they break raises InfeasibleConstraintException."""
        sign = int(objective_of(model).sense)
        try:
            form = _standard_form(model)
        except ValueError as error:
            raise NotLinearError(str(error)) from None
        for variable in form.columns:
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"{variable.name} is neither integer nor continuous. Write it as step × an integer.")
        whole = np.array([not relaxed and variable.is_integer() for variable in form.columns], dtype=np.bool_)
        sides, limits = np.array([int(row.bound_type) for row in form.rows]), np.array(form.rhs, dtype=np.float64)
        bounds = np.array([variable.bounds for variable in form.columns], dtype=np.float64).reshape(-1, 2)
        lower, upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        cost = form.c.toarray()[0].astype(np.float64)
        largest = np.abs(cost).max(initial=0)
        factor = sign * (2.0 ** math.floor(math.log2(largest)) if 0 < largest < 1 else 1.0)  # dividing by it is exact
        return cls(
            variables=form.columns,
            factor=factor,
            constant=float(form.c_offset[0]),
            cost=cost / factor,
            a=form.A.tocsc(),
            row_lower=np.where(sides > 0, -np.inf, limits),
            row_upper=np.where(sides < 0, np.inf, limits),
            # glpk refuses an integer variable with a fractional bound.
            lower=np.where(whole, np.ceil(lower - 1e-9), lower),
            upper=np.where(whole, np.floor(upper + 1e-9), upper),
            whole=whole,
        )

    @cached_property
    def magnitudes(self) -> Any:
        return abs(self.a)

    def present_values(self) -> Floats:
        """What the model's variables hold now, with NaN where they hold nothing."""
        return np.array([variable.value for variable in self.variables], dtype=np.float64)

    def store(self, values: Floats) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def rounded(self, values: Floats) -> Floats:
        return np.where(self.whole, np.round(values), values)

    def in_domain(self, values: Floats) -> NDArray[np.bool_]:
        """For each value, whether it is within its variable's bounds, and whole if it must be."""
        values = np.where(np.isfinite(values), values, np.nan)
        nearest = self.rounded(values)
        slack = np.where(self.whole, 0, TOLERANCE * (1 + np.abs(values)))
        within = (self.lower - slack <= nearest) & (nearest <= self.upper + slack)
        return within & (np.abs(values - nearest) <= TOLERANCE)

    def admits(self, values: Floats) -> bool:
        """Whether the values are a solution once the integer variables are rounded."""
        if not self.in_domain(values).all():
            return False
        values = self.rounded(values)
        rows = self.a @ values
        # Whole values are exact, so their terms get room for the rounding of the sum only.
        slack = TOLERANCE + self.magnitudes @ (np.where(self.whole, 1e-12, 1e-7) * np.abs(values))
        return bool(((self.row_lower - slack <= rows) & (rows <= self.row_upper + slack)).all())

    def dual_bound(self, duals: Floats) -> float:
        """Any multipliers give a bound by weak duality, so this holds whatever the solver's tolerances."""
        duals = np.where(np.isfinite(np.where(duals > 0, self.row_lower, self.row_upper)), duals, 0)
        reduced = self.cost - self.a.T @ duals
        # On a variable without a bound, the rounding error of that subtraction would make the bound infinite.
        noise = 1e-9 + 1e-13 * (self.magnitudes.T @ np.abs(duals))
        reduced[(np.abs(reduced) <= noise) & np.isinf(np.where(reduced > 0, self.lower, self.upper))] = 0
        return _least(duals, self.row_lower, self.row_upper) + _least(reduced, self.lower, self.upper)

    def cost_has_floor(self) -> bool:
        """Whether the variables' own bounds keep the model from being unbounded."""
        return _least(self.cost, self.lower, self.upper) > -np.inf


def objective_of(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"The model must have one active objective, not {len(objectives)}.")
    return objectives[0]


def _standard_form(model: Any) -> Any:
    """Pyomo tests a constraint without free variables exactly, so that 0.1 + 0.2 ≤ 0.3 fails. Here it has tolerance."""
    compiler = LinearStandardFormCompiler()
    compiler.config.set_value({"set_sense": None, "format": StandardFormFormat.MIXED_STANDARD_FORM})
    with suppress(InfeasibleConstraintException):
        return compiler.write(model)
    with ExitStack() as restore:
        for constraint in list(model.component_data_objects(pyo.Constraint, active=True)):
            body = generate_standard_repn(constraint.body, quadratic=False)
            if not body.is_constant():
                continue
            slack, low, high = TOLERANCE + 1e-12 * abs(body.constant), constraint.lb, constraint.ub
            if (low is not None and body.constant < low - slack) or (high is not None and body.constant > high + slack):
                raise InfeasibleConstraintException(f"{constraint.name} is broken, and has no free variable.")
            constraint.deactivate()
            restore.callback(constraint.activate)
        return compiler.write(model)


def _least(factors: Floats, lower: Floats, upper: Floats) -> float:
    return float(factors @ np.where(factors > 0, lower, np.where(factors < 0, upper, 0)))
