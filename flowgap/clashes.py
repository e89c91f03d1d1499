"""Proofs that a shop has no schedule, for shops too large for one model. Each names the rules that clash."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.timing.windows import Windows
from flowgap.models.clashes.evident import evident_clash, with_awaited
from flowgap.models.clashes.parts import part_of
from flowgap.models.clashes.shrinking import shrunk
from flowgap.models.clashes.wording import Wording
from flowgap.models.process import isolate

_SECONDS_TO_SHRINK = 2
_FEW_JOBS = 100
_SUSPECTS, _GROUP_SIZES = 3, (1, 3, 6, 12, 24)


def refute_quickly(run: Run) -> None:
    """With no solver: a job that cannot meet its deadline or fit a shift, an overloaded stage, or no allowed order."""
    whole = run.problem
    if not (evidence := evident_clash(whole)):
        return
    problem, jobs = whole, None
    if len(evidence.jobs) <= _FEW_JOBS < len(whole.ticks.due):  # then each test of fewer rules is quicker
        part = part_of(whole, np.sort(evidence.jobs))
        problem, jobs = (part, np.sort(evidence.jobs)) if evident_clash(part) else (whole, None)
    budget = run.budget.share(1, at_most=_SECONDS_TO_SHRINK)
    pieces = shrunk(problem, lambda each: bool(evident_clash(each)), lambda: not budget.exhausted, evidence.jobs)
    words = Wording(whole)
    place = words.stages[evidence.stage] if evidence.machine is None else words.machines[evidence.machine]
    figures = *map(words.time, evidence.times), *map(words.span, evidence.spans)
    reason = evidence.sentence.format(*figures, job=words.jobs[evidence.jobs[0]], place=place)
    run.board.refute(f"{Wording(problem, jobs).clash(pieces)} {reason}".rstrip())
