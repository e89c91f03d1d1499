"""A timetable as users see it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flowgap.core.answers.timetable import Timetable
from flowgap.core.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

    from flowgap.core.problem.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """A machine, a start and an end for every operation of an instance.

    Take one from `Result.schedule`, `Verdict.schedule` or `ModelResult.schedule`; it is not meant to be built directly.
    To make one from your own times or job order, pass those to `check`.
    """

    _timetable: Timetable
    _problem: "Problem | None" = None  # that of a Pyomo model, whose schedule has no `Result` to name it

    @property
    def instance(self) -> Instance:
        """The instance that it schedules."""
        return self._timetable.instance

    @property
    def sequence(self) -> list[str]:
        """The names of the jobs in the order in which they run. In a hybrid shop, that in which they enter."""
        return self._timetable.sequence

    @property
    def order(self) -> list[int]:
        """The same order as `sequence`, as indices from 0 into `instance.jobs`."""
        return [int(job) for job in self._timetable.order]

    def to_frame(self) -> "pd.DataFrame":
        """Give the schedule as a table, which `check` also takes as a plan.

        Returns:
            A DataFrame with a row for each operation. Its columns are job, stage, machine, setup (the setup's length),
            start and end, with times in the instance's unit. A shop with rules such as deadlines or buffers adds
            setup_start, and leave for the time at which the job leaves the machine. A calendar adds each of these
            moments as a date, in columns such as start_time and end_time.

        Example:
            >>> import flowgap
            >>> shop = flowgap.Instance.from_times([[3, 4], [5, 2]])
            >>> flowgap.check(shop, sequence="J1 J2").schedule.to_frame()
              job stage machine  setup  start  end
            0  J1    M1      M1      0      0    3
            1  J1    M2      M2      0      3    7
            2  J2    M1      M1      0      3    8
            3  J2    M2      M2      0      8   10
        """
        import pandas as pd

        return pd.DataFrame(self._timetable.columns() | self._timetable.dates())

    def __repr__(self) -> str:
        names = self.sequence
        shown = " ".join(names[:8]) + (" ..." if len(names) > 8 else "")
        return f"Schedule({self.instance.name!r}: {shown})"


def problem_of(schedule: Schedule) -> "Problem | None":
    """Return the problem of a schedule that came from a Pyomo model, and otherwise None."""
    return schedule._problem  # noqa: SLF001


def timetable_of(schedule: Schedule) -> Timetable:
    """Return the timetable inside a schedule, which is hidden from users."""
    return schedule._timetable  # noqa: SLF001
