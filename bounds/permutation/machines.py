"""Bounds that keep the capacity of one or two machines and relax the rest to mere delays."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.combinatorics.johnson import johnson_order
from flowgap.core.run import Run
from flowgap.core.timing.grid import heads_and_tails, longest_flow_time


def one_machine(run: Run) -> None:
    """The longest job, or the busiest machine with the least head before it and the least tail after it.

    Taillard, Benchmarks for basic scheduling problems (1993).
    """
    times = run.problem.ticks.times
    if run.problem.plain_term == "flowtime":
        run.board.prove(_flow_time(times))
        return
    heads, tails = heads_and_tails(times)
    busiest = (heads.min(axis=0) + times.sum(axis=0) + tails.min(axis=0)).max()
    run.board.prove(max(busiest, times.sum(axis=1).max()))


def two_machine(run: Run) -> None:
    """The best bound from a pair of machines u < v, with a job's time between them as a lag.

    Johnson's rule on (p(u) + lag, p(v) + lag) orders the jobs optimally for the pair. The least head of u and
    the least tail of v are added. It is never below `one_machine`, and is exact for two machines.

    Lageweg, Lenstra & Rinnooy Kan, A general bounding scheme for the permutation flow-shop problem (1978).
    """
    one_machine(run)
    times = run.problem.ticks.times
    heads, tails = heads_and_tails(times)
    for u in range(times.shape[1] - 1):
        if run.budget.exhausted:
            return
        run.board.prove(heads[:, u].min() + (pair_spans(times, heads, u) + tails[:, u + 1 :].min(axis=0)).max())


def pair_spans(times: Ints, heads: Ints, u: int) -> Ints:
    """For each machine after u, the least time from when u begins until that machine ends."""
    second, lags = times[:, u + 1 :].T, (heads[:, u + 1 :] - heads[:, [u + 1]]).T
    first = np.broadcast_to(times[:, u], second.shape)
    order = johnson_order(first + lags, second + lags)
    first, lags, second = (np.take_along_axis(table, order, axis=1) for table in (first, lags, second))
    still_to_do = np.cumsum(second[:, ::-1], axis=1)[:, ::-1]
    return np.asarray((np.cumsum(first, axis=1) + lags + still_to_do).max(axis=1))


def _flow_time(times: Ints) -> int:
    """The one-machine bound on the flow time.

    On any one machine the jobs queue at best in rising order, after its least head, and then each has its tail.

    Ignall & Schrage, Application of the branch and bound technique to some flow-shop scheduling problems (1965).
    """
    longest_flow_time(times)
    heads, tails = heads_and_tails(times)
    queueing = np.cumsum(np.sort(times, axis=0), axis=0).sum(axis=0)
    return int((len(times) * heads.min(axis=0) + queueing + tails.sum(axis=0)).max())
