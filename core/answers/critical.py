"""Why a schedule ends no sooner: a chain of operations, each held up by the one before.

Grabowski & Pempera, New block properties for the permutation flow shop problem with application in tabu search (2001).
"""

from collections import deque
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from flowgap.core.answers.result import Result
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.quantities import Number, to_number
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import machine_names


@dataclass(frozen=True)
class Block:
    """Jobs that run back to back on one machine along a critical path. `start` is before the first one's setup."""

    stage: str
    machine: str
    jobs: tuple[str, ...]
    start: Number
    end: Number


def critical_blocks(schedule: Schedule | Result) -> list[Block]:
    """A critical path to the last completion, as its blocks in order. There may be other paths as long.

    In a permutation shop no reordering inside a block, between its first and last job, can shorten the makespan.
    In a no-wait shop the path may also lead back to an earlier stage. In a plan with needless idle time it reaches
    back only as far as that.
    """
    schedule = schedule.schedule if isinstance(schedule, Result) else schedule
    if not isinstance(schedule, Schedule):
        raise InputError(f"critical_blocks takes a Schedule or a Result, not a {type(schedule).__name__}.")
    timetable, instance, blocks = timetable_of(schedule), schedule.instance, []
    rows, tick, names = timetable.operations, timetable.ticks.tick, machine_names(instance)
    for machine, group in groupby(critical_rows(timetable), key=lambda row: int(rows.machine[row])):
        run = rows.take(list(group))
        jobs = tuple(instance.job_names[job] for job in run.job)
        start, end = (to_number(int(time) * tick) for time in (run.start[0] - run.setup[0], run.end[-1]))
        blocks.append(Block(*names[machine], jobs, start, end))
    return blocks


def critical_rows(timetable: Timetable) -> list[int]:
    """The path, as rows of the schedule's operations."""
    rows = timetable.operations
    if not len(rows.job):
        return []
    rank, begins = np.argsort(timetable.order)[rows.job], rows.start - rows.setup
    queues = np.lexsort((rank, rows.end, rows.start, rows.machine))
    routes = np.lexsort((rows.machine, rows.job))
    on_machine, in_job = (
        _tight(order, key, begins, rows.end) for order, key in ((queues, rows.machine), (routes, rows.job))
    )
    last = int(np.lexsort((rows.machine, rank, rows.end))[-1])
    reached = _search(last, [on_machine, in_job])
    # A job that may not wait is also held back by a machine that it needs later.
    none_waits = (in_job >= 0).sum() == len(rows.job) - len(set(rows.job.tolist()))
    if none_waits and begins[list(reached)].min() > begins.min():
        later = np.full_like(in_job, -1)
        later[in_job[in_job >= 0]] = np.flatnonzero(in_job >= 0)
        reached = _search(last, [on_machine, in_job, later])
    path = [min(reached, key=lambda row: (begins[row], rank[row], rows.machine[row]))]
    while path[-1] != last:
        path.append(reached[path[-1]])
    return path


def _tight(order: Ints, key: Ints, begins: Ints, ends: Ints) -> Ints:
    """For each row, the one before it in `order` if that has the same key and ends just as it begins, else −1."""
    before, after, links = order[:-1], order[1:], np.full(len(order), -1)
    links[after] = np.where((key[before] == key[after]) & (ends[before] == begins[after]), before, -1)
    return links


def _search(last: int, links: list[Ints]) -> dict[int, int]:
    """Every row that holds up `last`, with the next row on the way there."""
    reached, waiting = {last: last}, deque([last])
    while waiting:
        row = waiting.popleft()
        for cause in (int(link[row]) for link in links):
            if cause >= 0 and cause not in reached:
                reached[cause] = row
                waiting.append(cause)
    return reached
