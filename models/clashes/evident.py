"""Clashes that show without a search. Each test holds whatever other rules the shop has."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, UNDATED, Ticks
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.open_work import OpenWork
from flowgap.core.timing.windows import BARRED, Windows

_MOST_OPENINGS = 24
"""How many starting times are tried for the periods in which a stage's load is summed."""
_MOST_FAMILIES = 1000


class Evidence(NamedTuple):
    """The jobs that are enough for the clash, and a sentence on it.

    In the sentence, {job} is the first of the jobs, {place} a stage or a machine, {0} and {1} are the `times`, and {2}
    and {3} the `spans`.
    """

    jobs: Ints
    sentence: str
    stage: int = 0
    machine: int | None = None
    times: tuple[int, int] = (0, 0)
    spans: tuple[int, int] = (0, 0)


def evident_clash(problem: Problem, like: Evidence | None = None) -> Evidence | None:
    """Return the first clash found, or None. With `like`, only one of the same sort at the same stage counts."""
    clashes = _clashes(problem)
    return next(
        (each for each in clashes if not like or (each.sentence, each.stage) == (like.sentence, like.stage)), None
    )


def with_awaited(ticks: Ticks, jobs: Ints, either_way: bool = False) -> Ints:
    """These jobs, and then all that they come after, however indirectly. `either_way` adds those that wait for them."""
    neighbours: dict[int, list[int]] = {}
    for first, second in [*ticks.after.tolist(), *ticks.after[:, ::-1].tolist() * either_way]:
        neighbours.setdefault(second, []).append(first)
    found, seen = jobs.tolist(), set(jobs.tolist())
    for job in found:
        found += (new := [other for other in neighbours.get(job, ()) if other not in seen])
        seen.update(new)
    return np.array(found)


def _clashes(problem: Problem) -> Iterator[Evidence]:
    ticks, work = problem.ticks, OpenWork.of(problem.ticks)
    yield from _too_long_for_any_shift(ticks, work)
    for stage in range(len(work.visits)):
        yield from _without_neighbours(ticks, work, stage)
    if (ticks.deadline != UNDATED).any():
        windows = Windows.of_open_work(ticks)
        yield from _late_alone(ticks, windows)
        yield from _overloads(problem, windows)


def _too_long_for_any_shift(ticks: Ticks, work: OpenWork) -> Iterator[Evidence]:
    for stage in np.flatnonzero(ticks.unbroken).tolist():
        machines = ticks.machines_of(stage)
        downtimes = [ticks.downtime[machine] for machine in machines]
        longest = [np.diff(each.periods.ravel())[1::2].max() if each and each.cycle else BARRED for each in downtimes]
        times = work.times[:, machines]
        for job in np.flatnonzero(work.visits[stage] & ((times == INELIGIBLE) | (times > longest)).all(axis=1))[:1]:
            best = np.where(times[job] == INELIGIBLE, BARRED, times[job] - longest).argmin()
            sentence = "{job} takes {2} on {place}, which never works for more than {3} without a break."
            yield Evidence(np.array([job]), sentence, stage, machines[best], spans=(times[job, best], longest[best]))


def _without_neighbours(ticks: Ticks, work: OpenWork, stage: int) -> Iterator[Evidence]:
    """Find a stage whose forbidden changeovers split its jobs into more chains than it has machines."""
    tables, jobs = [ticks.changeovers[m] for m in ticks.machines_of(stage)], np.flatnonzero(work.visits[stage])
    strict = [each for each in dict.fromkeys(tables) if each and each.forbidden is not None]
    if len(strict) < len(set(tables)) or not len(jobs):
        return
    _, firsts, sizes = np.unique([each.family[jobs] for each in strict], axis=1, return_index=True, return_counts=True)
    if len(sizes) > _MOST_FAMILIES:
        return
    allowed = ~np.logical_and.reduce([each.forbids(jobs[firsts, None], jobs[firsts]) for each in strict])
    queues = [np.maximum(sizes - (sizes @ table - table.diagonal()), 0).sum() for table in (allowed, allowed.T)]
    if max(*queues, _islands(allowed | allowed.T)) > len(tables):
        yield Evidence(np.arange(len(ticks.due)), "No order of the jobs at {place} avoids them.", stage)


def _islands(joined: Bools) -> int:
    """The number of connected parts of a graph."""
    is_new, count = np.ones(len(joined), dtype=np.bool_), 0
    while is_new.any():
        edge, count = np.array([is_new.argmax()]), count + 1
        while len(edge):
            is_new[edge] = False
            edge = np.flatnonzero(joined[edge].any(axis=0) & is_new)
    return count


def _late_alone(ticks: Ticks, windows: Windows) -> Iterator[Evidence]:
    """Find a job that misses its deadline even at its earliest. One that waits for no other is simplest to explain."""
    ends = windows.arrivals[-1]
    late = np.flatnonzero(ends > ticks.deadline)
    for job in late[np.lexsort((ends[late], np.isin(late, ticks.after[:, 1])))][:1]:
        sentence = "{job} cannot be complete before {0}."
        yield Evidence(with_awaited(ticks, np.array([job])), sentence, times=(ends[job], 0))


def _overloads(problem: Problem, windows: Windows) -> Iterator[Evidence]:
    """Find periods in which deadlines force more work on a stage, or on one of its machines, than it has time for."""
    ticks, latest = problem.ticks, windows.latest(problem, None)
    for stage, visits in enumerate(windows.visits & (latest[-1] < problem.horizon)):
        machines = ticks.machines_of(stage)
        is_usable = windows.times[:, machines] < BARRED
        is_tied = is_usable & (visits & (is_usable.sum(axis=1) == 1))[:, None]
        alone = [([machine], is_tied[:, k]) for k, machine in enumerate(machines) if len(machines) > 1]
        for used, members in [*alone, (list(machines), visits)]:
            loads = _loads(windows, stage, used, np.flatnonzero(members), latest[stage])
            if worst := max(loads, key=lambda each: each.spans[0] - each.spans[1], default=None):
                yield worst._replace(jobs=with_awaited(ticks, worst.jobs, either_way=True))


def _loads(windows: Windows, stage: int, machines: list[int], jobs: Ints, latest: Ints) -> Iterator[Evidence]:
    """For some times at which a job can arrive, the stretch from then on that is most overloaded, if any is."""
    jobs, takes = jobs[np.argsort(latest[jobs], kind="stable")], windows.takes[stage]
    openings = np.unique(takes[jobs])
    for opening in openings[:: len(openings) // _MOST_OPENINGS + 1].tolist():
        inside = jobs[takes[jobs] >= opening]
        needed = np.cumsum(windows.stays[stage, inside])
        had = np.sum([_working_time(windows, machine, opening, latest[inside]) for machine in machines], axis=0)
        if needed[last := (needed - had).argmax()] > had[last]:
            sentence = "From {0} to {1}, {place} would have to work for {2}, and has only {3}."
            figures = (opening, latest[inside[last]]), (needed[last], had[last])
            yield Evidence(inside[: last + 1], sentence, stage, machines[0] if len(machines) == 1 else None, *figures)


def _working_time(windows: Windows, machine: int, since: int, until: Ints) -> Ints:
    clock = windows.clocks[machine]
    return (clock.reading(until) - clock.reading(max(since, windows.work.available[machine]))).clip(0)
