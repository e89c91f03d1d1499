"""Σ weight × max(0, completion − due)"""

from flowgap.core.objectives.term import SumOverJobs, Term

TERM = Term(
    name="tardiness",
    meaning="the time by which the jobs are late, each times its weight",
    shape=lambda ticks: SumOverJobs(start=ticks.due, rate=ticks.weight),
    reads=("due dates", "weights"),
    can_be_zero=True,
)
