"""Σ setup, over all operations"""

from flowgap.core.objectives.term import SumOverNeighbours, Term

TERM = Term(
    name="setup-time",
    meaning="all setups together",
    shape=lambda _: SumOverNeighbours(),
    can_be_zero=True,
)
