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
    """Why a plan's jobs are late, and where more capacity would help most.

    `late_jobs` are named tuples, the latest first: `job`, `late_by`, `late_alone` (its least lateness with the shop to
    itself) and `waits`. A wait has a `stage`, a `machine`, a `cause`, a `length`, and the `job_count` other jobs that
    it was for, of which `jobs` names the last three.

    `bottleneck` is an estimate, not a bound. It has the `stage` and the `machine` whose time is worth most, and
    `periods`, which are days where there is a calendar. Each has a `label`, a `start`, an `end`, its own `stage` and
    `machine`, and the `worth` of every machine's time. Where `bottleneck` is None, `no_estimate` says why.
    """

    late_jobs: tuple[LateJob, ...]
    bottleneck: Bottleneck | None
    no_estimate: str | None

    def to_dict(self) -> dict[str, Any]:
        """The object under "why" in a result's JSON."""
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
    """Whether it is worth a place in the JSON, the workbook and the terminal."""
    return bool(why.late_jobs or why.bottleneck)


def _why_no_estimate(timetable: Timetable, origin: Origin) -> str:
    lead, terms = "It comes from the bound 'prices',", Objective.named(origin.objective).terms
    if not origin.value:
        return "The objective is 0, so more capacity would gain nothing. Solve for flowtime to see where jobs queue."
    if origin.prices:
        return f"{lead} which found no machine whose time is scarce for this objective."
    if not any(isinstance(term.shape(timetable.ticks), SumOverJobs) for term in terms):
        return f"{lead} which needs tardiness, tardy-jobs or flowtime in the objective."
    if origin.method != "auto":
        return f"{lead} which the method {origin.method!r} did not run. The method 'auto' does."
    if origin.status == "optimal":
        return f"{lead} and the plan was proved optimal without that."
    return f"{lead} which gave none in this run. A longer time limit may help."
