"""The NEH construction, in O(n² m) with Taillard's acceleration.

Nawaz, Enscore & Ham, A heuristic algorithm for the m-machine, n-job flow-shop sequencing problem (1983).
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing.makespans import Makespan
from flowgap.heuristics.permutation import flow_line, flow_moves
from flowgap.heuristics.permutation.insertion import Line, assign, empty_line, insert, length, makespan


def neh(run: Run) -> Incumbent:
    """Take the jobs by falling total time, and put each at the first position of least value.

    For the flow time, short jobs belong in front, so the total time rises (Framinan, Leisten & Ruiz-Usano, 2002).
    If time runs out, the jobs that are left go to the end in that order.
    """
    totals = run.problem.ticks.times.sum(axis=1)
    if "makespan" in run.problem.coefficients:
        line = empty_line(Makespan.of(run.problem))
        assign(line, order := _construct(run, -totals, line, partial(insert_each, line)))
        found = Incumbent(makespan(line), order)
    else:
        flow = flow_line.empty_line(run.problem)
        order = _construct(run, totals, flow, partial(flow_moves.insert_each, flow, flow_moves.new_trials(flow)))
        found = Incumbent(flow_line.assign(flow, order), order)
    run.board.offer(*found)
    return found


def _construct(run: Run, keys: Ints, line: Line | flow_line.FlowLine, insert_jobs: Callable[[Ints], None]) -> Ints:
    order, placed = np.argsort(keys, kind="stable"), 0
    for count in run.budget.slices(len(order)):
        insert_jobs(order[placed : placed + count])
        placed += count
    order[:placed] = line.jobs[:placed]
    run.board.count(insertions=line.counts[0]["insertions"])
    return order


@kernel
def insert_each(line: Line, jobs: Ints) -> None:
    """NEH's third step for each of `jobs` in turn."""
    for job in jobs:
        insert(line, job, 0, length(line), None)
