"""Bounds from one job or one stage at a time, with the other stages as mere heads and tails.

The objective is a sum of terms, so it is at least the sum of their bounds.

Each operation counts only with its least length, which is taken to be the last ticks before its end. Under any rule,
its machine is busy during those. So a setup ahead moves the head forward, and a longest wait or a buffer does no harm.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from flowgap.bounds.hybrid.loads import load_bound
from flowgap.bounds.hybrid.shifts import shift_bound
from flowgap.core.arrays import NEVER, Ints
from flowgap.core.data.ticks import UNDATED, Ticks
from flowgap.core.objectives.costs import term_value
from flowgap.core.run import Run
from flowgap.core.timing.windows import Windows


class _Stage(NamedTuple):
    """The jobs that visit a stage, as if its machines were all as good as each job's best."""

    jobs: Ints
    machines: int
    heads: Ints
    lengths: Ints
    tails: Ints


def stage(run: Run) -> None:
    """Post a bound on each term: first from each job alone, and then from each stage."""
    problem, ticks = run.problem, run.problem.ticks
    windows, _ = Windows.of_open_work(ticks), problem.costs  # the costs refuse numbers that 64 bits could not add up
    for term in problem.objective.terms:  # first each job alone
        run.prove_term(term.name, term_value(term.shape(ticks), windows.arrivals[-1], windows.least_setup_time))
    for name in sorted(problem.coefficients, key=lambda name: name == "makespan"):  # that one is slow, so it is last
        for bound in _BOUNDS[name](ticks, windows, run):
            run.prove_term(name, bound)


def _bound_makespan(ticks: Ticks, windows: Windows, run: Run) -> Iterator[int]:
    simple = {index: _makespan(each) for index, each in _stages(ticks, windows).items()}
    yield (makespan := max([int(windows.arrivals[-1].max()), *simple.values()]))
    for index in simple:
        yield (makespan := max(makespan, shift_bound(ticks, windows, index)))
    for index in sorted(simple, key=simple.__getitem__, reverse=True):
        yield (makespan := load_bound(run.problem, windows, index, makespan, run.budget))


def _bound_flowtime(ticks: Ticks, windows: Windows, _: Run) -> Iterator[int]:
    for each in _stages(ticks, windows).values():
        yield _weighted_excess(each, windows.arrivals[-1], ticks.release, ticks.weight)


def _bound_tardiness(ticks: Ticks, windows: Windows, _: Run) -> Iterator[int]:
    for each in _stages(ticks, windows).values():
        yield _weighted_excess(each, windows.arrivals[-1], ticks.due, ticks.weight)


def _bound_max_tardiness(ticks: Ticks, windows: Windows, _: Run) -> Iterator[int]:
    """Bound the longest tardiness as a makespan, in which a job's tail is the longer the sooner it is due."""
    latest = int(ticks.due.max(where=ticks.due < UNDATED, initial=0))
    for each in _stages(ticks, windows).values():
        if (dated := ticks.due[each.jobs] < UNDATED).any():
            jobs, tails = each.jobs[dated], (each.tails + latest - ticks.due[each.jobs])[dated]
            machines = min(each.machines, len(jobs))
            yield _makespan(_Stage(jobs, machines, each.heads[dated], each.lengths[dated], tails)) - latest


def _bound_tardy_jobs(ticks: Ticks, windows: Windows, run: Run) -> Iterator[int]:
    late = windows.arrivals[-1] > ticks.due
    for each in _stages(ticks, windows).values():
        in_doubt = np.flatnonzero(~late[each.jobs] & (ticks.due[each.jobs] < UNDATED))
        by_arrival = in_doubt[np.argsort(each.heads[in_doubt], kind="stable")]
        yield int(late.sum()) + _too_many_by_periods(each, ticks.due, by_arrival, 0 if run.budget.exhausted else 3)


def _bound_setup_time(_: Ticks, windows: Windows, __: Run) -> Iterator[int]:
    yield windows.least_setup_time


_BOUNDS: dict[str, Callable[[Ticks, Windows, Run], Iterator[int]]] = {
    "makespan": _bound_makespan,
    "flowtime": _bound_flowtime,
    "tardiness": _bound_tardiness,
    "max-tardiness": _bound_max_tardiness,
    "tardy-jobs": _bound_tardy_jobs,
    "setup-time": _bound_setup_time,
}


