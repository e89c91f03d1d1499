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
    """An operation that was "moved", "added" or "dropped". What one of the plans does not have is None.

    `after` is the job before it on its `machine`, among the operations of both plans. A dropped operation stands
    under its old machine. The starts are dates if the shop has a calendar.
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
    """The `comparison` of a result that started from a plan.

    `operations` lists the changes machine by machine. Those that moved are the ones that the term `changes` counts.
    `became_late` names the late jobs that were on time or are new, and `became_on_time` those that were late.
    `terms` has each term's value before and after. Before is by the old plan's times, for the jobs that remain.

    `old` is the old plan on the clock of the new one, less the jobs and machines that are gone. It need not be valid.
    `gain` is the result's own, but None unless it is measured against a plan that someone could have run.
    """

    operations: tuple[Change, ...]
    became_late: tuple[str, ...]
    became_on_time: tuple[str, ...]
    terms: Mapping[str, tuple[Number, Number]]
    old: Schedule
    gain: Number | None

    def count(self, change: str) -> int:
        """How many operations were "moved", "added" or "dropped"."""
        return sum(each.change == change for each in self.operations)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each of the `operations`."""
        import pandas as pd

        return pd.DataFrame(self.operations, columns=list(Change._fields))

    def to_dict(self) -> dict[str, Any]:
        """What the result's JSON has under "comparison"."""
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
