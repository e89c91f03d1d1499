"""Every sequence in turn, depth first, less those that a simple bound rules out. For a dozen jobs or so.

The bound times each job that is left as if it came next, with its least setups, and adds up each machine's work.
"""

from typing import NamedTuple

import numpy as np

from flowgap.bounds.exhaustion import DEPTH, FOUND, NODES, exhaust, new_cursor
from flowgap.core.arrays import NEVER, Bools, Ints
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.run import Run
from flowgap.core.timing.fronts import FREE, advance, new_fronts
from flowgap.core.timing.plant import Plant, job_cost, plant_of
from flowgap.core.timing.windows import Windows


class _Tree(NamedTuple):
    plant: Plant
    no_wait: bool
    least: Ints  # [machine, job] with the least setup
    tails: Ints  # [machine, job]
    fronts: Ints  # [depth]
    costs: Ints  # [depth] of the jobs placed
    spans: Ints  # [depth] their last completion
    path: Ints  # [depth] the job last tried there, or −1
    placed: Bools
    arrivals: Ints  # [job] scratch
    best: Ints
    cursor: Ints


def enumerate_orders(run: Run) -> None:
    plant, windows = plant_of(run.problem), Windows.of(run.problem.ticks)
    costs, spans, path, arrivals, best = np.zeros((5, len(plant.due) + 1), dtype=np.int64)
    fixed = (plant, run.problem.shop == "no-wait", windows.least, windows.tails)
    placed = np.zeros(len(plant.due), dtype=bool)
    tree = _Tree(*fixed, new_fronts(plant), costs, spans, path - 1, placed, arrivals[1:], best[1:], new_cursor())
    exhaust(run, tree.cursor, lambda ceiling, count: _search(tree, ceiling, count), lambda: (tree.best,))


@kernel
def _search(tree: _Tree, ceiling: int, count: int) -> None:
    plant, path, cursor, jobs = tree.plant, tree.path, tree.cursor, len(tree.placed)
    while count and cursor[DEPTH] >= 0:
        depth = cursor[DEPTH]
        job = path[depth] + 1
        if job:
            tree.placed[job - 1] = False
        while job < jobs and tree.placed[job]:
            job += 1
        if job == jobs:
            path[depth], cursor[DEPTH] = -1, depth - 1
            continue
        path[depth], tree.placed[job], count = job, True, count - 1
        cursor[NODES] += 1
        end = advance(plant, tree.no_wait, tree.fronts[depth], job, tree.fronts[depth + 1])
        tree.costs[depth + 1] = tree.costs[depth] + job_cost(plant, job, end)
        tree.spans[depth + 1] = max(tree.spans[depth], end)
        bound = _bound(tree, depth + 1)
        if bound < ceiling and depth + 1 < jobs:
            cursor[DEPTH] += 1
        elif bound < ceiling:
            cursor[FOUND] = ceiling = bound
            copy(path[:jobs], tree.best)


@kernel
def _bound(tree: _Tree, depth: int) -> int:
    plant, arrivals, cost, span = tree.plant, tree.arrivals, tree.costs[depth], tree.spans[depth]
    copy(plant.release, arrivals)
    for machine, free in enumerate(tree.fronts[depth, FREE]):
        head, work, tail = NEVER, 0, NEVER
        for job in range(len(arrivals)):
            if not tree.placed[job] and plant.times[machine, job] >= 0:
                begin, least = max(arrivals[job], free), tree.least[machine, job]
                head, work, tail = min(head, begin), work + least, min(tail, tree.tails[machine, job])
                arrivals[job] = begin + least
        if head < NEVER:
            span = max(span, head + work + tail)
    for job in range(len(arrivals)):
        if not tree.placed[job]:
            cost, span = cost + job_cost(plant, job, arrivals[job]), max(span, arrivals[job])
    return int(cost + plant.terms.makespan * span)
