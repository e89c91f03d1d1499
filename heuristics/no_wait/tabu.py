"""Strict, static and reactive tabu search. An iteration makes the best admissible move.

A move is admissible if it is not tabu, or if it gives a new best. The paper does not say what happens when none
is: here a random move is made.

Fink & Voß, Solving the continuous flow-shop scheduling problem by metaheuristics, section 4.3.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.heuristics.no_wait import memory
from flowgap.heuristics.no_wait.chain import report, size
from flowgap.heuristics.no_wait.neighbourhood import (
    Neighbourhood,
    begin,
    make,
    move_count,
    price_moves,
    random_move,
)

_STATE = np.dtype([(name, np.int64) for name in ("length", "calm", "recurring", "escaping")])


class _Rules(NamedTuple):
    threshold: int  # a move is tabu if it breaks this many listed arcs; 0: if it leads to a sequence seen before
    length: int  # of the list, at first
    longest: int = 0  # what a reactive list may grow to; 0 for a fixed one
    patience: int = 0
    escape: int = 0


class _Search(NamedTuple):
    near: Neighbourhood
    rules: _Rules
    recency: memory.Recency
    trajectory: memory.Trajectory
    state: Array  # one _STATE record


def strict_ts(run: Run, **search: Any) -> None:
    """Never return to a sequence."""
    _search(run, begin(run, **search), _Rules(0, 0))


def static_ts(run: Run, threshold: int, length: int | None, **search: Any) -> None:
    """Never break `threshold` or more of the last `length` arcs that were made."""
    length = length or round(3 * math.sqrt(len(run.problem.instance.jobs)))
    _search(run, begin(run, **search), _Rules(threshold, length))


def reactive_ts(
    run: Run, threshold: int, longest: int | None, patience: int | None, escape: int, **search: Any
) -> None:
    """As `static_ts`, with a length that starts at 1.

    It grows to min(max(l + 2, 1.2 l), longest) whenever a sequence recurs, and falls to max(min(l − 2, l / 1.2), 1)
    after `patience` iterations in which none has. Once three sequences have each been seen three times, the search
    escapes by `escape` random moves.
    """
    patience = patience or (20 if threshold == 1 else 500)  # a long list bars far more moves at threshold 1
    longest = longest or threshold * len(run.problem.instance.jobs)
    _search(run, begin(run, **search), _Rules(threshold, 1, longest, patience, escape))


def _search(run: Run, near: Neighbourhood, rules: _Rules) -> None:
    jobs, state = len(run.problem.instance.jobs), np.zeros(1, dtype=_STATE)
    state["length"] = rules.length
    search = _Search(near, rules, memory.new_recency(jobs), memory.new_trajectory(jobs, run.seed), state)
    for count in run.budget.slices(run.budget.iterations if move_count(near) else 0):
        _iterate(search, count)
        report(run, near.chain)


@kernel
def _iterate(search: _Search, count: int) -> None:
    near, state = search.near, search.state[0]
    for _ in range(count):
        near.chain.tally[0]["iterations"] += 1
        code = memory.code_of(search.trajectory, near)
        if search.rules.longest:
            _react(search, memory.visit(search.trajectory, code))
        elif not search.rules.threshold:
            memory.visit(search.trajectory, code)
        p, q = random_move(near) if state["escaping"] else _best_admissible(search, code)
        state["escaping"] = max(state["escaping"] - 1, 0)
        memory.list_arcs(search.recency, near, p, q)
        make(near, p, q)


@kernel
def _best_admissible(search: _Search, code: np.uint64) -> tuple[int, int]:
    near, tally = search.near, search.near.chain.tally[0]
    least, record, best = NEVER, tally["best"] - tally["value"], (0, 0)
    for p in range(1, size(near.chain) + 1):
        first, stop = price_moves(near, p)
        for q in range(first, stop):
            delta = near.changes[np.uint64(q)]
            if delta < least and (delta < record or not _tabu(search, code, p, q)):
                least, best = delta, (p, q)
    return best if best[0] else random_move(near)


@kernel
def _tabu(search: _Search, code: np.uint64, p: int, q: int) -> bool:
    if search.rules.threshold:
        listed = memory.listed_arcs(search.recency, search.near, p, q, search.state[0]["length"])
        return listed >= search.rules.threshold
    return memory.seen(search.trajectory, memory.code_after(search.trajectory, search.near, code, p, q))


@kernel
def _react(search: _Search, visits: int) -> None:
    rules, state = search.rules, search.state[0]
    length, state["calm"] = state["length"], state["calm"] + 1
    if visits > 1:
        state["length"], state["calm"] = min(max(length + 2, int(length * 1.2)), rules.longest), 0
    elif state["calm"] >= rules.patience:
        state["length"], state["calm"] = max(min(length - 2, int(length / 1.2)), 1), 0
    state["recurring"] += visits % 3 == 0
    if state["recurring"] == 3:
        state["recurring"], state["escaping"] = 0, rules.escape
