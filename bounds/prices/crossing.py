"""One job's way through one stage under the rules, for all its times at once.

It takes three passes, a vector at a time:

1. on each machine, for each of its cells: the least paid if the operation begins there. An unbroken one has gaps;
2. for each moment: the least paid if the job is through by then. One that blocks its machine pays until it leaves;
3. the same after the wait that it has for nothing.

A least wait shifts the next stage's first pass.
"""

from typing import Any, NamedTuple

import numpy as np

from flowgap.bounds.prices.market import BLOCKS, DEAREST, LANES, OUT_OF_REACH, Grid, block_of
from flowgap.bounds.prices.paths import Bills
from flowgap.bounds.prices.routes import Routes
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import lanes
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import add, load_at, minimum, splat, store_at, subtract

NOWHERE = 2**30


class Reach(NamedTuple):
    """What one thread knows of the job at hand. Each row is valid from its `first` entry on."""

    begun: Array  # [machine, cell] after the first pass
    first_begun: Ints  # [machine]; NOWHERE if the job cannot use it in time
    through: Array  # [stage, moment] after the second
    waited: Array  # [stage, moment] after the third. The last row is for a job that has yet to enter
    first: Ints  # [stage] of both


def new_reach(grid: Grid) -> Reach:
    machines, stages, length = len(grid.opens), len(grid.tolled), int(grid.windows.max()) + 4 * LANES
    begun, through, waited = (np.zeros((rows, length), dtype=np.int32) for rows in (machines, stages, stages + 1))
    first_begun, first = np.zeros(machines, dtype=np.int64), np.zeros(stages + 1, dtype=np.int64)
    return Reach(begun, first_begun, through, waited, first)


@kernel
def cross(grid: Grid, routes: Routes, bills: Bills, reach: Reach, job: int, before: int, stage: int, stop: int) -> None:
    """Take a job through one stage, at the moments up to `stop`. It comes from the stage `before`, or from none
    at −1.
    """
    first, wait = stop, routes.waits[job, before] if before >= 0 else 0
    for machine in range(grid.machines[stage], grid.machines[stage + 1]):
        cells_at, early = routes.cells_at[machine], routes.early[machine]
        begin = max(grid.soonest[job, machine], cells_at[reach.first[before] + wait] - routes.leads[job, machine])
        end = cells_at[stop - 1 + early] - grid.lags[job, machine] + 1
        reach.first_begun[machine] = begin if begin < end and grid.spans[job, machine] >= 0 else NOWHERE
        if reach.first_begun[machine] < NOWHERE:
            _begin(grid, routes, bills, reach, job, before, stage, machine, end, stop)
            _keep_unbroken(routes, reach.begun[machine], job, machine, begin, end)
            first = min(first, _first_end(grid, routes, job, machine, begin))
    reach.first[stage], through = first, reach.through[stage]
    for moment in range(first, stop, LANES):
        store_at(through, moment, splat(through, OUT_OF_REACH))
    for machine in range(grid.machines[stage], grid.machines[stage + 1]):
        if reach.first_begun[machine] < NOWHERE:
            _leave(grid, routes, bills, reach, job, stage, machine, stop)
    _wait(through, reach.waited[stage], routes.leeways[job, stage], first, stop)


@inlined
def _first_end(grid: Grid, routes: Routes, job: int, machine: int, begin: int) -> int:
    end = begin + grid.lags[job, machine]
    return int(max(routes.moments[machine, end - 1] + 1 - routes.early[machine], 0) if end else 0)


@inlined
def _begin(
    grid: Grid,
    routes: Routes,
    bills: Bills,
    reach: Reach,
    job: int,
    before: int,
    stage: int,
    machine: int,
    end: int,
    stop: int,
) -> None:
    """The first pass, on one machine. A vector that runs past its block's end is overwritten by the next block's."""
    begun, ready, moments = reach.begun[machine], reach.waited[before], routes.moments[machine]
    until, tolled = bills.until[grid.rows[machine] + grid.family[job, stage]], grid.tolled[stage]
    span, share, lead = grid.spans[job, machine], grid.shares[job, machine], routes.leads[job, machine]
    begin, wait, first = (
        reach.first_begun[machine],
        routes.waits[job, before] if before >= 0 else 0,
        reach.first[before],
    )
    block, ceiling = block_of(grid, machine, begin) if tolled >= 0 else BLOCKS, splat(begun, OUT_OF_REACH)
    while begin < end:
        toll, edge = (bills.tolls[tolled, job, block], grid.edges[machine, block + 1]) if block < BLOCKS else (0, end)
        fixed = splat(begun, min(toll + grid.setup_costs[job, machine], DEAREST))
        for cell in range(begin, min(edge, end), LANES):
            price = subtract(load_at(until, min(cell + span, grid.cells)), load_at(until, min(cell, grid.cells)))
            if not grid.is_exact:
                price = lanes.scaled(price, share)
            paid = _looked_up(ready, moments, cell + lead, -wait, first, stop)
            store_at(begun, cell, minimum(add(add(paid, fixed), price), ceiling))
        begin, block = edge, block + 1


