"""The order in which each machine does the operations of an old plan. All later steps keep that order."""

from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks
from flowgap.core.problem.instance import needs_format_2
from flowgap.core.problem.problem import Problem
from flowgap.core.rules import setups


def queued(problem: Problem, plan: Timetable) -> Timetable:
    """The plan with its operations machine by machine, each machine's in the order in which it does them.

    Times do not order operations of no length at one instant. These go by the sequence, or in a hybrid shop as they are
    listed. A hybrid plan of format 1 may mean either, so there the order is taken that fits its setups better.
    """
    rows, turn = plan.operations, np.full(len(problem.instance.jobs), len(plan.order))
    turn[plan.order] = np.arange(len(plan.order))
    as_listed, by_sequence = (
        rows.take(np.lexsort((ties, rows.end, rows.start, rows.machine)))
        for ties in (np.arange(len(rows.job)), turn[rows.job])
    )
    if problem.shop != "hybrid":
        return replace(plan, operations=by_sequence)
    readings = [as_listed] if needs_format_2(problem.instance) else [as_listed, by_sequence]
    return replace(plan, operations=min(readings, key=lambda queues: _misfits(plan.ticks, queues)))


def _misfits(ticks: Ticks, rows: Operations) -> int:
    """How many operations have another setup than this order calls for, or begin before the one ahead has ended."""
    is_early = (np.diff(rows.machine) == 0) & (rows.setup_start[1:] < rows.end[:-1])
    return int((setups.in_queues(ticks, rows.job, rows.machine) != rows.setup).sum() + is_early.sum())
