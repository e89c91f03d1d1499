"""flowgap's own search for the no-wait shop: rounds of annealing over exchanges of two adjacent stretches.

- An exchange reverses nothing, so it suits asymmetric delays. Stretches may have any length.
- Two of its three new arcs come from short lists of likely successors, ranked by the assignment's reduced costs.
- The temperature at a place in the sequence is in proportion to the weight of the arcs there, so that the front
  and the back freeze together.
- A round is as long as the number of jobs warrants. Time beyond that buys more rounds, each heating what the last
  one left.

An iteration is one sweep, which tries to break each arc once.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array
from flowgap.core.combinatorics.assignment import Prices
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing.tour import Tour
from flowgap.heuristics.no_wait.chain import Chain, best_of, exchange, exchange_change, new_chain, report, restart, size
from flowgap.heuristics.no_wait.constructions import nn

_STEPS = 20
"""Temperatures in a round. One more step, at zero, ends it in a local optimum."""

_TRIES_A_SECOND = 10**7
"""Nominal: it only decides into how many rounds a time limit is cut."""


class _Plan(NamedTuple):
    start: Incumbent
    successors: Array  # [stop, rank]
    temperatures: list[float]
    rounds: int


def ils(run: Run, candidates: int | None, temperature: float, final_temperature: float, round_length: float) -> None:
    """Search on all the run's threads."""
    tour = Tour.of(run.problem)
    prices = tour.prices(run.budget.share(0.2))
    order = np.argsort((prices.leave + prices.enter)[:-1], kind="stable")  # jobs that hold up others least go first
    run.board.offer(tour.value(order), order)
    if not tour.slope:  # that order is blind to the arcs, which are all that the makespan counts
        order = nn(run).order
    sweeps = (
        run.budget.remaining * _TRIES_A_SECOND / tour.jobs if run.budget.iterations is None else run.budget.iterations
    )
    rounds = max(1, int(sweeps / max(round_length * tour.jobs**2, 5000)))
    # Short lists cool faster, and long ones reach optima that need an unlikely arc.
    successors, typical = _likely_successors(tour, prices, candidates or (12 if rounds < 3 else 24))
    plan = _Plan(
        Incumbent(tour.value(order), order),
        successors,
        [*(typical * np.geomspace(temperature, final_temperature, _STEPS)), 0.0],
        rounds,
    )
    run.in_parallel(*(partial(_search, run, tour, plan, stream) for stream in range(run.threads)))


def _likely_successors(tour: Tour, prices: Prices, count: int) -> tuple[Array, float]:
    """Each stop's best successors, and the mean reduced cost of a sixth best, which sets the scale of temperatures."""
    count, sixth, successors, costs = min(count, tour.jobs), min(5, tour.jobs - 1), [], []
    for first in range(0, tour.jobs + 1, 256):
        reduced = prices.reduced(tour.delays, slice(first, first + 256))
        successors.append(np.argpartition(reduced, count - 1)[:, :count].astype(np.uint32))
        costs.append(np.partition(reduced, sixth)[:, sixth].copy())
    return np.sort(np.concatenate(successors)), max(float(np.concatenate(costs).mean()), 1.0)


def _search(run: Run, tour: Tour, plan: _Plan, stream: int) -> None:
    chain, random = new_chain(tour, plan.start), rng.generator(run.seed, stream)
    for _, cooling in run.budget.epochs(plan.rounds):
        if run.budget.exhausted:
            return
        for temperature, (_, step) in zip(plan.temperatures, cooling.epochs(len(plan.temperatures)), strict=True):
            if not temperature:
                restart(chain, best_of(chain))
            for count in step.slices(step.iterations):
                _sweep(chain, plan.successors, random, temperature, count)
            report(run, chain)


@kernel
def _sweep(chain: Chain, successors: Array, random: rng.Generator, temperature: float, count: int) -> None:
    """Cut before position i, join the job there to a likely successor at j, and close with the best third cut."""
    jobs, choices = size(chain), successors.shape[1]
    for _ in range(count):
        chain.tally[0]["iterations"] += 1
        for i in range(1, jobs + 2):
            j = chain.places[successors[np.uint64(chain.jobs[i - 1]), np.uint64(rng.below(random, choices))]]
            change, k = _best_third_cut(chain, successors, i, j)
            heat = temperature * (chain.slope * (jobs + 2 - (i + j + k) / 3) + chain.base)
            if k and change <= 12 * heat and rng.accepts(random, change, heat):
                first, second, third = _in_order(i, j, k)
                exchange(chain, first, second, third)


@inlined
def _best_third_cut(chain: Chain, successors: Array, i: int, j: int) -> tuple[int, int]:
    """The least change from a third cut k, and that k, or 0 if no candidate fits.

    The new arcs make one tour only if i, j and k lie in this order round it.
    """
    least, best = NEVER, 0
    for successor in successors[np.uint64(chain.jobs[j - 1])]:
        k = chain.places[successor]
        if (i < j) + (j < k) + (k < i) == 2:
            first, second, third = _in_order(i, j, k)
            change = exchange_change(chain, first, second, third)
            if change < least:
                least, best = change, k
    return least, best


@inlined
def _in_order(i: int, j: int, k: int) -> tuple[int, int, int]:
    first, third = min(i, j, k), max(i, j, k)
    return first, i + j + k - first - third, third
