"""Why a schedule ends no sooner: a chain of operations, each held up by the one before.

Grabowski & Pempera, New block properties for the permutation flow shop problem with application in tabu search (2001).
"""

from collections import deque
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from flowgap.core.answers.holds import NONE, Holds
from flowgap.core.answers.result import Result, schedule_in
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.quantities import Number, to_number
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import machine_names, needs_format_2


@dataclass(frozen=True)
class Block:
    """A part of a critical path: jobs that run back to back on one machine. `critical_blocks` finds them.

    Attributes:
        stage: The name of the machine's stage.
        machine: The name of the machine.
        jobs: The names of the jobs, in the order in which they run.
        start: The time at which the first job's setup begins, in the instance's unit.
        end: The time at which the last job ends on this machine.
    """

    stage: str
    machine: str
    jobs: tuple[str, ...]
    start: Number
    end: Number


def critical_blocks(schedule: Schedule | Result) -> list[Block]:
    """Find a critical path: a chain of operations, each holding up the next, that leads to the last completion.

    The path shows why the schedule ends no sooner. There may be other paths that are as long. In a permutation shop,
    reordering the jobs between a block's first and last cannot shorten the makespan. If a plan has needless idle time,
    the path reaches back only as far as that.

    The path may cross down periods and least waits, and pass to a job that comes `after` another. It leads back to an
    earlier stage where a job may not wait or blocks its machine, and to an earlier job on a machine that may not idle.

    Args:
        schedule: A `Schedule`, or a `Result` that has one.

    Returns:
        The path's `Block` objects, from its beginning to the last completion.

    Raises:
        InputError: The argument is neither of these, or the result has no schedule.

    Example:
        >>> import flowgap
        >>> shop = flowgap.Instance.from_times([[3, 4], [5, 2]])
        >>> schedule = flowgap.check(shop, sequence="J1 J2").schedule
        >>> [(block.machine, block.jobs) for block in flowgap.critical_blocks(schedule)]
        [('M1', ('J1', 'J2')), ('M2', ('J2',))]
    """
    schedule = schedule_in(schedule) if isinstance(schedule, Result) else schedule
    if not isinstance(schedule, Schedule):
        raise InputError(f"critical_blocks takes a Schedule or a Result, not a {type(schedule).__name__}.")
    timetable, instance, blocks = timetable_of(schedule), schedule.instance, []
    rows, tick, names = timetable.operations, timetable.ticks.tick, machine_names(instance)
    for machine, group in groupby(critical_rows(timetable), key=lambda row: int(rows.machine[row])):
        run = rows.take(sorted(group, key=lambda row: (rows.start[row], rows.end[row])))
        jobs = tuple(instance.job_names[job] for job in run.job)
        start, end = (to_number(int(time) * tick) for time in (run.setup_start[0], run.end[-1]))
        blocks.append(Block(*names[machine], jobs, start, end))
    return blocks


def critical_rows(timetable: Timetable) -> list[int]:
    """Return a critical path from its beginning to its end, as rows of the timetable's operations."""
    rows = timetable.operations
    if not len(rows.job):
        return []
    rank = np.argsort(timetable.order)[rows.job]
    last = int(np.lexsort((rows.machine, rank, rows.end))[-1])

    def first_of(candidates: Iterable[int]) -> int:
        return min(candidates, key=lambda row: (rows.setup_start[row], rank[row], rows.machine[row]))

    if needs_format_2(timetable.instance):
        first, reached = _back_under_rules(Holds(timetable), last, first_of)
    else:
        first = first_of(reached := _back_to_back(rows, rank, last))
    path = [first]
    while path[-1] != last:
        path.append(reached[path[-1]])
    return path


def _back_to_back(rows: Operations, rank: Ints, last: int) -> dict[int, int]:
    """Map each row that holds up `last` to the next row on the way there, in a shop with only the basic rules.

    Under those rules, an operation begins just as the one that holds it up ends.
    """
    begins = rows.setup_start
    queues = np.lexsort((rank, rows.end, rows.start, rows.machine))
    routes = np.lexsort((rows.machine, rows.job))
    on_machine, in_job = (
        _tight(order, key, begins, rows.end) for order, key in ((queues, rows.machine), (routes, rows.job))
    )
    reached = _search(last, [on_machine, in_job])
    # A job that may not wait is also held back by a machine that it needs later.
    none_waits = (in_job >= 0).sum() == len(rows.job) - len(set(rows.job.tolist()))
    if none_waits and begins[list(reached)].min() > begins.min():
        later = np.full_like(in_job, -1)
        later[in_job[in_job >= 0]] = np.flatnonzero(in_job >= 0)
        reached = _search(last, [on_machine, in_job, later])
    return reached


def _back_under_rules(holds: Holds, last: int, first_of: Callable[[Iterable[int]], int]) -> tuple[int, dict[int, int]]:
    """Search back from `last` under any rules. Return the path's first row, and a map from each row to the next.

    The search follows links to later operations only if the earlier ones lead to no source (`Holds.is_at_source`). If
    it ends at an operation that was put off for a down period, it goes on from whatever that one last awaited.
    """
    earlier, later = holds.earlier_links(), holds.later_links()
    reached, origin = {last: last}, last
    while True:
        for links in (earlier, earlier + later):
            new = _search(origin, links, reached) | {origin: reached[origin]}
            if sources := [row for row in new if holds.is_at_source[row]]:
                return first_of(sources), reached | new
        reached |= new
        put_off = [row for row in new if holds.may_be_put_off[row] and holds.last_awaited[row] not in reached]
        if not put_off or (origin := int(holds.last_awaited[first_of(put_off)])) == NONE:
            return first_of(put_off or reached), reached
        reached[origin] = first_of(put_off)


def _tight(order: Ints, key: Ints, begins: Ints, ends: Ints) -> Ints:
    """For each row, the one before it in `order` if that has the same key and ends just as it begins, else −1."""
    before, after, links = order[:-1], order[1:], np.full(len(order), -1)
    links[after] = np.where((key[before] == key[after]) & (ends[before] == begins[after]), before, -1)
    return links


def _search(last: int, links: list[Ints], known: Container[int] = ()) -> dict[int, int]:
    """Map every row that holds up `last` to the next row on the way there. Rows in `known` are skipped."""
    reached, waiting = {last: last}, deque([last])
    while waiting:
        row = waiting.popleft()
        for cause in (int(link[row]) for link in links):
            if cause >= 0 and cause not in reached and cause not in known:
                reached[cause] = row
                waiting.append(cause)
    return reached
