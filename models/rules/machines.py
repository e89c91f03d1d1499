"""The rules of a machine's queue. Lengths are in its working time, which `downtime` ties to the clock."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from flowgap.models.cp_sat import integer
from flowgap.models.general.orders import add_one_order
from flowgap.models.hybrid.circuits import DEPOT, Arcs, add_circuit
from flowgap.models.rules.frame import Frame, Operation, Queue


def lengths(frame: Frame) -> None:
    """Each operation is on one machine, and has its setup directly before its processing."""
    model = frame.model
    for each in frame.open:
        work = _work(frame, each)
        model.add_exactly_one(each.takes.values())
        model.add(each.start.worked == each.begin.worked + each.setup)
        model.add(each.end.worked == each.start.worked + work)
        if each.end.time is not each.end.worked:  # these follow, but only once the down periods are settled
            model.add(each.start.time >= each.begin.time + each.setup)
            model.add(each.end.time >= each.start.time + work)


def availability(frame: Frame) -> None:
    for queue, each, taken in _choices(frame):
        frame.model.add(each.begin.time >= int(frame.ticks.available[queue.machine])).only_enforce_if(taken)


def frozen_work(frame: Frame) -> None:
    """Frozen work comes first on its machines, and nothing else begins in the past."""
    if not frame.ticks.frozen:
        return
    for queue in frame.queues:
        for earlier, later in pairwise(queue.frozen):
            if earlier.last <= later.first and (earlier.job, queue.machine) not in frame.ticks.frozen.unbuffered:
                frame.model.add(earlier.leave <= later.begin.time)  # facts may overlap
    for each in frame.open:
        frame.model.add(each.begin.time >= int(frame.ticks.frozen.now))
    for queue, each, taken in _choices(frame):
        if queue.frozen:
            frame.model.add(each.begin.time >= queue.frozen[-1].leave).only_enforce_if(taken)


def one_job_at_a_time(frame: Frame) -> None:
    """A machine is busy from the setup until the job leaves, and has one job at a time.

    The constraints over a whole stage and in working time are redundant. They only help the solver.
    """
    model, spans = frame.model, dict[Operation, tuple[Any, Any, Any]]()
    by_stage = defaultdict[int, list[cp_model.IntervalVar]](list)
    for each in frame.open:
        least, most = frame.windows.least[each.stage, each.job], frame.latest[-1, each.job] - each.first
        spans[each] = each.begin.time, integer(model, min(least, most), most), each.leave
        by_stage[each.stage].append(model.new_interval_var(*spans[each], ""))
        model.add(spans[each][1] >= each.setup + _work(frame, each))
    for stage, intervals in by_stage.items():
        if (machines := len(frame.ticks.machines_of(stage))) > 1:
            model.add_cumulative(intervals, [1] * len(intervals), machines)
    for queue in frame.queues:
        pairs = [(each, each.takes[queue.machine]) for each in queue.open.values()]
        model.add_no_overlap(model.new_optional_interval_var(*spans[each], taken, "") for each, taken in pairs)
        if frame.ticks.downtime[queue.machine]:
            model.add_no_overlap(_in_working_time(frame, queue.machine, each) for each, _ in pairs)


def neighbours(frame: Frame) -> None:
    """Model a queue as a circuit of arcs wherever it matters which job directly follows which.

    Machines that keep to one order and have the same jobs share one circuit.
    """
    model, ticks, circuits = frame.model, frame.ticks, dict[object, Arcs]()
    for queue in frame.queues:
        if not (queue.open and (ticks.has_setups(queue.stage) or ticks.no_idle[queue.stage])):
            continue
        if (key := queue.machine if frame.problem.shop == "hybrid" else tuple(queue.open)) not in circuits:
            takes = {job: each.takes[queue.machine] for job, each in queue.open.items()}
            circuits[key] = add_circuit(model, takes, permutations([DEPOT, *takes], 2))
        queue.arcs = circuits[key]
        for a, b in permutations(queue.open, 2):
            model.add(queue.open[b].begin.time >= queue.open[a].leave).only_enforce_if(queue.arcs[a, b])


def changeovers(frame: Frame) -> None:
    """A setup depends on the job before. The depot stands for the machine as it is after its frozen work."""
    setups = defaultdict[Operation, list[Any]](list)
    for queue in (queue for queue in frame.queues if queue.arcs and frame.ticks.has_setups(queue.stage)):
        table, jobs = frame.ticks.changeovers[queue.machine], np.array(list(queue.open))
        for job, each in queue.open.items():
            setups[each].append(int(frame.windows.work.first_setups[job, queue.machine]) * queue.arcs[DEPOT, job])
            for before, time in zip(queue.open, table[jobs, job].tolist(), strict=True) if table else ():
                if time and before != job:
                    setups[each].append(time * queue.arcs[before, job])
    for each, parts in setups.items():
        frame.model.add(each.setup == sum(parts))


def forbidden(frame: Frame) -> None:
    for queue in frame.queues:
        if queue.arcs and (table := frame.ticks.changeovers[queue.machine]):
            jobs = np.array(list(queue.open))
            pairs = [(a, b) for a, b in jobs[np.argwhere(table.forbids(jobs[:, None], jobs))].tolist() if a != b]
            if queue.frozen:
                pairs += [(DEPOT, job) for job in jobs[table.forbids(queue.frozen[-1].job, jobs)].tolist()]
            frame.model.add_bool_and(~queue.arcs[pair] for pair in pairs)


def unbroken(frame: Frame) -> None:
    for each in frame.open:
        if frame.ticks.unbroken[each.stage]:
            frame.model.add(each.end.time == each.start.time + _work(frame, each))


def no_idle(frame: Frame) -> None:
    """All of the machine's work lies in a stretch of working time that is no longer than that work."""
    model = frame.model
    for queue in (queue for queue in frame.queues if queue.open and frame.ticks.no_idle[queue.stage]):
        operations, last = queue.open.values(), max(each.last for each in queue.open.values())
        goes_on = frame.ticks.frozen and queue.frozen and queue.machine not in frame.ticks.frozen.restarted
        opening = queue.frozen[-1].end.worked if goes_on else integer(model, 0, last)
        closing = integer(model, 0, last)
        model.add(closing == opening + sum(each.setup + _work(frame, each) for each in operations))
        model.add_min_equality(opening, [each.begin.worked for each in operations])
        model.add_max_equality(closing, [each.end.worked for each in operations])
        for (a, b), used in queue.arcs.items():
            if DEPOT not in (a, b):
                model.add(queue.open[b].begin.worked == queue.open[a].end.worked).only_enforce_if(used)


