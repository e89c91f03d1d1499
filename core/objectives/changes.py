"""The number of operations of both plans whose machine, or whose predecessor among such operations, differs"""

from flowgap.core.objectives.term import AgainstOldPlan, Term

TERM = Term(
    name="changes",
    meaning="the operations that have another machine or predecessor than in the plan given with --from",
    shape=lambda _: AgainstOldPlan(),
    is_time=False,
    can_be_zero=True,
)
