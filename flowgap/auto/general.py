"""`auto` for permutation and no-wait shops whose objective or data is beyond their own fast methods.

Those methods still solve the plain shop that is left when the extra data is dropped. That gives a bound and a start.
"""

from functools import partial

import numpy as np

from flowgap import auto
from flowgap.bounds.general.enumeration import enumerate_orders
from flowgap.bounds.hybrid.stage import least_tardy, stage
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime import limits
from flowgap.core.timing.plant import plant_of
from flowgap.core.timing.windows import Windows
from flowgap.core.vocabulary import Feature
from flowgap.heuristics.general.annealing import offer
from flowgap.methods.table import call
from flowgap.models.process import isolate
from flowgap.models.size import INTERVALS, arc_count, require_room

_ENUMERABLE, _PROVABLE = 13, 25
"""The most jobs at which enumeration and CP-SAT have a chance of a proof."""

quick_bound = stage


def solve(run: Run, memory: float) -> None:
    problem, jobs = run.problem, len(run.problem.instance.jobs)
    _warm_start(run)
    if jobs <= _ENUMERABLE:
        enumerate_orders(run.within(run.budget.counting(1000).share(0.4)))
    only_makespan = problem.objective.name == "makespan-tardy" and (
        problem.objective.lambda_ == 1 or (problem.ticks.due == UNDATED).all()
    )
    _solve_plain_shop(run.within(run.budget.share(0.98 if only_makespan and not problem.features else 0.15)), memory)
    if jobs > _PROVABLE:
        _anneal(run)
    elif run.threads == 1 or run.budget.iterations is not None:
        _anneal(run.within(run.budget.share(0.4)))
        _orders(run)
    else:
        searching, proving = run.halves()
        run.in_parallel(partial(_orders, proving), partial(_anneal, searching))


def bound(run: Run, memory: float) -> None:
    if len(run.problem.instance.jobs) <= _PROVABLE:
        solve(run, memory)
    else:
        _solve_plain_shop(run, memory, bounding=True)


def enumerate_all(run: Run) -> None:
    _warm_start(run)
    enumerate_orders(run)


def cp_sat(run: Run, memory: float) -> None:
    require_room(run, arc_count(run.problem.ticks), INTERVALS, memory, instead="anneal")
    _warm_start(run)
    _orders(run)


def _warm_start(run: Run) -> None:
    call("anneal", run.within(run.budget.at_most(0.05, 200, run.problem.ticks.times.size * 1e-7), threads=1))


def _anneal(run: Run) -> None:
    if not run.budget.exhausted:
        call("anneal", run.reseeded(1))


def _orders(run: Run) -> None:
    isolate(run, "general.orders:solve", run.problem, run.board.best)


def _solve_plain_shop(run: Run, memory: float, bounding: bool = False) -> None:
    """No schedule is better than in the shop with no releases and each job's least setups.

    A skip is no operation of zero length, which would wait its turn, so then the plain shop only gives a start. Where
    jobs may not wait a shorter operation can do harm, so with setups the plain shop lets them wait. So it does if
    they are too many for a tour.
    """
    problem, ticks = run.problem, run.problem.ticks
    terms, relaxes = problem.objective.terms(ticks), Feature.SKIPS not in problem.features
    if run.budget.exhausted or not (terms.makespan or terms.flow):
        return
    windows, budget = Windows.of(ticks), run.budget.apart()
    may_wait = Feature.SETUPS in problem.features or len(ticks.due) > limits.SQUARED_JOBS
    shop = "permutation" if may_wait else problem.shop
    plain = Problem.of(Instance.from_times(windows.least.T), shop, "flowtime" if terms.flow else "makespan")
    inner, methods = Run(plain, budget, Board(budget), run.seed, run.threads), auto.for_problem(plain)
    methods.quick_bound(inner)
    (methods.bound if bounding else methods.solve)(inner, memory)
    if inner.board.best:
        offer(run, plant_of(problem), inner.board.best.order)
    proved = int(inner.board.bound * plain.unit)
    if relaxes and terms.makespan:
        run.board.prove(terms.makespan * proved + terms.tardy * least_tardy(ticks, windows))
    elif relaxes:  # the least weight counts for all jobs together, and the rest of it for each alone
        shared, alone = int(ticks.weight.min()), windows.arrivals[-1] - ticks.release
        run.board.prove(shared * (proved - int(np.sum(ticks.release))) + int((ticks.weight - shared) @ alone))
