"""flowgap's own iterated greedy for the makespan, under any of the `evaluators`. Against Ruiz & Stützle's:

- The local search prices a batch of jobs at once and makes the batch's best move, even one of equal value,
  which crosses plateaus for free.
- It also runs on the partial sequence, before the removed jobs return. So fewer jobs are removed.
- An iteration works in one stretch of a long sequence, so its cost does not grow with the number of jobs.
- The temperature falls, and threads take up each other's best.
"""

from functools import partial
from typing import Any

import numpy as np

from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Incumbent, Run
from flowgap.heuristics.moves import random_least
from flowgap.heuristics.permutation import flow_greedy
from flowgap.heuristics.permutation.insertion import Line, insert, makespan, put, take
from flowgap.heuristics.permutation.moves import Batch, has_groups, lane_count, price_moves
from flowgap.heuristics.permutation.neh import neh
from flowgap.heuristics.permutation.tuning import TUNING
from flowgap.heuristics.permutation.walk import (
    Settings,
    Walk,
    cooling,
    count_work,
    judge,
    jump,
    offer_best,
    start_walk,
)


def ig(run: Run, **parameters: Any) -> None:
    """Search on all the run's threads, from its best sequence so far or else from NEH."""
    start, settings = run.board.best or neh(run), Settings(**parameters)
    if variant := run.problem.variant:
        tuning = TUNING[variant]
        tuned = settings._replace(span=tuning.stretch * settings.span).heated(tuning.heat)
        search = partial(_search, run, start, tuned)
    else:  # the flow time, whose positions cost more to price and whose every job has a cost
        shorter = settings._replace(span=max(settings.span // 4, 2), reach=max(settings.reach // 4, 1))
        search = partial(flow_greedy.search, run, shorter.heated(1 / 4))
    run.in_parallel(*(partial(search, stream) for stream in range(run.threads)))


def _search(run: Run, start: Incumbent, settings: Settings, stream: int) -> None:
    walk = start_walk(run, start, min(settings.d, settings.span), stream, capped=True)
    for temperature, budget in cooling(run, settings):
        for count in budget.slices(budget.iterations):
            _iterate(walk, settings.span, settings.reach, temperature, count, run.board.bound)
            offer_best(run, walk)
        if run.board.best and run.board.best.value < walk.tally[0]["best"]:
            jump(walk, run.board.best)
    count_work(run, walk)


@kernel
def _iterate(walk: Walk, span: int, reach: int, temperature: float, count: int, bound: int) -> None:
    line, random, jobs = walk.line, walk.random, len(walk.best)
    span = min(span, jobs)
    for _ in range(count):
        if walk.tally[0]["best"] <= bound:
            return
        walk.tally[0]["iterations"] += 1
        # The stretch may hang over an end and is then pushed back in, so that the ends get their share.
        first = min(max(rng.below(random, jobs + span // 2) - span * 3 // 4, 0), jobs - span)
        stop = first + span
        removed = walk.removed[: _how_many(len(walk.removed), random)]
        for i in range(len(removed)):
            removed[i] = take(line, first + rng.below(random, stop - first))
            stop -= 1
        descend(line, walk.batch, first, stop, reach, random)
        for job in removed:
            insert(line, job, first - reach, stop + reach, random)
            stop += 1
        descend(line, walk.batch, first, stop, reach, random)
        judge(walk, temperature)


@kernel
def _how_many(most: int, random: rng.Generator) -> int:
    """Usually one job, which pays best. The rare larger number leaves a trap that one job cannot."""
    return 1 + rng.below(random, most) if rng.below(random, 8) == 0 else 1


@kernel
def descend(line: Line, batch: Batch, first: int, stop: int, reach: int, random: rng.Generator) -> None:
    """Go round the batches of positions first, ..., stop − 1 until one whole round has gained nothing."""
    if first == stop:
        return
    width = lane_count(batch)
    size = stop - first if has_groups(line) else min(width, stop - first)
    batches = ((len(line.jobs) if has_groups(line) else stop - first) + width - 1) // width
    value, turn, idle = makespan(line), rng.below(random, batches), 0
    while idle < batches:
        begin = min(first + turn * size, stop - size)
        low, high = price_moves(line, batch, begin, begin + size, turn, reach)
        lane = random_least(batch.least[0], random)
        least = int(batch.least[0, lane])
        if least <= value:
            target = low + random_least(batch.values[low:high, lane], random)
            put(line, target, take(line, int(np.int64(batch.sources[0, lane]))))
        idle = 0 if least < value else idle + 1
        value, turn = min(value, least), (turn + 1) % batches
