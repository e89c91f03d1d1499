"""The positional model of the permutation shop, in Pyomo.

Wagner, An integer linear-programming model for machine scheduling (1959), with completion times as in Wilson (1989).
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from flowgap.core.arrays import Ints
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import PLAIN
from flowgap.core.timing import grid
from flowgap.models.origin import Origin, Solution, order_by_position, require_extra_time, values
from flowgap.models.process import Link
from flowgap.models.size import POSITIONAL, require_memory


def positional(instance: Instance, objective: str = "makespan", *, memory: float = 4, extra_time: float = 0) -> Any:
    """Build the positional Pyomo model of a permutation shop, to extend or to hand to any solver.

    Jobs, positions and machines are numbered from 1. `at[j, k]` is 1 if job j is at position k. `C[k, i]` is the time
    at which position k ends on machine i, and `P[k, i]` is its processing time. The objective is called `value`. Times
    are in the instance's own unit.

    Args:
        instance: An instance with one machine at each stage, and no rules beyond its processing times.
        objective: "makespan" or "flowtime".
        memory: The gigabytes that solving may take. A model that would need more is refused.
        extra_time: How much to raise the upper bounds of `C`. They leave room for every schedule that has no needless
            idle time. If your constraints delay the work, give the sum of those delays.

    Returns:
        A Pyomo `ConcreteModel`. `solve_model` solves it, and `schedule_of` reads the schedule from a solved one.

    Raises:
        InputError: The model cannot express the objective or a rule of the instance, or it would be too large.
    """
    require_extra_time(extra_time)
    problem = Problem.of(instance, "permutation", objective)
    problem.require(PLAIN, "The positional model")
    require_memory(problem, len(instance.jobs) ** 2, POSITIONAL.times(len(instance.stages)), memory, "bnb")
    model = _build(problem, float(problem.ticks.tick), float(problem.unit), float(extra_time))
    return Origin(problem, _solution).attached_to(model)


def _solution(model: Any, problem: Problem) -> Solution:
    order, ends = order_by_position(model, problem), np.zeros(problem.ticks.times.shape).T
    for (position, machine), end in values(model, "C").items():
        ends[machine - 1, order[position - 1]] = end
    return Solution(order, ends=ends)


def _build(problem: Problem, tick: float = 1, unit: float = 1, extra_time: float = 0) -> Any:
    (n, m), time = problem.ticks.times.shape, (tick * problem.ticks.times).tolist()
    model = pyo.ConcreteModel("positional")
    model.jobs, model.positions, model.machines = pyo.RangeSet(n), pyo.RangeSet(n), pyo.RangeSet(m)
    model.at = at = pyo.Var(model.jobs, model.positions, domain=pyo.Binary)
    model.C = ends = pyo.Var(
        model.positions, model.machines, bounds=(0, tick * grid.longest_makespan(problem.ticks.times) + extra_time)
    )
    model.P = lengths = pyo.Expression(
        model.positions,
        model.machines,
        rule=lambda _, k, i: pyo.quicksum(time[j - 1][i - 1] * at[j, k] for j in model.jobs),
    )

    def after_job(_: Any, k: int, i: int) -> Any:
        return ends[k, i] >= ends[k - 1, i] + lengths[k, i] if k > 1 else pyo.Constraint.Skip

    def after_machine(_: Any, k: int, i: int) -> Any:
        return ends[k, i] >= (ends[k, i - 1] if i > 1 else 0) + lengths[k, i]

    model.each_once = pyo.Constraint(model.jobs, rule=lambda _, j: pyo.quicksum(at[j, k] for k in model.positions) == 1)
    model.filled = pyo.Constraint(model.positions, rule=lambda _, k: pyo.quicksum(at[j, k] for j in model.jobs) == 1)
    model.after_job = pyo.Constraint(model.positions, model.machines, rule=after_job)
    model.after_machine = pyo.Constraint(model.positions, model.machines, rule=after_machine)
    counted = model.positions if problem.plain_term == "flowtime" else [n]
    model.value = pyo.Objective(expr=unit / tick * pyo.quicksum(ends[k, m] for k in counted))
    return model


def solve(link: Link, problem: Problem, start: Ints, solver: str) -> None:
    from flowgap.models.linear import Watcher, optimise

    model, times = _build(problem), problem.ticks.times
    model.at.set_values({(j, k): int(start[k - 1] == j - 1) for j, k in model.at})
    model.C.set_values({(k + 1, i + 1): int(end) for (k, i), end in np.ndenumerate(grid.ends(times, start))})

    def offer() -> None:
        order = np.argsort([sum(k * model.at[j, k].value for k in model.positions) for j in model.jobs])
        link.offer(grid.value(times, order, problem.plain_term), order)

    optimise(model, link, solver, Watcher(offer, link.prove))


def relax(link: Link, problem: Problem, solver: str) -> None:
    from flowgap.models.linear import prove_by_relaxation

    prove_by_relaxation(_build(problem), link, solver, problem.unit, solver="ipm", run_crossover="off")
