"""A job sequence that prices insertions by Taillard's acceleration.

With e the heads of the jobs before a position and q the tails of those after it, putting job x there gives

    f(k) = max(f(k − 1), e(k)) + p(x, k),    makespan = max over machines k of f(k) + q(k).

Heads and tails mirror each other, so both are "fronts", grown from the LEFT or the RIGHT end. They are
computed only when asked for, and an edit forgets only those that it changes.

Taillard, Some efficient heuristic methods for the flow shop sequencing problem (1990).
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import lanes, rng
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.timing.grid import longest_makespan

LEFT, RIGHT = 0, 1

_COUNTS = np.dtype([("length", np.int64), ("known", np.int64, 2), ("insertions", np.int64)], align=True)


class Line(NamedTuple):
    """A partial or whole sequence, and the work space for pricing changes to it."""

    jobs: Ints  # [position]
    counts: Array  # one _COUNTS record; fronts[side, : known[side] + 1] are up to date
    times: Array  # [job, machine], as words
    fronts: Array  # [side, jobs counted from that side, machine], as words
    scale: int  # words per tick
    # The rest serves `moves.price_moves`, where a lane is a moved job.
    moved: Array  # [machine, lane]
    front: Array  # [machine, lane]
    values: Array  # [position, lane]
    least: Array  # [0, lane]
    barred: int  # the value of a move that does not exist


def empty_line(times: Ints, horizon: int | None = None) -> Line:
    """A line with no jobs yet. `horizon`, if given, must bound every makespan that will be priced."""
    jobs, machines = times.shape
    longest = longest_makespan(times)
    lane = lanes.narrowest(longest if horizon is None else min(horizon, longest))
    words = lanes.words(times, lane)
    return Line(
        jobs=np.zeros(jobs, dtype=np.int64),
        counts=np.zeros(8, dtype=_COUNTS),  # padded, so that two threads never write one cache line
        times=words,
        fronts=np.zeros((2, jobs + 1, machines), dtype=words.dtype),
        scale=lanes.word_scale(lane),
        moved=lanes.vectors(machines, lane),
        front=lanes.vectors(machines, lane),
        values=lanes.vectors(jobs, lane),
        least=lanes.vectors(1, lane),
        barred=int(np.iinfo(lane).max),
    )


@inlined
def length(line: Line) -> int:
    return int(line.counts[0]["length"])


@inlined
def machine_at(side: int, step: int, machines: int) -> np.uint64:
    """Machines in the order in which a front from `side` meets them. Unsigned, to spare a wrap-around test."""
    return np.uint64(step if side == LEFT else machines - 1 - step)


@inlined
def grow(line: Line, side: int, count: int) -> None:
    """Bring the fronts of up to `count` jobs from `side` up to date."""
    known, fronts, machines = line.counts[0]["known"], line.fronts[side], line.times.shape[1]
    for done in range(known[side], count):
        times = line.times[line.jobs[done if side == LEFT else length(line) - 1 - done]]
        before, after, finish = fronts[done], fronts[done + 1], 0
        for step in range(machines):
            k = machine_at(side, step, machines)
            after[k] = finish = max(finish, before[k]) + times[k]
    known[side] = max(known[side], count)


@kernel
def prepare(line: Line, left: int, right: int) -> None:
    """Bring the heads of the first `left` jobs and the tails of the last `right` up to date."""
    grow(line, LEFT, left)
    grow(line, RIGHT, right)


@inlined
def _forget(line: Line, left: int, right: int) -> None:
    known = line.counts[0]["known"]
    known[LEFT], known[RIGHT] = min(known[LEFT], left), min(known[RIGHT], right)


@kernel
def makespan(line: Line) -> int:
    left = line.counts[0]["known"][LEFT]
    prepare(line, left, length(line) - left)
    heads, tails, longest = line.fronts[LEFT, left], line.fronts[RIGHT, length(line) - left], 0
    for k in range(len(heads)):
        longest = max(longest, np.int64(heads[k]) + tails[k])
    return int(longest // line.scale)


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
    times, best, where, equals = line.times[job], NEVER, first, 0
    for position in range(first, last + 1):
        heads, tails = line.fronts[LEFT, position], line.fronts[RIGHT, length(line) - position]
        finish = longest = 0
        for k in range(len(times)):
            finish = max(finish, heads[k]) + times[k]
            longest = max(longest, finish + tails[k])
        if longest < best:
            best, where, equals = longest, position, 1
        elif ties is not None and longest == best:
            equals += 1
            where = position if rng.below(ties, equals) == 0 else where
    line.counts[0]["insertions"] += last - first + 1
    put(line, where, job)
    return best // line.scale
