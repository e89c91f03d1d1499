"""Moves each time of a solver's schedule as early as the same machine queues allow.

A solver leaves a time anywhere that costs nothing. No time gets later here, so no term gets worse and no deadline is
missed.
"""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.operations import NO_ROW, Operations
from flowgap.core.data.ticks import UNLIMITED
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.downs import begun_by, worked
from flowgap.core.timing.plant import plant_of
from flowgap.core.timing.step import Slot, place_late, row_after
from flowgap.models.rules.frame import leaves_of

_MOST_SWEEPS, _MOST_ROUNDS = 200, 4


class Tidier:
    """Tidies the schedules of one problem. It keeps the data that they all share."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.ticks, self.plant = problem, problem.ticks, plant_of(problem.ticks, in_full=True)
        self.frozen: dict[tuple[int, int], tuple[int, bool]] = {}  # by job and machine, as in `leaves_of`
        if frozen := self.ticks.frozen:
            places = zip(frozen.operations.job.tolist(), frozen.operations.machine.tolist(), strict=True)
            leaves, are_kept = leaves_of(self.ticks, frozen)
            self.frozen = dict(zip(places, zip(leaves.tolist(), are_kept.tolist(), strict=True), strict=True))

    def tidied(self, rows: Operations) -> Operations:
        """Return `rows` at their earliest times.

        They must be a valid schedule, machine by machine in each one's order.
        """
        for _ in range(_MOST_ROUNDS):  # earlier times may show room in a buffer, and that allows earlier times
            timing = _Timing(self, rows)
            earlier = timing.earliest()
            if all((old == new).all() for old, new in zip(rows, earlier, strict=True)) or not timing.has_buffers:
                return earlier
            rows = earlier
        return rows


class _Timing:
    """One round of tidying. All times begin at 0, and rise only as far as a rule demands. Lists are indexed by row."""

    def __init__(self, tidier: Tidier, rows: Operations) -> None:
        self.problem, self.ticks, self.plant, self.rows = tidier.problem, tidier.ticks, tidier.plant, rows
        self.job, self.machine = rows.job.tolist(), rows.machine.tolist()
        self.stage = self.ticks.stage_of[rows.machine]
        count, (self.before, self.next) = len(self.job), rows.along_routes()
        self.last_rows = {job: row for row, job in enumerate(self.job)}
        frozen = [tidier.frozen.get(place) for place in zip(self.job, self.machine, strict=True)]
        self.is_frozen = [each is not None for each in frozen]
        self.leave, self.is_kept = [each[0] if each else 0 for each in frozen], [each and each[1] for each in frozen]
        given = zip(*(column.tolist() for column in rows[2:6]), strict=True)
        self.slots = [Slot(*slot) if each else Slot(0, 0, 0, 0) for slot, each in zip(given, frozen, strict=True)]
        self.placed_for: list[object] = [None] * count
        self.room_from = np.full(count, NO_ROW)  # the row that must have been taken before this one's job can leave
        self.has_buffers = bool((self.ticks.buffer != UNLIMITED).any())
        unbuffered = self.ticks.frozen.unbuffered if self.ticks.frozen else frozenset()
        needs_room = np.array([each not in unbuffered for each in zip(self.job, self.machine, strict=True)], dtype=bool)
        for stage in np.flatnonzero(self.ticks.buffer != UNLIMITED).tolist():
            self._share_out_buffer(np.flatnonzero((self.stage == stage) & (self.next != NO_ROW) & needs_room), stage)

    def earliest(self) -> Operations:
        """Raise the times until they settle, and return them. If that takes too many sweeps, return the given rows."""
        order = np.lexsort((self.rows.end, self.rows.start)).tolist()
        for sweep in range(_MOST_SWEEPS):
            before = self.slots.copy(), self.leave.copy()
            for row in order[:: -1 if sweep % 2 else 1]:
                self._raise(row)
            if before == (self.slots, self.leave):
                times = np.column_stack([np.reshape(self.slots, (-1, 4)), self.leave]).astype(np.int64)
                return Operations(self.rows.job, self.rows.machine, *times.T.copy())
        return self.rows

    def _share_out_buffer(self, here: Ints, stage: int) -> None:
        """Fill in `room_from` for one stage, so that no job blocks its machine needlessly.

        With room for b jobs, the k-th job to leave waits for the (k − b)-th to be taken.
        """
        rows, room, following = self.rows, self.ticks.buffer[stage], self.next[here]
        taken = rows.taken(self.ticks.setup_ahead[self.stage])[following]
        leave = rows.leave[here]
        for turn in np.argsort(leave, kind="stable"):
            if not self.is_kept[here[turn]]:
                least = max(rows.end[here[turn]], self.leave[here[turn]])
                ticks_before = np.append(taken[(least < taken) & (taken < leave[turn])], leave[turn])[:, None] - 1
                is_full = ((leave <= ticks_before) & (ticks_before < taken)).sum(axis=1) >= room
                leave[turn] = (ticks_before[is_full] + 1).max(initial=least)
        leaving, going_on = here[np.lexsort((taken, leave))], following[np.lexsort((leave, taken))]
        self.room_from[leaving[room:]] = going_on[: max(len(here) - room, 0)]

    def _raise(self, row: int) -> None:
        if not self.is_frozen[row]:
            follows = self._shares_machine(row - 1, row)
            machine, now = self.machine[row], self.ticks.frozen.now if self.ticks.frozen else 0
            free = max(self.leave[row - 1] if follows else 0, self.ticks.available[machine], now)
            if (demands := (free, self._arrival(row), self._least_end(row))) != self.placed_for[row]:
                state = row_after(self.plant, machine, self.job[row - 1]) if follows else machine
                slot = place_late(self.plant, machine, state, self.job[row], *np.array(demands, dtype=np.int64))
                self.slots[row], self.placed_for[row] = Slot(*map(int, slot)), demands
        if not self.is_kept[row]:
            room = 0 if self.room_from[row] == NO_ROW else self._taken(self.room_from[row])
            self.leave[row] = max(self.leave[row], self.slots[row].end, room)

    def _arrival(self, row: int) -> int:
        """Return when the row's job arrives. The least wait is left out, because `place_late` adds it."""
        job, before = self.job[row], self.before[row]
        if before != NO_ROW:
            return int(max(self.slots[before].end, self.leave[before] - self.ticks.lags[self.stage[row], job]))
        awaited = self.ticks.after[self.ticks.after[:, 1] == job, 0].tolist()
        ends = (self.slots[self.last_rows[j]].end if j in self.last_rows else self.ticks.release[j] for j in awaited)
        return int(max([self.ticks.release[job], *ends]))

    def _least_end(self, row: int) -> int:
        """Return the earliest end that a longest wait, or a machine that may not idle, allows the row."""
        end, least = self.slots[row].end, 0
        if self.next[row] != NO_ROW:
            least = self._taken(self.next[row]) - int(self.problem.max_wait[self.stage[row], self.job[row]])
        if self.ticks.no_idle[self.stage[row]] and self._shares_machine(row, row + 1):
            assert self.plant.delays
            downs, machine, resumes = self.plant.delays.downs, self.machine[row], self.slots[row + 1].setup_start
            if worked(downs, machine, end, resumes):
                least = max(least, begun_by(downs, machine, resumes, 1) + 1)
        return max(least, end)

    def _taken(self, row: int) -> int:
        return self.slots[row].start if self.ticks.setup_ahead[self.stage[row]] else self.slots[row].setup_start

    def _shares_machine(self, row: int, following: int) -> bool:
        return row >= 0 and following < len(self.job) and bool(self.machine[row] == self.machine[following])
