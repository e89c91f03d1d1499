"""`solve` and `bound`: from a user's request to a run, and from its `outcomes` to an answer."""

import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from flowgap import auto, own_methods, ties
from flowgap.core.answers.result import Bound, Progress, Result
from flowgap.core.data.quantities import to_number
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime import limits
from flowgap.core.runtime.budget import Budget
from flowgap.instances.reader import Source, as_instance
from flowgap.methods.table import BOUNDING, SOLVING, choose
from flowgap.outcomes import grounds_of, in_user_units, outcome_of, progress_of
from flowgap.rehearsal import bounds_rehearsed
from flowgap.replanning import goals
from flowgap.replanning.comparing import with_comparison
from flowgap.replanning.old_plan import Since, asked_for
from flowgap.replanning.replan import Replan
from flowgap.supervisor import despite_ctrl_c, supervise

_SECONDS_TO_CHECK = 1.5e-5
"""Nominal, for each operation."""


def solve(
    instance: Source,
    *,
    shop: str | None = None,
    objective: str = goals.OBJECTIVE,
    lambda_: float = goals.LAMBDA,
    then: str | Iterable[str] | None = None,
    method: str | Callable[..., Any] = "auto",
    parameters: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
    from_plan: Any = None,
    freeze_until: Any = None,
    now: Any = None,
    actuals: Any = None,
    dates: str | None = None,
) -> Result:
    """Find a schedule, check it, and prove a lower bound. `instance` may also be a path or a name.

    The run ends when the bound is met, after `time_limit` seconds of wall time, or after `iterations` of each
    search thread. With neither limit it has 10 s. `threads` defaults to all cores. With `iterations`, one thread
    and the same `seed`, the result is the same every time. `list_methods` gives the methods and `parameters`.

    A shop with rules such as deadlines may have no schedule. The result's `status` and `message` then say so.

    `objective` is a term, "makespan-tardy", or a sum such as "tardiness + 0.1*setup-time". `then` is a term, or a list
    of terms, by which to break ties. For `auto` it is "flowtime" by default if the objective is only about due dates,
    and "none" turns that off. The value, the bound and the status are about the objective alone.

    `progress` is called on the calling thread several times a second. Ctrl-C, or setting `cancel`, returns the
    best so far, marked `interrupted`.

    `method` may be your own function from an instance to a sequence or a plan. It is given `parameters`, and any of
    seed, time_limit, iterations, threads, shop, objective and lambda_ that it has a keyword for. Its output is checked.

    `from_plan` is a plan as for `check`, a list of jobs, or "given" for the instance's own order. The result is never
    worse, and has its `gain`. Jobs may have come or gone since. With `freeze_until`, a number or a date, whatever
    started before then stays, nothing else starts before it, and the bound is for such plans. `dates` is as in `read`.

    `now`, a number or a date, plans again from that moment, by default for the old plan's shop and objective. `actuals`
    is what really happened: a path, a DataFrame or rows, with job, stage, machine, start, and end or remaining. Those
    facts stand whatever rule they break. All else that the old plan had begun is taken to have gone as planned.
    """
    instance, since = as_instance(instance), Since(freeze_until, now, actuals)
    _require_hooks(progress, cancel)
    if callable(method):
        if any(each is not None for each in (from_plan, *since)):
            raise InputError("A function of your own cannot start from a plan.")
        ties.terms_for(whole := Problem.of(instance, shop, objective, lambda_), None, then)
        given = {"seed": seed, "time_limit": time_limit, "iterations": iterations, "threads": threads}
        return own_methods.solve_with(method, whole, parameters or {}, **given)
    plan = asked_for(instance, {"shop": shop, "objective": objective, "lambda_": lambda_}, from_plan, since, dates)
    chosen = choose(plan.rest, method, SOLVING)
    settings, function = chosen.settings(parameters or {}), chosen.load(plan.rest)
    quick_bound = auto.for_problem(plan.rest).quick_bound
    tie_terms, budget = ties.terms_for(plan.rest, chosen, then), limits.budget(time_limit, iterations)
    budget = _less_the_check(budget, plan.rest)
    run = _start(plan, ties.before_ties(budget, tie_terms), seed, threads)

    def work() -> None:
        quick_bound(run.within(run.budget.share(0.2)))
        if not run.board.clash:
            function(run, **settings)
        ties.break_ties(run, budget, tie_terms)

    with bounds_rehearsed(run) if chosen.kind == "auto" else nullcontext():
        interrupted = supervise(run.within(budget), work, lambda: progress and progress(progress_of(run, plan)), cancel)
    if chosen.finite and run.budget.elapsed >= run.budget.seconds:
        run.board.note(cut_short=1)
    outcome, proved = despite_ctrl_c(lambda: outcome_of(run, plan))
    result = Result(
        **plan.whole.description(),
        **outcome,
        method=chosen.name,
        then=tie_terms,
        bound=to_number(proved),
        seconds=run.budget.elapsed,
        seed=run.seed,
        stats={"iterations": 0, "insertions": 0} | dict(run.board.stats),
        trace=tuple(in_user_units(plan, *point) for point in run.board.history),
        interrupted=interrupted,
        **grounds_of(run, plan, proved),
        from_value=None if plan.from_value is None else to_number(plan.from_value),
    )
    return with_comparison(result, plan)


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
    _require_hooks(progress, cancel)
    run = _start(plan := Replan(problem, problem), limits.budget(time_limit), 0, threads)
    quick_bound = auto.for_problem(problem).quick_bound

    def work() -> None:
        if chosen.kind != "bound":
            quick_bound(run)
        function(run, **settings)

    interrupted = supervise(run, work, lambda: progress and progress(progress_of(run, plan)), cancel)
    _, proved = despite_ctrl_c(lambda: outcome_of(run, plan))
    return Bound(
        **problem.description(),
        method=chosen.name,
        value=to_number(proved),
        seconds=run.budget.elapsed,
        stats=dict(run.board.stats),
        interrupted=interrupted,
        message=run.board.clash,
        **grounds_of(run, plan, proved),
    )


def _require_hooks(progress: object, cancel: object) -> None:
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function of one argument, not {progress!r:.40}.")
    if not (cancel is None or hasattr(cancel, "is_set")):
        raise InputError(f"cancel must be a threading.Event, not {cancel!r:.40}.")


def _less_the_check(budget: Budget, problem: Problem) -> Budget:
    """Under the rules of a real shop, a large plan takes a noticeable time to be handed over and checked."""
    seconds = 0 if problem.has_basic_rules_only else _SECONDS_TO_CHECK * problem.ticks.visits.size
    return replace(budget, seconds=max(budget.seconds - seconds, 0.9 * budget.seconds))


def _start(plan: Replan, budget: Budget, seed: int, threads: int | None) -> Run:
    run = Run(plan.rest, budget, Board(budget), limits.seed(seed), limits.threads(threads), plan.start, plan.hint)
    if plan.start:
        run.board.offer(*plan.start)
    return run
