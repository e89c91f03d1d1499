"""The nodes of a flow-time search tree, which fixes a prefix.

The bound is Ignall and Schrage's: on any one machine the free jobs queue at best in rising order, and then each has
its tail. The LP's multipliers give a second, and the higher counts.

A prefix is dominated by another of the same jobs whose lead in flow time outweighs the free jobs times its
greatest lag on any machine.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.permutation.game import Multipliers
from flowgap.core.arrays import Bools, Ints
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.timing import grid

_PROBES = 8
_MOST_BYTES = 2 * 10**8
_STAMP, _JOBS, _FLOW, _FRONT = 0, 1, 2, 3


class FlowNodes(NamedTuple):
    multipliers: Multipliers
    times: Ints  # [job, machine]
    tails: Ints  # [job, machine]
    rising: Ints  # [machine, rank] the jobs by their time there
    states: Ints  # [depth] the stamp of this pass, the jobs as bits, the flow time, and then the front
    free: Bools  # [depth, job]
    without: Ints  # [job, machine] queueing and tails of the other free jobs
    shortest: Ints  # [machine] the shortest free job, its time, and the next time
    bounds: Ints  # [job] of the children
    seen: Ints  # a hash table of states; empty beyond 63 jobs


def new_nodes(times: Ints, multipliers: Multipliers) -> FlowNodes:
    jobs, machines = times.shape
    grid.longest_flow_time(times)
    slots = (
        2 ** min(jobs + 2, (_MOST_BYTES // (8 * (machines + _FRONT))).bit_length() - 1) + _PROBES if jobs < 64 else 0
    )
    return FlowNodes(
        multipliers,
        times,
        grid.heads_and_tails(times)[1],
        np.ascontiguousarray(np.argsort(times.T)),
        np.zeros((jobs + 1, machines + _FRONT), dtype=np.int64),
        np.ones((jobs + 1, jobs), dtype=np.bool_),
        np.zeros((jobs, machines), dtype=np.int64),
        np.zeros((machines, 3), dtype=np.int64),
        np.zeros(jobs, dtype=np.int64),
        np.zeros((slots, machines + _FRONT), dtype=np.int64),
    )


def forget(nodes: FlowNodes) -> None:
    """Forget the prefixes seen so far, since one that was searched under a lower ceiling dominates nothing."""
    nodes.states[:, _STAMP] += 1


@kernel
def append(nodes: FlowNodes, depth: int, job: int) -> None:
    before, after, times, finish = nodes.states[depth], nodes.states[depth + 1], nodes.times[job], 0
    for k in range(len(times)):
        after[_FRONT + k] = finish = max(finish, before[_FRONT + k]) + times[k]
    after[_JOBS], after[_FLOW] = before[_JOBS] | 1 << (job & 63), before[_FLOW] + finish
    copy(nodes.free[depth], nodes.free[depth + 1])
    nodes.free[depth + 1, job] = False


@kernel
def dominated(nodes: FlowNodes, depth: int) -> bool:
    """Whether a prefix seen earlier dominates the node at this depth. If none does, the node is remembered."""
    if not len(nodes.seen):
        return False
    state, left = nodes.states[depth], len(nodes.times) - depth
    code = np.uint64(state[_JOBS]) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)
    first = np.int64(code) & len(nodes.seen) - _PROBES - 1
    spare = first + state[_FLOW] % _PROBES
    for slot in range(first + _PROBES - 1, first - 1, -1):
        other = nodes.seen[slot]
        if other[_STAMP] != state[_STAMP]:
            spare = slot
        elif other[_JOBS] == state[_JOBS]:
            lag = lead = 0
            for k in range(_FRONT, len(state)):
                lag, lead = max(lag, other[k] - state[k]), max(lead, state[k] - other[k])
            if other[_FLOW] + left * lag <= state[_FLOW]:
                return True
            if state[_FLOW] + left * lead <= other[_FLOW]:
                other[_STAMP], spare = 0, slot
    copy(state, nodes.seen[spare])
    return False


@kernel
def bound_children(nodes: FlowNodes, depth: int) -> None:
    """Fill `bounds` with the bound of each child of the node at this depth."""
    state, free, left = nodes.states[depth], nodes.free[depth], len(nodes.times) - depth - 1
    for k in range(nodes.times.shape[1]):
        _sum_up(nodes, free, left + 1, k)
    lp = nodes.multipliers
    crossing, priced = lp.crossing[depth + 1], lp.beyond[depth + 1]
    for job in range(len(free)):
        priced += lp.prices[job] * free[job]
    for job in range(len(free)):
        if free[job]:
            finish = start = longest = 0
            relaxed = priced - lp.prices[job]
            for k in range(nodes.times.shape[1]):
                finish = max(finish, state[_FRONT + k]) + nodes.times[job, k]
                start, relaxed = max(start, finish), relaxed + crossing[k] * finish
                longest = max(longest, left * start + nodes.without[job, k])
                start += nodes.shortest[k, 2 if nodes.shortest[k, 0] == job else 1]
            nodes.bounds[job] = state[_FLOW] + finish + max(longest, -(-relaxed // lp.supply))


@kernel
def _sum_up(nodes: FlowNodes, free: Bools, count: int, k: int) -> None:
    """Fill in `without` and `shortest` for machine k.

    Without a job, those ahead of it in the queue hold up one job fewer, and it holds up none.
    """
    total = ahead = rank = 0
    for job in nodes.rising[k]:
        if free[job]:
            time = nodes.times[job, k]
            own = (count - rank) * time + nodes.tails[job, k]
            nodes.without[job, k], total, ahead = -own - ahead, total + own, ahead + time
            if rank == 0:
                nodes.shortest[k, 0] = job
            if rank < 2:
                nodes.shortest[k, 1 + rank] = time
            rank += 1
    for job in range(len(free)):
        nodes.without[job, k] += total * free[job]
