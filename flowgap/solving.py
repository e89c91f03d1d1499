"""`solve`: from a user's request to a run, and from its `outcomes` to a `Result`."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flowgap import auto, own_methods, ties
from flowgap.core.answers.result import Progress, Result
from flowgap.core.data.quantities import to_number
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime import clock, limits
from flowgap.core.runtime.budget import Budget
from flowgap.instances.reader import Source, as_instance
from flowgap.long_proofs.request import Request, requested
from flowgap.methods.table import SOLVING, choose
from flowgap.outcomes import grounds_of, in_user_units, outcome_of, progress_of
from flowgap.rehearsal import bounds_rehearsed
from flowgap.replanning import goals
from flowgap.replanning.comparing import with_comparison
from flowgap.replanning.old_plan import Since, asked_for
from flowgap.replanning.replan import Replan
from flowgap.supervisor import despite_ctrl_c, require_hooks, supervise

if TYPE_CHECKING:
    from flowgap.long_proofs.proof import LongProof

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
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
    worker_wait: float | None = None,
) -> Result:
    """Find a good schedule, check it, and prove how far from the best it can be.

    The run ends at its limit, or sooner if it proves the schedule optimal or the method comes to its own end.
    A shop with rules such as deadlines may have no schedule. That is no error: the result's `status` says so.

    Args:
        instance: The shop and its jobs: an `Instance`, or a path, name or DataFrame that `read` takes.
        shop: "permutation" (one job order on all machines), "no-wait" (the same, and no job waits between stages),
            "hybrid" (any order on each machine) or "blocking" (the default shop with no buffers). The default is
            "hybrid" if a stage has several machines, and otherwise "permutation".
        objective: What to minimise. It is a term, a sum of terms such as "tardiness + 0.1*setup-time", or
            "makespan-tardy". The terms are "makespan" (the default), "flowtime", "tardiness", "max-tardiness",
            "tardy-jobs", "setup-time" and, with `from_plan`, "changes".
        lambda_: The factor λ, from 0 to 1, in "makespan-tardy", which is λ × makespan + (1 − λ) × tardy-jobs.
        then: A term, or a list of terms, that decides between schedules of equal value. By default "auto" uses
            "changes" if there is a `from_plan`, and then "flowtime" if the objective is only about due dates.
            "none" turns that off. The value, the bound and the status are about the objective alone.
        method: A name from `list_methods`; the default, "auto", suits every shop. It may also be your own function
            from an instance to a job order or a plan, whose output is checked. That function is given `parameters`,
            and each of seed, time_limit, iterations, threads, shop, objective and `lambda_` for which it has a keyword.
            It must keep to the limits itself, and cannot start from a plan.
        parameters: The method's parameters by name, such as `{"d": 3}`. `list_methods` lists them.
        time_limit: The most seconds of wall time, not counting compilation. The default is 10, or no limit if
            `iterations` is given.
        iterations: The most iterations of each search thread. With one thread, the same `seed` and no time limit,
            the result is the same every time.
        seed: The seed of the random numbers, a whole number from 0.
        threads: The number of threads to use. The default is one for each core.
        progress: A function that is given a `Progress` several times a second, on the calling thread.
        cancel: An event that another thread can set to end the run. As after Ctrl-C, the best schedule so far is
            returned, with `interrupted` set.
        from_plan: An old plan to improve: a plan as for `check`, a list of jobs, or "given" for the instance's own
            order. Jobs may have come or gone since. The result is never worse than the old plan, and reports its
            `gain` and a `comparison`.
        freeze_until: A time, as a number in the instance's unit or as a date. Whatever `from_plan` starts before it
            stays as it is, and nothing else starts before it. The bound then holds for such plans only.
        now: A time, as a number or a date, from which to plan again. It needs `from_plan`, whose shop and objective
            become the defaults, and cannot be combined with `freeze_until`.
        actuals: What really happened before `now`: a path, a DataFrame or a list of rows, with job, stage, machine,
            start, and either end or remaining. These facts stand even if they break a rule. All other work that the
            old plan had begun is taken to have gone as planned.
        dates: The order of day, month and year in the tables of `from_plan` and `actuals`: "dmy", "mdy" or "ymd".
        checkpoint: For the method "bnb": a file in which the search keeps its state as it goes. If the file exists,
            the search goes on from it. The limits apply to each run alone.
        scheduler: For the method "bnb": the address of a Dask scheduler, a Dask cluster or a `Client`. Every thread of
            its workers then searches, and `threads` is not used. `iterations` counts the nodes of the whole cluster.
        worker_wait: The most seconds to wait while the scheduler has no worker. The default is 30.

    Returns:
        A `Result` with the checked schedule, its value, a proved lower bound and the gap between them.

    Raises:
        InputError: The instance, a plan or an argument is wrong, or the method cannot handle one of the shop's
            rules or one of the objective's terms. Or the checkpoint is damaged, in use, not writable or of another
            problem. Or the scheduler cannot be reached, or gets no worker.
        InternalError: The schedule or the bound failed flowgap's own check.

    Example:
        >>> import flowgap
        >>> shop = flowgap.Instance.from_times([[3, 1], [1, 4], [3, 4]])
        >>> result = flowgap.solve(shop, time_limit=5)
        >>> result.value, result.bound, result.status
        (10, 10, 'optimal')
        >>> result.schedule.sequence
        ['J2', 'J3', 'J1']
    """
    instance, since = as_instance(instance), Since(freeze_until, now, actuals)
    require_hooks(progress, cancel)
    request = requested(method, checkpoint, scheduler, worker_wait)
    if callable(method):
        if any(each is not None for each in (from_plan, *since)):
            raise InputError("A function of your own cannot start from a plan. Use one of flowgap's methods for that.")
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

    with _long_proof(run, request) as proof, bounds_rehearsed(run) if chosen.kind == "auto" else nullcontext():
        task = proof.work if proof else work
        interrupted = supervise(run.within(budget), task, lambda: progress and progress(progress_of(run, plan)), cancel)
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


def _long_proof(run: Run, request: Request | None) -> AbstractContextManager["LongProof | None"]:
    if request is None:
        return nullcontext()
    with clock.paused():
        from flowgap.long_proofs.proof import opened
    return opened(run, request)


def _less_the_check(budget: Budget, problem: Problem) -> Budget:
    """Under the rules of a real shop, a large plan takes a noticeable time to be handed over and checked."""
    seconds = 0 if problem.has_basic_rules_only else _SECONDS_TO_CHECK * problem.ticks.visits.size
    return replace(budget, seconds=max(budget.seconds - seconds, 0.9 * budget.seconds))


def _start(plan: Replan, budget: Budget, seed: int, threads: int | None) -> Run:
    run = Run(plan.rest, budget, Board(budget), limits.seed(seed), limits.threads(threads), plan.start, plan.hint)
    if plan.start:
        run.board.offer(*plan.start)
    return run
