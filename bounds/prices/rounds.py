"""One round at given prices: what the jobs pay, less what the machines earn. On the exact grid that is a bound."""

import math
from concurrent.futures import Executor
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from flowgap.bounds.prices.courses import ON_ENTERING, ON_STAYING, Courses, find_courses, new_courses
from flowgap.bounds.prices.market import BLOCKS, DEAREST, JUMP, KNEE, LANES, Grid, block_of
from flowgap.bounds.prices.paths import MACHINE, START, Bills, find_paths, new_scratch, no_paths
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.runtime.budget import SLICE_SECONDS, Budget

LEAST_SECONDS = 6e-5
"""The nominal time for a round in the smallest shop."""
SECONDS_A_CELL = 1e-10
"""The nominal time for one cell, in one of a job's passes over its delays."""
_WORTH_THREADS = 4e-4
"""A round of fewer seconds than this stays on one thread, as handing it to others would take longer."""


class Rounds:
    """Plays rounds on one grid.

    Prices are [row, cell] and tolls [tolled stage, job, stretch], both as floats of the grid's money.

    They are rounded to whole money first, and all that follows is in integers.
    """

    COLUMNS, BEGINS = 2, START
    """The number of columns in a path, and the column that says how long after the origin an operation begins."""

    def __init__(self, grid: Grid, pool: Executor | None = None, threads: int = 1, more_rows: int = 0) -> None:
        self.grid = self._whole = grid
        self.paths, self.courses = no_paths(grid, self.COLUMNS), new_courses(grid)
        jobs, rows, tolled = len(grid.begins), int(grid.rows[-1]) + more_rows, len(self.courses.visits)
        length = self._last_cell() + 2 * LANES
        self.prices = np.zeros((rows, grid.cells), dtype=np.int32)
        self.bills = Bills(
            np.zeros((rows, length + 1), dtype=np.int32), np.zeros((tolled, jobs, BLOCKS + 1), dtype=np.int64)
        )
        self.tolls = np.zeros((tolled, jobs, len(self.courses.stretches)), dtype=np.int64)
        self.highest_price = DEAREST // max(math.ceil((grid.spans * grid.shares).max() + 1), 1)
        self.seconds = self._seconds_a_round()
        threads = threads if pool and self.seconds > _WORTH_THREADS else 1
        self._pool, self._scratches = pool, [self._new_scratch() for _ in range(threads)]
        pieces = min(threads * math.ceil(self.seconds / SLICE_SECONDS), jobs)
        self._pieces = list(pairwise(np.linspace(0, jobs, pieces + 1).astype(int).tolist()))

    def alone(self) -> "Rounds":
        """Stop using other threads, and return self."""
        self._pool = None
        return self

    def confine(self, least: Ints, most: Ints) -> None:
        """Keep each job's delay at its completion between `least` and `most` from now on.

        The job cannot begin its last operation so early that it ends below `least`, and it pays dearly beyond `most`.
        """
        grid = self._whole
        stage_of = np.repeat(np.arange(len(grid.tolled)), np.diff(grid.machines))
        last_stage = np.where(grid.begins >= 0, np.arange(len(grid.tolled)), -1).max(axis=1)
        soonest = np.maximum(grid.soonest, (least[:, None] - grid.lags) * (stage_of == last_stage[:, None]))
        deadlines = np.zeros_like(grid.ramps[:, :1])
        deadlines[:, 0, KNEE], deadlines[:, 0, JUMP] = most + 1, DEAREST // 2
        self.grid = grid._replace(soonest=soonest, ramps=np.concatenate([grid.ramps, deadlines], axis=1))
        self.paths[:] = -1

    def play(self, prices: Array, tolls: Array, budget: Budget) -> int | None:
        """Play a round. Return what the jobs pay less what the machines earn, or None if the budget ran out first."""
        _post(self.grid, prices, self.highest_price, self.prices, self.bills.until)
        _post_tolls(self.grid, tolls, self.tolls, self.bills.tolls, self.courses)
        waiting, paid = self._pieces.copy(), list[int]()

        def work(scratch: Any) -> None:
            with suppress(IndexError):
                while not (paid and budget.exhausted):
                    paid.append(self._find_paths(scratch, *waiting.pop()))

        helpers = [self._pool.submit(work, scratch) for scratch in self._scratches[1:] if self._pool]
        earned = find_courses(self.grid, self.prices, self.courses)
        work(self._scratches[0])
        for helper in helpers:
            helper.result()
        return sum(paid) - earned if len(paid) == len(self._pieces) else None

    def excess(self, prices: Array, tolls: Array) -> None:
        """Fill in by how much demand exceeded supply in the last round, for each price and each toll."""
        _excess(self.grid, self.paths, self.courses, prices, tolls)

    def _last_cell(self) -> int:
        """The last cell that a path may use."""
        return int((self.grid.begins.max(axis=1) + self.grid.windows + self.grid.spans.max(axis=1)).max())

    def _cells_passed(self) -> int:
        """The number of cells that all jobs together pass over in a round."""
        return int(self.grid.windows.sum()) * (len(self.grid.opens) + 2 * len(self.grid.tolled))

    def _new_scratch(self) -> Any:
        return new_scratch(self.grid)

    def _find_paths(self, scratch: Any, first: int, stop: int) -> int:
        return find_paths(self.grid, self.bills, self.paths, scratch, first, stop)

    def _seconds_a_round(self) -> float:
        """The nominal time of a round on one thread."""
        grid = self.grid
        return (
            LEAST_SECONDS
            + SECONDS_A_CELL * self._cells_passed()
            + 2e-9 * grid.cells * int((np.diff(grid.rows) ** 2).sum() + len(self.prices) - grid.rows[-1])
            + 1e-7 * grid.begins.size
        )


