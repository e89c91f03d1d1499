"""The batch search as a phase of another: which stage it works on, and how it cools.

An iteration is as many edits as there are jobs.
"""

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.kernels import rng
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import BASIC, STEPWISE, Support
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing import earliest
from flowgap.core.timing.downs import worked
from flowgap.core.timing.plant import Plant
from flowgap.heuristics.batches.batching import Batching
from flowgap.heuristics.batches.edits import families_at

SUPPORT = Support(
    rules=(*BASIC, *STEPWISE),
    terms=("makespan", "flowtime", "tardiness", "tardy-jobs", "max-tardiness", "setup-time"),
    sums=True,
)

_STEPS = 20
_SECONDS_AN_OPERATION = 3e-9
"""The nominal time for each operation of the shop in one edit."""
_HEAT = 0.45, 0.015
"""The first and the last temperature, in units of what a delay of a mean processing time costs."""
_AMPLE_EFFORT = 30
"""A run with fewer than this × jobs² edits is cooler, since it could not mend what heat would break."""
_COLD = 0.2
"""A search that begins cooler than this stays near its start."""


def bottlenecks(problem: Problem, plant: Plant, plan: Incumbent) -> list[int]:
    """The busiest stage of a plan, as a share of its working time: first with setups counted, and then without.

    One stage is listed only once. A poor plan has more setups than are needed, so either may be the true one.
    """
    timetable = earliest.of_incumbent(problem, plan)
    rows, end, stages = timetable.operations, int(timetable.completions.max()), plant.machines[:-1]
    room = [
        (worked(plant.delays.downs, machine, since, end) if plant.delays else max(end - since, 0)) + 1.0
        for machine, since in enumerate(plant.available)
    ]

    def busiest(lengths: Array) -> int:
        work = np.bincount(rows.machine, lengths, len(plant.times))
        return int(np.argmax(np.add.reduceat(work, stages) / np.add.reduceat(room, stages)))

    times = plant.times[rows.machine, rows.job]
    return list(dict.fromkeys([busiest(times + rows.setup), busiest(times)]))


def has_batches(problem: Problem, stage: int) -> bool:
    """Whether the stage has setups between families, with two jobs or more to a family on average."""
    families = families_at(problem.ticks, stage)
    return 1 < int(families.max()) + 1 <= len(families) / 2


def anneal_batches(
    run: Run,
    plant: Plant,
    start: Incumbent,
    stage: int,
    random: rng.Generator,
    *,
    cost: float,
    heat: tuple[float, float] = _HEAT,
) -> Incumbent:
    """Anneal a stage's queues on one thread. `heat` is a long run's first and last temperature, in units of `cost`.

    Returns its own best plan, unless that is no better than `start` and no real departure from it.
    """
    (stages, jobs), budget, edits = plant.shape, run.budget, 0
    seconds_an_edit = _SECONDS_AN_OPERATION * stages * jobs
    planned = budget.remaining / seconds_an_edit if budget.iterations is None else budget.iterations * jobs
    warmth = min(1.0, planned / (_AMPLE_EFFORT * jobs**2))
    first, last = heat[0] * warmth, heat[1] * warmth**0.5
    batching = Batching(run.problem, plant, start, stage, random)
    for progress, step in budget.epochs(_STEPS):
        for count in step.slices(step.iterations and step.iterations * jobs):
            batching.try_moves(cost * first ** (1 - progress) * min(first, last) ** progress, count)
            edits += count
        _offer(run, found := batching.best())
    run.board.count(iterations=edits // jobs)
    return found if found.value < start.value or (first > _COLD and not run.problem.tie) else start


def _offer(run: Run, found: Incumbent) -> None:
    """Post a plan if it is the best. Beyond the basic rules it carries its operations, which later phases read."""
    if run.board.best and found.value < run.board.best.value:
        rows = None if run.problem.has_basic_rules_only else earliest.of_incumbent(run.problem, found).operations
        run.board.offer(*found._replace(operations=rows))
