"""Tries every sequence, depth first, except those that a simple bound rules out. It suits a dozen jobs or so."""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.completion import Partial, bound_completions, nothing_placed
from flowgap.bounds.exhaustion import DEPTH, FOUND, NODES, exhaust, new_cursor
from flowgap.core.arrays import Ints
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Run
from flowgap.core.timing.fronts import FREE, advance, new_fronts


class _Tree(NamedTuple):
    partial: Partial
    no_wait: bool
    fronts: Ints  # [depth]
    setups: Ints  # [depth] the total time of those so far
    path: Ints  # [depth] the job last tried there, or −1
    best: Ints
    cursor: Ints


def enumerate_orders(run: Run) -> None:
    partial, jobs = nothing_placed(run.problem), len(run.problem.instance.jobs)
    fronts, setups = new_fronts(partial.plant, jobs + 1), np.zeros(jobs + 1, dtype=np.int64)
    tree = _Tree(
        partial, run.problem.shop == "no-wait", fronts, setups, np.full(jobs, -1), np.arange(jobs), new_cursor()
    )
    exhaust(run, tree.cursor, lambda ceiling, count: _search(tree, ceiling, count), lambda: (tree.best, None))


@kernel
def _search(tree: _Tree, ceiling: int, count: int) -> None:
    plant, ready, passed = tree.partial.plant, tree.partial.ready, tree.partial.passed
    path, cursor, jobs = tree.path, tree.cursor, len(tree.path)
    while count and cursor[DEPTH] >= 0:
        depth = cursor[DEPTH]
        job = path[depth] + 1
        if job:
            ready[job - 1], passed[job - 1] = plant.release[job - 1], -1
        while job < jobs and passed[job] >= 0:
            job += 1
        if job == jobs:
            path[depth], cursor[DEPTH] = -1, depth - 1
            continue
        path[depth], passed[job], count = job, len(plant.times), count - 1
        cursor[NODES] += 1
        ready[job], setups = advance(plant, tree.no_wait, tree.fronts[depth], job, tree.fronts[depth + 1])
        tree.setups[depth + 1] = tree.setups[depth] + setups
        bound = bound_completions(tree.partial, tree.fronts[depth + 1, FREE], tree.setups[depth + 1], 0, 0)
        if bound < ceiling and depth + 1 < jobs:
            cursor[DEPTH] += 1
        elif bound < ceiling:
            cursor[FOUND] = ceiling = bound
            copy(path, tree.best)