def _stages(ticks: Ticks, windows: Windows) -> dict[int, _Stage]:
    return {index: _relaxed(ticks, windows, index) for index in np.flatnonzero(windows.visits.any(axis=1)).tolist()}


def _relaxed(ticks: Ticks, windows: Windows, index: int) -> _Stage:
    jobs, machines = np.flatnonzero(windows.visits[index]), ticks.machines_of(index)
    heads = np.maximum(windows.takes[index, jobs], windows.work.available[machines].min())
    if ticks.setup_ahead[index] or any(ticks.downtime[machine] for machine in machines):
        heads = (windows.arrivals[index + 1] - windows.least[index])[jobs]
    return _Stage(jobs, min(len(machines), len(jobs)), heads, windows.least[index, jobs], windows.tails[index, jobs])


def _makespan(stage: _Stage) -> int:
    """A makespan bound from one stage, the best of two arguments.

    Each machine in use has a head and a tail of its own. And the jobs from any head on need their time after it.
    """
    _, machines, heads, lengths, tails = stage
    edges = np.cumsum(np.sort(heads)[:machines] + np.sort(tails)[:machines])
    bound = (-(-(edges + lengths.sum()) // np.arange(1, machines + 1))).min()
    for before, after in ((heads, tails), (tails, heads)):
        order = np.argsort(-before)
        spans = before[order] - (-np.cumsum(lengths[order]) // machines) + np.minimum.accumulate(after[order])
        bound = max(bound, spans.max())
    return int(bound)


def _too_many_by_periods(stage: _Stage, due: Ints, by_arrival: Ints, halvings: int) -> int:
    """How many of these jobs must be tardy. Early and late arrivals are also counted apart, which may give more."""
    together = _too_many(stage, due, by_arrival)
    if not halvings or len(by_arrival) < 4:
        return together
    return max(
        together, sum(_too_many_by_periods(stage, due, half, halvings - 1) for half in np.array_split(by_arrival, 2))
    )


def _too_many(stage: _Stage, due: Ints, chosen: Ints) -> int:
    """How many `chosen` jobs must be tardy, by Moore and Hodgson's rule on one machine as fast as all together."""
    deadlines, lengths = (due[stage.jobs] - stage.tails)[chosen], stage.lengths[chosen]
    begin, work, dropped = int(stage.heads[chosen].min(initial=NEVER)), 0, 0
    longest: list[int] = []
    for deadline, length in sorted(zip(deadlines.tolist(), lengths.tolist(), strict=True)):
        heappush(longest, -length)
        work += length
        if work > stage.machines * (deadline - begin):
            work, dropped = work + heappop(longest), dropped + 1
    return dropped


def _weighted_excess(stage: _Stage, ends: Ints, targets: Ints, weights: Ints) -> int:
    """A bound on Σ weight × max(0, completion − target).

    The jobs with the earliest targets queue at the stage, and the rest count as if alone. On m machines, Σ w C is at
    least 1 / m of what Smith's rule gives on one, plus (m − 1) / 2m × Σ w p (Eastman, Even & Isaacs, 1964).
    """
    alone = weights * np.maximum(ends - targets, 0)
    jobs, m, heads, lengths, tails = stage
    weight, target, best = weights[jobs], targets[jobs], 0
    smith = _by_ratio(lengths, weight)
    for latest in np.unique(np.quantile(target, np.linspace(0, 1, 17), method="lower")):
        chosen = smith[target[smith] <= latest]
        if latest < UNDATED and len(chosen):
            w, p = weight[chosen], lengths[chosen]
            queueing = -(-int(w @ (2 * np.cumsum(p) + (m - 1) * p)) // (2 * m))
            passing = int(w @ (heads[chosen].min() + tails[chosen] - target[chosen]))
            best = max(best, queueing + passing - int(alone[jobs[chosen]].sum()))
    return int(alone.sum()) + best


def _by_ratio(lengths: Ints, weights: Ints) -> Ints:
    """The jobs that have weight, by rising length / weight. Floats order small numbers' ratios exactly."""
    jobs = np.flatnonzero(weights)
    if int(lengths.max()) * int(weights.max()) < 2**52:
        return jobs[np.argsort(lengths[jobs] / weights[jobs], kind="stable")]
    return np.array(sorted(jobs, key=lambda j: Fraction(int(lengths[j]), int(weights[j]))), dtype=np.int64)
