"""A timetable as users see it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flowgap.core.answers.timetable import Timetable
from flowgap.core.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """A timetable for an instance. `solve` and `check` make them."""

    _timetable: Timetable

    @property
    def instance(self) -> Instance:
        """The instance that it schedules."""
        return self._timetable.instance

    @property
    def sequence(self) -> list[str]:
        """The jobs' names in processing order; in a hybrid shop, the order in which they enter."""
        return self._timetable.sequence

    @property
    def order(self) -> list[int]:
        """`sequence` as indices into `instance.jobs`, from 0."""
        return [int(job) for job in self._timetable.order]

    def to_frame(self) -> "pd.DataFrame":
        """A row an operation: job, stage, machine, setup, start and end; with a calendar, start_time and end_time."""
        import pandas as pd

        return pd.DataFrame(self._timetable.columns() | self._timetable.dates())

    def __repr__(self) -> str:
        names = self.sequence
        shown = " ".join(names[:8]) + (" ..." if len(names) > 8 else "")
        return f"Schedule({self.instance.name!r}: {shown})"


def timetable_of(schedule: Schedule) -> Timetable:
    """For flowgap's own modules."""
    return schedule._timetable  # noqa: SLF001
