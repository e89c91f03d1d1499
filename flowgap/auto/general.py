"""`auto` for permutation and no-wait shops whose objective or data is beyond their own tuned methods.

The tuned methods still solve the *plain* shop that is left when the extra data is dropped. That gives a bound and a
start.
"""

from functools import partial

from flowgap import auto
from flowgap.auto.proving import Step, bound_each_term, raise_bound, share_for_bounds, with_hint_for_ties
from flowgap.bounds.general.enumeration import enumerate_orders
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.support import PLAIN, Support
from flowgap.core.run import Run
from flowgap.core.runtime import limits
from flowgap.core.timing import earliest
from flowgap.core.timing.windows import Windows
from flowgap.methods.table import call, call_if_able, serves
from flowgap.models.process import isolate
from flowgap.models.size import INTERVALS, arc_count, require_room

_ENUMERABLE, _PROVABLE = 13, 25
"""The most jobs at which enumeration and CP-SAT have a chance of a proof."""

_MOST_FOR_LANES = 600
"""`ig-sum` times every move to the end of the sequence. With more jobs it shares the time with `anneal`."""

_TRIAL_STEPS, _STEPS_A_JOB = 80, 30
"""Steps of the positional bound: in a trial, and for each job in full. It runs in full if it may beat `prices`."""
_BOUNDING = 0.3
"""The general bounds get at least this share of a solve's time. With one machine a stage there are three of them."""

_PLAIN_SHOP_BOUNDS = Support(
    rules=("releases", "availability", "setups", "weights"), terms=("makespan", "flowtime", "tardiness")
)
"""Where the plain shop's bounds hold. Skips are left out, as there a skipped operation would have to wait its turn."""


def quick_bound(run: Run) -> None:
    call_if_able("stage", run)


def solve(run: Run, memory: float) -> None:
    """Make a start, solve the plain shops and raise the bound. Then search, with CP-SAT too if it may find a proof."""
    problem = run.problem
    _warm_start(run)
    _enumerate_if_small(run)
    is_plain_in_effect = problem.costs.is_makespan_alone and not problem.rules
    _solve_plain_shops(
        run.within(run.budget.share(0.98 if is_plain_in_effect else 0.15 * len(_plain_terms(problem)))), memory
    )
    run = raise_bound(run, max(_BOUNDING, share_for_bounds(problem)), *_positions(run))
    if not _provable(run):
        _search(run)
    elif run.threads == 1 or run.budget.iterations is not None:
        _search(run.within(run.budget.share(0.4)))
        _orders(run)
    else:
        searching, proving = run.halves()
        run.in_parallel(partial(_orders, proving), partial(_search, searching))


def bound(run: Run, memory: float) -> None:
    """Spend the run on bounds: the general ones, those of each term of a sum, and then CP-SAT or the plain shops."""
    if len(run.problem.coefficients) > 1:
        _warm_start(run)
        _enumerate_if_small(run.within(run.budget.share(0.25)))
        raise_bound(run, 0.3, *_positions(run))
        bound_each_term(run.part(0.7 if _provable(run) else 1), memory=memory)
    if _provable(run):
        solve(run, memory)
    else:
        plain = [(partial(_solve_plain_shops, memory=memory, bounding=True), 1.0)] if _plain_terms(run.problem) else []
        raise_bound(run, 1, *_positions(run), *plain)
        _solve_plain_shops(run, memory, bounding=True)  # in whatever time is left


def improve(run: Run) -> None:
    """Lower the value of the board's schedule in a short time."""
    _enumerate_if_small(run)
    _anneal(with_hint_for_ties(run))


def enumerate_all(run: Run) -> None:
    _warm_start(run)
    enumerate_orders(run)


def cp_sat(run: Run, memory: float) -> None:
    require_room(run, arc_count(run.problem.ticks), INTERVALS, memory, instead="anneal")
    _warm_start(run)
    _orders(run)


def _warm_start(run: Run) -> None:
    call("anneal", run.within(run.budget.at_most(0.05, 200, run.problem.ticks.times.size * 1e-7), threads=1))


def _search(run: Run) -> None:
    has_lanes = serves("ig-sum", run.problem)
    is_shared = len(run.problem.instance.jobs) > _MOST_FOR_LANES
    if has_lanes and not run.budget.exhausted:
        call("ig-sum", run.part(0.5 if is_shared else 1).reseeded(1))
    if is_shared or not has_lanes:
        _anneal(run)


def _anneal(run: Run) -> None:
    if not run.budget.exhausted:
        call("anneal", run.reseeded(1))


