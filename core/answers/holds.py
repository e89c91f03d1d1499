"""Finds what holds up each operation of a timetable, under any rules. Critical paths are built from this.

Down periods allow an operation only certain starts. Its *sooner start* is the last allowed one before the start that it
has. Something *holds it up* if it rules out that sooner start. So an operation that starts in the morning may be held
up by a job that ended the evening before.
"""

from functools import cached_property

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.operations import NO_ROW, neighbours
from flowgap.core.data.ticks import UNLIMITED
from flowgap.core.data.working_clock import WorkingClock, on_machines

NONE = NO_ROW


class Holds:
    """The links between a timetable's operations.

    A *link* is an array that gives, for each row, the row that holds it up in one particular way, or NONE.
    """

    def __init__(self, timetable: Timetable) -> None:
        self._timetable, rows, ticks = timetable, timetable.operations, timetable.ticks
        self._rows, self._ticks, self._stage = rows, ticks, ticks.stage_of[rows.machine]
        is_hybrid = len(ticks.stage_of) > len(ticks.setups)
        ties = np.arange(len(rows.job)) if is_hybrid else np.argsort(timetable.order)[rows.job]
        queues = np.lexsort((ties, rows.leave, rows.setup_start, rows.end, rows.start, rows.machine))
        self._ahead, self._behind = neighbours(queues, rows.machine)
        self._before, self._next = rows.along_routes()

        start, is_ahead = self._sooner_starts(), ticks.setup_ahead[self._stage]
        worked, lengths = self._worked(start), ticks.times[rows.job, rows.machine]
        self._sooner_begin = self._time_to_begin(worked - rows.setup)
        self._sooner_taken = np.where(is_ahead, start, self._sooner_begin)
        self._sooner_end = np.where(lengths == 0, start, self._time_to_begin(worked + lengths - 1) + 1)
        self._taken = rows.taken(is_ahead)

    @cached_property
    def is_at_source(self) -> Bools:
        """[row] Whether a release, a machine's availability or a replan's start holds it up. A path can begin there."""
        rows, ticks = self._rows, self._ticks
        is_released = (self._before == NONE) & (self._releases[rows.job] > self._sooner_taken)
        free = np.maximum(ticks.available[rows.machine], ticks.frozen.now if ticks.frozen else 0)
        return np.asarray(is_released | ((free > self._sooner_begin) & (free <= rows.setup_start)))

    @cached_property
    def may_be_put_off(self) -> Bools:
        """[row] Whether it may start late so that later operations, to which it is tied, fit between down periods."""
        is_tied = ((self._next != NONE) & (self._longest_waits != UNLIMITED)) | self._ticks.no_idle[self._stage]
        return np.asarray(is_tied & any(self._ticks.downtime))

    @cached_property
    def last_awaited(self) -> Ints:
        """[row] The row that ended last of those it needed, however long before.

        NONE if that is a release or nothing.
        """
        rows, (before, ready), ahead = self._rows, self._awaited, self._ahead
        release = self._releases[rows.job]
        is_job_last = (ahead == NONE) | (np.where(before == NONE, release, ready) > rows.leave[ahead])
        return np.where(is_job_last, before, ahead)

    def earlier_links(self) -> list[Ints]:
        """Link each row to the one before it on its machine and in its job, and to one that unblocks its machine."""
        (before, ready), ahead, rows = self._awaited, self._ahead, self._rows
        is_blocked = (rows.leave[ahead] > rows.end[ahead]) & (rows.leave[ahead] > self._sooner_begin)
        return [
            np.where(rows.end[ahead] > self._sooner_begin, ahead, NONE),
            np.where(ready > self._sooner_taken, before, NONE),
            np.where(is_blocked & (ahead != NONE), self._freed_by()[ahead], NONE),
        ]

    def later_links(self) -> list[Ints]:
        """Return the links to the job's next operation, if the wait is limited, and to a no-idle machine's next one."""
        waits_too_long = self._taken[self._next] - self._sooner_end > self._longest_waits
        return [
            np.where(waits_too_long, self._next, NONE),
            np.where(self._ticks.no_idle[self._stage], self._behind, NONE),
        ]

    @cached_property
    def _releases(self) -> Ints:
        """[job] Its release, raised to that of any predecessor with no operations, which is complete at its release."""
        ticks, releases = self._ticks, self._ticks.release.copy()
        pairs = ticks.after[~np.isin(ticks.after[:, 0], self._rows.job)]
        np.maximum.at(releases, pairs[:, 1], ticks.release[pairs[:, 0]])
        return releases

    @cached_property
    def _awaited(self) -> tuple[Ints, Ints]:
        """[row] The row that its job waits for, and the time from which the job can go on.

        That row is the job's previous operation. For a job's first operation, it is the last of a job that it comes
        after.
        """
        rows, ticks = self._rows, self._ticks
        last_rows, awaited = np.full_like(ticks.release, NONE), np.full_like(ticks.release, NONE)
        last_rows[rows.job[self._next == NONE]] = np.flatnonzero(self._next == NONE)
        pairs = ticks.after[np.argsort(self._timetable.completions[ticks.after[:, 0]], kind="stable")]
        for first, then in pairs.tolist():
            awaited[then] = last_rows[first]
        before = np.where(self._before == NONE, awaited[rows.job], self._before)
        return before, rows.end[before] + ticks.lags[self._stage, rows.job]

    @cached_property
    def _longest_waits(self) -> Ints:
        """[row] The longest wait after it. A timetable does not know its shop, so if no job waits, all count as 0."""
        none_waits = (self._taken[self._next] == self._rows.end)[self._next != NONE].all()
        return np.asarray(self._ticks.max_wait[self._stage, self._rows.job] * (not none_waits))

    def _freed_by(self) -> Ints:
        """[row] The row that lets its job leave: the job's next operation, or one that makes room in the buffer."""
        rows, freed = self._rows, np.full(len(self._next), NONE)
        if len(blocking := np.flatnonzero(rows.leave > rows.end)):
            later = np.flatnonzero(self._before != NONE)
            keys = zip(self._stage[self._before[later]].tolist(), self._taken[later].tolist(), strict=True)
            takers = dict(zip(keys, later.tolist(), strict=True))
            freed[blocking] = [takers.get((self._stage[row], rows.leave[row]), NONE) for row in blocking]
        return np.where(self._taken[self._next] == rows.leave, self._next, freed)

    def _sooner_starts(self) -> Ints:
        """[row] The last start before its own that its machine's down periods allow; negative if there is none."""
        rows, ticks = self._rows, self._ticks
        starts = self._time_to_begin(self._worked(rows.start) - 1)
        for row in np.flatnonzero(ticks.unbroken[self._stage] & (starts < rows.start - 1)).tolist():
            downtime, length = ticks.downtime[rows.machine[row]], max(ticks.times[rows.job[row], rows.machine[row]], 1)
            assert downtime
            begins, ends = downtime.until(rows.start[row]).T
            starts[row] = (begins - length)[begins - np.append(0, ends[:-1]) >= length].max(initial=-1)
        return starts

    def _worked(self, times: Ints) -> Ints:
        return on_machines(WorkingClock.reading, self._ticks.downtime, self._rows.machine, times)

    def _time_to_begin(self, worked: Ints) -> Ints:
        return on_machines(WorkingClock.begin, self._ticks.downtime, self._rows.machine, worked)
