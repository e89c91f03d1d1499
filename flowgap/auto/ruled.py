"""`auto` and `cp-sat` for any shop with rules beyond the basic ones. Such a shop may have no schedule at all."""

from dataclasses import replace
from functools import partial

import numpy as np

from flowgap.auto import one_order
from flowgap.auto.proving import Model, bound_in_full, raise_bound, share_for_bounds, with_hint_for_ties
from flowgap.auto.ruled_makespan import bound_makespan_quickly, has_makespan_bounds
from flowgap.clashes import refute_by_parts, refute_quickly
from flowgap.core.run import Run
from flowgap.heuristics.weave.search import rework
from flowgap.methods.table import call, call_if_able, serves
from flowgap.models.process import isolate
from flowgap.models.size import INTERVALS, require_room, rule_model_size

_PROVABLE = 60
"""The most operations at which CP-SAT has a chance of a proof."""
_DECIDABLE = 600
"""The most operations at which CP-SAT may still find a plan, or show that there is none, after a failed search."""
_BOUNDING = ((20, 40, 300, 1500), (0.3, 0.13, 0.12, 0.35))
"""Numbers of jobs, and the bounds' share of the time at each. Under rules, more time helps the search more."""
_MEMORY = 0.5
"""The most gigabytes that a model may take in `auto`. A larger one would not get far."""


def quick_bound(run: Run) -> None:
    if not run.board.best:
        refute_quickly(run)
    if not run.board.clash:
        call_if_able("stage", run)
        if has_makespan_bounds(run.problem):
            bound_makespan_quickly(run)


def solve(run: Run, memory: float = _MEMORY) -> None:
    """Find a valid plan, raise the bound and search. In a small shop CP-SAT also tries for a proof."""
    if one_order.applies(run.problem):
        run = one_order.begin(run, is_provable(run))
    _first_plan(run, memory := min(memory, _MEMORY))
    if run.budget.exhausted:
        return
    if one_order.applies(run.problem) and run.start and not is_provable(run):
        rework(raise_bound(run, one_order.BOUNDING))
        return
    if not is_provable(run):
        _search(raise_bound(run, float(np.interp(len(run.problem.instance.jobs), *_BOUNDING))))
        return
    _warm_start(run)
    if run.board.best:
        run = raise_bound(run, share_for_bounds(run.problem) / 2)
    if run.budget.iterations is not None:
        _search(run)
        _model(run, memory)
    elif run.threads == 1:
        _model(run.part(0.7), memory)
        _search(run)
    else:
        searching, proving = run.halves()
        run.in_parallel(partial(_model, proving, memory), partial(_search, searching))


def bound(run: Run, memory: float = _MEMORY) -> None:
    model = Model(_warm_start, partial(_model, memory=min(memory, _MEMORY)), share=0.7, share_of_a_sum=0.5)
    bound_in_full(run, model if is_provable(run) else None)


def improve(run: Run) -> None:
    """Lower the value of the board's schedule in a short time."""
    _search(with_hint_for_ties(run))


def cp_sat(run: Run, memory: float) -> None:
    require_room(run, rule_model_size(run.problem), INTERVALS, memory, instead="weave")
    _warm_start(run)
    _model(run, memory)


def is_provable(run: Run) -> bool:
    return _is_within(run, _PROVABLE)


def _first_plan(run: Run, memory: float) -> None:
    """Look for a valid plan, before any bound. If none comes easily, the search and CP-SAT take turns at it."""
    if not run.board.best:
        call("weave", run.within(replace(run.budget.share(0.3), iterations=0), threads=1))
    if is_provable(run):
        return
    for turn, share in enumerate((0.02, 0.1), 2):
        if not run.board.best and not run.budget.exhausted:
            call("weave", run.part(share).reseeded(turn))
    if not run.board.best:
        refute_by_parts(run.part(0.35), INTERVALS.most_variables(memory))
    if not run.board.best and _is_within(run, _DECIDABLE):
        _model(run.part(0.4), memory)


def _search(run: Run) -> None:
    if not run.budget.exhausted:
        call("weave", run.reseeded(1))


def _warm_start(run: Run) -> None:
    operations = len(run.problem.instance.jobs) * len(run.problem.instance.stages)
    call("weave", run.within(run.budget.at_most(0.2, 2000, operations * 1e-6), threads=1))


def _is_within(run: Run, operations: int) -> bool:
    return int(run.problem.ticks.visits.sum()) <= operations and serves("cp-sat", run.problem)


def _model(run: Run, memory: float) -> None:
    isolate(run.signed("cp-sat"), "rules.exact:solve", run.problem, run.board.best, INTERVALS.most_variables(memory))
