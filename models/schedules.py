"""From the values in a Pyomo model's variables to a checked schedule."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import identify_variables
from pyomo.repn import generate_standard_repn

from flowgap.core.answers.schedule import Schedule
from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Floats
from flowgap.core.checking import checker
from flowgap.core.data.operations import Operations
from flowgap.core.data.quantities import MAX_DECIMALS, divisor
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import fitting_ticks
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.models.origin import TOLERANCE, Solution, origins

_DIGITS_LOST = 1e-7
"""Some solvers write their solution with eight digits."""
_MOST_NAMED = 3


def schedule_of(model: Any) -> Schedule:
    """Turn the solution in one of flowgap's Pyomo models into a schedule that the checker has confirmed.

    Use it after you have solved the model with a Pyomo solver of your own. `solve_model` calls it for you.

    The positional and the 0-1 model have variables for times, and the schedule keeps those times. So it respects a
    constraint that you put on them, such as a delayed start. The 3-index model gives only an order of jobs, and each
    job then starts as early as it can.

    Args:
        model: A model from `positional`, `picard_queyranne` or `jungwattanakit`, with a solution in its variables. It
            may be extended or cloned, or be a block of a larger model.

    Returns:
        The `Schedule`, which `plot_gantt`, `save` and `check` take.

    Raises:
        InputError: There is no schedule, and the message says why. The model is not one of these three, or it is
            unsolved or relaxed, or its values are fractional, break one of its constraints, or break the shop's rules.

    Example:
        >>> model = flowgap.positional(flowgap.Instance.from_times([[3, 1], [1, 4]]))
        >>> flowgap.solve_model(model, time_limit=60).value
        6.0
        >>> flowgap.schedule_of(model).sequence
        ['J2', 'J1']
    """
    require_model(model)
    if len(found := origins(model.block_data_objects(active=True))) != 1:
        raise InputError(
            f"The model holds {len(found)} of flowgap's models. Pass one of them to schedule_of."
            if found
            else "The model was not built by positional, picard_queyranne or jungwattanakit, so it has no instance."
        )
    ((block, origin),) = found
    solution, problem = origin.read(block, origin.problem), origin.problem
    _require_feasible(model)
    conflicts: list[str] = []
    for timetable in _timetables(problem, solution):
        if not (broken := checker.conflicts(problem, timetable)):
            return Schedule(timetable, problem)
        conflicts = conflicts or broken
    raise InputError(f"The solution breaks the shop's rules. {' '.join(conflicts[:_MOST_NAMED])}")


def require_model(model: Any) -> None:
    if not isinstance(model, pyo.Block):
        raise InputError(f"Expected a Pyomo model, not a {type(model).__name__}.")


def _require_feasible(model: Any) -> None:
    """A solver that finds no solution leaves the old values in the variables, so they must be tested."""
    advice = "The model is infeasible, or has not been solved since it was changed."
    for variable in model.component_data_objects(pyo.Var, active=True):
        if (value := variable.value) is not None and not variable.fixed:
            is_fractional = variable.is_integer() and abs(value - round(value)) > TOLERANCE
            if is_fractional or _excess(value, variable) > TOLERANCE * (1 + abs(value)):
                raise InputError(f"{variable.name} is {value:.6g}, which it may not be. {advice}")
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        value = pyo.value(constraint.body, exception=False)
        if value is None or _excess(value, constraint) > TOLERANCE:
            value, size = _value_and_size(constraint)
            if value is None or _excess(value, constraint) > TOLERANCE + _DIGITS_LOST * size:
                raise InputError(f"The values of the variables do not meet the constraint {constraint.name}. {advice}")


def _excess(value: float, limited: Any) -> float:
    low, high = limited.lb, limited.ub
    return float(max(0 if low is None else low - value, 0 if high is None else value - high))


def _value_and_size(constraint: Any) -> tuple[float | None, float]:
    """The value, and how large its continuous terms are. A variable that cancels out needs no value."""
    form = generate_standard_repn(constraint.body, quadratic=False)
    body = form.to_expression()
    if any(variable.value is None for variable in identify_variables(body)):
        return None, 0
    terms = zip(form.linear_coefs, form.linear_vars, strict=True)
    return pyo.value(body), sum(abs(factor * each.value) for factor, each in terms if each.is_continuous())


def _timetables(problem: Problem, solution: Solution) -> Iterator[Timetable]:
    """The ways to read the solver's floating-point times as exact ones, the most faithful first."""
    if solution.ends is None:
        yield earliest.of_sequence(problem, solution.order)
        return
    for step, ends in _roundings(solution.ends, problem.ticks.tick):
        fine = (
            problem if step == problem.ticks.tick else replace(problem, replanned=fitting_ticks(problem.instance, step))
        )
        rows = earliest.of_incumbent(fine, Incumbent(0, solution.order, solution.machines)).operations
        end = ends[fine.ticks.stage_of[rows.machine], rows.job].astype(np.int64)
        rows = Operations.plain(rows.job, rows.machine, rows.setup, end - (rows.end - rows.start), end)
        yield earliest.of_incumbent(fine, Incumbent(0, solution.order, solution.machines, rows))


def _roundings(ends: Floats, tick: Fraction) -> Iterator[tuple[Fraction, Floats]]:
    """A step, and the times counted in it.

    Times are whole ticks unless an added constraint asks for others. The first reading is the coarsest step
    that fits every time. The others are for a solver that is less exact, as when it takes 0.99999 for 1 beside a large
    factor: the nearest tick if that is very near, and else the times rounded up to four decimals.
    """
    steps = list(dict.fromkeys([tick, *(divisor(tick, Fraction(1, 10**n)) for n in range(MAX_DECIMALS + 1))]))
    noise = min(TOLERANCE / 10, float(tick) / 100) + _DIGITS_LOST * np.abs(ends)
    for step in steps:
        counts = np.rint(ends / float(step))
        if (np.abs(counts * float(step) - ends) <= noise).all():
            yield step, counts
            break
    coarse = divisor(tick, Fraction(1, 10**4))
    if np.abs((counts := np.rint(ends / float(tick))) - ends / float(tick)).max() < 0.01:
        yield tick, counts
    yield coarse, np.ceil(ends / float(coarse) - 0.1)
