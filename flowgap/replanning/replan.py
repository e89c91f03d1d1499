"""The `Replan`: the problem that a run solves, and the way from its answer back to the whole shop."""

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
    """The `whole` problem, and the `rest` of it that the methods solve. With nothing frozen they are the same.

    `start` is a plan of the rest to search from, and `from_value` is the old plan's value. `offset` is what must be
    added to a value of the rest to get that of the whole.
    """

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
        """Convert a value or bound of the rest, in its own steps, to one of the whole in the user's units."""
        return self.offset + steps * self.rest.unit

    def joined(self, rest: Timetable) -> Timetable:
        """Join a timetable of the rest with the frozen work, to make a timetable of the whole shop."""
        if self.frozen is None or self.jobs is None:
            return _with_true_times(rest, self.pinned) if self.pinned else rest
        rows = self.frozen.operations.followed_by(in_whole(rest, self.jobs))
        later = self.jobs[rest.order]
        order = np.concatenate([self.frozen.order, later[(later >= 0) & ~np.isin(later, self.frozen.order)]])
        return Timetable(
            self.whole.instance, order, rows.take(np.argsort(rows.machine, kind="stable")), self.frozen.ticks
        )


def _with_true_times(found: Timetable, pinned: Timetable) -> Timetable:
    """Put the facts' true times back into a timetable that a search found.

    The search saw facts that were adjusted to suit it. Where it let a job leave at another time, that time is kept.
    """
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
    """Convert the rest's operations to the whole shop's job numbers and ticks."""
    rows, tick = rest.operations, int(rest.ticks.tick)
    return Operations(jobs[rows.job], rows.machine, *(column * tick for column in rows[2:]))


def misfit(instance: Instance, old: Timetable, conflicts: Sequence[str]) -> InputError:
    """The error for frozen work that breaks the rules."""
    early = (old.operations.start < 0).any() and instance.calendar
    advice = " The plan has work before the start: keep the --start that it was made with." if early else ""
    return InputError(f"What has started does not fit the instance as it is now: {' '.join(conflicts[:3])}{advice}")
