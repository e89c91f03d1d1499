"""What a run is to solve, and how its answer reads in the whole shop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.replanning.former import Former


@dataclass(frozen=True)
class Replan:
    """`rest` is the problem for the methods. With nothing frozen it is the whole one."""

    whole: Problem
    rest: Problem
    start: Incumbent | None = None
    from_value: Fraction | None = None
    frozen: Timetable | None = None  # the operations that stay, and the jobs that stay in front
    jobs: Ints | None = None  # of the whole problem, for each of the rest's; or −1 for a stand-in
    offset: Fraction = Fraction(0)
    hint: Ints | None = None  # the old order of the jobs, even if it is no longer valid
    former: Former | None = None
    pinned: Timetable | None = None  # if the rest is the whole shop with facts: its frozen operations as they were

    def worth(self, steps: int) -> Fraction:
        """A value or bound of the rest, as one of the whole."""
        return self.offset + steps * self.rest.unit

    def joined(self, rest: Timetable) -> Timetable:
        if self.frozen is None or self.jobs is None:
            return _with_true_times(rest, self.pinned) if self.pinned else rest
        rows = self.frozen.operations.followed_by(in_whole(rest, self.jobs))
        later = self.jobs[rest.order]
        order = np.concatenate([self.frozen.order, later[(later >= 0) & ~np.isin(later, self.frozen.order)]])
        return Timetable(
            self.whole.instance, order, rows.take(np.argsort(rows.machine, kind="stable")), self.frozen.ticks
        )


def _with_true_times(found: Timetable, pinned: Timetable) -> Timetable:
    """The search saw facts that were moved to suit it. It may since have let some of their jobs leave later."""
    assert found.ticks.frozen
    rows, facts = Operations(*(column.copy() for column in found.operations)), pinned.operations
    row_of = np.zeros_like(found.ticks.times)
    row_of[rows.job, rows.machine] = np.arange(len(rows.job))
    at = row_of[facts.job, facts.machine]
    leave = np.where(rows.leave[at] == found.ticks.frozen.operations.leave, facts.leave, rows.leave[at])
    for column, true in zip(rows, facts._replace(leave=leave), strict=True):
        column[at] = true
    return replace(found, operations=rows, ticks=replace(pinned.ticks, frozen=found.ticks.frozen))


def in_whole(rest: Timetable, jobs: Ints) -> Operations:
    rows, tick = rest.operations, int(rest.ticks.tick)
    return Operations(jobs[rows.job], rows.machine, *(column * tick for column in rows[2:]))


def misfit(instance: Instance, old: Timetable, conflicts: Sequence[str]) -> InputError:
    """The error for frozen work that breaks the rules."""
    early = (old.operations.start < 0).any() and instance.calendar
    advice = " The plan has work before the start: keep the --start that it was made with." if early else ""
    return InputError(f"What has started does not fit the instance as it is now: {' '.join(conflicts[:3])}{advice}")
