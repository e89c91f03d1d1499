"""Takes the stages in turn, the busiest first, and solves each as well as its number of jobs allows.

A station knows setups ahead, least waits and frozen work. The other rules only take schedules away, and a station lets
every job wait, so that the shortest of the machines' changeovers can do no harm.
"""

from collections.abc import Iterator

import numpy as np

from flowgap.bounds.bottleneck import subsets, survivors, walks
from flowgap.bounds.bottleneck.station import Station, station_of
from flowgap.core.arrays import NEVER
from flowgap.core.objectives.costs import Costs
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing import earliest
from flowgap.core.timing.completing import completed
from flowgap.core.timing.windows import Windows

_MOST_PRICED_STAGES = 3
_MOST_FOLLOWING_SECONDS = 10


def bottleneck(run: Run) -> Incumbent | None:
    """Bound the sums of the objective together, and each of its maxima alone.

    Returns a plan that is built around the best schedule of a stage, if it followed any, for a search to start from.
    That plan knows only the basic rules, so under others there is none.
    """
    plans: list[Incumbent] = []
    problem, windows = run.problem, Windows.of_open_work(run.problem.ticks)
    ends, setups = windows.arrivals[-1], windows.least_setup_time
    parts = [problem.for_term(term) for term in problem.coefficients if term not in problem.summed_terms]
    parts += [problem.without_maxima()] * bool(problem.summed_terms)
    for done, part in enumerate(parts):
        side = run.aside(part, run.part(1 / (len(parts) - done)).budget).signed("bottleneck")
        if run.board.best:
            side.board.offer(*_revalued(part, run.board.best))
        alone = part.value(ends, setups)
        side.board.prove(alone)
        run.adopt(side)
        # A station counts a sum from what the jobs cost alone, and a maximum from 0.
        base = alone if part.summed_terms else 0
        known = side.board.best.value - base if side.board.best else NEVER // 4
        for least in _rising_bounds(side, windows, part.costs, known, plans):
            side.board.prove(base + least)
            run.adopt(side)
    return earliest.valued(problem, plans[-1].order, plans[-1].machines) if plans else None


def _revalued(problem: Problem, found: Incumbent) -> Incumbent:
    timetable = earliest.of_incumbent(problem, found)
    return found._replace(value=problem.value(timetable.completions, timetable.setup_time))


def _rising_bounds(run: Run, windows: Windows, costs: Costs, known: int, plans: list[Incumbent]) -> Iterator[int]:
    """Yield bounds on the stations' cost, which is at most `known`. A plan built on the way is added to `plans`."""
    ticks, jobs, budget = run.problem.ticks, windows.visits.sum(axis=1), run.budget
    stages, seconds = _by_load(run, windows), budget.nominal_seconds(windows.visits.size)
    few = {stage: station_of(ticks, windows, stage, costs) for stage in stages if jobs[stage] <= subsets.MOST_JOBS}
    few = {stage: station for stage, station in few.items() if subsets.nominal_seconds(station) <= max(seconds, 0.01)}
    least: dict[int, int] = {}
    for stage, station in few.items():
        if (cost := subsets.least_cost(station, known, budget)) is None:
            return
        least[stage] = cost
        yield cost
    if least:
        neck = max(least, key=least.__getitem__)
        if later := [station for stage, station in few.items() if stage > neck]:
            leader = None
            for found in survivors.rising_bounds(
                few[neck], later, least[neck], known, budget, min(seconds, _MOST_FOLLOWING_SECONDS)
            ):
                cost, leader = found
                yield cost
            plans += (
                [_around(run.problem, few[neck], neck, leader)] if leader and run.problem.has_basic_rules_only else []
            )
    many = [stage for stage in stages[:_MOST_PRICED_STAGES] if stage not in few and jobs[stage] <= walks.MOST_JOBS]
    for stage in many if len(costs.sums) else ():
        part = run.part(1 if stage == many[-1] else 0.7).budget
        yield from walks.rising_bounds(
            station_of(ticks, windows, stage, costs), part, part.nominal_seconds(windows.visits.size)
        )


def _around(problem: Problem, station: Station, stage: int, survivor: survivors.Survivor) -> Incumbent:
    """A whole plan that keeps to the survivor's schedule at this stage."""
    jobs, machines, ends = np.array(survivor.operations).T
    first = problem.ticks.machines_of(stage).start
    return completed(problem, station.jobs[jobs[np.argsort(ends, kind="stable")]], station.jobs[jobs], first + machines)


def _by_load(run: Run, windows: Windows) -> list[int]:
    """The stages with work, by falling work for each machine. A setup counts at half its mean."""
    ticks = run.problem.ticks
    setups = [0 if each is None else each.times.mean() / 2 for each in ticks.setups]
    loads = (windows.least.sum(axis=1) + setups * windows.visits.sum(axis=1)) / np.bincount(ticks.stage_of)
    return [stage for stage in np.argsort(-loads, kind="stable").tolist() if windows.visits[stage].any()]
