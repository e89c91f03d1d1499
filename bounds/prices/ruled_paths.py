"""Each job's cheapest path under the rules. `crossing` takes it through a stage.

A job is followed only within its window of moments. It may always "escape" instead: be complete later than that, and
pay for no machine. So a short window weakens the bound, and cannot make it false. There is no escape past a deadline.
"""

import numpy as np

from flowgap.bounds.prices.crossing import Reach, cross
from flowgap.bounds.prices.market import BLOCKS, LANES, OUT_OF_REACH, Grid, block_of
from flowgap.bounds.prices.pairs import FIRST, SECOND, add_pair_prices, pair_prices
from flowgap.bounds.prices.paths import DELAY, MACHINE, PAID, START, Bills, affordable, best_ending, own_cost
from flowgap.bounds.prices.routes import Routes
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.kernels.lanes import splat, store_at

MOMENT, HELD_FROM, HELD_TO = 2, 3, 4
"""More columns of a path: when an operation begins in elapsed time, and the cells in which it blocks its machine.

After the last stage, MOMENT is when the job is first taken."""
COLUMNS = 5


@kernel
def find_ruled_paths(grid: Grid, routes: Routes, bills: Bills, paths: Ints, reach: Reach, first: int, stop: int) -> int:
    """Replace the paths of the jobs first, ..., stop − 1 by the cheapest, and return what those cost together."""
    total = 0
    for job in range(first, stop):
        path, width = paths[job], _window(grid, routes, bills, job, paths[job])
        escape = routes.escapes[job] if width == grid.windows[job] else own_cost(grid.ramps[job], width)
        escape += pair_prices(grid, routes.pairs, bills.until, job, grid.cells, width)
        is_second = add_pair_prices(grid, routes.pairs, bills.until, job, SECOND, reach.waited[-1], width + 1)
        last = _cross_shop(grid, routes, bills, reach, job, width + 1) if width else -1
        if is_second:
            reach.waited[-1] = 0
        cost, delay = OUT_OF_REACH, max(reach.first[last], routes.least_delays[job])
        if last >= 0 and delay < width:
            add_pair_prices(grid, routes.pairs, bills.until, job, FIRST, reach.waited[last], width)
            store_at(reach.waited[last], width, splat(reach.waited, OUT_OF_REACH))
            cost, delay = best_ending(grid.ramps[job], reach.waited[last], delay, width)
        if cost < OUT_OF_REACH and cost <= escape:
            _trace(grid, routes, bills, reach, job, last, delay, width + 1, path)
        else:
            cost, delay = min(cost, escape), width
            _escape(grid, job, width, path)
        total, path[-1, PAID], path[-1, DELAY] = total + cost, cost, delay
    return total


@kernel
def add_blocking(grid: Grid, paths: Ints, demand: Array) -> None:
    """Count the cells in which jobs stay on their machines. `demand` is [row, cell]."""
    for job, path in enumerate(paths):
        for stage in range(len(path) - 1):
            if path[stage, HELD_FROM] < path[stage, HELD_TO]:
                row = demand[grid.rows[path[stage, MACHINE]] + grid.family[job, stage]]
                held = row[path[stage, HELD_FROM] : path[stage, HELD_TO]]
                for cell in range(len(held)):
                    held[cell] += 1


@inlined
def _window(grid: Grid, routes: Routes, bills: Bills, job: int, last_path: Ints) -> int:
    """The end of the job's window: where its own cost alone would exceed what its last path now costs."""
    delay = last_path[-1, DELAY]
    if delay < 0:
        return int(grid.windows[job])
    known = own_cost(grid.ramps[job], delay)
    known += pair_prices(grid, routes.pairs, bills.until, job, last_path[-1, MOMENT], delay)
    for stage, tolled in enumerate(grid.tolled):
        if grid.begins[job, stage] >= 0:
            machine, start, step = last_path[stage, MACHINE], last_path[stage, START], last_path[stage]
            until = bills.until[grid.rows[machine] + grid.family[job, stage]]
            price = _price(grid, until, start, start + grid.spans[job, machine])
            known += int(price * grid.shares[job, machine]) + price // 2**20 + grid.setup_costs[job, machine]
            known += _price(grid, until, step[HELD_FROM], step[HELD_TO]) if step[HELD_TO] > 0 else 0
            block = block_of(grid, machine, start) if tolled >= 0 else BLOCKS
            known += bills.tolls[tolled, job, block] if block < BLOCKS else 0
    return int(min(max(affordable(grid.ramps[job], known, grid.windows[job]), delay + LANES), grid.windows[job]))


