"""max of max(0, completion − due)"""

from flowgap.core.objectives.term import MaxOverJobs, Term

TERM = Term(
    name="max-tardiness",
    meaning="the longest time by which a job is late, whatever its weight",
    shape=lambda ticks: MaxOverJobs(start=ticks.due),
    reads=("due dates",),
    can_be_zero=True,
)
