"""Takes the stages in turn, the busiest first, and solves each as well as its number of jobs allows."""

import numpy as np

from flowgap.bounds.bottleneck import subsets, walks
from flowgap.bounds.bottleneck.station import Station, station_of
from flowgap.core.arrays import NEVER
from flowgap.core.objectives.costs import term_value
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Run
from flowgap.core.timing.windows import Windows

_MOST_PRICED_STAGES = 3


def bottleneck(run: Run) -> None:
    problem, windows = run.problem, Windows.of(run.problem.ticks)
    ends, setups = windows.arrivals[-1], int(windows.least_setups.sum())
    alone = {
        term.name: problem.coefficients[term.name] * term_value(term.shape(problem.ticks), ends, setups)
        for term in problem.objective.terms
    }
    for term, value in alone.items():
        run.board.prove_part([term], value)
    summed, peaks = problem.summed_terms, [term for term in alone if term not in problem.summed_terms]
    sums = problem.costs._replace(peak_starts=problem.costs.peak_starts[:0], peak_rates=problem.costs.peak_rates[:0])
    floor = sum(alone[term] for term in summed)
    for rank, stage in enumerate(stages_by_load(problem, windows)):
        if run.budget.exhausted:
            return
        jobs = int(windows.visits[stage].sum())
        if summed and jobs <= subsets.MOST_JOBS:
            ceiling = run.board.best.value - floor if run.board.best else NEVER // 4
            if (least := _exactly(run, station_of(problem.ticks, windows, stage, sums), ceiling)) is not None:
                run.board.prove_part(summed, floor + least)
        elif len(sums.sums) and jobs <= walks.MOST_JOBS and rank < _MOST_PRICED_STAGES:
            part = run.part(0.7 if rank + 1 < _MOST_PRICED_STAGES else 1)
            station, seconds = (
                station_of(problem.ticks, windows, stage, sums),
                part.budget.nominal_seconds(windows.visits.size),
            )
            for least in walks.rising_bounds(station, part.budget, seconds):
                run.board.prove_part(summed, floor + least)
        for term in peaks if jobs <= subsets.MOST_JOBS else ():
            if len((costs := problem.for_term(term).costs).peak_rates):
                run.prove_term(term, _exactly(run, station_of(problem.ticks, windows, stage, costs), NEVER // 4) or 0)


def stages_by_load(problem: Problem, windows: Windows) -> list[int]:
    """Those with work, by falling work for each machine. A setup counts at half its mean."""
    ticks = problem.ticks
    setups = [0 if each is None else each.mean() / 2 for each in ticks.setups]
    loads = (windows.least.sum(axis=1) + setups * windows.visits.sum(axis=1)) / np.bincount(ticks.stage_of)
    return [stage for stage in np.argsort(-loads, kind="stable").tolist() if windows.visits[stage].any()]


def _exactly(run: Run, station: Station, ceiling: int) -> int | None:
    if run.budget.iterations is not None and subsets.nominal_seconds(station) > max(
        run.budget.nominal_seconds(station.times.size), 0.01
    ):
        return None
    return subsets.least_cost(station, ceiling, run.budget)
