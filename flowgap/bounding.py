"""`bound`: from a user's request to a run that only proves, and on to a `Bound`."""

import threading
from collections.abc import Callable, Mapping

from flowgap import auto
from flowgap.certificates.kinds import require_certificate
from flowgap.certificates.making import Makings, certified
from flowgap.certificates.search import certifiable_bounds
from flowgap.core.answers.result import Bound, Progress
from flowgap.core.data.quantities import to_number
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime import limits
from flowgap.instances.reader import Source, as_instance
from flowgap.methods.table import BOUNDING, choose
from flowgap.outcomes import grounds_of, outcome_of, progress_of
from flowgap.replanning.replan import Replan
from flowgap.supervisor import despite_ctrl_c, require_hooks, supervise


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
    certify: bool = False,
) -> Bound:
    """Prove a lower bound: a value that no schedule can beat.

    Use it to judge a schedule that was made elsewhere, or to compare bounds. `solve` proves a bound of its own.

    Args:
        instance: The shop and its jobs: an `Instance`, or a path, name or DataFrame that `read` takes.
        shop: "permutation", "no-wait", "hybrid" or "blocking", with the same default as in `solve`.
        objective: The objective to bound: a term or a sum of terms, as in `solve`.
        lambda_: The factor λ, from 0 to 1, of the makespan in the objective "makespan-tardy".
        method: The name of a bound or an exact method from `list_methods`. The default, "auto", picks bounds that
            suit the shop.
        parameters: The method's parameters by name. `list_methods` lists them.
        time_limit: The most seconds of wall time, not counting compilation. The default is 10.
        threads: The number of threads to use. The default is one for each core.
        progress: A function that is given a `Progress` several times a second, on the calling thread.
        cancel: An event that another thread can set to end the run. As after Ctrl-C, the best bound so far is
            returned, with `interrupted` set.
        certify: Whether to give the bound that a certificate proves, which `save` can then write. "auto" then runs
            only methods that have a certificate. The time for checking the certificate comes on top of the limit.

    Returns:
        A `Bound`, whose `value` is the lower bound. It is valid even if the time ran out.

    Raises:
        InputError: The instance or an argument is wrong, or the method does not hold for one of the shop's rules
            or one of the objective's terms. With `certify`, also if the method has no certificate.
        InternalError: The bound failed flowgap's own check.

    Example:
        >>> import flowgap
        >>> flowgap.bound("ta001", method="one-machine").value
        1232
    """
    problem = Problem.of(as_instance(instance), shop, objective, lambda_)
    chosen = choose(problem, method, BOUNDING)
    settings = chosen.settings(parameters or {})
    if certify:
        require_certificate(problem, chosen.name)
    of_auto = certifiable_bounds if certify else auto.for_problem(problem).bound
    function = of_auto if chosen.kind == "auto" else chosen.load(problem)
    require_hooks(progress, cancel)
    plan, budget = Replan(problem, problem), limits.budget(time_limit)
    run = Run(problem, budget, Board(budget), threads=limits.threads(threads))
    quick_bound = auto.for_problem(problem).quick_bound

    def work() -> None:
        if chosen.kind != "bound":
            quick_bound(run.part(0.2) if certify else run)
        function(run, **settings)

    interrupted = supervise(run, work, lambda: progress and progress(progress_of(run, plan)), cancel)
    _, proved = despite_ctrl_c(lambda: outcome_of(run, plan))
    found = Bound(
        **problem.description(),
        method=chosen.name,
        value=to_number(proved),
        seconds=run.budget.elapsed,
        stats=dict(run.board.stats),
        interrupted=interrupted,
        message=run.board.clash,
        _makings=Makings(problem, chosen.name, run.board.evidence, shop),
        **grounds_of(run, plan, proved),
    )
    return despite_ctrl_c(lambda: certified(found)) if certify else found
