"""`auto` for the hybrid shop, and the exact methods with the starts that they need."""

from dataclasses import replace
from functools import partial

import numpy as np

from flowgap.auto import one_order
from flowgap.auto.proving import Model, bound_in_full, raise_bound, share_for_bounds, with_hint_for_ties
from flowgap.bounds.hybrid.enumeration import enumerate_queues
from flowgap.core.objectives.costs import RATE
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing.windows import Windows
from flowgap.heuristics.overtaking import search as overtaking
from flowgap.methods.table import call, call_if_able, serves
from flowgap.models.process import isolate
from flowgap.models.size import INTERVALS, ZERO_ONE, arc_count, require_room

_PROVABLE, _PROVABLE_IF_SIMPLE = 60, 150
"""The most operations at which CP-SAT has a chance of a proof. A simple shop has no setups and no sum of times."""
_REWORKING, _REWORKING_SETUPS = 0.003, 0.015
"""Temperatures at which `refine` stays close to a good plan."""


def quick_bound(run: Run) -> None:
    call_if_able("stage", run)


def solve(run: Run) -> None:
    """Make a first plan, raise the bound and search. In a small shop CP-SAT also tries for a proof."""
    _enumerate_if_tiny(run)
    if one_order.applies(run.problem):
        run = one_order.begin(run, _provable(run))
    if not run.board.best:  # a first plan may meet the quick bound, and then no other is needed
        call("refine", run.within(replace(run.budget, iterations=0), threads=1))
    if run.budget.exhausted:
        return
    if one_order.applies(run.problem) and not _provable(run):
        _gain_from_overtaking(run)
    elif not _provable(run):
        call("refine", raise_bound(run, share_for_bounds(run.problem)))
    elif run.budget.iterations is not None:
        call("refine", raise_bound(run, share_for_bounds(run.problem)))
        _intervals(run)
    else:
        _warm_start(run)
        run = raise_bound(run, share_for_bounds(run.problem))
        if run.threads == 1:
            if run.sketch:
                _refine_again(run.part(0.15).reseeded(2))
            _intervals(run.within(run.budget.share(0.6)))
            _refine_again(run)
        else:
            searching, proving = run.halves()
            run.in_parallel(partial(_intervals, proving), partial(_refine_again, searching))


def bound(run: Run) -> None:
    _enumerate_if_tiny(run)
    bound_in_full(run, Model(_warm_start, _intervals, share=0.6, share_of_a_sum=0.3) if _provable(run) else None)


def improve(run: Run) -> None:
    """Lower the value of the board's schedule in a short time."""
    _enumerate_if_tiny(run)
    _refine_again(with_hint_for_ties(run))


def enumerate_all(run: Run) -> None:
    _warm_start(run)
    enumerate_queues(run)


def mip(run: Run, solver: str, memory: float) -> None:
    require_room(run, arc_count(run.problem.ticks), ZERO_ONE, memory, instead="refine")
    isolate(run, "hybrid.zero_one:solve", run.problem, _warm_start(run), solver)


def lp(run: Run, solver: str, memory: float) -> None:
    """Solve the LP relaxation. In case it is cut short, the weaker bound from each job alone is posted first."""
    require_room(run, arc_count(run.problem.ticks), ZERO_ONE, memory, instead="stage")
    problem = run.problem
    run.board.prove(problem.value(Windows.of(problem.ticks).arrivals[-1], 0))
    isolate(run, "hybrid.zero_one:relax", problem, _warm_start(run).value, solver)


def cp_sat(run: Run, memory: float) -> None:
    ticks = run.problem.ticks
    sequenced = np.array([ticks.has_setups(each) for each in ticks.stage_of])
    require_room(run, arc_count(ticks, sequenced), INTERVALS, memory, instead="refine")
    _warm_start(run)
    _intervals(run)


def _gain_from_overtaking(run: Run) -> None:
    """Improve the best plan, in which all machines keep one order, by letting jobs overtake."""
    if overtaking.applies(run.problem):
        overtaking.overtake(raise_bound(run, share_for_bounds(run.problem)))
    else:
        temperature = _REWORKING_SETUPS if one_order.saves_setups(run.problem) else _REWORKING
        call("refine", raise_bound(run, one_order.BOUNDING), sequence_share=0, temperature=temperature)


def _enumerate_if_tiny(run: Run) -> None:
    """Try all queues of a tiny shop, for about the time that CP-SAT would take to load."""
    jobs, stages = len(run.problem.ticks.due), len(run.problem.ticks.setups)
    if jobs <= 8 and jobs * stages <= 24 and serves("enumerate", run.problem):
        enumerate_queues(run.signed("enumerate").within(run.budget.counting(100).at_most(0.2, 5_000_000, 0)))


def _provable(run: Run) -> bool:
    """Whether CP-SAT takes the problem, and has a chance of a proof."""
    ticks, stages = run.problem.ticks, range(len(run.problem.ticks.setups))
    is_simple = not (any(map(ticks.has_setups, stages)) or run.problem.costs.sums[:, RATE].any())
    is_small = len(ticks.due) * len(stages) <= (_PROVABLE_IF_SIMPLE if is_simple else _PROVABLE)
    return is_small and serves("cp-sat", run.problem)


def _intervals(run: Run) -> None:
    """Run the CP-SAT model in a child process, from the board's best schedule."""
    isolate(run.signed("cp-sat"), "hybrid.intervals:solve", run.problem, run.board.best)


def _warm_start(run: Run) -> Incumbent:
    """The best schedule after a short `refine` on one thread."""
    operations = len(run.problem.ticks.due) * len(run.problem.ticks.setups)
    call("refine", run.within(run.budget.at_most(0.2, 2000, operations * 1e-6), threads=1))
    assert run.board.best
    return run.board.best


def _refine_again(run: Run) -> None:
    if not run.budget.exhausted:
        call("refine", run.reseeded(1))
