"""`solve` and `bound`: from a user's request to a run, and from the run's board to a checked answer."""

import threading
from collections.abc import Callable, Mapping

import numpy as np

from flowgap import auto
from flowgap.core import checker, dispatch, limits
from flowgap.core.errors import InternalError
from flowgap.core.problem import Problem
from flowgap.core.quantities import to_number
from flowgap.core.result import Bound, Progress, Result
from flowgap.core.run import Board, Run
from flowgap.core.schedule import Schedule
from flowgap.core.timetable import timetable
from flowgap.instances.reader import Source, as_instance
from flowgap.methods.table import BOUNDING, SOLVING, choose
from flowgap.supervisor import supervise


def solve(
    instance: Source,
    *,
    shop: str | None = None,
    objective: str = "makespan",
    lambda_: float = 0.5,
    method: str = "auto",
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Find a schedule, check it, and prove a lower bound. `instance` may also be a path or a name.

    The run ends when the bound is met, after `time_limit` seconds of wall time, or after `iterations` of each
    search thread. With neither limit it has 10 s. `threads` defaults to all cores. With `iterations`, one thread
    and the same `seed`, the result is the same every time. `list_methods` gives the methods and `parameters`.

    `progress` is called on the calling thread several times a second. Ctrl-C, or setting `cancel`, returns the
    best so far, marked `interrupted`.
    """
    problem = Problem.of(as_instance(instance), shop, objective, lambda_)
    chosen = choose(problem, method, SOLVING)
    settings, function = chosen.settings(parameters or {}), chosen.load(problem)
    quick_bound = auto.for_problem(problem).quick_bound
    run = _start(problem, time_limit, iterations, seed, threads)

    def work() -> None:
        quick_bound(run.within(run.budget.share(0.2)))
        function(run, **settings)

    interrupted = supervise(run, work, lambda: progress and progress(_progress(run)), cancel)
    if chosen.finite and run.budget.elapsed >= run.budget.seconds:
        run.board.note(cut_short=1)
    schedule, value, proved = _checked(run)
    return Result(
        **problem.description(),
        method=chosen.name,
        schedule=schedule,
        value=to_number(value * problem.unit),
        bound=to_number(proved * problem.unit),
        status="optimal" if value == proved else "feasible",
        seconds=run.budget.elapsed,
        seed=run.seed,
        stats={"iterations": 0, "insertions": 0} | dict(run.board.stats),
        trace=tuple(_in_user_units(problem, *point) for point in run.board.history),
        interrupted=interrupted,
    )


def bound(
    instance: Source,
    *,
    shop: str | None = None,
    objective: str = "makespan",
    lambda_: float = 0.5,
    method: str = "auto",
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Bound:
    """Prove a lower bound, by a bound method or an exact one. The arguments are those of `solve`."""
    problem = Problem.of(as_instance(instance), shop, objective, lambda_)
    chosen = choose(problem, method, BOUNDING)
    settings = chosen.settings(parameters or {})
    function = auto.for_problem(problem).bound if chosen.kind == "auto" else chosen.load(problem)
    run = _start(problem, time_limit, None, 0, threads)
    interrupted = supervise(
        run, lambda: function(run, **settings), lambda: progress and progress(_progress(run)), cancel
    )
    _, _, proved = _checked(run)
    return Bound(
        **problem.description(),
        method=chosen.name,
        value=to_number(proved * problem.unit),
        seconds=run.budget.elapsed,
        stats=dict(run.board.stats),
        interrupted=interrupted,
    )


def _start(problem: Problem, seconds: float | None, iterations: int | None, seed: int, threads: int | None) -> Run:
    budget = limits.budget(seconds, iterations)
    return Run(problem, budget, Board(budget), limits.seed(seed), limits.threads(threads))


def _checked(run: Run) -> tuple[Schedule, int, int]:
    """The best schedule, or the jobs as given if there is none, with its recomputed value and the bound."""
    problem, best, proved = run.problem, run.board.best, run.board.bound
    if best and best.machines is not None:
        schedule = dispatch.timetable(problem, best.order, best.machines)
    elif problem.shop == "hybrid":
        schedule = dispatch.timetable(problem, *dispatch.as_given(problem.ticks))
    else:
        schedule = timetable(problem, best.order if best else np.arange(len(problem.instance.jobs)))
    if conflicts := checker.conflicts(problem, schedule):
        raise InternalError(f"The schedule is infeasible: {conflicts[0]}")
    value = int(checker.value(problem, schedule) / problem.unit)
    if best and value != best.value:
        raise InternalError(f"The search claims a value of {best.value} steps, but the checker finds {value}.")
    if proved > value:
        raise InternalError(f"The bound of {proved} steps is above a checked schedule of {value}.")
    run.board.offer(value, schedule._order)
    return schedule, value, proved


def _progress(run: Run) -> Progress:
    best = run.board.best
    return _in_user_units(run.problem, run.budget.elapsed, best.value if best else None, run.board.bound)


def _in_user_units(problem: Problem, seconds: float, value: int | None, proved: int) -> Progress:
    unit = problem.unit
    return Progress(seconds, None if value is None else to_number(value * unit), to_number(proved * unit))
