"""The makespans with a job put back at each gap, where it may also change places with the next job along the way.

That next job is the gap's "neighbour". The job either YIELDS, and is ahead of the neighbour up to some machine and
behind it from then on, or it OVERTAKES, and is first behind and then ahead. A job that yields after the last machine
keeps its place throughout, which is Taillard's insertion. A lane is a gap, and all ways cost two passes over the
machines: backwards for the paths that begin after the change of places, and forwards for those that end before it.

The prices are exact if no other job crosses the gap or the next. Otherwise they are estimates.

Benavides & Ritt, Fast heuristics for minimizing the makespan in non-permutation flow shops (2018), use these moves.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import add, load, load_at, maximum, splat, store, store_at
from flowgap.heuristics.overtaking.orders import Orders

YIELDS, OVERTAKES = 0, 1
_TAIL_AHEAD, _NEIGHBOURS_TAIL, _LONGEST_AHEAD, _LONGEST_BEHIND = range(4)
"""From a machine on: the job's tail when ahead, its neighbour's when it is behind, and the longest paths via it."""


class Passes(NamedTuple):
    values: Array  # [YIELDS or OVERTAKES, the last machine before the change, gap counted from the stretch's first]
    onward: Array  # [4 × machine + one of the four rows above, lane]; the rows past the last machine stay zero


def new_passes(orders: Orders) -> Passes:
    lane = orders.heads.dtype
    return Passes(lanes.padded(np.zeros((2, *orders.heads.shape)), lane), lanes.vectors(4 * len(orders.jobs) + 4, lane))


@kernel
def price_passes(orders: Orders, passes: Passes, job: int, first: int, stop: int) -> None:
    """Fill in `passes.values`, from the heads and tails of a stretch without `job`. Its last gap has no neighbour."""
    for gap in range(first, stop, passes.onward.shape[1]):
        _backwards(orders, passes, job, gap)
        _forwards(orders, passes, job, gap, gap - first)


@inlined
def _backwards(orders: Orders, passes: Passes, job: int, gap: int) -> None:
    onward = passes.onward
    ahead = behind = neighbour = longest_ahead = longest_behind = splat(onward, 0)
    for machine in range(len(orders.jobs) - 1, 0, -1):
        time, heads, tails = splat(onward, orders.times[machine, job]), orders.heads[machine], orders.tails[machine]
        ahead = add(maximum(ahead, load_at(tails, gap)), time)
        behind = add(maximum(behind, load_at(tails, gap + 1)), time)
        neighbour = add(maximum(neighbour, behind), load_at(orders.neighbours[machine], gap))
        longest_ahead = maximum(longest_ahead, add(load_at(heads, gap), ahead))
        longest_behind = maximum(longest_behind, add(load_at(heads, gap + 1), behind))
        store(onward, 4 * machine + _TAIL_AHEAD, ahead)
        store(onward, 4 * machine + _NEIGHBOURS_TAIL, neighbour)
        store(onward, 4 * machine + _LONGEST_AHEAD, longest_ahead)
        store(onward, 4 * machine + _LONGEST_BEHIND, longest_behind)


@inlined
def _forwards(orders: Orders, passes: Passes, job: int, gap: int, column: int) -> None:
    """Finish the prices, forwards.

    A path that spans the change of places runs through the job if it overtakes, and through its neighbour if it yields.
    """
    onward = passes.onward
    ahead = behind = neighbour = longest_ahead = longest_behind = splat(onward, 0)
    for machine in range(len(orders.jobs)):
        time, heads, tails = splat(onward, orders.times[machine, job]), orders.heads[machine], orders.tails[machine]
        ahead = add(maximum(ahead, load_at(heads, gap)), time)
        behind = add(maximum(behind, load_at(heads, gap + 1)), time)
        neighbour = add(maximum(neighbour, ahead), load_at(orders.neighbours[machine], gap))
        longest_ahead = maximum(longest_ahead, add(ahead, load_at(tails, gap)))
        longest_behind = maximum(longest_behind, add(behind, load_at(tails, gap + 1)))
        rest = 4 * (machine + 1)
        yielding = maximum(add(neighbour, load(onward, rest + _NEIGHBOURS_TAIL)), load(onward, rest + _LONGEST_BEHIND))
        overtaking = maximum(add(behind, load(onward, rest + _TAIL_AHEAD)), load(onward, rest + _LONGEST_AHEAD))
        store_at(passes.values[YIELDS, machine], column, maximum(longest_ahead, yielding))
        store_at(passes.values[OVERTAKES, machine], column, maximum(longest_behind, overtaking))
