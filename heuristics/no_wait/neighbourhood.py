"""The swap and shift neighbourhoods, over which descent, annealing and tabu search are each written once.

A move is a pair of positions (p, q). A shift takes the job at p to q; a swap, with p < q, exchanges the two.

Fink & Voß, Solving the continuous flow-shop scheduling problem by metaheuristics, section 4.1.
"""

from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.run import Run
from flowgap.core.timing.tour import Tour
from flowgap.heuristics.no_wait.chain import (
    Chain,
    exchange,
    exchange_change,
    new_chain,
    size,
    swap,
    swap_change,
)
from flowgap.heuristics.no_wait.constructions import construct


class Neighbourhood(NamedTuple):
    chain: Chain
    swaps: bool
    distance: int  # the most that p and q may differ by
    random: rng.Generator
    changes: Ints  # [q] what `price_moves` found


def begin(run: Run, neighbourhood: str, distance: int | None, **construction: Any) -> Neighbourhood:
    """The neighbourhood of a search's first sequence."""
    tour = Tour.of(run.problem)
    chain = new_chain(tour, construct(run, **construction))
    reach = min(distance or tour.jobs, tour.jobs - 1)
    return Neighbourhood(chain, neighbourhood == "swap", reach, rng.generator(run.seed), np.zeros_like(chain.jobs))


def move_count(near: Neighbourhood) -> int:
    pairs = near.distance * (len(near.chain.jobs) - 2) - near.distance * (near.distance + 1) // 2
    return pairs if near.swaps else 2 * pairs


@inlined
def price_moves(near: Neighbourhood, p: int) -> tuple[int, int]:
    """Fill `changes` for the moves of position p, and return the range of q. To stay at p is `NEVER`."""
    chain, first, stop = near.chain, max(1, p - near.distance), min(size(near.chain), p + near.distance) + 1
    if near.swaps:
        for q in range(p + 1, stop):
            near.changes[np.uint64(q)] = swap_change(chain, p, q)
        return p + 1, stop
    for q in range(first, p):
        near.changes[np.uint64(q)] = exchange_change(chain, q, p, p + 1)
    near.changes[p] = NEVER
    for q in range(p + 1, stop):
        near.changes[np.uint64(q)] = exchange_change(chain, p, p + 1, q + 1)
    return first, stop


@inlined
def cuts(p: int, q: int) -> tuple[int, int, int]:
    """The three cuts that express the shift from p to q as an exchange of two stretches."""
    return (p, p + 1, q + 1) if p < q else (q, p, p + 1)


@inlined
def change(near: Neighbourhood, p: int, q: int) -> int:
    if near.swaps:
        return swap_change(near.chain, p, q)
    i, j, k = cuts(p, q)
    return exchange_change(near.chain, i, j, k)


@kernel
def make(near: Neighbourhood, p: int, q: int) -> None:
    if near.swaps:
        swap(near.chain, p, q)
    else:
        i, j, k = cuts(p, q)
        exchange(near.chain, i, j, k)


@inlined
def random_move(near: Neighbourhood) -> tuple[int, int]:
    """A random move, each with the same chance. There must be at least two jobs."""
    jobs = size(near.chain)
    while True:
        p = 1 + rng.below(near.random, jobs)
        if 2 * near.distance < jobs:
            q = p - near.distance + rng.below(near.random, 2 * near.distance + 1)
        else:
            q = 1 + rng.below(near.random, jobs)
        if q != p and 1 <= q <= jobs and abs(p - q) <= near.distance:
            return (min(p, q), max(p, q)) if near.swaps else (p, q)


@kernel
def wander(near: Neighbourhood, moves: int) -> None:
    for _ in range(moves):
        p, q = random_move(near)
        make(near, p, q)
