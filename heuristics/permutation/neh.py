"""The NEH construction, in O(n² m) with Taillard's acceleration.

Nawaz, Enscore & Ham, A heuristic algorithm for the m-machine, n-job flow-shop sequencing problem (1983).
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels.compiler import kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing import grid
from flowgap.heuristics.permutation import flow_line
from flowgap.heuristics.permutation.insertion import Line, empty_line, insert, length

_Line = TypeVar("_Line", Line, flow_line.FlowLine)


def neh(run: Run) -> Incumbent:
    """Take the jobs by falling total time, and put each at the first position of least value.

    For the flow time, short jobs belong in front, so the total time rises (Framinan, Leisten & Ruiz-Usano, 2002).
    If time runs out, the jobs that are left go to the end in that order.
    """
    times, objective = run.problem.ticks.times, run.problem.plain_term
    if objective == "flowtime":
        return _construct(run, times.sum(axis=1), flow_line.empty_line(times), flow_line.insert_each)
    return _construct(run, -times.sum(axis=1), empty_line(times), insert_each)


def _construct(run: Run, keys: Ints, line: _Line, insert_jobs: Callable[[_Line, Ints], None]) -> Incumbent:
    order, placed = np.argsort(keys, kind="stable"), 0
    for count in run.budget.slices(len(order)):
        insert_jobs(line, order[placed : placed + count])
        placed += count
    order[:placed] = line.jobs[:placed]
    found = Incumbent(grid.value(run.problem.ticks.times, order, run.problem.plain_term), order)
    run.board.offer(*found)
    run.board.count(insertions=line.counts[0]["insertions"])
    return found


@kernel
def insert_each(line: Line, jobs: Ints) -> None:
    """NEH's third step for each of `jobs` in turn."""
    for job in jobs:
        insert(line, job, 0, length(line), None)
