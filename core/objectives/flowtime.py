"""Σ weight × (completion − release)"""

from flowgap.core.objectives.term import SumOverJobs, Term

TERM = Term(
    name="flowtime",
    meaning="the time that the jobs spend in the shop, each times its weight",
    shape=lambda ticks: SumOverJobs(start=ticks.release, rate=ticks.weight),
    reads=("weights",),
)
