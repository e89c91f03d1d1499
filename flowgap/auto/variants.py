"""`auto` for the makespan of a permutation shop under blocking, under no-idle, or with setups ahead."""

import numpy as np

from flowgap.auto import ruled
from flowgap.auto.ruled import bound, improve, quick_bound
from flowgap.auto.ruled_makespan import bound_makespan
from flowgap.core.run import Run
from flowgap.heuristics.permutation.tuning import TUNING
from flowgap.methods.table import call

__all__ = ["bound", "improve", "quick_bound", "solve"]

_BOUNDING = ((25, 50), (0.5, 0.07))
"""Numbers of jobs, and the bounds' share of the time. With few jobs, the search is soon done."""
_COOL = {"temperature": 0.2, "final_temperature": 0.05}
"""Settings for `ig` after a beam search. A higher temperature would undo what the beam has built."""
_BOLD = {"temperature": 2.0, "final_temperature": 0.2, "span": 1024, "reach": 1024}
"""Settings for `ig` in a variant whose tuning `is_bold`."""


def solve(run: Run, memory: float) -> None:
    """Run NEH, a short `ig` and the bounds, then a beam if there are many jobs, and `ig`. Small shops go to `ruled`."""
    if ruled.is_provable(run):
        ruled.solve(run, memory)
        return
    call("neh", run.within(run.budget.share(0.3)))
    assert run.problem.variant
    jobs, tuning = len(run.problem.instance.jobs), TUNING[run.problem.variant]
    has_beam = jobs >= tuning.beam_from
    call("ig", run.part(0.15 if has_beam else 0.03))
    bound_makespan(run.part(float(np.interp(jobs, *_BOUNDING))))
    if has_beam and not run.budget.exhausted:
        call("beam", run.part(0.85), memory=memory)
    if not run.budget.exhausted:
        call("ig", run.reseeded(1), **(_COOL if has_beam else _BOLD if tuning.is_bold else {}))
