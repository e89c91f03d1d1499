"""What the machines earn in a round.

A machine with families earns only the prices of the family that it is set up for. So it picks its best "course": a
family for each cell, with the time for a changeover between two families.

Prices alone would let a mixture of courses, each of one family all day, serve every job a little at a time with no
changeover at all. Tolls stop that. If a job begins within some stretch of time, then some machine of the stage visits
the job's family during that stretch. Each pair of a job and a stretch has a toll, which the job pays if it begins
there, and which a machine earns with each visit.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.prices.market import BLOCKS, Grid, block_of
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import inlined, kernel

STRETCHES = np.array(
    [
        (first, first + size)
        for size in (1, 2, 3, 4, 6, 8, 12, 16, 32)
        for first in range(0, BLOCKS - size + 1, max(size // 4, 1))
    ]
)
"""[stretch] Its first block and the one after its last."""
ON_ENTERING, ON_STAYING = 0, 1
_IMPOSSIBLE = -(2**61)


class Courses(NamedTuple):
    stretches: Ints
    rewards: Ints  # [tolled stage, family, ON_ENTERING or ON_STAYING, block] the tolls that a visit meets in the block
    earned: Ints  # [family, cell] scratch: the most that a machine can have earned if it was set up for it until then
    came_from: Array  # [family, cell] scratch: the family before that cell
    held: Array  # [row, cell] whether the best course is in that row
    visits: Ints  # [tolled stage, family, stretch] by the best courses


def new_courses(grid: Grid) -> Courses:
    families, tolled = grid.changeovers.shape[2], int(grid.tolled.max()) + 1
    return Courses(
        stretches=STRETCHES,
        rewards=np.zeros((tolled, families, 2, BLOCKS + 1), dtype=np.int64),
        earned=np.zeros((families, grid.cells + 1), dtype=np.int64),
        came_from=np.zeros((families, grid.cells), dtype=np.int8),
        held=np.zeros((grid.rows[-1], grid.cells), dtype=np.bool_),
        visits=np.zeros((tolled, families, len(STRETCHES)), dtype=np.int64),
    )


@kernel
def find_courses(grid: Grid, prices: Array, courses: Courses) -> int:
    """Fill in the best courses, and return what they earn together. `prices` are [row, cell], in whole money."""
    total = 0
    courses.visits[:] = 0
    for stage, tolled in enumerate(grid.tolled):
        for machine in range(grid.machines[stage], grid.machines[stage + 1]):
            rows = slice(grid.rows[machine], grid.rows[machine + 1])
            if tolled >= 0:
                _earn(grid, machine, prices[rows], courses.rewards[tolled], courses.earned, courses.came_from)
                total += _trace(grid, machine, courses, courses.held[rows], courses.visits[tolled])
            else:
                own, held = prices[rows.start, grid.opens[machine] :], courses.held[rows.start, grid.opens[machine] :]
                held[:] = True
                for cell in range(len(own)):
                    total += own[cell]
    return total


@kernel
def _earn(grid: Grid, machine: int, prices: Array, rewards: Ints, earned: Ints, came_from: Array) -> None:
    """Fill in `earned` and `came_from` for one machine, by dynamic programming over its cells."""
    count, block, opens = len(prices), 0, min(grid.opens[machine], grid.cells)
    times, costs = grid.changeovers[machine], grid.changeover_costs[machine]
    earned[:, : opens + 1] = _IMPOSSIBLE
    for cell in range(opens, grid.cells):
        previous = block
        while cell >= grid.edges[machine, block + 1]:  # a machine may be down for whole blocks
            block += 1
        for family in range(count):
            entering = -costs[count, family] if cell - times[count, family] >= opens else _IMPOSSIBLE
            source = count
            for before in range(count):
                through = (
                    earned[np.uint64(before), np.uint64(max(cell - times[before, family], 0))] - costs[before, family]
                )
                if through > entering and before != family:
                    entering, source = through, before
            entering += rewards[family, ON_ENTERING, block]
            staying = earned[family, cell]
            for begun in range(previous + 1, block + 1):
                staying += rewards[family, ON_STAYING, begun]
            earned[family, cell + 1] = max(staying, entering) + prices[family, cell]
            came_from[family, cell] = family if staying >= entering else source


@inlined
def _trace(grid: Grid, machine: int, courses: Courses, held: Array, visits: Ints) -> int:
    """Follow the best course back from the end, and return what it earns. An idle machine earns 0."""
    count, most = len(held), 0
    family, cell, last = count, grid.cells - 1, grid.cells - 1
    for each in range(count):
        if courses.earned[each, -1] > most:
            family, most = each, courses.earned[each, -1]
    held[:] = False
    while family < count:
        held[family, cell], before = True, courses.came_from[family, cell]
        if before != family:
            entered, left = block_of(grid, machine, cell), block_of(grid, machine, last)
            for stretch in range(len(courses.stretches)):
                first, stop = courses.stretches[stretch, 0], courses.stretches[stretch, 1]
                visits[family, stretch] += first <= left and entered < stop
            cell -= grid.changeovers[machine, before, family]
            last = cell - 1
        family, cell = before, cell - 1
    return most
