"""A job sequence that prices insertions for the makespan by Taillard's acceleration, under any evaluator.

With e the heads of the jobs before a position and q the tails of those after it, the plain shop has for a job x there

    f(k) = max(f(k − 1), e(k)) + p(x, k),    makespan = max over machines k of f(k) + q(k).

Heads and tails are computed only when asked for, and an edit forgets only those that it changes.
"""

from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import lanes, rng
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.timing.evaluators import EDGE, LEFT, RIGHT, Evaluator, advance, family_of, join, joined, setup, step
from flowgap.core.timing.makespans import Makespan

_COUNTS = np.dtype([("length", np.int64), ("known", np.int64, 2), ("insertions", np.int64)], align=True)


class Line(NamedTuple):
    """A partial or whole sequence, with its fronts."""

    evaluator: Evaluator
    jobs: Ints  # [position]
    counts: Array  # one _COUNTS record; fronts[side, : known[side] + 1] are up to date
    fronts: Array  # [side, jobs counted from that side], as words
    scale: int  # words per tick


def empty_line(shop: Makespan, lane: np.dtype[Any] | None = None, order: Ints | None = None) -> Line:
    """A line with no jobs yet. A `lane` type must hold every makespan that will be priced. `order` is a likely one."""
    lane, (jobs, machines) = lane or shop.lane(), shop.times.shape
    evaluator = shop.evaluator(lane, order)
    return Line(
        evaluator=evaluator,
        jobs=np.zeros(jobs, dtype=np.int64),
        counts=np.zeros(8, dtype=_COUNTS),  # padded, so that two threads never write one cache line
        fronts=np.zeros((2, jobs + 1, machines + 1), dtype=evaluator.times.dtype),
        scale=lanes.word_scale(lane),
    )


@inlined
def length(line: Line) -> int:
    return int(line.counts[0]["length"])


@inlined
def job_at(line: Line, side: int, index: int) -> int:
    """The job with `index` others between it and that side, or the EDGE."""
    position = index if side == LEFT else length(line) - 1 - index
    return int(line.jobs[np.uint64(position)]) if 0 <= index < length(line) else EDGE


@inlined
def family_at(line: Line, side: int, index: int) -> np.uint64:
    return family_of(line.evaluator, job_at(line, side, index))


@inlined
def _grow(line: Line, side: int, count: int) -> None:
    known, fronts = line.counts[0]["known"], line.fronts[side]
    last = job_at(line, side, known[side] - 1)
    for done in range(known[side], count):
        job = job_at(line, side, done)
        advance(line.evaluator, side, fronts[done], last, job, fronts[done + 1])
        last = job
    known[side] = max(known[side], count)


@kernel
def prepare(line: Line, left: int, right: int) -> None:
    """Bring the heads of the first `left` jobs and the tails of the last `right` up to date."""
    _grow(line, LEFT, left)
    _grow(line, RIGHT, right)


@inlined
def _forget(line: Line, left: int, right: int) -> None:
    known = line.counts[0]["known"]
    known[LEFT], known[RIGHT] = min(known[LEFT], left), min(known[RIGHT], right)


@kernel
def makespan(line: Line) -> int:
    left = line.counts[0]["known"][LEFT]
    prepare(line, left, length(line) - left)
    heads, tails = line.fronts[LEFT, left], line.fronts[RIGHT, length(line) - left]
    return joined(line.evaluator, heads, job_at(line, LEFT, left - 1), job_at(line, LEFT, left), tails) // line.scale


@kernel
def take(line: Line, position: int) -> int:
    """Remove the job at `position` and return it."""
    job, rest = line.jobs[position], line.jobs[position : length(line)]
    for i in range(len(rest) - 1):
        rest[i] = rest[i + 1]
    line.counts[0]["length"] -= 1
    _forget(line, position, length(line) - position)
    return int(job)


@kernel
def put(line: Line, position: int, job: int) -> None:
    """Insert `job` so that it stands at `position`."""
    rest = line.jobs[position : length(line) + 1]
    for i in range(len(rest) - 1, 0, -1):
        rest[np.uint64(i)] = rest[np.uint64(i - 1)]
    rest[0] = job
    _forget(line, position, length(line) - position)
    line.counts[0]["length"] += 1


@kernel
def assign(line: Line, order: Ints) -> None:
    """Make the line hold all the jobs in `order`, keeping the fronts of the ends that stay as they are."""
    first, last = (len(order), -1) if length(line) == len(order) else (0, len(order) - 1)
    for position in range(len(order)):
        if line.jobs[position] != order[position]:
            line.jobs[position] = order[position]
            first, last = min(first, position), max(last, position)
    line.counts[0]["length"] = len(order)
    _forget(line, first, len(order) - 1 - last)


@kernel
def insert(line: Line, job: int, first: int, last: int, ties: rng.Generator | None) -> int:
    """Put `job` at the best of the positions first, ..., last that exist, and return the makespan.

    Among equals it takes the earliest, or a random one if `ties` is a generator.
    """
    first, last = max(first, 0), min(last, length(line))
    prepare(line, last, length(line) - first)
    best, where, equals = NEVER, first, 0
    for position in range(first, last + 1):
        longest = _price(line, job, position)
        if longest < best:
            best, where, equals = longest, position, 1
        elif ties is not None and longest == best:
            equals += 1
            where = position if rng.below(ties, equals) == 0 else where
    line.counts[0]["insertions"] += last - first + 1
    put(line, where, job)
    return best // line.scale


@inlined
def _price(line: Line, job: int, position: int) -> int:
    """The makespan, in words, with `job` at `position`."""
    evaluator, heads, tails = line.evaluator, line.fronts[LEFT, position], line.fronts[RIGHT, length(line) - position]
    before, own, after = family_at(line, LEFT, position - 1), family_of(evaluator, job), family_at(line, LEFT, position)
    times, carry, total = evaluator.times[job], 0, np.int64(tails[0])
    for place in range(len(times)):
        k, facing = np.uint64(place), np.uint64(len(times) - 1 - place)
        old = np.int64(heads[k]) + setup(evaluator, LEFT, before, own, k)
        carry, new = step(evaluator, carry, old, 0, np.int64(times[k]))
        new, behind = new + setup(evaluator, LEFT, own, after, k), np.int64(tails[facing + np.uint64(1)])
        total = join(evaluator, total, old, new, np.int64(tails[facing]), behind)
    return int(total)
