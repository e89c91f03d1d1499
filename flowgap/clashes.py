"""Proofs that a shop has no schedule, for shops too large for one model. Each names the rules that clash."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.timing.windows import Windows
from flowgap.models.clashes.evident import Evidence, evident_clash, with_awaited
from flowgap.models.clashes.parts import part_of
from flowgap.models.clashes.pieces import OF_A_JOB, pieces_of, with_only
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
    problem, jobs = whole, np.arange(len(whole.ticks.due))
    if len(evidence.jobs) <= _FEW_JOBS < len(jobs):  # then each test of fewer rules is quicker
        part = part_of(whole, np.sort(evidence.jobs))
        problem, jobs = (part, np.sort(evidence.jobs)) if evident_clash(part, evidence) else (whole, jobs)
    is_involved, budget = np.isin(jobs, evidence.jobs), run.budget.share(1, at_most=_SECONDS_TO_SHRINK)
    pieces = pieces_of(problem)
    own = [each for each in pieces if each.kind not in OF_A_JOB or is_involved[each.at[-1]]]
    pieces = own if evident_clash(with_only(problem, own), evidence) else pieces
    pieces = shrunk(problem, pieces, lambda each: bool(evident_clash(each, evidence)), lambda: not budget.exhausted)
    run.board.refute(f"{Wording(problem, jobs).clash(pieces)} {_reason(whole, evidence)}")


def refute_by_parts(run: Run, room: int | None = None) -> None:
    """With CP-SAT, on a few jobs at a time: those that the nearest plan fails, each with more and more of its rivals.

    `room` is the most variables that a model may have.
    """
    if groups := _groups(run):
        isolate(run, "rules.exact:refute_parts", run.problem, groups, room)


def _reason(problem: Problem, evidence: Evidence) -> str:
    words = Wording(problem)
    place = words.stages[evidence.stage] if evidence.machine is None else words.machines[evidence.machine]
    figures = *map(words.time, evidence.times), *map(words.span, evidence.spans)
    return evidence.sentence.format(*figures, job=words.jobs[evidence.jobs[0]], place=place)


def _groups(run: Run) -> list[Ints]:
    """Small ones first. A job's closest rivals are those that must run at its time, or the least beyond it."""
    ticks, windows = run.problem.ticks, Windows.of(run.problem.ticks)
    first, last = windows.arrivals[0], windows.latest(run.problem, None)[-1]
    suspects, groups = _suspects(run, last - windows.arrivals[-1]), dict[frozenset[int], Ints]()
    for size in _GROUP_SIZES:
        for job in suspects.tolist():
            is_apart = (last <= first[job]) | (first >= last[job])
            ranked = np.lexsort((np.maximum(last, last[job]) - np.minimum(first, first[job]), is_apart))
            rivals = ranked[(ranked != job) & (last[ranked] < run.problem.horizon)][: size - 1]
            jobs = with_awaited(ticks, np.append(job, rivals))[: 2 * _GROUP_SIZES[-1]]
            groups[frozenset(jobs.tolist())] = np.sort(jobs)
    return list(groups.values())


def _suspects(run: Run, slack: Ints) -> Ints:
    """The jobs that are most past a deadline or a longest wait in the nearest plan, or else have the least slack."""
    problem, ticks, nearest = run.problem, run.problem.ticks, run.board.nearest
    excess = np.zeros_like(slack)
    if nearest and (rows := nearest.operations) is not None:
        rows = rows.take(np.lexsort((rows.machine, rows.job)))
        stages = ticks.stage_of[rows.machine]
        waits = rows.taken(ticks.setup_ahead[stages])[1:] - rows.end[:-1]
        too_long = (waits - problem.max_wait[stages, rows.job][:-1]) * (np.diff(rows.job) == 0)
        np.maximum.at(excess, rows.job[:-1], too_long)
        np.maximum.at(excess, rows.job, rows.end - ticks.deadline[rows.job])
    ranked = np.lexsort((slack, -excess))
    return np.asarray(ranked[((excess > 0) | (ticks.deadline != UNDATED))[ranked]][:_SUSPECTS])
