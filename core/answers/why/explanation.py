"""What `Result.why` holds."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from flowgap.core.answers.prices import Prices
from flowgap.core.answers.timetable import Timetable
from flowgap.core.answers.why.bottleneck import Bottleneck, bottleneck_of
from flowgap.core.answers.why.late_jobs import LateJob, late_jobs
from flowgap.core.data.quantities import Number
from flowgap.core.objectives.objective import Objective
from flowgap.core.objectives.term import SumOverJobs

ESTIMATE = "an estimate, not a bound"


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a plan's jobs are late, and where more capacity would help most. It is found in `Result.why`.

    Attributes:
        late_jobs: A named tuple for each late job, the latest first. It has the `job`, how much it is `late_by`, how
            late it would be with the shop to itself (`late_alone`), and its `waits`. Each wait has a `stage`, a
            `machine`, a `cause` and a `length`. If it was for other jobs, `job_count` counts them and `jobs` names
            the last three.
        bottleneck: An estimate of the machine whose time is worth most, or None. It is a named tuple of `stage`,
            `machine` and `periods`, which are usually days if the shop has a calendar. Each period has a `label`, a
            `start`, an `end`, the `stage` and `machine` of its own bottleneck, and the `worth` of each machine's time.
        no_estimate: The reason why `bottleneck` is None, or None if there is an estimate.
    """

    late_jobs: tuple[LateJob, ...]
    bottleneck: Bottleneck | None
    no_estimate: str | None

    def to_dict(self) -> dict[str, Any]:
        """Give the explanation as plain data.

        Returns:
            The object that a result's JSON has under "why".
        """
        late = [
            job._asdict() | {"waits": [wait._asdict() | {"jobs": list(wait.jobs)} for wait in job.waits]}
            for job in self.late_jobs
        ]
        if not self.bottleneck:
            return {"late_jobs": late, "bottleneck": None, "no_estimate": self.no_estimate}
        periods = [period._asdict() | {"worth": list(period.worth)} for period in self.bottleneck.periods]
        return {"late_jobs": late, "bottleneck": {"note": ESTIMATE} | self.bottleneck._asdict() | {"periods": periods}}

    def __repr__(self) -> str:
        return f"Explanation(late_jobs={len(self.late_jobs)}, bottleneck={self.bottleneck and self.bottleneck.stage!r})"


class Origin(NamedTuple):
    """The fields of a result that say how its timetable came about."""

    shop: str
    objective: str
    method: str
    status: str
    value: Number | None
    prices: Prices | None


def explain(timetable: Timetable, origin: Origin) -> Explanation:
    bottleneck = bottleneck_of(timetable, origin.prices) if origin.prices and origin.value else None
    reason = None if bottleneck else _why_no_estimate(timetable, origin)
    return Explanation(late_jobs(timetable, may_wait=origin.shop != "no-wait"), bottleneck, reason)


def has_findings(why: Explanation) -> bool:
    """Whether the explanation says enough to be shown in the JSON, the workbook and the terminal."""
    return bool(why.late_jobs or why.bottleneck)


def _why_no_estimate(timetable: Timetable, origin: Origin) -> str:
    lead, terms = "The estimate comes from the bound 'prices',", Objective.named(origin.objective).terms
    if not origin.value:
        return "The objective is 0, so more capacity would gain nothing. Solve for flowtime to see where jobs queue."
    if origin.prices:
        return f"{lead} which found no machine whose time is scarce for this objective."
    if not any(isinstance(term.shape(timetable.ticks), SumOverJobs) for term in terms):
        return f"{lead} which needs tardiness, tardy-jobs or flowtime in the objective."
    if origin.method != "auto":
        return f"{lead} which the method {origin.method!r} did not run. The method 'auto' does."
    if origin.status == "optimal":
        return f"{lead} which was not needed to prove this plan optimal."
    return f"{lead} which found no prices in this run. A longer time limit may help."
