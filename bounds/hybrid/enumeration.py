"""Every schedule in turn, stage by stage, less those that a simple bound rules out. For some twenty operations.

A stage's operations are chosen in the order of their (begin, machine), so that each schedule comes up once.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.exhaustion import DEPTH, FOUND, NODES, exhaust, new_cursor
from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Run
from flowgap.core.timing import dispatch
from flowgap.core.timing.plant import Plant, job_cost, length, plant_of
from flowgap.core.timing.windows import Windows

_STEP = np.dtype([(name, np.int64) for name in ("stage", "begin", "free", "row", "ready", "passed")])
"""A depth's stage, when its operation begins, and what that overwrote."""


class _Tree(NamedTuple):
    plant: Plant
    windows: tuple[Array, Ints, Ints]  # visits, least lengths and tails, each [stage, job]
    steps: Array  # [depth] of _STEP
    path: Ints  # [depth] job × machines + machine, or −1
    free: Ints  # [machine]
    row: Ints  # [machine]
    ready: Ints  # [job]
    passed: Ints  # [job] the last stage at which it is placed
    arrivals: Ints  # [job] scratch
    best: Ints
    cursor: Ints


def enumerate_queues(run: Run) -> None:
    ticks, plant, windows = run.problem.ticks, plant_of(run.problem), Windows.of(run.problem.ticks)
    steps, machines = np.zeros(windows.visits.sum(), dtype=_STEP), len(plant.available)
    steps["stage"], path = np.nonzero(windows.visits)[0], np.full(len(steps), -1)
    states = (plant.available.copy(), np.arange(machines), plant.release.copy(), np.full(len(plant.due), -1))
    fixed = (plant, (windows.visits, windows.least, windows.tails))
    tree = _Tree(*fixed, steps, path, *states, plant.release.copy(), path.copy(), new_cursor())

    def best() -> tuple[Ints, Ints]:
        jobs, places = np.divmod(tree.best, machines)
        return dispatch.from_queues(ticks, [jobs[places == machine] for machine in range(machines)])

    if len(steps):
        exhaust(run, tree.cursor, lambda ceiling, count: _search(tree, ceiling, count), best)


@kernel
def _search(tree: _Tree, ceiling: int, count: int) -> None:
    cursor = tree.cursor
    while count and cursor[DEPTH] >= 0:
        depth = cursor[DEPTH]
        if not _next_choice(tree, depth):
            cursor[DEPTH] -= 1
            continue
        cursor[NODES], count = cursor[NODES] + 1, count - 1
        bound = _bound(tree, tree.steps[depth]["stage"], tree.steps[depth]["begin"])
        if bound < ceiling and depth + 1 < len(tree.path):
            cursor[DEPTH] += 1
        elif bound < ceiling:
            cursor[FOUND] = ceiling = bound
            copy(tree.path, tree.best)


@kernel
def _next_choice(tree: _Tree, depth: int) -> bool:
    """Take back the operation at this depth, and place the next one if there is any."""
    plant, step, machines, tried = tree.plant, tree.steps[depth], len(tree.free), tree.path[depth]
    stage, earliest = step["stage"], (-1, 0)
    if tried >= 0:
        job, machine = divmod(tried, machines)
        tree.free[machine], tree.row[machine] = step["free"], step["row"]
        tree.ready[job], tree.passed[job] = step["ready"], step["passed"]
    if depth and tree.steps[depth - 1]["stage"] == stage:
        earliest = (tree.steps[depth - 1]["begin"], tree.path[depth - 1] % machines)
    for job in range(max(tried, 0) // machines, len(tree.ready)):
        for machine in range(plant.machines[stage], plant.machines[stage + 1]):
            begin, choice = max(tree.free[machine], tree.ready[job]), job * machines + machine
            usable = tree.passed[job] < stage and plant.times[machine, job] >= 0
            if usable and choice > tried and (begin, machine) >= earliest:
                tree.path[depth], step["begin"] = choice, begin
                step["free"], step["row"] = tree.free[machine], tree.row[machine]
                step["ready"], step["passed"] = tree.ready[job], tree.passed[job]
                tree.free[machine] = tree.ready[job] = begin + length(plant, machine, tree.row[machine], job)
                tree.row[machine], tree.passed[job] = plant.rows[stage, job], stage
                return True
    tree.path[depth] = -1
    return False


@kernel
def _bound(tree: _Tree, current: int, now: int) -> int:
    """Each job goes on alone with its least lengths, and each stage's work is spread over all its machines."""
    plant, arrivals, (visits, least, tails) = tree.plant, tree.arrivals, tree.windows
    cost = span = 0
    copy(tree.ready, arrivals)
    for stage in range(current, len(visits)):
        machines, free = range(plant.machines[stage], plant.machines[stage + 1]), NEVER
        for machine in machines:
            free = min(free, tree.free[machine])
        head, work, tail = NEVER, 0, NEVER
        for job in range(len(arrivals)):
            if visits[stage, job] and tree.passed[job] < stage:
                begin = max(arrivals[job], free, now if stage == current else 0)
                head, work, tail = min(head, begin), work + least[stage, job], min(tail, tails[stage, job])
                arrivals[job] = begin + least[stage, job]
        if head < NEVER:
            span = max(span, head - (-work // len(machines)) + tail)
    for job, end in enumerate(arrivals):
        cost, span = cost + job_cost(plant, job, end), max(span, end)
    return int(cost + plant.terms.makespan * span)
