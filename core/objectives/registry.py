"""Every term, in the order in which results list them."""

from flowgap.core.objectives import changes, flowtime, makespan, max_tardiness, setup_time, tardiness, tardy_jobs
from flowgap.core.objectives.term import Term

TERMS: dict[str, Term] = {
    module.TERM.name: module.TERM
    for module in (makespan, flowtime, tardiness, max_tardiness, tardy_jobs, setup_time, changes)
}

CHANGES = changes.TERM.name
"""The one term that needs an old plan."""

MAKESPAN_TARDY = "makespan-tardy"
"""No term, but the name of the sum λ × makespan + (1 − λ) × tardy-jobs."""
