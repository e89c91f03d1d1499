"""The walk, or state of an iterated greedy: the sequence being rebuilt, the one last accepted, and the best."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.makespans import Makespan
from flowgap.heuristics.permutation.insertion import Line, assign, empty_line, makespan
from flowgap.heuristics.permutation.moves import Batch, new_batch

_TALLY = np.dtype([(name, np.int64) for name in ("accepted", "best", "iterations")])


_EPOCHS = 20
"""The temperature falls, and the threads compare notes, this many times in a run."""


class Settings(NamedTuple):
    """The parameters of `ig`."""

    d: int
    temperature: float
    final_temperature: float
    span: int
    reach: int

    def heated(self, factor: float) -> "Settings":
        return self._replace(temperature=factor * self.temperature, final_temperature=factor * self.final_temperature)


class Walk(NamedTuple):
    line: Line
    batch: Batch
    accepted: Ints
    best: Ints
    tally: Array  # one _TALLY record: the two makespans, and the iterations begun
    removed: Ints  # room for the jobs that one iteration takes out
    random: rng.Generator
    ceiling: int  # the longest makespan that is accepted


def start_walk(run: Run, start: Incumbent, removed: int, stream: int = 0, *, capped: bool = False) -> Walk:
    """A walk from `start` that takes out `removed` jobs at a time.

    A capped walk never rises by more than its longest move above the start. Each job that is moved adds at most that
    much again, which proves a horizon far below the general one, and so often allows narrower lanes.
    """
    shop = Makespan.of(run.problem)
    removed, ceiling = min(removed, len(shop.times)), start.value + shop.longest_move if capped else shop.longest
    lane = shop.lane(ceiling + (removed + 1) * shop.longest_move)
    walk = Walk(
        line=(line := empty_line(shop, lane, start.order)),
        batch=new_batch(line, lane),
        accepted=start.order.copy(),
        best=start.order.copy(),
        tally=np.zeros(8, dtype=_TALLY),
        removed=np.zeros(removed, dtype=np.int64),
        random=rng.generator(run.seed, stream),
        ceiling=ceiling,
    )
    jump(walk, start)
    return walk


def jump(walk: Walk, to: Incumbent) -> None:
    """Go on from a sequence that is at least as good as the walk's best."""
    assign(walk.line, to.order)
    walk.accepted[:] = walk.best[:] = to.order
    walk.tally["accepted"] = walk.tally["best"] = to.value


def offer_best(run: Run, walk: Walk) -> None:
    run.board.offer(walk.tally[0]["best"], walk.best)


def count_work(run: Run, walk: Walk) -> None:
    run.board.count(iterations=walk.tally[0]["iterations"], insertions=walk.line.counts[0]["insertions"])


def base_temperature(run: Run) -> float:
    """A tenth of the mean processing time, which Ruiz & Stützle's parameter T multiplies."""
    return float(run.problem.ticks.times.mean()) / 10


def cooling(run: Run, settings: Settings) -> Iterator[tuple[float, Budget]]:
    """The temperature for each part of the run."""
    for progress, budget in run.budget.epochs(_EPOCHS):
        factor = settings.temperature + progress * (settings.final_temperature - settings.temperature)
        yield factor * base_temperature(run), budget


@kernel
def judge(walk: Walk, temperature: float) -> None:
    """Accept the rebuilt sequence by Metropolis' test, or go back to the one before."""
    tally, value = walk.tally[0], makespan(walk.line)
    if value > walk.ceiling or not rng.accepts(walk.random, value - tally["accepted"], temperature):
        assign(walk.line, walk.accepted)
        return
    tally["accepted"] = value
    copy(walk.line.jobs, walk.accepted)
    if value < tally["best"]:
        tally["best"] = value
        copy(walk.line.jobs, walk.best)
