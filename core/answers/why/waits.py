"""Where the time went between a job's release and its completion, apart from its own processing.

A wait is charged to the machine on which the job was processed next, by what that machine did in the meantime.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import NO_ROW
from flowgap.core.data.ticks import UNLIMITED
from flowgap.core.data.working_clock import WorkingClock

CAUSES = {
    "release": "its release",
    "predecessor": "a job that it comes after",
    "least wait": "the least wait after the stage before",
    "availability": "the machine to become available",
    "down": "breaks and down periods",
    "other jobs": "other jobs",
    "setups": "setups",
    "full buffer": "a full buffer, which kept other jobs on the machine",
    "order": "jobs planned ahead of it that could not begin yet",
    "replan": "the time from which the plan was made again",
    "unbroken": "a stretch long enough to run without a pause",
    "longest wait": "a later stage, for which it may not wait long",
    "no idle": "later jobs, as the machine may not idle",
    "idle": "no known cause, as the machine was free",
}
"""Each cause, and the words that follow "waits for"."""
MOST_NAMED = 3


class Waits(NamedTuple):
    """A table with a row for each operation and each cause that it has a wait for."""

    row: Ints  # of the operation
    cause: Ints  # its place in CAUSES
    length: Ints
    job_count: Ints  # of the other jobs that it waited for
    jobs: Ints  # [wait, MOST_NAMED] the last of those in turn, after as many −1 as are needed

    def take(self, chosen: Ints) -> "Waits":
        return Waits(*(column[chosen] for column in self))


def waits_of(timetable: Timetable, may_wait: bool, now: int) -> Waits:
    """Return the waits of every job, in the order of its route. A replan could begin nothing before `now`.

    The time until a job's release counts as a wait, so its waits and its processing add up to its completion.
    """
    rows, ticks = timetable.operations, timetable.ticks
    before, _ = rows.along_routes()
    is_first, everything = before == NO_ROW, np.arange(len(rows.job))
    awaited = np.full_like(ticks.release, -1)  # [job] the last to be complete of those that it comes after
    for first, then in ticks.after[np.argsort(timetable.completions[ticks.after[:, 0]], kind="stable")].tolist():
        awaited[then] = first
    awaited = np.where(is_first, awaited[rows.job], -1)
    # What really happened may break the rules, so no time is taken to lie after the start.
    arrival = np.minimum(np.where(is_first, ticks.release[rows.job], rows.end[before]), rows.start)
    allowed = np.where(awaited < 0, arrival, timetable.completions[awaited]).clip(arrival, rows.start)
    ready = np.minimum(allowed + ticks.lags[ticks.stage_of[rows.machine], rows.job], rows.start)
    named = np.pad(awaited[:, None], ((0, 0), (MOST_NAMED - 1, 0)), constant_values=-1)
    parts = [
        _part("release", everything, arrival * is_first),
        _part("predecessor", everything, allowed - arrival, np.ones_like(everything), named),
        _part("least wait", everything, ready - allowed),
    ]
    turns = np.lexsort((rows.leave, rows.end, rows.start, rows.machine))
    for queue in np.split(turns, np.flatnonzero(np.diff(rows.machine[turns])) + 1) if len(turns) else ():
        parts += _Queue(timetable, queue, ready[queue]).waits(may_wait, now)
    waits = Waits(*map(np.concatenate, zip(*parts, strict=True)))
    return waits.take(np.lexsort((waits.cause, rows.machine[waits.row], rows.job[waits.row])))


def _part(cause: str, rows: Ints, lengths: Ints, counts: Ints | None = None, jobs: Ints | None = None) -> Waits:
    counts = np.zeros_like(rows) if counts is None else counts
    jobs = np.full((len(rows), MOST_NAMED), -1) if jobs is None else jobs
    causes = np.full_like(rows, list(CAUSES).index(cause))
    return Waits(rows, causes, lengths, counts, jobs).take(np.flatnonzero(lengths > 0))


class _Queue:
    """One machine's operations in turn. Its times are readings of the machine's working clock."""

    def __init__(self, timetable: Timetable, queue: Ints, ready: Ints) -> None:
        self._ticks, self._queue, self._rows = timetable.ticks, queue, timetable.operations.take(queue)
        rows = self._rows
        self._machine = rows.machine[0]
        self._clock = clock = WorkingClock(self._ticks.downtime[self._machine])
        self._ready, self._begin, self._start, self._end, self._leave = map(
            clock.reading, (ready, rows.setup_start, rows.start, rows.end, rows.leave)
        )
        self._down = (rows.end - ready) - (self._end - self._ready)

    def waits(self, may_wait: bool, now: int) -> Iterator[Waits]:
        opens = min(self._clock.reading(self._ticks.available[self._machine]), self._begin[0])
        free = np.minimum(np.append(opens, self._leave[:-1]), self._begin)  # where the gap before each one begins
        yield _part("availability", self._queue, opens - self._ready)
        yield _part("down", self._queue, self._down)
        yield self._behind("other jobs", self._start, self._end)
        yield _part("setups", self._queue, self._overlap(self._begin, self._start, self._start))
        yield self._behind("full buffer", self._end, self._leave)
        # A gap that ends after `now` could not be used before then.
        usable = np.where(self._rows.setup_start >= now, self._clock.reading(now).clip(free, self._begin), free)
        yield _part("replan", self._queue, self._overlap(free, usable, self._start))
        yield _part("order", self._queue, self._overlap(usable, self._begin, usable))
        own_gap = self._begin - np.maximum(usable, self._ready)
        causes = self._causes_of_gaps(np.maximum(usable, self._ready), may_wait)
        yield from (_part(cause, self._queue, own_gap * (causes == cause)) for cause in np.unique(causes))

    def _causes_of_gaps(self, since: Ints, may_wait: bool) -> np.ndarray:
        """[operation] The rule for which it may have been put off, when both its job and its machine were ready."""
        ticks, stage, jobs = self._ticks, self._ticks.stage_of[self._machine], self._rows.job
        earliest = since + self._start - self._begin
        would_pause = self._clock.next_break(earliest) < earliest + self._end - self._start
        is_tied = (ticks.max_wait[stage, jobs] != UNLIMITED) if may_wait else ticks.visits[stage + 1 :, jobs].any(0)
        rules = [would_pause & ticks.unbroken[stage], is_tied, np.full(len(jobs), ticks.no_idle[stage])]
        return np.select(rules, ["unbroken", "longest wait", "no idle"], "idle")

    def _overlap(self, begins: Ints, ends: Ints, until: Ints) -> Ints:
        """[operation] How much of these successive stretches lies between its being ready and `until`."""
        totals = np.append(0, np.cumsum(ends - begins))

        def before(times: Ints) -> Ints:
            begun = np.searchsorted(begins, times)
            return np.asarray(totals[begun] - (ends[begun - 1] - times).clip(0) * (begun > 0))

        return before(until) - before(self._ready)

    def _behind(self, cause: str, begins: Ints, ends: Ints) -> Waits:
        """Return the waits during which other jobs held the machine from `begins` to `ends`, and name those jobs."""
        holders = np.flatnonzero(ends > begins)
        first = np.searchsorted(ends[holders], self._ready, side="right")
        stop = np.searchsorted(holders, np.arange(len(begins)))
        places = stop[:, None] + np.arange(-MOST_NAMED, 0)
        jobs = np.append(self._rows.job[holders], -1)[np.where(places >= first[:, None], places, -1)]
        return _part(cause, self._queue, self._overlap(begins, ends, self._start), stop - first, jobs)
