"""First plans under any rules.

Each begins as a simple order. While it is placed, a job may be passed over for one that fits better. Jobs that miss
their deadlines are then moved up, and the order is placed again.
"""

import itertools
from collections.abc import Iterator
from graphlib import TopologicalSorter
from heapq import heappop, heappush

import numpy as np

from flowgap.core.arrays import Floats, Ints
from flowgap.core.data.ticks import UNDATED, Ticks
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Run
from flowgap.core.timing.floor import BEFORE, FREE, LEAVE, MACHINE, NONE
from flowgap.heuristics import rules
from flowgap.heuristics.moves import move
from flowgap.heuristics.weave.loom import BROKEN, Change, Loom, load, time_change

_PACES = (1, 1.6)
"""How much longer than its times a bottleneck may really take, with its setups, breaks and blocking."""
_PROMISING = 5
"""So many orders are tried before the best is mended: the hint, those by density, and those by release and by date."""
_CHOICES = (4, 16, 64)
_MOST_PASSED_OVER = 200
"""So many jobs are tried for a position, if the nearer ones would all break a rule."""
_PROMOTIONS = 12


def first_plans(run: Run, loom: Loom) -> Iterator[None]:
    """Put one plan after another in the loom, and yield after each.

    The best simple order is tried again with ever more `choices`: the number of jobs that compete for each position.
    """
    ticks, tried = run.problem.ticks, list[tuple[tuple[int, int], Ints]]()
    loads, freedom = rules.stage_loads(loom.floor.plant), _freedom(ticks)

    def plans(order: Ints, choices: int) -> Iterator[None]:
        urgency = np.argsort(order).astype(np.float64)
        for _ in range(_PROMOTIONS):
            _place_in_turn(loom, _feasible_order(ticks, loom, urgency), choices)
            tried.append(((loom.tally[0]["broken"], loom.tally[0]["value"]), np.argsort(urgency, kind="stable")))
            yield
            if not _promote(ticks, loom, urgency):
                return

    def best_order() -> Ints:
        return min(tried, key=lambda each: each[0])[1]

    orders = [] if run.hint is None else [run.hint]
    orders += [_densest_first(ticks, loads[:, loads.sum(axis=0).argmax()] * pace) for pace in _PACES]
    orders += rules.simple_orders(loads, ticks.release, np.minimum(ticks.due, ticks.deadline), ticks.weight)
    for order in orders[:_PROMISING]:
        yield from plans(order, 1)
        if tried[-1][0][0] and freedom.any():
            yield from plans(order[np.argsort(-freedom[order], kind="stable")], 1)
    for choices in _CHOICES:
        yield from plans(best_order(), choices)
    for order, choices in itertools.product(orders, (1, 4)):
        yield from plans(order, choices)


def _freedom(ticks: Ticks) -> Ints:
    """[job] How many more jobs may follow it than precede it. Light colours have the most, and dark ones the least."""
    freedom = np.zeros_like(ticks.due)
    for each in filter(None, set(ticks.changeovers)):
        if each.forbidden is not None:
            counts = np.bincount(each.family, minlength=len(each.times))
            freedom += (counts @ each.forbidden - each.forbidden @ counts)[each.family]
    return freedom


def _densest_first(ticks: Ticks, times: Floats) -> Ints:
    """The order of one machine with these times that always takes the released job with most weight per time."""
    keys, releases = (times / np.maximum(ticks.weight, 1e-9)).tolist(), ticks.release.tolist()
    coming, waiting, order, now = np.argsort(-ticks.release).tolist(), list[tuple[float, int]](), [], 0.0
    while coming or waiting:
        now = now if waiting else max(now, releases[coming[-1]])
        while coming and releases[coming[-1]] <= now:
            heappush(waiting, (keys[coming[-1]], coming.pop()))
        order.append(heappop(waiting)[1])
        now += times[order[-1]]
    return np.array(order)


def _feasible_order(ticks: Ticks, loom: Loom, urgency: Floats) -> Ints:
    """The jobs by rising `urgency`, each behind those that it comes after. Begun jobs lead, the furthest first."""
    keys, under_way = urgency.copy(), loom.floor.under_way
    begun = np.flatnonzero(under_way[:, BEFORE] != NONE)
    keys[begun] = keys.min() - len(keys) - 2 * under_way[begun, BEFORE] - (under_way[begun, LEAVE] != NONE)
    keys[loom.floor.onward[:, 0] == loom.floor.plant.shape[0]] = keys.min() - 1
    awaited: dict[int, list[int]] = {}
    for before, job in ticks.after.tolist():
        awaited.setdefault(job, []).append(before)
    for job in reversed(list(TopologicalSorter(awaited).static_order())):
        for before in awaited.get(job, ()):
            keys[before] = min(keys[before], keys[job] - 1e-3)
    if ticks.frozen:
        keys[ticks.frozen.front] = keys.min() - np.arange(loom.fixed, 0, -1)
    return np.argsort(keys, kind="stable")


def _promote(ticks: Ticks, loom: Loom, urgency: Floats) -> bool:
    """Move each job that misses its deadline up to where jobs complete in time for it. Return whether any did."""
    late = np.flatnonzero((loom.completions > ticks.deadline) & (ticks.deadline != UNDATED))
    positions, reached = np.argsort(loom.order), np.maximum.accumulate(loom.completions[loom.order])
    in_time = np.searchsorted(reached, ticks.deadline[late] - (loom.completions[late] - ticks.deadline[late]) // 8)
    urgency[:] = positions
    urgency[late] = np.minimum(in_time, positions[late]) - 2.5 - len(late) / 4
    return bool(len(late))


def _place_in_turn(loom: Loom, order: Ints, choices: int) -> None:
    loom.order[:], loom.completions[:], loom.ends[:], loom.fronts[0] = order, NONE, NONE, loom.first_front
    _take_best_next(loom, choices)
    load(loom, loom.order, loom.routes[:, :, MACHINE].T)


@kernel
def _take_best_next(loom: Loom, choices: int) -> None:
    """At each position take, of the next few jobs that break no rule there, the one that wastes the least time.

    A job that is already too late for its deadline is taken at once.
    """
    order, times, tally = loom.order, loom.floor.plant.times, loom.tally[0]
    for position in range(len(order)):
        one = Change(position, position + 1, position, position + 1, 1)
        least, chosen, tried = np.inf, position, 0
        for other in range(position, min(position + _MOST_PASSED_OVER, len(order)) * (position >= loom.fixed)):
            job = order[other]
            order[position], order[other] = job, order[position]
            time_change(loom, one, position + 1, np.inf, True)
            late = max(loom.completions[job] - loom.floor.deadline[job], 0)
            breaks = tally["broken"] - loom.sums[position, BROKEN] - late if not loom.idle_rounds else 0
            wasted = 1e15 * breaks
            for machine in range(len(times)):
                wasted += loom.front[machine, FREE] - loom.fronts[position, machine, FREE]
            for stage in range(loom.routes.shape[1]):
                wasted -= times[loom.routes[job, stage, MACHINE], job] * (loom.floor.onward[job, stage] == stage)
            order[position], order[other], loom.completions[job], loom.ends[job] = order[other], job, NONE, NONE
            if wasted < least:
                least, chosen = wasted, other
            tried += not breaks
            if tried == choices or (loom.floor.deadline[job] != UNDATED and not breaks and other == position):
                break
        move(order, True, chosen, position)
        time_change(loom, one, position + 1, np.inf, True)
