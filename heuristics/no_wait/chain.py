"""A no-wait sequence with its start times, from which any move is priced in constant time.

A move cuts the sequence into stretches and joins them in another order. All jobs of a stretch then start earlier or
later by the same amount, so the flow time changes by Σ size × shift, and the makespan by the last shift.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing.tour import Tour

_TALLY = np.dtype([(name, np.int64) for name in ("value", "best", "iterations")])


class Chain(NamedTuple):
    """Jobs stand at positions 1 to n, between the depot at 0 and at n + 1."""

    jobs: Ints  # [position]
    starts: Ints  # [position]
    places: Ints  # [job] its position; the depot's is n + 1
    best: Ints  # `jobs` as they stood at the least value so far
    spare: Ints
    tally: Array  # one _TALLY record
    delays: Array
    slope: int
    base: int


def new_chain(tour: Tour, start: Incumbent) -> Chain:
    jobs, starts, places, best, spare = np.zeros((5, tour.jobs + 2), dtype=np.int64)
    tally = np.zeros(8, dtype=_TALLY)  # padded, so that two threads never write one cache line
    chain = Chain(jobs, starts, places, best, spare, tally, tour.delays, tour.slope, tour.base)
    restart(chain, start)
    return chain


def restart(chain: Chain, start: Incumbent) -> None:
    """Go on from `start`, and count it as the best."""
    chain.jobs[1:-1], chain.jobs[[0, -1]] = start.order, len(start.order)
    chain.best[:] = chain.jobs
    chain.tally["value"] = chain.tally["best"] = start.value
    _retime(chain, 1, len(chain.jobs) - 1)


def best_of(chain: Chain) -> Incumbent:
    return Incumbent(int(chain.tally[0]["best"]), chain.best[1:-1].copy())


def report(run: Run, chain: Chain) -> None:
    """Post the chain's best, and the iterations since the last report."""
    run.board.offer(chain.tally[0]["best"], chain.best[1:-1])
    run.board.count(iterations=chain.tally[0]["iterations"])
    chain.tally["iterations"] = 0


@inlined
def size(chain: Chain) -> int:
    return len(chain.jobs) - 2


@inlined
def _shift(chain: Chain, last: int, shift: int, first: int) -> int:
    """How much later position `first` starts when it follows position `last`, which itself moves by `shift`."""
    a, b = np.uint64(last), np.uint64(first)  # unsigned, to spare a wrap-around test
    delay = chain.delays[np.uint64(chain.jobs[a]), np.uint64(chain.jobs[b])]
    return int(chain.starts[a] + shift + delay - chain.starts[b])


@inlined
def exchange_change(chain: Chain, i: int, j: int, k: int) -> int:
    """The change in value if the stretches of positions [i, j) and [j, k) trade places."""
    second = _shift(chain, i - 1, 0, j)
    first = _shift(chain, k - 1, second, i)
    rest = _shift(chain, j - 1, first, k)
    return chain.slope * ((k - j) * second + (j - i) * first + (size(chain) + 1 - k) * rest) + chain.base * rest


@inlined
def swap_change(chain: Chain, i: int, j: int) -> int:
    """The change in value if the jobs at positions i < j trade places."""
    if j == i + 1:
        return exchange_change(chain, i, j, j + 1)
    second = _shift(chain, i - 1, 0, j)
    between = _shift(chain, j, second, i + 1)
    first = _shift(chain, j - 1, between, i)
    rest = _shift(chain, i, first, j + 1)
    return chain.slope * (second + (j - i - 1) * between + first + (size(chain) - j) * rest) + chain.base * rest


@kernel
def exchange(chain: Chain, i: int, j: int, k: int) -> None:
    change = exchange_change(chain, i, j, k)
    copy(chain.jobs[i:j], chain.spare)
    copy(chain.jobs[j:k], chain.jobs[i:])
    copy(chain.spare[: j - i], chain.jobs[i + k - j :])
    _settle(chain, i, k, change)


@kernel
def swap(chain: Chain, i: int, j: int) -> None:
    change = swap_change(chain, i, j)
    chain.jobs[i], chain.jobs[j] = chain.jobs[j], chain.jobs[i]
    _settle(chain, i, j + 1, change)


@inlined
def _settle(chain: Chain, first: int, last: int, change: int) -> None:
    _retime(chain, first, last)
    tally = chain.tally[0]
    tally["value"] += change
    if tally["value"] < tally["best"]:
        tally["best"] = tally["value"]
        copy(chain.jobs, chain.best)


@kernel
def _retime(chain: Chain, first: int, last: int) -> None:
    """Bring starts and places up to date after a change to the arcs into positions first, ..., last."""
    start, before, job = chain.starts[first - 1], chain.starts[last], np.uint64(chain.jobs[first - 1])
    for position in range(first, last + 1):
        previous, job = job, np.uint64(chain.jobs[np.uint64(position)])
        start += chain.delays[previous, job]
        chain.starts[np.uint64(position)], chain.places[job] = start, position
    rest = chain.starts[last + 1 :]
    for i in range(len(rest)):
        rest[i] += start - before
