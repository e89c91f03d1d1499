"""Picard and Queyranne's 3-index model, in Pyomo.

Picard & Queyranne, The time-dependent traveling salesman problem and its application to the tardiness problem in
one-machine scheduling (1978); applied to this shop by Fink & Voß.
"""

from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from flowgap.core.arrays import Ints
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import PLAIN
from flowgap.core.timing.tour import Tour
from flowgap.models.origin import Origin, Solution, chosen, order_by_position
from flowgap.models.process import Link
from flowgap.models.size import THREE_INDEX, require_memory


def picard_queyranne(instance: Instance, objective: str = "flowtime", *, memory: float = 4) -> Any:
    """Build Picard and Queyranne's 3-index Pyomo model of a no-wait shop, to extend or to hand to any solver.

    Jobs and positions are numbered from 1. `at[j, k]` is 1 if job j is at position k. `x[i, j, k]` is 1 if job i is at
    position k and job j follows it. The model has no variables for times. The objective is called `value`, and is in
    the instance's own unit of time.

    Args:
        instance: An instance with one machine at each stage, and no rules beyond its processing times.
        objective: "flowtime" or "makespan".
        memory: The gigabytes that solving may take. A model that would need more is refused.

    Returns:
        A Pyomo `ConcreteModel`. `solve_model` solves it, and `schedule_of` reads the schedule from a solved one.

    Raises:
        InputError: The model cannot express the objective or a rule of the instance, or it would be too large.
    """
    problem = Problem.of(instance, "no-wait", objective)
    problem.require(PLAIN, "The 3-index model")
    require_memory(problem, len(instance.jobs) ** 3, THREE_INDEX, memory, "ng-path")
    return Origin(problem, _solution).attached_to(_build(Tour.of(problem), float(problem.unit)))


def _solution(model: Any, problem: Problem) -> Solution:
    order = order_by_position(model, problem)
    if set(chosen(model, "x")) != {(i, j, k) for k, (i, j) in enumerate(pairwise((order + 1).tolist()), 1)}:
        raise InputError("The solution is no sequence: its arcs `x` do not join the jobs in the order of `at`.")
    return Solution(order)


def _build(tour: Tour, unit: float = 1) -> Any:
    n, delay, weight = tour.jobs, tour.delays.tolist(), tour.weights.tolist()
    model = pyo.ConcreteModel("picard-queyranne")
    model.jobs, model.positions, model.steps = pyo.RangeSet(n), pyo.RangeSet(n), pyo.RangeSet(n - 1)
    model.arcs = pyo.Set(initialize=[(i, j) for i in model.jobs for j in model.jobs if i != j], dimen=2)
    model.at = at = pyo.Var(model.jobs, model.positions, domain=pyo.Binary)
    model.x = x = pyo.Var(model.arcs, model.steps, domain=pyo.Binary)

    steps = pyo.quicksum(unit * weight[k] * delay[i - 1][j - 1] * arc for (i, j, k), arc in x.items())
    last = pyo.quicksum(unit * weight[n] * delay[j - 1][n] * at[j, n] for j in model.jobs)
    model.value = pyo.Objective(expr=steps + last + unit * tour.constant)

    def leave(_: Any, i: int, k: int) -> Any:
        return pyo.quicksum(x[i, j, k] for j in range(1, n + 1) if j != i) == at[i, k]

    def enter(_: Any, j: int, k: int) -> Any:
        return pyo.quicksum(x[i, j, k] for i in range(1, n + 1) if i != j) == at[j, k + 1]

    model.one_first = pyo.Constraint(expr=pyo.quicksum(at[:, 1]) == 1)
    model.each_once = pyo.Constraint(model.jobs, rule=lambda _, j: pyo.quicksum(at[j, k] for k in model.positions) == 1)
    model.leave = pyo.Constraint(model.jobs, model.steps, rule=leave)
    model.enter = pyo.Constraint(model.jobs, model.steps, rule=enter)
    return model


def solve(link: Link, tour: Tour, start: Ints, solver: str) -> None:
    from flowgap.models.linear import Watcher, optimise

    model, numbers = _build(tour), (start + 1).tolist()
    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(0, skip_validation=True)
    for k, job in enumerate(numbers, 1):
        model.at[job, k] = 1
    for k, (i, j) in enumerate(pairwise(numbers), 1):
        model.x[i, j, k] = 1

    def offer() -> None:
        order = np.argsort([sum(k * model.at[j, k].value for k in model.positions) for j in model.jobs])
        link.offer(tour.value(order), order)

    optimise(model, link, solver, Watcher(offer, link.prove), presolve="off")  # it finds nothing here, slowly


def relax(link: Link, tour: Tour, unit: Fraction, solver: str) -> None:
    from flowgap.models.linear import prove_by_relaxation

    interior = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}  # the LP is too degenerate for simplex
    prove_by_relaxation(_build(tour), link, solver, unit, **interior)
