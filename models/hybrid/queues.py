"""How a solver's queues become an incumbent."""

from flowgap.core.problem.problem import Problem
from flowgap.core.timing import dispatch
from flowgap.models.process import Link


def offer(link: Link, problem: Problem, queues: list[list[int]]) -> None:
    """They are timed afresh, which drops the solver's needless idle time and its rounding errors.

    Within its tolerances a big-M model can leave a cycle of jobs off every queue. That is no schedule.
    """
    order, machines = dispatch.from_queues(problem.ticks, queues)
    if ((machines == dispatch.SKIPS) == (dispatch.as_given(problem.ticks)[1] == dispatch.SKIPS)).all():
        link.offer(dispatch.value(problem.ticks, problem.objective, order, machines), order, machines)
