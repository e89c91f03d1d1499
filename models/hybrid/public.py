"""The 0-1 model as users get it, and how its solution is read back."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import machine_queues
from flowgap.models.hybrid.support import ZERO_ONE_MODEL
from flowgap.models.hybrid.zero_one import Builder
from flowgap.models.origin import Origin, Solution, chosen, require_extra_time, values
from flowgap.models.size import ZERO_ONE, arc_count, require_memory


def jungwattanakit(
    instance: Instance,
    objective: str = "makespan-tardy",
    lambda_: float = 0.5,
    *,
    memory: float = 4,
    extra_time: float = 0,
) -> Any:
    """Build Jungwattanakit et al.'s 0-1 Pyomo model of a hybrid shop, to extend or to hand to any solver.

    Jobs and stages are numbered from 1, and machines from 1 across all stages. `X[i, j, l]` is 1 if job l directly
    follows job j on machine i. Job 0 stands for a machine's start, and job n + 1 for its end. `C[t, j]` is the time at
    which job j ends at stage t, and `O[t, j]` is its processing time. The objective is called `value`. Times are in the
    instance's own unit.

    Args:
        instance: The instance. It may have releases, due dates, weights, setups, machines that become available late,
            and jobs that skip stages.
        objective: "makespan", "flowtime", "tardiness", "tardy-jobs", a sum of these, or "makespan-tardy".
        lambda_: The makespan's share in "makespan-tardy", from 0 to 1. The number of tardy jobs has the rest.
        memory: The gigabytes that solving may take. A model that would need more is refused.
        extra_time: How much to raise the upper bounds of `C`. They leave room for every schedule that has no needless
            idle time. If your constraints delay the work, give the sum of those delays.

    Returns:
        A Pyomo `ConcreteModel`. `solve_model` solves it, and `schedule_of` reads the schedule from a solved one.

    Raises:
        InputError: The model cannot express the objective or a rule of the instance, or it would be too large.
    """
    require_extra_time(extra_time)
    problem = Problem.of(instance, "hybrid", objective, lambda_)
    problem.require(ZERO_ONE_MODEL, "The 0-1 model")
    require_memory(problem, arc_count(problem.ticks), ZERO_ONE, memory, "refine")
    tick = problem.ticks.tick
    builder = Builder(problem, None, tick, problem.unit, math.ceil(Fraction(float(extra_time)) / tick))
    return Origin(problem, _solution).attached_to(builder.model)


def _solution(model: Any, problem: Problem) -> Solution:
    ticks, names = problem.ticks, problem.instance.job_names
    queues = _queues(chosen(model, "X"), len(ticks.stage_of), len(names))
    counts, ends = np.zeros((2, *ticks.visits.shape))
    for stage, queue in zip(ticks.stage_of, queues, strict=True):
        counts[stage, queue] += 1
    for stage, job in np.argwhere(counts != ticks.visits):
        raise InputError(
            f"The solution breaks the shop's rules. {names[job]} is in the queues of {counts[stage, job]:.0f} machines "
            f"of {problem.instance.stages[stage].name}, and must be in one."
        )
    for (stage, job), end in values(model, "C").items():
        ends[stage - 1, job - 1] = end
    return Solution(*machine_queues.from_queues(ticks, queues), ends * ticks.visits)


def _queues(arcs: list[tuple[int, int, int]], machines: int, jobs: int) -> list[list[int]]:
    """Each machine's jobs from 0, found by following its arcs from its start to its end."""
    successor, queues = {(machine, job): following for machine, job, following in arcs}, []
    for machine in range(1, machines + 1):
        queue = [0]
        while (machine, queue[-1]) in successor:
            queue.append(successor.pop((machine, queue[-1])))
        queues.append([job - 1 for job in queue[1:-1]])
        if queue[-1] != jobs + 1 or len(queue) - 1 != sum(arc[0] == machine for arc in arcs):
            raise InputError(f"The solution breaks the shop's rules. The arcs `X` of machine {machine} are no queue.")
    return queues
