"""How a new plan differs from the one that its run started from."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple

from flowgap.core.answers.schedule import Schedule
from flowgap.core.data.quantities import Number

if TYPE_CHECKING:
    import pandas as pd

MOVED, ADDED, DROPPED = "moved", "added", "dropped"


class Change(NamedTuple):
    """One operation that differs between the old plan and the new one, as listed in `Comparison.operations`.

    Fields that do not apply are None, such as the old start of an added operation. Starts are dates if the shop has a
    calendar.

    Attributes:
        stage: The name of the operation's stage.
        machine: Its machine in the new plan. For a dropped operation this is its old machine.
        job: The name of its job.
        change: "moved" if it has another machine or follows another job, "added" if only the new plan has it, and
            "dropped" if only the old plan has it.
        after: For a moved operation, the job before it on its machine in the new plan, or None if it is first. Only
            operations that are in both plans count.
        start: Its start in the new plan.
        old_machine: Its machine in the old plan.
        old_after: The job before it in the old plan, counted in the same way.
        old_start: Its start in the old plan.
    """

    stage: str
    machine: str
    job: str
    change: str
    after: str | None = None
    start: Number | datetime | None = None
    old_machine: str | None = None
    old_after: str | None = None
    old_start: Number | datetime | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """How a new plan differs from the old one that `solve` started from. It is found in `Result.comparison`.

    Attributes:
        operations: A `Change` for each operation that differs, machine by machine. The term "changes" counts those
            that moved.
        became_late: The names of the jobs that are late now, and that were on time or are new.
        became_on_time: The names of the jobs that were late, and are on time now.
        terms: Each term's value as a pair (before, after). The first is computed from the old plan's times, for the
            jobs that remain.
        old: The old plan as a `Schedule` on the new plan's clock, without the jobs and machines that are gone. It
            may break the rules of the shop as it is now.
        gain: The same as `Result.gain`, but None unless that is measured against a plan that could have been run.
    """

    operations: tuple[Change, ...]
    became_late: tuple[str, ...]
    became_on_time: tuple[str, ...]
    terms: Mapping[str, tuple[Number, Number]]
    old: Schedule
    gain: Number | None

    def count(self, change: str) -> int:
        """Count the changes of one kind.

        Args:
            change: "moved", "added" or "dropped".

        Returns:
            The number of operations that changed in that way.
        """
        return sum(each.change == change for each in self.operations)

    def to_frame(self) -> "pd.DataFrame":
        """Give the changes as a table.

        Returns:
            A DataFrame with a row for each of the `operations`, and a column for each field of `Change`.
        """
        import pandas as pd

        return pd.DataFrame(self.operations, columns=list(Change._fields))

    def to_dict(self) -> dict[str, Any]:
        """Give the comparison as plain data.

        Returns:
            The object that a result's JSON has under "comparison".
        """
        rows = [
            {key: cell.isoformat() if isinstance(cell, datetime) else cell for key, cell in each._asdict().items()}
            for each in self.operations
        ]
        return {
            **{change: [row for row in rows if row["change"] == change] for change in (MOVED, ADDED, DROPPED)},
            "became_late": list(self.became_late),
            "became_on_time": list(self.became_on_time),
            "terms": {name: {"before": before, "after": after} for name, (before, after) in self.terms.items()},
            "gain": self.gain,
        }

    def __repr__(self) -> str:
        return f"Comparison({', '.join(f'{change}={self.count(change)}' for change in (MOVED, ADDED, DROPPED))})"
