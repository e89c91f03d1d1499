"""The NEH construction, in O(n² m) with Taillard's acceleration.

Nawaz, Enscore & Ham, A heuristic algorithm for the m-machine, n-job flow-shop sequencing problem (1983).
"""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.compiler import kernel
from flowgap.core.run import Incumbent, Run
from flowgap.heuristics.permutation import flow_line
from flowgap.heuristics.permutation.insertion import Line, assign, empty_line, insert, length, makespan


def neh(run: Run) -> Incumbent:
    """Take the jobs by falling total time, and put each at the first position of least value.

    If time runs out, the jobs that are left go to the end in that order.
    """
    times = run.problem.ticks.times
    if run.problem.objective.name == "flowtime":
        return _for_flow_time(run)
    order = np.argsort(-times.sum(axis=1), kind="stable")
    line, placed = empty_line(times), 0
    for count in run.budget.slices(len(order)):
        insert_each(line, order[placed : placed + count])
        placed += count
    order[:placed] = line.jobs[:placed]
    assign(line, order)
    found = Incumbent(makespan(line), order)
    run.board.offer(*found)
    run.board.count(insertions=line.counts[0]["insertions"])
    return found


def _for_flow_time(run: Run) -> Incumbent:
    """Short jobs belong in front, so here the total time rises (Framinan, Leisten & Ruiz-Usano, 2002)."""
    times = run.problem.ticks.times
    order, line, placed = np.argsort(times.sum(axis=1), kind="stable"), flow_line.empty_line(times), 0
    for count in run.budget.slices(len(order)):
        flow_line.insert_each(line, order[placed : placed + count])
        placed += count
    order[:placed] = line.jobs[:placed]
    found = Incumbent(flow_line.assign(line, order), order)
    run.board.offer(*found)
    run.board.count(insertions=line.counts[0]["insertions"])
    return found


@kernel
def insert_each(line: Line, jobs: Ints) -> None:
    """NEH's third step for each of `jobs` in turn."""
    for job in jobs:
        insert(line, job, 0, length(line), None)
