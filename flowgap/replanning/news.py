"""What a user says of the day so far, `--now` and `--actuals`, read beside the old plan."""

from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.quantities import divisor
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance
from flowgap.instances.plans.actuals import Report, read_actuals
from flowgap.instances.plans.past import StatedPast, on_clock
from flowgap.instances.plans.stated import Stated, machine_numbers
from flowgap.replanning.facts import Facts, facts_of


class News(NamedTuple):
    """The moment `now` and the actuals' reports, with times in the instance's unit."""

    now: Fraction
    reports: list[Report]
    before: StatedPast | None  # that of the old plan

    @classmethod
    def of(cls, instance: Instance, old: Stated, now: Any, actuals: Any, dates: str | None) -> "News":
        if (moment := on_clock(instance, now, "--now")) < 0:
            raise InputError(f"--now is {now}, which is before the start of the plan.")
        if old.past and moment < old.past.now:
            raise InputError(
                f"--now is {now}, but the old plan was made later than that. Give a later --now, or "
                "start from an earlier plan."
            )
        reports = [] if actuals is None else read_actuals(instance, actuals, moment, old.unit, dates)
        _require_machines(instance, old, moment, reports)
        return cls(moment, reports, old.past)

    @property
    def step(self) -> Fraction:
        """A span of which all these times are whole multiples."""
        times = [time for report in self.reports for time in report.times]
        return reduce(divisor, {*times, self.before.step if self.before else self.now}, self.now)

    def facts(self, old: Timetable) -> Facts:
        """Work out the facts. The tick of `old` must divide `step`."""
        before = self.before and self.before.in_ticks(old.instance, old.ticks.tick)
        return facts_of(old, before, self.reports, int(self.now / old.ticks.tick))


def _require_machines(instance: Instance, old: Stated, now: Fraction, reports: list[Report]) -> None:
    """Refuse unreported work that has begun on a machine that is gone, since it would be planned a second time."""
    known, stages = machine_numbers(instance), [stage.name for stage in instance.stages]
    told = {(instance.job_names[report.job], stages[report.stage]) for report in reports}
    jobs = set(instance.job_names)
    for i, row in enumerate(old.rows):
        is_gone = (row.stage, row.machine) not in known and row.stage in stages and row.job in jobs
        if is_gone and (row.job, row.stage) not in told and int(old.times[1].counts[i]) * old.times[1].step < now:
            raise InputError(
                f"{row.place}: {row.job} has begun on {row.machine}, which the shop no longer has. "
                "Keep that machine in the shop's file, and give it a down period."
            )