@inlined
def _cross_shop(grid: Grid, routes: Routes, bills: Bills, reach: Reach, job: int, stop: int) -> int:
    """Take the job through all its stages. Return the last, or −1 if it cannot get through."""
    before = -1
    for stage in range(len(grid.tolled)):
        if grid.begins[job, stage] >= 0:
            cross(grid, routes, bills, reach, job, before, stage, stop)
            if reach.first[stage] >= stop:
                return -1
            before = stage
    return before


@inlined
def _escape(grid: Grid, job: int, width: int, path: Ints) -> None:
    """Fill in the path of a job that escapes. It begins each operation after the last priced cell."""
    path[-1, MOMENT] = grid.cells
    for stage in range(len(grid.tolled)):
        step, machine = path[stage], grid.machines[stage]
        while grid.begins[job, stage] >= 0 and grid.spans[job, machine] < 0:
            machine += 1
        step[MACHINE], step[START], step[MOMENT], step[HELD_FROM], step[HELD_TO] = machine, grid.cells, width, 0, 0


@inlined
def _trace(
    grid: Grid, routes: Routes, bills: Bills, reach: Reach, job: int, last: int, moment: int, stop: int, path: Ints
) -> None:
    for stage in range(last, -1, -1):
        if grid.begins[job, stage] >= 0:
            moment = min(moment - routes.waits[job, stage], stop - 1)
            leeway = routes.leeways[job, stage]
            if leeway > 0:
                moment = _wait_began(reach, stage, leeway >= stop - reach.first[stage], moment)
            moment = _step_back(grid, routes, bills, reach, job, stage, moment, path[stage])
    path[-1, MOMENT] = min(moment, stop - 1)


@inlined
def _wait_began(reach: Reach, stage: int, is_free: bool, moment: int) -> int:
    waited, through, low = reach.waited[stage], reach.through[stage], reach.first[stage]
    paid = waited[moment]
    while is_free and low < moment:
        middle = (low + moment) // 2
        low, moment = (low, middle) if waited[middle] == paid else (middle + 1, moment)
    while through[moment] != paid:
        moment -= 1
    return moment


@inlined
def _step_back(
    grid: Grid, routes: Routes, bills: Bills, reach: Reach, job: int, stage: int, moment: int, step: Ints
) -> int:
    """Fill in the `step` by which the job is through at that moment. Return the moment at which it was taken."""
    paid, holds = reach.through[stage, moment], routes.holds[job, stage]
    for ended in range(moment, reach.first[stage] - 1, -1):
        for machine in range(grid.machines[stage], grid.machines[stage + 1]):
            end = routes.cells_at[machine, ended + routes.early[machine]]
            begin, left = end - grid.lags[job, machine], routes.cells_at[machine, moment + routes.waits[job, stage]]
            until = bills.until[grid.rows[machine] + grid.family[job, stage]]
            rent = _price(grid, until, end, left) if holds else 0
            if begin >= reach.first_begun[machine] and reach.begun[machine, begin] + rent == paid:
                step[MACHINE], step[START], step[HELD_FROM], step[HELD_TO] = machine, begin, end, left * holds
                step[MOMENT] = routes.moments[machine, begin]
                return int(routes.moments[machine, begin + routes.leads[job, machine]])
    raise AssertionError("A path has no beginning.")


@inlined
def _price(grid: Grid, until: Array, first: int, stop: int) -> int:
    return int(np.int64(np.int32(until[min(stop, grid.cells)] - until[min(first, grid.cells)])))
