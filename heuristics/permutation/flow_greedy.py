"""flowgap's iterated greedy for the flow time and the tardiness, in which a lane is a position.

An iteration takes up to d jobs out of one stretch of the sequence, and puts each back at its best position. A job near
any change then *wakes*, and gets its best shift or swap, until no job is awake.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.run import Run
from flowgap.heuristics import rules
from flowgap.heuristics.moves import move
from flowgap.heuristics.permutation.flow_line import FlowLine, assign, empty_line, forget, length
from flowgap.heuristics.permutation.flow_moves import Trials, append, lane_count, make_best_move, new_trials
from flowgap.heuristics.permutation.walk import Settings, cooling

_ACCEPTED, _BEST = 0, 1
_HOT_JOBS = 80
"""With more jobs the temperatures fall in proportion, as a run has no time to mend what heat would break."""
_NEAR = 3
"""A change wakes the jobs up to this many positions away."""
_SWAPS, _FAR = 0.3, 0.3
"""The chance that a job is swapped rather than shifted, and that it is tried beyond one vector of positions."""
_MOST_WORK = 2 * 10**9
"""Positions priced × the shop's operations, in one descent. The clock is read only between two iterations."""


class _Walk(NamedTuple):
    line: FlowLine
    trials: Trials
    accepted: Ints
    best: Ints
    values: Ints  # [_ACCEPTED or _BEST]
    awake: Bools  # [job]
    random: rng.Generator


def ig_sum(run: Run, **parameters: Any) -> None:
    """Search on all the run's threads, from the best of its sequence so far and some rules."""
    ticks, line = run.problem.ticks, empty_line(run.problem)
    hints = [] if run.hint is None else [run.hint]
    for order in (*hints, *rules.simple_orders(ticks.times, ticks.release, ticks.due, ticks.weight)):
        run.board.offer(assign(line, np.array(order, dtype=np.int64)), order)
    settings = Settings(**parameters).heated(min(1.0, _HOT_JOBS / len(line.jobs)))
    run.in_parallel(*(partial(search, run, settings, stream) for stream in range(run.threads)))


def search(run: Run, settings: Settings, stream: int) -> None:
    """Run one thread's search from the board's sequence. Its temperatures scale with the jobs that have a cost."""
    line, board, random = empty_line(run.problem), run.board, rng.generator(run.seed, stream)
    accepted, best, values = np.zeros_like(line.jobs), np.zeros_like(line.jobs), np.full(16, np.iinfo(np.int64).max)
    walk = _Walk(line, new_trials(line), accepted, best, values, np.ones(len(best), dtype=np.bool_), random)
    span = min(settings.span, len(best))
    for temperature, budget in cooling(run, settings):
        if board.best and board.best.value < values[_BEST]:
            accepted[:] = best[:] = board.best.order
            values[:] = board.best.value
        assign(line, accepted)
        _, start, rate = line.terms[accepted].T
        pressure = rate[line.heads[1:, -1] > start].sum() + rate.mean()
        for count in budget.slices(budget.iterations):
            _iterate(walk, min(settings.d, span), span, settings.reach, temperature * pressure, count)
            board.offer(values[_BEST], best)
            board.count(iterations=count)
    board.count(insertions=line.counts[0]["insertions"])


@kernel
def _iterate(walk: _Walk, most: int, span: int, reach: int, temperature: float, count: int) -> None:
    line, random, jobs = walk.line, walk.random, len(walk.best)
    for _ in range(count):
        first = min(max(rng.below(random, jobs + span // 2) - span * 3 // 4, 0), jobs - span)
        for taken in range(1 + rng.below(random, most)):  # they wait beyond the line's end
            position = first + rng.below(random, span - taken)
            move(line.jobs, True, position, length(line) - 1)
            line.counts[0]["length"] -= 1
            forget(line, position)
            _wake(walk, position)
        value = 0
        while length(line) < jobs:
            append(line, line.jobs[length(line)])
            low, high = max(first - reach, 0), min(first + span + reach, length(line))
            target, value = make_best_move(line, walk.trials, length(line) - 1, low, high, True, random)
            _wake(walk, target)
        value = _descend(walk, value, first, span, reach)
        if value < walk.values[_BEST]:
            walk.values[_BEST] = value
            copy(line.jobs, walk.best)
        if rng.accepts(random, value - walk.values[_ACCEPTED], temperature):
            walk.values[_ACCEPTED] = value
            copy(line.jobs, walk.accepted)
        else:
            assign(line, walk.accepted)


@inlined
def _wake(walk: _Walk, position: int) -> None:
    for near in range(max(position - _NEAR, 0), min(position + _NEAR + 1, length(walk.line))):
        walk.awake[walk.line.jobs[near]] = True


@kernel
def _descend(walk: _Walk, value: int, first: int, span: int, reach: int) -> int:
    """Move the jobs that are awake within `reach` of a stretch, and return the new value.

    In a very large shop it stops early, and the jobs that it has not got to stay awake.
    """
    line, random, width = walk.line, walk.random, lane_count(walk.trials)
    begin, end = max(first - reach, 0), min(first + span + reach, length(line))
    position, idle = begin + rng.below(random, end - begin), 0
    counts = line.counts[0]
    most_insertions = counts["insertions"] + _MOST_WORK // line.times.size
    while idle < end - begin and counts["insertions"] < most_insertions:
        position, idle = position + 1 if position + 1 < end else begin, idle + 1
        if walk.awake[line.jobs[position]]:
            walk.awake[line.jobs[position]] = False
            size = min(2 * reach + 1 if rng.uniform(random) < _FAR else min(width, 2 * reach + 1), length(line))
            low, before = max(min(position - size // 2, length(line) - size), 0), value
            target, value = make_best_move(
                line, walk.trials, position, low, low + size, rng.uniform(random) > _SWAPS, random
            )
            if value < before:
                _wake(walk, position)
                _wake(walk, target)
                idle = 0
    return value
