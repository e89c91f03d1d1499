"""The permutation shop's exact methods and its LP, each given the start that it needs."""

from flowgap.bounds.permutation.branch_and_bound import branch_and_bound
from flowgap.core.arrays import Ints
from flowgap.core.errors import InputError
from flowgap.core.run import Run
from flowgap.core.runtime import limits
from flowgap.methods.table import call
from flowgap.models.process import isolate
from flowgap.models.size import POSITIONAL, PRECEDENCE, require_room

BNB_GROWTH = 2
"""Each pass of the method `bnb` should take twice the nodes of the last, so its bound rises as its time doubles."""
_WARM_SHARE = 0.1


def quick_bound(run: Run) -> None:
    call("one-machine" if run.problem.plain_term == "flowtime" else "two-machine", run)


def bnb(run: Run) -> None:
    require_size_for_bnb(run)
    warm_start(run)
    branch_and_bound(run, BNB_GROWTH)


def require_size_for_bnb(run: Run) -> None:
    if len(run.problem.instance.jobs) > limits.SQUARED_JOBS:
        raise InputError(f"Method 'bnb' takes up to {limits.SQUARED_JOBS:,} jobs. Use auto.")


def mip(run: Run, solver: str, memory: float) -> None:
    jobs, machines = run.problem.ticks.times.shape
    require_room(run, jobs * (jobs + machines), POSITIONAL.times(machines), memory, instead="bnb")
    isolate(run, "permutation.positional:solve", run.problem, warm_start(run), solver)


def lp(run: Run, solver: str, memory: float) -> None:
    """Solve the positional LP. In case it is cut short, the bound from each job's own total time is posted first."""
    times = run.problem.ticks.times
    require_room(run, len(times) * sum(times.shape), POSITIONAL.times(times.shape[1]), memory, instead="lp-lagrangian")
    run.board.prove(run.problem.value(times.sum(axis=1), 0))
    isolate(run, "permutation.positional:relax", run.problem, solver)


def cp_sat(run: Run, memory: float) -> None:
    jobs, machines = run.problem.ticks.times.shape
    require_room(run, jobs * (jobs // 2 + machines), PRECEDENCE.times(machines), memory, instead="bnb")
    isolate(run, "permutation.precedence:solve", run.problem, warm_start(run))


def warm_start(run: Run, share: float = _WARM_SHARE) -> Ints:
    """The best sequence after a short `ig` on one thread."""
    flow = run.problem.plain_term == "flowtime"
    call("neh", run.within(run.budget.share(0.1 if flow else 0.5)))  # with thousands of jobs it could take all
    call("ig", run.within(run.budget.at_most(share, *_warm_effort(run)), threads=1))
    assert run.board.best
    return run.board.best.order


def reheat(run: Run) -> None:
    """Run `ig` again, and hotter, to leave the valley in which a warm start may have stuck."""
    iterations, seconds_each = _warm_effort(run)
    budget = run.budget.at_most(_WARM_SHARE, 2 * iterations, seconds_each)
    call("ig", run.reseeded(1).within(budget, threads=1), temperature=2.0, final_temperature=0.6)


def finish_warm_start(run: Run, seconds_spent: float) -> None:
    """Go on with `ig` if earlier runs had far less time for it than a warm start needs.

    The seconds depend on the machine, so a run that is limited by iterations does not look at them.
    """
    iterations, seconds_each = _warm_effort(run)
    if run.budget.iterations is None and (owed := iterations * seconds_each - seconds_spent) > seconds_spent:
        call("ig", run.within(run.budget.share(_WARM_SHARE, at_most=owed), threads=1))


def _warm_effort(run: Run) -> tuple[int, float]:
    """The iterations of `ig` in a warm start, and the nominal seconds of each."""
    size = run.problem.ticks.times.size
    return (500, size * 1e-6) if run.problem.plain_term == "flowtime" else (10_000, size * 2e-8)
