"""The number of jobs with completion > due"""

from flowgap.core.objectives.term import SumOverJobs, Term

TERM = Term(
    name="tardy-jobs",
    meaning="the number of late jobs, whatever their weights",
    shape=lambda ticks: SumOverJobs(start=ticks.due, fee=1),
    is_time=False,
    reads=("due dates",),
    can_be_zero=True,
)
