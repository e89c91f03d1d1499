"""flowgap's iterated greedy for the total flow time, in which a lane is a position.

An iteration works in one stretch of the sequence. It takes out up to d jobs, puts each back at its best position, and
then moves the stretch's jobs until none gains.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Incumbent, Run
from flowgap.heuristics.permutation.flow_line import (
    FlowLine,
    assign,
    best_position,
    empty_line,
    put,
    take,
    total,
)
from flowgap.heuristics.permutation.walk import Settings, cooling


class _Walk(NamedTuple):
    line: FlowLine
    accepted: Ints
    best: Ints
    values: Ints  # of those two
    removed: Ints
    random: rng.Generator


def search(run: Run, start: Incumbent, settings: Settings, stream: int) -> None:
    """Positions cost more to price than for the makespan, so stretch and reach are a quarter as long."""
    jobs, span, reach = len(start.order), max(settings.span // 4, 2), max(settings.reach // 4, 1)
    removed, values = np.zeros(min(settings.d, span, jobs), dtype=np.int64), np.full(16, start.value)
    line, random = empty_line(run.problem.ticks.times), rng.generator(run.seed, stream)
    walk = _Walk(line, start.order.copy(), start.order.copy(), values, removed, random)
    for temperature, budget in cooling(run, settings):
        if run.board.best and run.board.best.value < values[1]:
            walk.accepted[:] = walk.best[:] = run.board.best.order
            values[:] = assign(line, walk.best)
        for count in budget.slices(budget.iterations):
            _iterate(walk, min(span, jobs), reach, temperature * jobs / 4, count)
            run.board.offer(values[1], walk.best)
            run.board.count(iterations=count)
    run.board.count(insertions=line.counts[0]["insertions"])


@kernel
def _iterate(walk: _Walk, span: int, reach: int, temperature: float, count: int) -> None:
    line, random, jobs = walk.line, walk.random, len(walk.best)
    for _ in range(count):
        assign(line, walk.accepted)
        first = min(max(rng.below(random, jobs + span // 2) - span * 3 // 4, 0), jobs - span)
        removed = walk.removed[: max(1 + rng.below(random, len(walk.removed)), min(3, len(walk.removed)))]
        for i in range(len(removed)):
            removed[i] = take(line, first + rng.below(random, span - i))
        for job in removed:
            put(line, best_position(line, job, first - reach, first + span + reach, NEVER)[0], job)
        value = _descend(line, first, span, reach, random)
        if rng.accepts(random, value - walk.values[0], temperature):
            walk.values[0] = value
            copy(line.jobs, walk.accepted)
        if value < walk.values[1]:
            walk.values[1] = value
            copy(line.jobs, walk.best)


@kernel
def _descend(line: FlowLine, first: int, span: int, reach: int, random: rng.Generator) -> int:
    value, turn, idle = total(line), rng.below(random, span), 0
    while idle < span:
        position = first + turn
        job = take(line, position)
        where, value = best_position(line, job, position - reach, position + reach - 1, value)
        put(line, position if where < 0 else where, job)
        turn, idle = (turn + 1) % span, idle + 1 if where < 0 else 0
    return value
