"""Tries every schedule, stage by stage, except those that a simple bound rules out. It suits some twenty operations.

A stage's operations are chosen in the order of their (begin, machine), so that each schedule comes up once.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.completion import Partial, bound_completions, nothing_placed
from flowgap.bounds.exhaustion import DEPTH, FOUND, NODES, exhaust, new_cursor
from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Run
from flowgap.core.timing import machine_queues
from flowgap.core.timing.step import place, row_after

_STEP = np.dtype([(name, np.int64) for name in ("stage", "begin", "setups", "free", "row", "ready", "passed")])
"""A depth's stage, when its operation begins, the setup time up to and with it, and then what it overwrote."""


class _Tree(NamedTuple):
    partial: Partial
    steps: Array  # [depth] of _STEP
    path: Ints  # [depth] job × machines + machine, or −1
    free: Ints  # [machine]
    row: Ints  # [machine]
    best: Ints
    cursor: Ints


def enumerate_queues(run: Run) -> None:
    partial, ticks = nothing_placed(run.problem), run.problem.ticks
    steps, machines = np.zeros(partial.visits.sum(), dtype=_STEP), len(ticks.available)
    steps["stage"], path = np.nonzero(partial.visits)[0], np.full(len(steps), -1)
    tree = _Tree(partial, steps, path, ticks.available.copy(), np.arange(machines), path.copy(), new_cursor())

    def best() -> tuple[Ints, Ints]:
        jobs, places = np.divmod(tree.best, machines)
        return machine_queues.from_queues(ticks, [jobs[places == machine] for machine in range(machines)])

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
        step, cursor[NODES], count = tree.steps[depth], cursor[NODES] + 1, count - 1
        bound = bound_completions(tree.partial, tree.free, step["setups"], step["stage"], step["begin"])
        if bound < ceiling and depth + 1 < len(tree.path):
            cursor[DEPTH] += 1
        elif bound < ceiling:
            cursor[FOUND] = ceiling = bound
            copy(tree.path, tree.best)


@kernel
def _next_choice(tree: _Tree, depth: int) -> bool:
    """Take back the operation at this depth, and place the next one if there is any."""
    plant, ready, passed = tree.partial.plant, tree.partial.ready, tree.partial.passed
    step, machines, tried = tree.steps[depth], len(tree.free), tree.path[depth]
    stage, earliest, setups = step["stage"], (-1, 0), tree.steps[depth - 1]["setups"] if depth else 0
    if tried >= 0:
        job, machine = divmod(tried, machines)
        tree.free[machine], tree.row[machine] = step["free"], step["row"]
        ready[job], passed[job] = step["ready"], step["passed"]
    if depth and tree.steps[depth - 1]["stage"] == stage:
        earliest = (tree.steps[depth - 1]["begin"], tree.path[depth - 1] % machines)
    for job in range(max(tried, 0) // machines, len(ready)):
        for machine in range(plant.machines[stage], plant.machines[stage + 1]):
            choice = job * machines + machine
            if choice <= tried or passed[job] >= stage or plant.times[machine, job] < 0:
                continue
            slot = place(plant, machine, tree.row[machine], job, tree.free[machine], ready[job])
            if (slot.setup_start, machine) >= earliest:
                tree.path[depth], step["begin"] = choice, slot.setup_start
                step["setups"] = setups + slot.start - slot.setup_start
                step["free"], step["row"] = tree.free[machine], tree.row[machine]
                step["ready"], step["passed"] = ready[job], passed[job]
                tree.free[machine], tree.row[machine] = slot.end, row_after(plant, machine, job)
                ready[job], passed[job] = slot.end, stage
                return True
    tree.path[depth] = -1
    return False
