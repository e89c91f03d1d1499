"""How a solver's queues become an incumbent."""

from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest, machine_queues
from flowgap.models.process import Link


def offer(link: Link, problem: Problem, queues: list[list[int]]) -> None:
    """They are timed afresh, which drops the solver's needless idle time and its rounding errors.

    Within its tolerances a big-M model can leave a cycle of jobs off every queue. That is no schedule.
    """
    order, machines = machine_queues.from_queues(problem.ticks, queues)
    if (
        (machines == machine_queues.SKIPS) == (machine_queues.as_given(problem.ticks)[1] == machine_queues.SKIPS)
    ).all():
        link.offer(*earliest.valued(problem, order, machines))
