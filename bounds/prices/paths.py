"""Each job's cheapest path through the stages and through time, as if it were alone in the shop.

For each stage in turn, `reach[delay]` is the least that the job can have paid to be through with at most that delay.
A stage takes three passes over the delays, a vector at a time:

1. what the job must pay to begin then: a toll;
2. each machine, with its prices, its lag, and the times at which the job cannot begin there;
3. the wait until the next stage, which is a running minimum.

The job's window of delays ends where its own cost alone would exceed that of its last path.

This is for the basic rules. `ruled_paths` takes the others, at the cost of one more pass for each machine.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.prices.market import BLOCKS, JUMP, KNEE, LANES, OUT_OF_REACH, SLOPE, Grid
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import add, load_at, minimum, splat, store_at

MACHINE, START = 0, 1
PAID, DELAY = 0, 1


class Bills(NamedTuple):
    """What the jobs have to pay, in whole money."""

    until: Array  # [row, cell] the sum of the prices before that cell. It may wrap around: only differences are used
    tolls: Ints  # [tolled stage, job, block] for beginning in that block


def new_scratch(grid: Grid) -> Array:
    """For one thread: `reach` before each stage and after the last, and a spare row."""
    return np.zeros((len(grid.machines) + 1, int(grid.windows.max()) + 2 * LANES), dtype=np.int32)


def no_paths(grid: Grid, columns: int) -> Ints:
    """A table for the paths, [job, stage, MACHINE or START], in which −1 means not yet known.

    A row after the last stage holds what the job PAID and its DELAY.
    """
    return np.full((len(grid.begins), len(grid.machines), columns), -1)


@kernel
def find_paths(grid: Grid, bills: Bills, paths: Ints, scratch: Array, first: int, stop: int) -> int:
    """Replace the paths of the jobs first, ..., stop − 1 by the cheapest, and return what those cost together."""
    total, stages = 0, len(grid.machines) - 1
    for job in range(first, stop):
        width = _window(grid, bills, job, paths[job])
        _fill(scratch[0], width, 0)
        for stage in range(stages):
            _cross_stage(grid, bills, job, stage, scratch, width)
        cost, delay = best_ending(grid.ramps[job], scratch[stages], 0, width)
        total, paths[job, stages, PAID], paths[job, stages, DELAY] = total + cost, cost, delay
        for stage in range(stages - 1, -1, -1):
            if grid.begins[job, stage] >= 0:
                delay = _step_back(grid, bills, job, stage, scratch, delay, paths[job, stage])
    return total


@inlined
def _window(grid: Grid, bills: Bills, job: int, last_path: Ints) -> int:
    """How many delays to try. Beyond them, the job's own cost alone exceeds what its last path now costs."""
    width, ramps, delay = grid.windows[job], grid.ramps[job], last_path[-1, DELAY]
    if delay < 0:
        return int(width)
    known = own_cost(ramps, delay)
    for stage in range(len(last_path) - 1):
        if grid.begins[job, stage] >= 0:
            known += _bill(grid, bills, job, stage, last_path[stage, MACHINE], last_path[stage, START])
    return int(-(-max(affordable(ramps, known, width), delay + 1) // LANES) * LANES)


@inlined
def own_cost(ramps: Ints, delay: int) -> int:
    """What the job adds to the objective at this delay, in money."""
    cost = 0
    for term in ramps:
        cost += (term[JUMP] + term[SLOPE] * (delay - term[KNEE])) * (delay >= term[KNEE])
    return cost


@inlined
def affordable(ramps: Ints, known: int, width: int) -> int:
    """The first delay at which a term costs more than `known`, or `width` if that is less."""
    for term in ramps:
        if term[JUMP] > known:
            width = min(width, term[KNEE])
        elif term[SLOPE]:
            width = min(width, term[KNEE] + (known - term[JUMP]) // term[SLOPE] + 1)
    return width


@inlined
def _cross_stage(grid: Grid, bills: Bills, job: int, stage: int, scratch: Array, width: int) -> None:
    before, after, begin = scratch[stage], scratch[stage + 1], grid.begins[job, stage]
    if begin < 0:
        for delay in range(0, width, LANES):
            store_at(after, delay, load_at(before, delay))
        return
    if grid.tolled[stage] >= 0:
        _add_tolls(bills.tolls[grid.tolled[stage], job], grid.cells // BLOCKS, begin, before, scratch[-1], width)
        before = scratch[-1]
    _fill(after, width, OUT_OF_REACH)
    for machine in range(grid.machines[stage], grid.machines[stage + 1]):
        span, lag, share = grid.spans[job, machine], grid.lags[job, machine], grid.shares[job, machine]
        until, setup = (
            bills.until[grid.rows[machine] + grid.family[job, stage]],
            splat(after, grid.setup_costs[job, machine]),
        )
        for delay in range(grid.soonest[job, machine], width - lag if span >= 0 else 0, LANES):
            price = lanes.subtract(load_at(until, begin + delay + span), load_at(until, begin + delay))
            if not grid.is_exact:
                price = lanes.scaled(price, share)
            through = add(add(load_at(before, delay), setup), price)
            store_at(after, delay + lag, minimum(load_at(after, delay + lag), through))
    if grid.may_wait:
        least = splat(after, OUT_OF_REACH)
        for delay in range(0, width, LANES):
            running = lanes.running_minimum(load_at(after, delay))
            store_at(after, delay, minimum(running, least))
            least = minimum(least, lanes.last_everywhere(running))


@inlined
def _add_tolls(tolls: Ints, block_length: int, begin: int, reach: Array, tolled: Array, width: int) -> None:
    """Fill `tolled` with `reach` plus the tolls. A vector that overruns its block is overwritten by the next
    block's.
    """
    delay, ceiling = 0, splat(reach, OUT_OF_REACH)
    while delay < width:
        block = (begin + delay) // block_length
        toll = splat(reach, tolls[block] if block < BLOCKS else 0)
        stop = min((block + 1) * block_length - begin, width) if block < BLOCKS else width
        for at in range(delay, stop, LANES):
            store_at(tolled, at, minimum(add(load_at(reach, at), toll), ceiling))
        delay = stop


@inlined
def best_ending(ramps: Ints, reach: Array, first: int, width: int) -> tuple[int, int]:
    """The least of `reach` plus the job's own cost, and the first delay that has it."""
    least, where, zero = splat(reach, 2**31 - 1), splat(reach, 0), splat(reach, 0)
    for delay in range(first, width, LANES):
        delays, cost = add(lanes.indices(reach), splat(reach, delay)), load_at(reach, delay)
        for term in range(len(ramps)):
            past = lanes.subtract(delays, splat(reach, ramps[term, KNEE]))
            own = add(splat(reach, ramps[term, JUMP]), lanes.multiply(past, splat(reach, ramps[term, SLOPE])))
            cost = add(cost, lanes.where_less(past, zero, zero, own))
        least, where = minimum(least, cost), lanes.where_less(cost, least, delays, where)
    store_at(reach, width, least)  # in the row's padding
    store_at(reach, width + LANES, where)
    best = (np.int64(reach[width]), np.int64(reach[width + LANES]))
    for lane in range(1, LANES):
        if (reach[width + lane], reach[width + LANES + lane]) < best:
            best = (np.int64(reach[width + lane]), np.int64(reach[width + LANES + lane]))
    return best  # type: ignore[return-value]


@inlined
def _step_back(grid: Grid, bills: Bills, job: int, stage: int, scratch: Array, delay: int, step: Ints) -> int:
    """Fill in the `step` that the job took at a stage, given its delay after it. Return its delay before it."""
    before, after, low = scratch[stage], scratch[stage + 1], 0
    while grid.may_wait and low < delay:  # the wait began where `reach` last fell
        middle = (low + delay) // 2
        low, delay = (low, middle) if after[middle] == after[delay] else (middle + 1, delay)
    least, earlier = 2**62, 0
    for machine in range(grid.machines[stage], grid.machines[stage + 1]):
        at = max(delay - grid.lags[job, machine], 0)
        if grid.spans[job, machine] >= 0:
            is_possible = delay - grid.lags[job, machine] >= grid.soonest[job, machine]
            cost = before[at] + _bill(grid, bills, job, stage, machine, grid.begins[job, stage] + at)
            cost = cost if is_possible else 2**61
            if cost < least:
                least, earlier, step[MACHINE], step[START] = cost, at, machine, grid.begins[job, stage] + at
    return earlier


@inlined
def _bill(grid: Grid, bills: Bills, job: int, stage: int, machine: int, start: int) -> int:
    """All that the job pays for one operation."""
    until, block = bills.until[grid.rows[machine] + grid.family[job, stage]], start // (grid.cells // BLOCKS)
    price = np.int64(np.int32(until[start + grid.spans[job, machine]] - until[start]))
    toll = bills.tolls[grid.tolled[stage], job, block] if grid.tolled[stage] >= 0 and block < BLOCKS else 0
    return int(
        (price if grid.is_exact else int(price * grid.shares[job, machine])) + toll + grid.setup_costs[job, machine]
    )


@inlined
def _fill(row: Array, width: int, value: int) -> None:
    for delay in range(0, width, LANES):
        store_at(row, delay, splat(row, value))
