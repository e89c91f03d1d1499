"""max of completion"""

from flowgap.core.objectives.term import MaxOverJobs, Term

TERM = Term(name="makespan", meaning="the last completion", shape=lambda _: MaxOverJobs(start=0))