@inlined
def _keep_unbroken(routes: Routes, begun: Array, job: int, machine: int, begin: int, end: int) -> None:
    """Bar each cell in which the operation would run into a break, at whichever of the cell's ticks it began."""
    cell, setup, length = routes.cell, routes.setups[job, machine], routes.lengths[job, machine]
    for place in range(routes.first_breaks[machine], routes.first_breaks[machine + 1]):
        first = (routes.breaks[place] - length) // cell + 1
        if first >= end:
            break
        for at in range(max(first, begin), min((routes.breaks[place] - setup) // cell, end)):
            begun[at] = OUT_OF_REACH


@inlined
def _leave(
    grid: Grid, routes: Routes, bills: Bills, reach: Reach, job: int, stage: int, machine: int, stop: int
) -> None:
    """The second pass. Sums of prices may wrap around, so a job that holds its machine counts from each
    vector's start.
    """
    begun, through, cells_at = reach.begun[machine], reach.through[stage], routes.cells_at[machine]
    begin, lag, early = reach.first_begun[machine], grid.lags[job, machine], routes.early[machine]
    until, cells = bills.until[grid.rows[machine] + grid.family[job, stage]], grid.cells
    end, wait, holds = cells_at[stop - 1 + early] - lag + 1, routes.waits[job, stage], routes.holds[job, stage]
    held = ceiling = splat(through, OUT_OF_REACH)
    for moment in range(_first_end(grid, routes, job, machine, begin), stop, LANES):
        paid = _looked_up(begun, cells_at, moment + early, -lag, begin, end)
        if holds:
            base = splat(until, until[min(cells_at[moment], cells)])
            rent = subtract(_looked_up(until, cells_at, moment, 0, 0, cells + LANES), base)
            least = minimum(lanes.running_minimum(subtract(paid, rent)), held)
            if wait:
                rent = subtract(_looked_up(until, cells_at, moment + wait, 0, 0, cells + LANES), base)
            paid, whole = add(least, rent), subtract(splat(until, until[min(cells_at[moment + LANES], cells)]), base)
            held = minimum(add(lanes.last_everywhere(least), whole), ceiling)
        store_at(through, moment, minimum(load_at(through, moment), paid))


@inlined
def _wait(through: Array, waited: Array, leeway: int, first: int, stop: int) -> None:
    """The third pass: `waited` gets the least of each moment and the `leeway` before it, by doubling the look back."""
    least, is_free = splat(waited, OUT_OF_REACH), leeway >= stop - first
    for moment in range(first, stop, LANES):
        paid = load_at(through, moment)
        if is_free:
            running = lanes.running_minimum(paid)
            paid, least = minimum(running, least), minimum(least, lanes.last_everywhere(running))
        store_at(waited, moment, paid)
    covered = 0
    while covered < leeway and not is_free:
        step = min(covered + 1, leeway - covered)
        for moment in range(first + step + (stop - 1 - first - step) // LANES * LANES, first + step - 1, -LANES):
            store_at(waited, moment, minimum(load_at(waited, moment), load_at(waited, moment - step)))
        covered += step


@inlined
def _looked_up(row: Array, table: Array, at: int, shift: int, first: int, stop: int) -> Any:
    """The vector of row[table[at] + shift], row[table[at + 1] + shift], ... From `stop` on the row stays as it was."""
    low, high = table[np.uint64(at)] + shift, table[np.uint64(at + LANES - 1)] + shift
    if high - low == LANES - 1 and low >= first and high < stop:
        return load_at(row, low)
    if low == high and low >= first:
        return splat(row, row[np.uint64(min(low, stop - 1))])
    places, firsts = add(load_at(table, at), splat(table, shift)), splat(table, first)
    found = lanes.gather(row, lanes.maximum(minimum(places, splat(table, stop - 1)), firsts))
    return lanes.where_less(places, firsts, splat(row, OUT_OF_REACH), found)
