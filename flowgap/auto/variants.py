"""`auto` for the makespan of a permutation shop under blocking, under no-idle, or with setups ahead."""

import numpy as np

from flowgap.auto import ruled
from flowgap.auto.ruled import bound, improve, quick_bound
from flowgap.auto.ruled_makespan import bound_makespan
from flowgap.core.problem.variants import BLOCKING, NO_IDLE, SETUPS_AHEAD
from flowgap.core.run import Run
from flowgap.methods.table import call

__all__ = ["bound", "improve", "quick_bound", "solve"]

_BOUNDING = ((25, 50), (0.5, 0.07))
"""Numbers of jobs, and the bounds' share of the time. With few jobs, the search is soon done."""
_FEWEST_FOR_BEAM = {BLOCKING: 120, SETUPS_AHEAD: 70}
"""From so many jobs on, a wide beam does better than `ig`. Under no-idle there is no guide for a beam."""
_COOL = {"temperature": 0.2, "final_temperature": 0.05}
"""Any more heat would undo what the beam has built."""
_BOLD = {"temperature": 2.0, "final_temperature": 0.2, "span": 1024, "reach": 1024}
"""Under no-idle the two ends of a sequence decide nearly all, and any job may belong at either."""


def solve(run: Run, memory: float) -> None:
    if ruled.is_provable(run):
        ruled.solve(run, memory)
        return
    call("neh", run.within(run.budget.share(0.3)))
    jobs = len(run.problem.instance.jobs)
    has_beam = jobs >= _FEWEST_FOR_BEAM.get(run.problem.variant or "", jobs + 1)
    call("ig", run.part(0.15 if has_beam else 0.03))
    bound_makespan(run.part(float(np.interp(jobs, *_BOUNDING))))
    if has_beam and not run.budget.exhausted:
        call("beam", run.part(0.85), memory=memory)
    if not run.budget.exhausted:
        call("ig", run.reseeded(1), **(_COOL if has_beam else _BOLD if run.problem.variant == NO_IDLE else {}))