def _enumerate_if_small(run: Run) -> None:
    if len(run.problem.instance.jobs) <= _ENUMERABLE and serves("enumerate", run.problem):
        enumerate_orders(run.signed("enumerate").within(run.budget.counting(1000).share(0.4)))


def _provable(run: Run) -> bool:
    return len(run.problem.instance.jobs) <= _PROVABLE and serves("cp-sat", run.problem)


def _orders(run: Run) -> None:
    """Run the CP-SAT model of job orders in a child process, from the board's best schedule."""
    isolate(run.signed("cp-sat"), "general.orders:solve", run.problem, run.board.best)


def _positions(run: Run) -> list[Step]:
    """The steps of the positional bound on tardiness, if it applies. A trial of `prices` shows what it must beat."""
    problem = run.problem
    if "tardiness" not in problem.coefficients or problem.for_term("tardiness").beyond(_PLAIN_SHOP_BOUNDS):
        return []
    return [(_try_prices, 0.4), (_bound_tardiness, 5)] if problem.ticks.weight.all() else []


def _try_prices(run: Run) -> None:
    call("prices", alone := run.aside(run.problem.for_term("tardiness"), run.budget))
    run.adopt(alone)


def _bound_tardiness(run: Run) -> None:
    """Bound the tardiness by `lp-lagrangian`, in the plain permutation shop with the same due dates.

    Every job counts with the least weight of any job.
    """
    ticks = run.problem.ticks
    due = [None if each == UNDATED else each for each in ticks.due.tolist()]
    plain = Problem.of(Instance.from_times(Windows.of(ticks).least.T, due=due), "permutation", "tardiness")
    # Branching will raise the prices' bound, and the more so the longer the line is for its number of jobs.
    with_branching = 1 + min(0.3 * len(ticks.setups) / len(due), 0.15)
    to_beat = with_branching * run.board.part("tardiness") / run.problem.coefficients["tardiness"]

    def bound_after(steps: int) -> int:
        call("lp-lagrangian", inner := run.aside(plain, run.budget), steps=steps)
        proved = int(inner.board.bound * plain.unit) * int(ticks.weight.min())
        run.signed("lp-lagrangian").prove_term("tardiness", proved)
        return proved

    short, long = bound_after(_TRIAL_STEPS), bound_after(2 * _TRIAL_STEPS)
    if 2 * long - short > to_beat:  # what it lacks falls to about half with twice the steps
        bound_after(_STEPS_A_JOB * len(due))


def _plain_terms(problem: Problem) -> list[str]:
    return [term for term in problem.coefficients if term in PLAIN.terms]


def _solve_plain_shops(run: Run, memory: float, bounding: bool = False) -> None:
    """Solve a plain shop for each term of the objective that the tuned methods know."""
    terms = _plain_terms(run.problem)
    for done, term in enumerate(terms):
        if not run.budget.exhausted:
            _solve_plain_shop(run.within(run.budget.share(1 / (len(terms) - done))), term, memory, bounding)


def _solve_plain_shop(run: Run, term: str, memory: float, bounding: bool) -> None:
    """Solve the plain shop for one term, or only bound it. Post its order, and its bound where that holds.

    No schedule is better than in the shop with no releases, in which each operation has its least setup.

    In a no-wait shop a shorter operation can do harm, so with setups the plain shop lets jobs wait. It also lets them
    wait if they are too many for a table of delays.
    """
    problem, ticks, windows = run.problem, run.problem.ticks, Windows.of(run.problem.ticks)
    may_wait = any(rule.name == "setups" for rule in problem.rules) or len(ticks.due) > limits.SQUARED_JOBS
    plain = Problem.of(Instance.from_times(windows.least.T), "permutation" if may_wait else problem.shop, term)
    inner, methods = run.aside(plain, run.budget), auto.for_problem(plain)
    methods.quick_bound(inner)
    (methods.bound if bounding else methods.solve)(inner, memory)
    if inner.board.best:
        run.board.offer(*earliest.valued(problem, inner.board.best.order))
    if problem.for_term(term).beyond(_PLAIN_SHOP_BOUNDS):
        return
    proved = int(inner.board.bound * plain.unit)
    if term == "flowtime":  # the least weight counts for all jobs together, and the rest of it for each alone
        shared, alone = int(ticks.weight.min()), windows.arrivals[-1] - ticks.release
        proved = shared * (proved - int(ticks.release.sum())) + int((ticks.weight - shared) @ alone)
    run.signed(*inner.board.bound_methods).prove_term(term, proved)
