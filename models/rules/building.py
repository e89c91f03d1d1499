"""From a problem to its model, and between the model's variables and the rows of a schedule."""

from itertools import pairwise
from typing import Any

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing.windows import Windows
from flowgap.models.cp_sat import Values, search, solver_for
from flowgap.models.hybrid.circuits import DEPOT, queue_along
from flowgap.models.hybrid.costing import Costing
from flowgap.models.process import Link
from flowgap.models.rules import downtime, jobs, machines
from flowgap.models.rules.frame import Frame, Operation, Queue

_RULES = (
    *(jobs.releases, jobs.deadlines, jobs.after, jobs.least_waits, jobs.longest_waits, jobs.buffers),
    *(machines.lengths, machines.availability, machines.frozen_work, machines.one_job_at_a_time),
    *(machines.neighbours, machines.changeovers, machines.forbidden, machines.no_idle, machines.one_order),
    *(machines.unbroken, downtime.down_periods, downtime.no_needless_cycle),
)


def build(problem: Problem, windows: Windows, latest: Ints) -> Frame:
    """Build the model with all its rules, but no objective yet. The arguments are those of `Frame`."""
    frame = Frame(problem, windows, latest)
    for rule in _RULES:
        rule(frame)
    return frame


def minimise(frame: Frame, ceiling: int | None) -> None:
    costing = Costing(frame.model, frame.completions, frame.windows.arrivals[-1], frame.latest[-1])
    total = costing.total(frame.problem.costs, [each.setup for route in frame.routes for each in route])
    frame.model.minimize(total)
    if ceiling is not None:
        frame.model.add(total <= ceiling)


def hint(frame: Frame, start: Incumbent, link: Link) -> None:
    """Give the model `start` as a hint.

    Only a complete hint helps. So the start's times and queues are fixed, and the solver works out the other variables.
    """
    rows, model = start.operations, frame.model
    assert rows is not None
    known: list[tuple[Any, int]] = list(zip(frame.ranks, np.argsort(start.order).tolist(), strict=False))
    for queue in frame.queues:
        own = rows.take((rows.machine == queue.machine) & np.isin(rows.job, list(queue.open)))
        listed = own.job.tolist()
        known += [(each.takes[queue.machine], job in listed) for job, each in queue.open.items()]
        for job, begin, leave in zip(listed, own.setup_start.tolist(), own.leave.tolist(), strict=True):
            known += [(queue.open[job].begin.time, begin), (queue.open[job].leave, leave)]
        neighbours = set(pairwise([DEPOT, *listed, DEPOT]))
        known += [(used, arc in neighbours) for arc, used in queue.arcs.items()]
    for variable, value in {variable.index: (variable, value) for variable, value in known}.values():
        model.add_hint(variable, int(value))
    solver = solver_for(link)
    solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
    if search(solver, model, lambda values: values.stop_search()):
        model.clear_hints()  # type: ignore[no-untyped-call]
        for index, value in enumerate(solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), value)


def read(frame: Frame, values: Values) -> tuple[Operations, Ints]:
    """A solution's operations, machine by machine in each one's order, and its sequence."""
    ranks = [values.value(rank) for rank in frame.ranks]
    rows = [
        [each.job, queue.machine, *map(values.value, times)]
        for queue in frame.queues
        for each in (*queue.frozen, *_in_turn(queue, values, ranks))
        for times in [(each.setup, each.start.time, each.end.time, each.begin.time, each.leave)]
    ]
    table = np.array(rows, dtype=np.int64).reshape(-1, len(Operations._fields))
    return Operations(*table.T.copy()), np.argsort(ranks) if ranks else np.arange(len(frame.routes))


def _in_turn(queue: Queue, values: Values, ranks: list[int]) -> list[Operation]:
    if queue.arcs:
        return [queue.open[job] for job in queue_along(values, queue.arcs)]
    taken = [each for each in queue.open.values() if values.value(each.takes[queue.machine])]
    if ranks:
        return sorted(taken, key=lambda each: ranks[each.job])
    return sorted(taken, key=lambda each: (values.value(each.begin.time), values.value(each.leave)))
