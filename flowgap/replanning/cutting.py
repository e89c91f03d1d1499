"""Under the basic rules, what has begun is cut off, and the rest is solved as a shop of its own by any method.

In that shop each machine is available once its frozen work is done, its first setups are the changeovers from its last
frozen job, and a job that is under way is released when its last frozen operation ends. Its time is the plan's ticks.
"""

from dataclasses import replace

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools, Floats, Ints
from flowgap.core.checking import checker
from flowgap.core.data.operations import Operations
from flowgap.core.data.parts import Job, Machine
from flowgap.core.data.quantities import to_units
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.objectives.term import MaxOverJobs
from flowgap.core.problem.instance import Instance, parts_of
from flowgap.core.problem.problem import Problem
from flowgap.core.rules.setups import in_queues
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.completing import completed
from flowgap.replanning.replan import Replan, in_whole, misfit

_STAND_IN = -1
"""A job with no work that stands for all finished jobs, so that a maximum such as the makespan still counts them."""


def cut(problem: Problem, old: Timetable, now: int | None) -> Replan:
    """Freeze what the `old` plan began before `now`, and return the rest as a shop.

    If `now` is None, freeze nothing.
    """
    if now is None:
        return _valued(Replan(problem, problem, carried_over(problem, old.order, old.operations)), old, may_stand=True)
    return _valued(_after(problem, _frozen(problem, old, now), old, now), old, may_stand=True)


def cut_at(problem: Problem, facts: Timetable, old: Timetable) -> Replan:
    """Like `cut`, but freeze the `facts`. Their `order` holds the jobs with which the sequence must begin."""
    assert facts.ticks.past
    return _valued(_after(problem, facts, old, facts.ticks.past.now), old, may_stand=False)


def _valued(found: Replan, old: Timetable, may_stand: bool) -> Replan:
    """Fill in the replan's `offset` and `from_value`. Raise an InputError if the frozen work breaks a rule.

    `from_value` is that of the old plan as it is, if that is valid and `may_stand`. Otherwise it is that of the old
    plan timed afresh.
    """
    problem = found.whole
    assert found.start
    first = found.joined(earliest.of_incumbent(found.rest, found.start))
    if conflicts := checker.conflicts(problem, first):
        raise misfit(problem.instance, old, conflicts)
    value = checker.values(problem, first).objective
    stands = may_stand and not checker.conflicts(problem, old)
    return replace(
        found,
        from_value=checker.values(problem, old).objective if stands else value,
        offset=value - found.worth(found.start.value),
    )


def carried_over(problem: Problem, order: Ints, rows: Operations) -> Incumbent:
    """Time the old order and queues as early as possible, with new work last. `rows` must be in the queues' order."""
    return completed(problem, order, rows.job, rows.machine)


def _frozen(problem: Problem, old: Timetable, now: int) -> Timetable:
    """Return the operations that stay, with the jobs that stay at the front of the sequence as their order.

    An operation stays once its setup has begun. The front reaches as far as the last job that has begun. In a no-wait
    shop, the jobs in the front keep all their times.
    """
    rows, ticks = old.operations, old.ticks
    started = rows.start - rows.setup < now
    front = old.order[: 1 + np.flatnonzero(np.isin(old.order, rows.job[started])).max(initial=-1)]
    stays = rows.take(np.isin(rows.job, front) if problem.shop == "no-wait" else started)
    setups = in_queues(ticks, stays.job, stays.machine)  # a job before it may be gone
    stays = stays._replace(setup=setups, setup_start=stays.start - setups)
    return Timetable(problem.instance, front, stays, ticks)


