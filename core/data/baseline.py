"""Where an old plan had each operation. The term `changes` counts the departures from it."""

from dataclasses import dataclass

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import Ticks

ABSENT = -1
"""In place of a machine: the operation is not in both plans. In place of a predecessor: there is none."""
GONE = -2
"""A machine or a predecessor that no new plan can give the operation again."""


@dataclass(frozen=True, eq=False)
class Baseline:
    """An operation is *common* if both plans have it. Its *predecessor* is the common one before it on its machine."""

    machine: Ints  # [stage, job]
    turn: Ints  # [stage, job] its place among all the old plan's operations, in the order of time
    before: Ints  # [stage, job] the job of its predecessor
    taken: Ints  # [stage, job] when its machine took the job
    leave: Ints  # [stage, job]
    sequence: Ints  # the jobs of the old plan, in its order
    stage_of: Ints  # [machine]

    @classmethod
    def of(cls, rows: Operations, is_gone: Bools, sequence: Ints, ticks: Ticks) -> "Baseline":
        """Build a baseline from the old plan's operations, in the order in which that plan lists them.

        Where `is_gone` is true, the operation's machine no longer exists, and `rows` names another in its place.
        """
        machine, turn, before, taken, leave = np.full((5, *ticks.visits.shape), ABSENT)
        order = np.lexsort((rows.end, rows.start))
        order = order[ticks.visits[ticks.stage_of[rows.machine], rows.job][order]]
        rows, machines = rows.take(order), np.where(is_gone, GONE, rows.machine)[order]
        at = ticks.stage_of[rows.machine], rows.job
        machine[at], turn[at] = machines, np.arange(len(order))
        before[at] = np.where(machines == GONE, GONE, _predecessors(rows.job, machines))
        taken[at], leave[at] = rows.taken(ticks.setup_ahead[at[0]]), rows.leave
        return cls(machine, turn, before, taken, leave, sequence, ticks.stage_of)

    def common(self, rows: Operations) -> Operations:
        """The common operations among `rows`, machine by machine in the order of time."""
        rows = rows.take(np.lexsort((rows.end, rows.start, rows.machine)))
        return rows.take(self.machine[self.stage_of[rows.machine], rows.job] != ABSENT)

    def moved(self, rows: Operations) -> tuple[Operations, Ints]:
        """Those of `rows` that have another machine or predecessor, and the job of each one's new predecessor."""
        rows = self.common(rows)
        at, before = (self.stage_of[rows.machine], rows.job), _predecessors(rows.job, rows.machine)
        is_moved = (self.machine[at] != rows.machine) | (self.before[at] != before)
        return rows.take(is_moved), before[is_moved]

    def count(self, rows: Operations) -> int:
        return len(self.moved(rows)[1])

    def after(self, frozen: Operations, jobs: Ints) -> "Baseline":
        """Return the baseline of the smaller shop that is left once the `frozen` operations are cut off.

        Job i of that shop is `jobs[i]` of this one, or −1 if it has no counterpart. To be first on a machine there
        means to follow its last frozen operation here. So a plan has as many changes there as in the whole shop, less
        those of the frozen operations.
        """
        frozen, last = self.common(frozen), np.full(len(self.stage_of), ABSENT)
        last[frozen.machine] = frozen.job
        machine, places = self.machine.copy(), np.full(self.machine.shape[1], GONE)
        machine[self.stage_of[frozen.machine], frozen.job] = ABSENT
        places[jobs[jobs >= 0]] = np.flatnonzero(jobs >= 0)
        is_open = (self.before >= 0) & (np.take_along_axis(machine, self.before.clip(0), axis=1) != ABSENT)
        before = np.where(is_open, places[self.before.clip(0)], GONE)
        before[(machine >= 0) & (self.before == last[machine.clip(0)])] = ABSENT
        tables = np.array([machine, self.turn, before, self.taken, self.leave])
        machine, turn, before, taken, leave = np.where(jobs >= 0, tables[:, :, jobs], ABSENT)
        sequence = places[self.sequence]
        return Baseline(machine, turn, before, taken, leave, sequence[sequence >= 0], self.stage_of)


def _predecessors(jobs: Ints, machines: Ints) -> Ints:
    """[row] The job of the last earlier row with the same machine."""
    order, before = np.argsort(machines, kind="stable"), np.full(len(jobs), ABSENT)
    follows = np.diff(machines[order]) == 0
    before[order[1:][follows]] = jobs[order[:-1][follows]]
    return before
