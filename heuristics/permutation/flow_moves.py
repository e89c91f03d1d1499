"""Many moves of one job on a `FlowLine` at once: a lane is a position, to which the job is shifted or swapped.

All lanes are timed together, from the first change to the end of the sequence. Times are in lanes as narrow as the
makespan allows, and costs in wider ones.
"""

from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import lanes, rng
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import indices, load, load_widened, multiply, splat, spread, store, where_less
from flowgap.core.timing import grid
from flowgap.heuristics.moves import move
from flowgap.heuristics.permutation.flow_line import RATE, RELEASE, START, FlowLine, forget, length, time_first

_TIMES = 3
"""A job's row has its terms first, and its times from here on."""

_SAME, _MIXED, _PLACED = 0, 1, 2
"""The ways in which `_pass` finds the job of each lane."""


class Trials(NamedTuple):
    rows: Array  # [job, term or time], as words
    placed: Array  # [term or time, lane] of the jobs that the lanes take next
    front: Array  # [machine, lane]
    charge: Array  # [0, lane] by how much those jobs end after their START, and [1, lane] their RATE
    totals: Array  # as many wide vectors as make up the lanes


def new_trials(line: FlowLine) -> Trials:
    latest = int(max(line.terms[:, RELEASE].max(), line.heads[0].max())) + grid.longest_makespan(line.times)
    rows = np.column_stack([line.terms, line.times])
    rows[:, START] = np.minimum(rows[:, START], latest)
    most = max(latest, int(rows[:, RATE].max()))
    narrow = lanes.narrowest(most)
    wide = lanes.narrowest(max(most, 2**16, int(rows[:, RATE] @ (latest - rows[:, START]))))
    placed, front, charge = (lanes.vectors(count, narrow) for count in (rows.shape[1], line.times.shape[1], 2))
    totals = lanes.vectors(wide.itemsize // narrow.itemsize, wide)
    return Trials(lanes.words(rows, narrow), placed, front, charge, totals)


@inlined
def lane_count(trials: Trials) -> int:
    return int(trials.front.shape[1])


@kernel
def insert_each(line: FlowLine, trials: Trials, jobs: Ints) -> None:
    """Add each of `jobs` in turn, at the first position of least value."""
    for job in jobs:
        append(line, job)
        make_best_move(line, trials, length(line) - 1, 0, length(line), True, None)


@inlined
def append(line: FlowLine, job: int) -> None:
    forget(line, length(line))
    line.jobs[length(line)] = job
    line.counts[0]["length"] += 1


@kernel
def make_best_move(
    line: FlowLine, trials: Trials, source: int, first: int, stop: int, shift: bool, ties: rng.Generator | None
) -> tuple[int, int]:
    """Shift or swap the job at `source` to the best of the positions first, ..., stop − 1. Return that and the value.

    Among equals it takes the first, or a random one if `ties` is a generator.
    """
    best, target, equals, wide = NEVER, source, 0, trials.totals.shape[1]
    for batch in range(first, stop, lane_count(trials)):
        before = time_first(line, min(source, batch))
        _price(line, trials, source, batch, shift)
        for lane in range(min(lane_count(trials), stop - batch)):
            value = before + int(np.int64(trials.totals[lane // wide, lane % wide]))
            if value < best:
                best, target, equals = value, batch + lane, 1
            elif ties is not None and value == best:
                equals += 1
                target = batch + lane if rng.below(ties, equals) == 0 else target
    line.counts[0]["insertions"] += stop - first
    if target != source:
        move(line.jobs, shift, source, target)
        forget(line, min(source, target))
    return target, best


@kernel
def _price(line: FlowLine, trials: Trials, source: int, batch: int, shift: bool) -> None:
    """Leave in `totals` the cost of the jobs from the first change on, with the job moved to `batch + lane`."""
    like, rows, jobs, last, start = trials.front, trials.rows, line.jobs, length(line) - 1, min(source, batch)
    for k in range(len(like)):
        store(like, k, splat(like, line.heads[start, k]))
    for part in range(len(trials.totals)):
        store(trials.totals, part, splat(trials.totals, 0))
    for position in range(start, last + 1):
        # A lane whose job is still to come has `early` at this position, and one whose job has come has `late`.
        early = rows[jobs[min(position + (shift and position >= source), last)]]
        late = rows[jobs[max(position - (shift and position <= source), 0)]]
        if position == source and not shift:
            for lane in range(min(lane_count(trials), last + 1 - batch)):
                for column in range(rows.shape[1]):
                    trials.placed[column, lane] = rows[jobs[batch + lane], column]
            _pass(trials, _PLACED, early, early, late, 0)
        elif batch <= position < batch + lane_count(trials):
            _pass(trials, _MIXED, early, rows[jobs[source]], late, position - batch)
        else:
            _pass(trials, _SAME, early if position < batch else late, early, late, 0)


@inlined
def _number(trials: Trials, kind: int, early: Array, own: Array, late: Array, lane: int, column: int) -> Any:
    """One column of the rows of the jobs that the lanes take next."""
    like = trials.front
    if kind == _SAME:
        return spread(like, early[column])
    if kind == _PLACED:
        return load(trials.placed, column)
    others = where_less(indices(like), splat(like, lane), spread(like, late[column]), spread(like, own[column]))
    return where_less(splat(like, lane), indices(like), spread(like, early[column]), others)


@inlined
def _pass(trials: Trials, kind: int, early: Array, own: Array, late: Array, lane: int) -> None:
    """Add a job to each lane's front, and its cost to the lane's total.

    That is `early` in all lanes if `kind` is _SAME. If it is _MIXED, `lane` takes `own`, the lanes below it `late`, and
    those above it `early`. If it is _PLACED, the jobs are those in `placed`.
    """
    like, totals = trials.front, trials.totals
    finish = _number(trials, kind, early, own, late, lane, RELEASE)
    for k in range(len(like)):
        finish = max(finish, load(like, k)) + _number(trials, kind, early, own, late, lane, _TIMES + k)
        store(like, k, finish)
    start = _number(trials, kind, early, own, late, lane, START)
    store(trials.charge, 0, max(finish, start) - start)
    store(trials.charge, 1, _number(trials, kind, early, own, late, lane, RATE))
    for part in range(len(totals)):
        first = part * totals.shape[1]
        excess, rate = load_widened(totals, trials.charge[0], first), load_widened(totals, trials.charge[1], first)
        store(totals, part, load(totals, part) + multiply(excess, rate))
