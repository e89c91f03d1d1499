"""The places that the old plan gave the open operations, as kernels read them, and the score of a plan against them."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints, Record
from flowgap.core.data.baseline import ABSENT, GONE, Baseline
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import INELIGIBLE
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.registry import CHANGES
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.open_work import OpenWork

_SCORE = np.dtype([(name, np.int64) for name in ("changes", "best", "moves", "kept")])
"""`changes` are those of the present plan. `best` is the least value of a valid plan so far, with its changes."""


class Places(NamedTuple):
    """The old place of each operation. Its index is job × stages + stage, and a frozen one counts as ABSENT."""

    machine: Ints  # [operation] as in `Baseline`
    before: Ints  # [operation] the job of its old predecessor
    rate: int  # what a change adds to the value
    score: Array  # one _SCORE record


def new_places(problem: Problem) -> Places:
    old = open_baseline(problem)
    return Places(old.machine.T.flatten(), old.before.T.flatten(), problem.coefficients[CHANGES], np.zeros(8, _SCORE))


def open_baseline(problem: Problem) -> Baseline:
    """The old plan without its frozen operations. A machine that its job can no longer use is GONE."""
    assert problem.baseline
    ticks, jobs = problem.ticks, np.arange(len(problem.instance.jobs))
    old = problem.baseline.after(ticks.frozen.operations if ticks.frozen else Operations.none(), jobs)
    is_barred = (old.machine >= 0) & (ticks.times[jobs, old.machine.clip(0)] == INELIGIBLE)
    old.machine[is_barred] = old.before[is_barred] = GONE
    return old


def new_jobs(problem: Problem) -> Ints:
    """The jobs with an open operation that the old plan has no place for, the most urgent first."""
    jobs = np.flatnonzero((OpenWork.of(problem.ticks).visits & (open_baseline(problem).machine < 0)).any(axis=0))
    return jobs[np.argsort(problem.ticks.due[jobs], kind="stable")]


def unavoidable_changes(problem: Problem) -> int:
    """The changes that every plan has: in frozen work, and where an old machine or predecessor is out of reach."""
    assert problem.baseline
    old, frozen = open_baseline(problem), problem.ticks.frozen
    is_lost = (old.machine != ABSENT) & (old.before == GONE)
    return int(is_lost.sum()) + (problem.baseline.count(frozen.operations) if frozen else 0)


def begin_score(places: Places, changes: int) -> None:
    places.score[0] = changes, NEVER, 0, 0


@shared
def is_change(places: Places, operation: int, machine: int, before: int) -> int:
    """1 if this machine and predecessor are not the old place of a common operation, and otherwise 0."""
    at = np.uint64(operation)
    return int(np.int64((places.machine[at] != machine) | (places.before[at] != before)))


@shared
def sets_record(places: Places, tally: Record, added: int) -> bool:
    """Note a kept move that `added` so many changes. Return whether the plan is now the best valid one so far."""
    score = places.score[0]
    score["changes"] += added
    value = tally["value"] + places.rate * score["changes"]
    if tally["broken"] or value >= score["best"]:
        return False
    score["best"] = value
    return True
