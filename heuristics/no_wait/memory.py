"""What a tabu search remembers: the arcs that it made lately, and the sequences that it has seen.

Fink & Voß, Solving the continuous flow-shop scheduling problem by metaheuristics, section 4.3.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.heuristics.no_wait.chain import size
from flowgap.heuristics.no_wait.neighbourhood import Neighbourhood, cuts

_SLOTS = 1 << 22
"""The trajectory is forgotten when it fills half of these, which takes two million moves."""


class Recency(NamedTuple):
    """A tabu list of arcs. An arc is on a list of length l if it is among the last l that were made."""

    made_at: Ints  # [from, to]
    clock: Ints  # [0] arcs made so far


class Trajectory(NamedTuple):
    """The visits to each sequence, in a hash table with open addressing. Its code is Σ r(position) · job, r random."""

    factors: Array  # [position]
    codes: Array  # [slot]
    visits: Array  # [slot]; 0 marks a free one
    used: Ints  # [0]


def new_recency(jobs: int) -> Recency:
    return Recency(np.zeros((jobs + 1, jobs + 1), dtype=np.int64), np.full(1, 2**40))


def new_trajectory(jobs: int, seed: int) -> Trajectory:
    factors = np.random.default_rng(seed).integers(0, 2**64, jobs + 2, dtype=np.uint64)
    return Trajectory(factors, np.zeros(_SLOTS, np.uint64), np.zeros(_SLOTS, np.uint32), np.zeros(1, np.int64))


@inlined
def _arcs(near: Neighbourhood, p: int, q: int) -> tuple[tuple[int, int, int, int], tuple[int, int, int, int]]:
    """A move's arcs as two tuples of positions.

    The move breaks the arc into each position of the first, and makes one from the same entry of the second. 0 is no
    arc.
    """
    if near.swaps and q > p + 1:
        return (p, p + 1, q, q + 1), (q - 1, q, p - 1, p)
    i, j, k = cuts(p, q)
    return (i, j, k, 0), (k - 1, i - 1, j - 1, 0)


@kernel
def listed_arcs(recency: Recency, near: Neighbourhood, p: int, q: int, length: int) -> int:
    """How many of the arcs that a move would break are on the list."""
    jobs, count = near.chain.jobs, 0
    for head in _arcs(near, p, q)[0]:
        count += head > 0 and recency.clock[0] - recency.made_at[jobs[head - 1], jobs[head]] < length
    return count


@kernel
def list_arcs(recency: Recency, near: Neighbourhood, p: int, q: int) -> None:
    """Put the arcs that a move is about to make on the list."""
    heads, tails = _arcs(near, p, q)
    for i in range(4 if heads[3] else 3):
        recency.clock[0] += 1
        recency.made_at[near.chain.jobs[tails[i]], near.chain.jobs[heads[i]]] = recency.clock[0]


@kernel
def code_of(trajectory: Trajectory, near: Neighbourhood) -> np.uint64:
    code = np.uint64(0)
    for position in range(1, size(near.chain) + 1):
        code += trajectory.factors[position] * np.uint64(near.chain.jobs[position])
    return code


@kernel
def code_after(trajectory: Trajectory, near: Neighbourhood, code: np.uint64, p: int, q: int) -> np.uint64:
    """The code of a neighbour, from the present sequence's."""
    jobs, factors = near.chain.jobs, trajectory.factors
    step = q - p if near.swaps else 1 if p < q else -1
    for position in range(p, q, step):
        code += (factors[position] - factors[position + step]) * np.uint64(jobs[position + step])
    return np.uint64(code + (factors[q] - factors[p]) * np.uint64(jobs[p]))


@inlined
def _slot(trajectory: Trajectory, code: np.uint64) -> int:
    slot = int(np.int64(code >> np.uint64(32))) % _SLOTS
    while trajectory.visits[slot] and trajectory.codes[slot] != code:
        slot = (slot + 1) % _SLOTS
    return slot


@kernel
def seen(trajectory: Trajectory, code: np.uint64) -> bool:
    return bool(trajectory.visits[_slot(trajectory, code)] > 0)


@kernel
def visit(trajectory: Trajectory, code: np.uint64) -> int:
    """Record a visit, and return how many there have been."""
    if trajectory.used[0] == _SLOTS // 2:
        trajectory.visits[:], trajectory.used[0] = 0, 0
    slot = _slot(trajectory, code)
    trajectory.used[0] += trajectory.visits[slot] == 0
    trajectory.codes[slot] = code
    trajectory.visits[slot] += 1
    return int(trajectory.visits[slot])
