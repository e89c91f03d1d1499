"""Builds the replan for `--freeze-until` under further rules.

There the work that has begun cannot be cut off, because it fills buffers and its jobs may wait only so long. So the
whole shop is solved, with the frozen operations *pinned* in place as one more rule.
"""

from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.checking import checker
from flowgap.core.data.ticks import Frozen
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.replanning.freezing import conflicts_within, frozen_part, with_new_jobs
from flowgap.replanning.queues import queued
from flowgap.replanning.replan import Replan


def pin(problem: Problem, old: Timetable, now: int | None) -> Replan:
    """Freeze what the `old` plan began before `now`, and choose a plan to start from.

    That is the better valid one of two: the old plan with any new jobs added, and its jobs placed one after the other.
    """
    frozen = None if now is None else frozen_part(problem, old, now)
    rest = replace(problem, replanned=replace(old.ticks, frozen=frozen))
    order = with_new_jobs(problem, old.order)
    stands = if_valid(rest, old) or if_valid(rest, _with_new_work(rest, old, order))
    valid = list(filter(None, [stands, if_valid(rest, in_turn(rest, order))]))
    start = min(valid, key=lambda found: found.value, default=None)
    return Replan(problem, rest, start, valid[0].value * rest.unit if valid else None, hint=order)


def in_turn(problem: Problem, order: Ints) -> Timetable:
    """The jobs one after the other, each as early as it can be. Those that `order` lacks go last."""
    timed = earliest.of_whole_jobs if problem.shop == "hybrid" else earliest.of_sequence
    return timed(problem, with_new_jobs(problem, order))


def if_valid(problem: Problem, timetable: Timetable | None) -> Incumbent | None:
    if timetable is None or checker.conflicts(problem, timetable):
        return None
    return earliest.as_incumbent(problem, queued(problem, timetable).operations, timetable.order)


def _with_new_work(problem: Problem, old: Timetable, order: Ints) -> Timetable | None:
    """Keep all of the old plan, and add the jobs that it lacks at the end. Return None if it cannot be kept."""
    ticks, rows = problem.ticks, old.operations
    planned = np.zeros_like(ticks.visits)
    planned[ticks.stage_of[rows.machine], rows.job] = True
    if (planned != ticks.visits)[:, rows.job].any() or conflicts_within(problem, old, rows):
        return None
    everything = Frozen(rows, ticks.frozen.now if ticks.frozen else 0, old.order)
    return in_turn(replace(problem, replanned=replace(ticks, frozen=everything)), order)