@kernel
def _post(grid: Grid, wanted: Array, highest: int, prices: Array, until: Array) -> None:
    """Round the `wanted` prices down to whole money, up to `highest`, and fill `until` with their running sums."""
    for row in range(len(prices)):
        source, target, sums, total = wanted[row], prices[row], until[row], 0
        for cell in range(grid.cells):
            target[cell] = max(min(np.int64(source[cell]), highest), 0)
        for cell in range(grid.cells):
            total += target[cell]
            sums[cell + 1] = total
        sums[grid.cells :] = total


@kernel
def _post_tolls(grid: Grid, wanted: Array, whole: Ints, tolls: Ints, courses: Courses) -> None:
    """Round the `wanted` tolls down, and sum them by block: as the jobs pay them, and as the machines earn them."""
    stretches, rewards = courses.stretches, courses.rewards
    tolls[:], rewards[:] = 0, 0
    for stage, tolled in enumerate(grid.tolled):
        for job in range(len(grid.begins) if tolled >= 0 else 0):
            if not _takes_time(grid, job, stage):
                continue
            own, reward = tolls[tolled, job], rewards[tolled, grid.family[job, stage]]
            for stretch in range(len(stretches)):
                whole[tolled, job, stretch] = toll = max(min(int(wanted[tolled, job, stretch]), DEAREST // BLOCKS), 0)
                if toll > 0:
                    own[stretches[stretch, 0]] += toll
                    own[stretches[stretch, 1]] -= toll
                    reward[ON_STAYING, stretches[stretch, 0]] += toll
            running = 0
            for block in range(BLOCKS):
                running += own[block]
                own[block] = min(running, DEAREST)
                reward[ON_ENTERING, block] += running


@kernel
def _takes_time(grid: Grid, job: int, stage: int) -> bool:
    """Whether the operation takes time on every machine. If not, a course need show no visit, so it has no tolls."""
    for machine in range(grid.machines[stage], grid.machines[stage + 1]):
        if grid.spans[job, machine] == 0:
            return False
    return bool(grid.begins[job, stage] >= 0)


@kernel
def _excess(grid: Grid, paths: Ints, courses: Courses, prices: Array, tolls: Array) -> None:
    stretches = courses.stretches
    for row in range(len(courses.held)):
        own, held = prices[row], courses.held[row]
        for cell in range(grid.cells):
            own[cell] = -np.float32(held[cell])
    for job in range(len(paths)):
        for stage, tolled in enumerate(grid.tolled):
            if grid.begins[job, stage] < 0:
                continue
            machine, start, family = paths[job, stage, MACHINE], paths[job, stage, START], grid.family[job, stage]
            used, share = (
                prices[grid.rows[machine] + family, start : start + grid.spans[job, machine]],
                grid.shares[job, machine],
            )
            for cell in range(len(used)):
                used[cell] += share
            if tolled >= 0 and _takes_time(grid, job, stage):
                block, visits = block_of(grid, machine, start), courses.visits[tolled, family]
                for stretch in range(tolls.shape[2]):
                    tolls[tolled, job, stretch] = (stretches[stretch, 0] <= block < stretches[stretch, 1]) - visits[
                        stretch
                    ]