def _after(problem: Problem, begun: Timetable, old: Timetable, now: int) -> Replan:
    """Build the replan for the work that is left after the `begun` operations.

    Except in a hybrid shop, the jobs at the front are first finished as early as they can be, and frozen too.
    """
    stays, front, ticks, rows = begun.operations, begun.order, begun.ticks, old.operations
    is_frozen = np.zeros_like(ticks.visits)
    is_frozen[ticks.stage_of[stays.machine], stays.job] = True
    started = is_frozen[ticks.stage_of[rows.machine], rows.job]
    if len(front) and (problem.shop == "permutation" or (problem.shop == "no-wait" and ticks.past)):
        under_way = _rest(problem, ticks, stays, front, now)
        later = in_whole(earliest.of_sequence(under_way, np.arange(len(front))), front)
        stays = stays.followed_by(later)
    frozen = Timetable(problem.instance, front, stays, ticks)
    done = (_open_times(ticks, stays).sum(axis=1) == 0) | (problem.shop != "hybrid")
    jobs = np.setdiff1d(np.arange(len(ticks.due)), front[done[front]])
    # In a line with no skips, the jobs that are left end last, so the makespan needs no stand-in.
    end_last = problem.shop != "hybrid" and len(jobs) and (ticks.times != INELIGIBLE).all()
    end_last = end_last and stays.end.max(initial=0) <= stays.end[stays.machine == ticks.stage_of[-1]].max(initial=0)
    if done[front].any() and (not end_last or _has_peak_of_due_dates(problem)):
        jobs = np.append(jobs, _STAND_IN)
    rest = _rest(problem, ticks, stays, jobs, now)
    places = np.full(len(ticks.due), -1)
    places[jobs[jobs >= 0]] = np.flatnonzero(jobs >= 0)
    waiting = rows._replace(job=places[rows.job]).take(~started & (places[rows.job] >= 0))
    start = carried_over(rest, places[old.order][places[old.order] >= 0], waiting)
    return Replan(problem, rest, start, None, frozen, jobs)


def _open_times(ticks: Ticks, stays: Operations) -> Bools:
    """[job, machine] whether the job may yet use it."""
    reached = np.full(len(ticks.due), -1)
    np.maximum.at(reached, stays.job, ticks.stage_of[stays.machine])
    return np.asarray((ticks.times != INELIGIBLE) & (ticks.stage_of > reached[:, None]))


def _has_peak_of_due_dates(problem: Problem) -> bool:
    shapes = (term.shape(problem.ticks) for term in problem.objective.terms)
    return any(isinstance(shape, MaxOverJobs) and np.any(shape.start) for shape in shapes)


def _rest(problem: Problem, ticks: Ticks, stays: Operations, jobs: Ints, now: int) -> Problem:
    """The shop that is left for these jobs. Whatever the frozen work does not change is carried over as it is."""
    ready, free, last = ticks.release.copy(), np.maximum(ticks.available, now), np.full(len(ticks.stage_of), -1)
    np.maximum.at(ready, stays.job, stays.end)
    np.maximum.at(free, stays.machine, stays.end)
    last[stays.machine] = stays.job  # each machine's are in its own order, so its last job is written last
    is_open = _open_times(ticks, stays)[jobs] & (jobs != _STAND_IN)[:, None]

    def in_ticks(times: Floats) -> Floats:
        return np.where(np.isnan(times), np.nan, to_units(times, ticks.tick))

    def job_left(job: Job, j: int) -> Job:
        if j != _STAND_IN:
            return replace(job, release=int(ready[j]))
        done = np.setdiff1d(np.arange(len(ready)), jobs)
        end, late_by = int(ready[done].max()), int((ready - ticks.due)[done].max())
        return Job(release=end, due=end - late_by if late_by > 0 else None, weight=0)

    def machine_left(machine: Machine, m: int) -> Machine:
        changeovers = ticks.setups[ticks.stage_of[m]]
        if last[m] >= 0:
            machine = replace(machine, first_setups=None if changeovers is None else changeovers[last[m], jobs])
        return replace(
            machine, times=np.where(is_open[:, m], np.asarray(machine.times), np.nan), available=int(free[m])
        )

    parts = parts_of(problem.instance).only(jobs).retimed(in_ticks).unnamed()
    stages = [
        replace(stage, machines=list(map(machine_left, stage.machines, ticks.machines_of(index))))
        for index, stage in enumerate(parts.stages)
    ]
    instance = Instance(list(map(job_left, parts.jobs, jobs.tolist())), stages, problem.instance.name)
    factors = {
        term.name: problem.objective.factors[term.name] * (ticks.tick if term.is_time else 1)
        for term in problem.objective.terms
    }
    objective, baseline = replace(problem.objective, factors=factors), problem.baseline
    return replace(problem, instance=instance, objective=objective, baseline=baseline and baseline.after(stays, jobs))
