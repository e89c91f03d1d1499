"""Annealing of the machines' orders. A move takes a job out, and puts it back in the best way but its old one."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes, rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.kernels.lanes import load_at, minimum, splat, store_at
from flowgap.heuristics.moves import move, random_least
from flowgap.heuristics.overtaking.orders import NOBODY, Orders, find_heads, find_tails, new_orders, open_stretch
from flowgap.heuristics.overtaking.passes import OVERTAKES, YIELDS, Passes, new_passes, price_passes

_STRAIGHT = 2
"""The third way to put a job back, beside YIELDS and OVERTAKES: the job has the same position on all machines."""
_MOVES_A_STRETCH = 256
_TALLY = np.dtype([(name, np.int64) for name in ("value", "best", "moves", "first", "stop")])


class Walk(NamedTuple):
    orders: Orders
    passes: Passes
    least: Array  # room for the least value of each way at each gap
    best: Ints  # [machine, position]
    tally: Array  # one _TALLY record. The stretch is from `first` to before `stop`
    random: rng.Generator
    span: int  # the least length of a stretch
    ceiling: int  # the longest makespan that is accepted
    barred: int  # the value of a way that is not open


def start_walk(times: Ints, jobs: Ints, makespan: int, span: int, random: rng.Generator) -> Walk:
    """A walk from the orders `jobs[machine, position]`. `times[machine, job]` must have at least four machines."""
    ceiling = makespan + int(times.max(axis=1).sum())
    orders, tally = new_orders(times, jobs, ceiling), np.zeros(8, dtype=_TALLY)
    tally["value"] = tally["best"] = makespan
    lane = orders.heads.dtype
    return Walk(
        orders=orders,
        passes=new_passes(orders),
        least=lanes.padded(np.zeros(3 * orders.heads.shape[1]), lane),
        best=orders.jobs.copy(),
        tally=tally,
        random=random,
        span=min(span, times.shape[1]),
        ceiling=ceiling,
        barred=int(np.iinfo(lane).max),
    )


@kernel
def try_moves(walk: Walk, temperature: float, count: int) -> None:
    orders, tally, jobs = walk.orders, walk.tally[0], walk.best.shape[1]
    for _ in range(count):
        if tally["moves"] % _MOVES_A_STRETCH == 0:
            # A stretch may hang over an end and is then pushed back in, so that the ends get their share.
            first = min(max(rng.below(walk.random, jobs) - walk.span // 2, 0), jobs - walk.span)
            tally["first"], tally["stop"] = open_stretch(orders, first, first + walk.span)
        tally["moves"] += 1
        allowance = min(-temperature * np.log(rng.uniform(walk.random)), walk.ceiling - tally["value"])
        _reinsert(walk, tally["first"], tally["stop"], allowance)
        if tally["value"] < tally["best"]:
            tally["best"] = tally["value"]
            for machine in range(len(walk.best)):
                copy(orders.jobs[machine], walk.best[machine])


@inlined
def _reinsert(walk: Walk, first: int, stop: int, allowance: float) -> None:
    """Move a random job of the stretch, if that adds at most `allowance`. A price may be off, so the move is timed."""
    orders, tally, gaps, machines = walk.orders, walk.tally[0], stop - first, len(walk.best)
    job = orders.jobs[0, first + rng.below(walk.random, gaps)]
    find_heads(orders, first, stop, job)
    find_tails(orders, first, stop, job)
    price_passes(orders, walk.passes, job, first, stop)
    _bar_old_way(walk, first)
    _find_least(walk, gaps)
    chosen = random_least(walk.least[: 3 * gaps], walk.random)
    if np.int64(walk.least[chosen]) - tally["value"] > allowance:
        return
    way, gap, last = chosen // gaps, chosen % gaps, machines - 1
    if way != _STRAIGHT:
        last = 1 + random_least(walk.passes.values[way, 1 : machines - 2, gap], walk.random)
    for machine in range(machines):
        source, target = orders.positions[machine], first + gap + _is_behind(way, last, machine)
        if source != target:
            move(orders.jobs[machine], True, source, target)
    value = find_heads(orders, first, stop, NOBODY)
    if value - tally["value"] <= allowance:
        tally["value"] = value
        return
    for machine in range(machines):
        move(orders.jobs[machine], True, first + gap + _is_behind(way, last, machine), orders.positions[machine])


@inlined
def _is_behind(way: int, last: int, machine: int) -> bool:
    """Whether the job follows its neighbour on a machine, if they change places after machine `last`."""
    return (machine <= last) == (way == OVERTAKES)


@inlined
def _bar_old_way(walk: Walk, first: int) -> None:
    """Keep the job from going back as it was. If it changed places more than once, that way is not priced anyway."""
    positions, changes, last = walk.orders.positions, 0, len(walk.best) - 1
    for machine in range(len(positions) - 1):
        if positions[machine] != positions[machine + 1]:
            changes, last = changes + abs(positions[machine] - positions[machine + 1]), machine
    if changes <= 1:
        way = OVERTAKES if positions[-1] < positions[0] else YIELDS
        walk.passes.values[way, last, min(positions[0], positions[-1]) - first] = walk.barred


@inlined
def _find_least(walk: Walk, gaps: int) -> None:
    """Fill in `least[way × gaps + gap]`. It never pays to change places after the first machine or before the last."""
    values, least, machines = walk.passes.values, walk.least, len(walk.best)
    for way in (YIELDS, OVERTAKES):
        for gap in range(0, gaps, walk.passes.onward.shape[1]):
            lowest = splat(least, walk.barred)
            for machine in range(1, machines - 2):
                lowest = minimum(lowest, load_at(values[way, machine], gap))
            store_at(least, way * gaps + gap, lowest)
        least[way * gaps + gaps - 1] = walk.barred  # the last gap has no neighbour
    copy(values[YIELDS, machines - 1, :gaps], least[_STRAIGHT * gaps :])
