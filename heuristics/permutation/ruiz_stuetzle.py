"""Iterated greedy as published, without and with its local search.

Each iteration removes d random jobs, puts each back at its best position in the order of removal, and accepts
the result with probability exp(−worsening / temperature), at the constant temperature T · mean time / 10.

Ruiz & Stützle, A simple and effective iterated greedy algorithm for the permutation flowshop scheduling
problem (2007).
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.heuristics.permutation.insertion import Line, length, makespan, put, take
from flowgap.heuristics.permutation.moves import Batch, lane_count, price_moves
from flowgap.heuristics.permutation.neh import insert_each, neh
from flowgap.heuristics.permutation.walk import (
    Walk,
    base_temperature,
    count_work,
    judge,
    offer_best,
    start_walk,
)

_CURSOR = np.dtype([(name, np.int64) for name in ("next", "improved", "makespan", "version")])


class Descent(NamedTuple):
    """The paper's local search, which can stop after any job and go on later.

    The sequence changes only when it improves, so moves are priced a batch at a time and kept until then.
    """

    jobs: Ints  # in the random order of this sweep
    cursor: Array  # one _CURSOR record; the version counts changes to the sequence
    priced_at: Ints  # [job] the version for which the next two hold
    least: Ints  # [job] the makespan after its best move
    target: Ints  # [job] the first position that gives it, if that is an improvement


def ig_rs(run: Run, d: int, temperature: float) -> None:
    _search(run, d, temperature, local_search=False)


def ig_rs_ls(run: Run, d: int, temperature: float) -> None:
    _search(run, d, temperature, local_search=True)


def new_descent(jobs: int) -> Descent:
    priced_at, least, target = np.zeros((3, jobs), dtype=np.int64)
    return Descent(np.arange(jobs), np.zeros(1, dtype=_CURSOR), priced_at, least, target)


def _search(run: Run, removed: int, temperature: float, local_search: bool) -> None:
    walk = start_walk(run, neh(run), removed)
    descent = new_descent(len(walk.best))
    begin_descent(walk.line, descent)
    limit = -1 if run.budget.iterations is None else run.budget.iterations
    for steps in run.budget.slices():
        finished = _advance(walk, descent, temperature * base_temperature(run), local_search, steps, limit)
        offer_best(run, walk)
        if finished:
            break
    run.board.offer(makespan(walk.line), walk.line.jobs)  # a descent that was cut short
    count_work(run, walk)


@kernel
def _advance(walk: Walk, descent: Descent, temperature: float, local_search: bool, steps: int, limit: int) -> bool:
    """Take `steps` steps, each a move of the descent or a rebuild. True once `limit` iterations are done."""
    line, tally = walk.line, walk.tally[0]
    for _ in range(steps):
        if local_search and descend_once(line, walk.batch, descent, walk.random):
            continue
        judge(walk, temperature)
        if tally["iterations"] == limit:
            return True
        tally["iterations"] += 1
        for i in range(len(walk.removed)):
            walk.removed[i] = take(line, rng.below(walk.random, length(line)))
        insert_each(line, walk.removed)
        begin_descent(line, descent)
    return False


@kernel
def begin_descent(line: Line, descent: Descent) -> None:
    cursor = descent.cursor[0]
    cursor["next"], cursor["improved"], cursor["makespan"] = len(descent.jobs), 1, makespan(line)
    cursor["version"] += 1


@kernel
def descend_once(line: Line, batch: Batch, descent: Descent, random: rng.Generator) -> bool:
    """Move the sweep's next job to its best position, if that gains. False once a whole sweep has not."""
    cursor = descent.cursor[0]
    if cursor["next"] == len(descent.jobs):
        if not cursor["improved"]:
            return False
        rng.shuffle(random, descent.jobs)
        cursor["next"] = cursor["improved"] = 0
    job = descent.jobs[cursor["next"]]
    cursor["next"] += 1
    if descent.priced_at[job] != cursor["version"]:
        _price_batch(line, batch, descent, _position(line, job) // lane_count(batch) * lane_count(batch))
    if descent.least[job] < cursor["makespan"]:
        put(line, descent.target[job], take(line, _position(line, job)))
        cursor["improved"], cursor["makespan"] = 1, descent.least[job]
        cursor["version"] += 1
    return True


@kernel
def _price_batch(line: Line, batch: Batch, descent: Descent, first: int) -> None:
    cursor, size = descent.cursor[0], min(lane_count(batch), length(line) - first)
    price_moves(line, batch, first, first + size, 0, length(line))
    for lane in range(size):
        job, least, position = line.jobs[first + lane], batch.least[0, lane], 0
        while least < cursor["makespan"] and batch.values[position, lane] != least:
            position += 1
        descent.priced_at[job], descent.least[job], descent.target[job] = cursor["version"], least, position


@kernel
def _position(line: Line, job: int) -> int:
    position = 0
    while line.jobs[position] != job:
        position += 1
    return position
