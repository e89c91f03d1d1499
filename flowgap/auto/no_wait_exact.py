"""The no-wait shop's exact methods and its LP, each given the start and the arcs that it needs."""

import numpy as np

from flowgap.bounds.no_wait.assignment import assignment
from flowgap.bounds.no_wait.ng_path import rounds
from flowgap.core.arrays import Ints
from flowgap.core.run import Run
from flowgap.core.timing.tour import Tour
from flowgap.methods.table import call
from flowgap.models.process import isolate
from flowgap.models.size import CIRCUIT, THREE_INDEX, require_room

_ARCS_A_JOB = 10


def ng_path(run: Run, memory: float) -> None:
    warm_start(run)
    for _ in rounds(run, call("pq-lagrangian", run), memory):
        pass


def mip(run: Run, solver: str, memory: float) -> None:
    tour = Tour.of(run.problem)
    if tour.slope:
        require_room(run, tour.jobs**3, THREE_INDEX, memory, instead="ng-path")
        isolate(run, "no_wait.three_index:solve", tour, warm_start(run), solver)
    else:
        warm_start(run)
        on_cheap_arcs(run, THREE_INDEX.most_variables(memory), "no_wait.subtours:solve", solver)


def cp_sat(run: Run, memory: float) -> None:
    tour = Tour.of(run.problem)
    if tour.slope:
        require_room(run, tour.jobs**3, CIRCUIT, memory, instead="ng-path")
        isolate(run, "no_wait.circuit:solve", tour, np.argwhere(~np.eye(tour.jobs + 1, dtype=bool)), warm_start(run))
    else:
        warm_start(run)
        on_cheap_arcs(run, CIRCUIT.most_variables(memory), "no_wait.circuit:solve")


def pq_lp(run: Run, solver: str, memory: float) -> None:
    """Solve the three-index LP. In case it is cut short, the weaker assignment bound is posted first."""
    tour = Tour.of(run.problem)
    require_room(run, tour.jobs**3, THREE_INDEX, memory, instead="pq-lagrangian")
    assignment(run)
    isolate(run, "no_wait.three_index:relax", tour, run.problem.unit, solver)


def warm_start(run: Run) -> Ints:
    """The best sequence after a short `ils` on one thread."""
    jobs = len(run.problem.instance.jobs)
    call("nn", run)
    call("ils", run.within(run.budget.at_most(0.2, jobs**2, jobs * 1e-7), threads=1))
    assert run.board.best
    return run.board.best.order


def on_cheap_arcs(run: Run, most_arcs: int, model: str, *arguments: object) -> None:
    """Solve the makespan's tour on ever more of the arcs with the least reduced cost.

    A tour with an arc that is left out costs at least the assignment plus that arc's reduced cost.
    """
    tour, prices = Tour.of(run.problem), assignment(run)
    reduced, size = prices.reduced(tour.delays), _ARCS_A_JOB * tour.jobs
    while (best := run.board.best) and not run.budget.exhausted:
        rank = min(size, most_arcs, reduced.size - 1)
        slack = min(int(np.partition(reduced, rank, axis=None)[rank]), best.value - prices.total)
        chosen, stops = reduced < slack, tour.stops(best.order)
        chosen[stops[:-1], stops[1:]] = True
        isolate(run, model, tour, np.argwhere(chosen), best.order, *arguments, ceiling=prices.total + slack)
        if rank < size or slack == best.value - prices.total:
            return
        size *= 3
