"""Relaxes the two rules that the facts may have made impossible to keep: longest waits, and no-idle.

Both tie planned work to the facts before it, and the checker excuses both there. A search keeps them all the same,
unless the simple plans that are tried here cannot. Then a machine may rest once, and a job may wait as long as it does
in the best of those plans.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import NO_ROW, Operations
from flowgap.core.data.ticks import UNLIMITED, Ticks
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest
from flowgap.instances.plans.past import worked

_SHUFFLES = 30


def eased(problem: Problem, order: Ints) -> tuple[Problem, Ints]:
    """Return the problem relaxed as far as needed, and a job order that needs no more. `order` is the old order."""
    while problem.ticks.no_idle.any() and (idle := _idlers(problem.ticks, earliest.of_sequence(problem, order))):
        frozen = problem.ticks.frozen
        assert frozen
        frozen = frozen._replace(restarted=frozen.restarted | {min(idle)})
        problem = replace(problem, replanned=replace(problem.ticks, frozen=frozen))
    if (problem.max_wait == UNLIMITED).all():
        return problem, order
    timed, tried = earliest.of_whole_jobs if problem.shop == "hybrid" else earliest.of_sequence, []
    for each in _orders(problem, order):
        tried.append((_excess(problem.ticks, timed(problem, each).operations), each))
        if not tried[-1][0].any():
            break
    excess, order = min(tried, key=lambda found: int(found[0].sum()))
    return replace(problem, replanned=replace(problem.ticks, max_wait=problem.ticks.max_wait + excess)), order


def keeps_ties(ticks: Ticks, timetable: Timetable) -> bool:
    """Whether a timetable keeps the longest waits and the no-idle rule after the facts, as far as `ticks` ask."""
    return not (_excess(ticks, timetable.operations).any() or _idlers(ticks, timetable))


def _excess(ticks: Ticks, rows: Operations) -> Ints:
    """[stage, job] By how much the wait after a fact is too long."""
    assert ticks.past
    stages, (_, following) = ticks.stage_of[rows.machine], rows.along_routes()
    taken, excess = rows.taken(ticks.setup_ahead[stages]), np.zeros(ticks.visits.shape, dtype=np.int64)
    waits = (taken[following] - rows.end) * ((following != NO_ROW) & ticks.past.facts(rows.job, stages, taken))
    excess[stages, rows.job] = np.maximum(waits - ticks.max_wait[stages, rows.job], 0)
    return excess


def _idlers(ticks: Ticks, timetable: Timetable) -> set[int]:
    """The machines that idle after their frozen work, and may not."""
    assert ticks.frozen
    rows, frozen, found = timetable.operations, ticks.frozen.operations, set()
    for machine in set(frozen.machine[ticks.no_idle[ticks.stage_of[frozen.machine]]].tolist()) - ticks.frozen.restarted:
        queue, done = rows.take(rows.machine == machine), frozen.take(frozen.machine == machine)
        later = queue.take(~np.isin(queue.job, done.job))
        since = np.append(done.end[-1], np.sort(later.end))[:-1]
        if worked(ticks, later.machine, since, np.sort(later.setup_start)).any():
            found.add(machine)
    return found


def _orders(problem: Problem, order: Ints) -> Iterator[Ints]:
    """Yield the job orders to try. Only a hybrid shop has a choice.

    There the jobs that have begun go first. They are sorted by how far on and how urgent they are, and then shuffled.
    """
    ticks = problem.ticks
    assert ticks.frozen
    if problem.shop != "hybrid":
        yield order
        return
    rows, (_, following) = ticks.frozen.operations, ticks.frozen.operations.along_routes()
    last = rows.take(following == NO_ROW)
    stages, others = ticks.stage_of[last.machine], order[~np.isin(order, last.job)]
    latest = last.end + ticks.max_wait[stages, last.job]
    for keys in ((last.end, -stages), (latest, -stages), (-stages, latest)):
        yield np.append(last.job[np.lexsort(keys)], others)
    random = np.random.default_rng(0)
    for shuffle in range(_SHUFFLES):
        by_stage = -stages * (shuffle % 2)
        yield np.append(last.job[np.lexsort((random.random(len(stages)), by_stage))], others)
