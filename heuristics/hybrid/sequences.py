"""A walk over first-stage sequences by the paper's two moves: the shift (SM) and the pairwise interchange (PI)."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Run
from flowgap.heuristics.hybrid.decoder import Decoder, decode, schedule_of
from flowgap.heuristics.moves import move, two_positions

_TALLY = np.dtype([(name, np.int64) for name in ("value", "best", "iterations")])


class Walk(NamedTuple):
    decoder: Decoder
    sequence: Ints
    best: Ints
    tally: Array  # one _TALLY record
    random: rng.Generator


def start_walk(decoder: Decoder, sequence: Ints, random: rng.Generator) -> Walk:
    tally = np.zeros(8, dtype=_TALLY)
    tally["value"] = tally["best"] = decode(decoder, sequence)
    return Walk(decoder, sequence.copy(), sequence.copy(), tally, random)


def report(run: Run, walk: Walk) -> None:
    """Post the walk's best, and the iterations since the last report."""
    if run.board.best is None or walk.tally[0]["best"] < run.board.best.value:
        run.board.offer(*schedule_of(walk.decoder, walk.best))
    run.board.count(iterations=walk.tally[0]["iterations"])
    walk.tally["iterations"] = 0


@kernel
def value_after(walk: Walk, shift: bool, source: int, target: int) -> int:
    move(walk.sequence, shift, source, target)
    value = decode(walk.decoder, walk.sequence)
    move(walk.sequence, shift, target, source)
    return value


@kernel
def take(walk: Walk, shift: bool, source: int, target: int, value: int) -> None:
    """Make a move whose value is known."""
    move(walk.sequence, shift, source, target)
    tally = walk.tally[0]
    tally["value"] = value
    if value < tally["best"]:
        tally["best"] = value
        copy(walk.sequence, walk.best)


@kernel
def anneal(walk: Walk, shifts: float, temperature: float, count: int) -> None:
    """Metropolis' test on `count` random moves, of which the share `shifts` are shifts."""
    for _ in range(count):
        source, target = two_positions(walk.random, len(walk.sequence))
        shift = rng.uniform(walk.random) <= shifts
        value = value_after(walk, shift, source, target)
        if rng.accepts(walk.random, value - walk.tally[0]["value"], temperature):
            take(walk, shift, source, target, value)
    walk.tally[0]["iterations"] += count