def one_order(frame: Frame) -> None:
    """Except in a hybrid shop, all machines keep one sequence. This must run after `neighbours`, for its arcs."""
    if frame.problem.shop == "hybrid":
        return
    spans = [{job: (each.begin.time, each.leave) for job, each in queue.open.items()} for queue in frame.queues]
    circuits = list({id(queue.arcs): queue.arcs for queue in frame.queues}.values())
    frame.ranks = add_one_order(frame.model, len(frame.routes), spans, circuits)
    for place, job in enumerate(frame.ticks.frozen.front if frame.ticks.frozen else ()):
        frame.model.add(frame.ranks[job] == place)


def _choices(frame: Frame) -> Iterator[tuple[Queue, Operation, Any]]:
    """Each machine with each operation that it may take, and whether it does."""
    return ((queue, each, each.takes[queue.machine]) for queue in frame.queues for each in queue.open.values())


def _work(frame: Frame, operation: Operation) -> Any:
    return sum(int(frame.ticks.times[operation.job, machine]) * taken for machine, taken in operation.takes.items())


def _in_working_time(frame: Frame, machine: int, each: Operation) -> cp_model.IntervalVar:
    least = frame.windows.lengths[each.job, machine]
    length = integer(frame.model, least, max(least, each.last) if frame.ticks.has_setups(each.stage) else least)
    return frame.model.new_optional_interval_var(each.begin.worked, length, each.end.worked, each.takes[machine], "")
