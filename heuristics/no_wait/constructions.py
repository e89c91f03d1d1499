"""Nearest neighbour, cheapest insertion, and the pilot method over either.

Fink & Voß, Solving the continuous flow-shop scheduling problem by metaheuristics, section 3.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.errors import InputError
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.kernels.lanes import add, load, minimum, multiply, splat, store
from flowgap.core.kernels.vector_type import BYTES
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing.tour import Tour

_SLICE_INSERTIONS = 10**8


class _Draft(NamedTuple):
    """A partial sequence, after the depot at position 0. In the tables a lane is a job."""

    jobs: Ints  # [position]
    placed: Array  # [job]
    least: Array  # [job] the cost of its cheapest insertion
    onward: Array  # [a, job] d(a, job)
    inward: Array  # [b, job] d(job, b)
    slope: int
    base: int


def construct(run: Run, start: str, base: str = "chins", depth: int | None = None, first: int = 1) -> Incumbent:
    """The sequence from which a search starts."""
    if start == "identity":
        return _offer(run, np.arange(len(run.problem.instance.jobs)))
    return pilot(run, base, depth) if start == "pilot" else {"nn": nn, "chins": chins}[start](run, first)


def nn(run: Run, first: int = 1) -> Incumbent:
    """From job number `first`, always append the job with the least delay after the last."""
    return _offer(run, _nearest_neighbours(Tour.of(run.problem).delays, _opening(run, first)))


def chins(run: Run, first: int = 1) -> Incumbent:
    """From job number `first`, always make the insertion, of any job anywhere, that gives the least value.

    A job's own time is in the flow time wherever the job goes, and is left out. The paper's worked example counts it,
    but its Table 1 comes out to the digit only without.
    """
    return _offer(run, _cheapest_insertions(run, _new_draft(Tour.of(run.problem)), _opening(run, first)))


def pilot(run: Run, base: str, depth: int | None) -> Incumbent:
    """Complete every possible next step with the base heuristic, and take the step that ends best.

    It stops once `depth` jobs are placed, and returns the best of all completions. A step is of the base's own
    kind: an insertion anywhere for `chins`, an append for `nn`.
    """
    tour, chosen = Tour.of(run.problem), np.zeros(0, dtype=np.int64)
    draft, best = _new_draft(tour), None
    while len(chosen) < min(depth or tour.jobs, tour.jobs):
        least = None
        for step in _steps(chosen, tour.jobs, anywhere=base == "chins"):
            order = (
                _cheapest_insertions(run, draft, step) if base == "chins" else _nearest_neighbours(tour.delays, step)
            )
            value = _weigh(tour.delays, tour.weights, order) + tour.constant
            if least is None or value < least:
                least, chosen = value, step
            if best is None or value < best.value:
                best = _offer(run, order)
            if run.budget.exhausted:
                return best
    assert best
    return best


def _steps(sequence: Ints, jobs: int, anywhere: bool) -> Iterator[Ints]:
    for job in np.setdiff1d(np.arange(jobs), sequence):
        for position in range(0 if anywhere else len(sequence), len(sequence) + 1):
            yield np.concatenate([sequence[:position], [job], sequence[position:]])


def _opening(run: Run, first: int) -> Ints:
    if first > (jobs := len(run.problem.instance.jobs)):
        raise InputError(f"first must be a job's number, from 1 to {jobs}, not {first}.")
    return np.array([first - 1])


def _offer(run: Run, order: Ints) -> Incumbent:
    found = Incumbent(Tour.of(run.problem).value(order), order)
    run.board.offer(*found)
    return found


@kernel
def _weigh(delays: Array, weights: Ints, order: Ints) -> int:
    total = weights[-1] * delays[order[-1], -1]
    for k in range(1, len(order)):
        total += weights[k] * delays[order[k - 1], order[k]]
    return int(total)


def _nearest_neighbours(delays: Array, opening: Ints) -> Ints:
    order = np.concatenate([opening, np.delete(np.arange(len(delays) - 1), opening)])
    _append_nearest(delays, order, len(opening))
    return order


@kernel
def _append_nearest(delays: Array, order: Ints, placed: int) -> None:
    for position in range(placed, len(order)):
        row, nearest = delays[order[position - 1]], position
        for other in range(position, len(order)):
            if (row[order[other]], order[other]) < (row[order[nearest]], order[nearest]):
                nearest = other
        order[position], order[nearest] = order[nearest], order[position]


def _new_draft(tour: Tour) -> _Draft:
    onward, inward = (lanes.padded(table, tour.delays.dtype) for table in (tour.delays, tour.delays.T))
    least = lanes.padded(tour.delays[0], tour.delays.dtype)
    jobs, placed = np.zeros(tour.jobs + 2, dtype=np.int64), np.zeros(tour.jobs, dtype=np.bool_)
    return _Draft(jobs, placed, least, onward, inward, tour.slope, tour.base)


def _cheapest_insertions(run: Run, draft: _Draft, opening: Ints) -> Ints:
    """`opening`, completed. If time runs out, nearest neighbours make up the rest."""
    jobs, count = len(draft.placed), len(opening)
    _open(draft, opening)
    while count < jobs:
        count = _insert_cheapest(draft, count, min(jobs, count + max(1, _SLICE_INSERTIONS // jobs**2)))
        if count < jobs and run.budget.exhausted:
            return _nearest_neighbours(Tour.of(run.problem).delays, draft.jobs[1 : count + 1])
    return draft.jobs[1:-1].copy()


@kernel
def _open(draft: _Draft, opening: Ints) -> None:
    draft.jobs[:], draft.placed[:] = len(draft.placed), False
    copy(opening, draft.jobs[1:])
    for job in opening:
        draft.placed[job] = True


@kernel
def _insert_cheapest(draft: _Draft, count: int, stop: int) -> int:
    """Grow the draft from `count` to `stop` jobs. Ties go to the lowest job, then to the first position."""
    depot = len(draft.placed)
    while count < stop:
        _price_insertions(draft, count)
        job, cheapest = -1, NEVER
        for other in range(depot):
            if draft.least[other] < cheapest and not draft.placed[other]:
                job, cheapest = other, draft.least[other]
        position = _cheapest_position(draft, count, job)
        for later in range(count, position - 1, -1):
            draft.jobs[later + 1] = draft.jobs[later]
        draft.jobs[position], draft.placed[job] = job, True
        count += 1
    return count


@kernel
def _price_insertions(draft: _Draft, count: int) -> None:
    """Fill `draft.least`. Put between a and b, a job starts d(a, job) after a and delays the rest by its detour."""
    like, start = draft.least, 0
    for position in range(1, count + 2):
        a, b = draft.jobs[position - 1], draft.jobs[position]
        weight, onward, inward = draft.slope * (count + 1 - position) + draft.base, draft.onward[a], draft.inward[b]
        fixed = splat(like, draft.slope * start - weight * onward[b])
        arriving, leaving = splat(like, weight + draft.slope), splat(like, weight)
        for v in range(len(like) * like.itemsize // BYTES):
            cost = add(fixed, add(multiply(arriving, load(onward, v)), multiply(leaving, load(inward, v))))
            store(like, v, cost if position == 1 else minimum(cost, load(like, v)))
        start += onward[b]


@kernel
def _cheapest_position(draft: _Draft, count: int, job: int) -> int:
    start = 0
    for position in range(1, count + 1):
        a, b = draft.jobs[position - 1], draft.jobs[position]
        detour = draft.onward[a, job] + draft.onward[job, b] - draft.onward[a, b]
        weight = draft.slope * (count + 1 - position) + draft.base
        if draft.slope * (start + draft.onward[a, job]) + weight * detour == draft.least[job]:
            return position
        start += draft.onward[a, b]
    return count + 1
