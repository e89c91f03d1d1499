"""From a job order to the earliest start times, for shops with one machine a stage."""

import numpy as np

from flowgap.core.answers.schedule import Operations, Schedule
from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.errors import InputError
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import dispatch


def timetable(problem: Problem, order: Ints) -> Schedule:
    """The earliest schedule in which every machine takes the jobs in `order`."""
    if len(problem.ticks.stage_of) > len(problem.instance.stages):
        raise InputError("With parallel machines a sequence does not fix a schedule. Give a whole plan.")
    ticks, order = problem.ticks, np.array(order, dtype=np.int64)
    visits = ticks.times[order] != INELIGIBLE
    times, setups = ticks.times[order] * visits, _setups(ticks, order)
    place = _without_waiting if problem.shop == "no-wait" else _with_waiting
    ends = place(ticks, ticks.release[order], times + setups, visits)
    position, machine = np.nonzero(visits)
    operations = Operations(order[position], machine, setups[visits], (ends - times)[visits], ends[visits])
    return Schedule(problem.instance, order, operations, ticks)


def schedule_of(problem: Problem, found: Incumbent | None) -> Schedule:
    """The timetable of what a method found, or of the jobs as given if it found nothing."""
    if found and found.machines is not None:
        return dispatch.timetable(problem, found.order, found.machines)
    if problem.shop == "hybrid":
        return dispatch.timetable(problem, *dispatch.as_given(problem.ticks))
    return timetable(problem, found.order if found else np.arange(len(problem.instance.jobs)))


def _setups(ticks: Ticks, order: Ints) -> Ints:
    """The setup at each [position, machine]."""
    setups = np.zeros_like(ticks.times)
    for machine, changeovers in enumerate(ticks.setups):
        positions = np.flatnonzero(ticks.times[order, machine] != INELIGIBLE)
        jobs = order[positions]
        setups[positions[:1], machine] = ticks.first_setups[jobs[:1], machine]
        if changeovers is not None:
            setups[positions[1:], machine] = changeovers[jobs[:-1], jobs[1:]]
    return setups


def _with_waiting(ticks: Ticks, ready: Ints, lengths: Ints, visits: Bools) -> Ints:
    """Ends, machine by machine."""
    ends = np.zeros_like(lengths)
    for machine, available in enumerate(ticks.available):
        here = visits[:, machine]
        ready[here] = ends[here, machine] = dispatch.queue_ends(
            np.maximum(ready[here], available), lengths[here, machine]
        )
    return ends


def _without_waiting(ticks: Ticks, release: Ints, lengths: Ints, visits: Bools) -> Ints:
    """Ends, job by job: each enters at the first moment that finds every machine free on arrival."""
    ends = np.cumsum(lengths, axis=1)
    arrivals, free = ends - lengths, ticks.available.copy()
    for position, here in enumerate(visits):
        ends[position] += (free - arrivals[position]).max(where=here, initial=release[position])
        np.copyto(free, ends[position], where=here)
    return ends
