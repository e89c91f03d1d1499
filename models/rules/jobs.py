"""The rules that follow a job through the shop."""

from collections import defaultdict

from ortools.sat.python import cp_model

from flowgap.core.data.ticks import UNDATED, UNLIMITED
from flowgap.models.cp_sat import integer
from flowgap.models.rules.frame import Frame


def releases(frame: Frame) -> None:
    for route, release in zip(frame.routes, frame.ticks.release.tolist(), strict=True):
        if route:
            frame.model.add(route[0].taken >= release)


def deadlines(frame: Frame) -> None:
    for completion, deadline in zip(frame.completions, frame.ticks.deadline.tolist(), strict=True):
        if deadline != UNDATED:
            frame.model.add(completion <= deadline)


def after(frame: Frame) -> None:
    """A job is taken only once those it comes after are complete. One with no operation waits for nothing."""
    for first, second in frame.ticks.after.tolist():
        if frame.routes[second]:
            frame.model.add(frame.routes[second][0].taken >= frame.completions[first])


def least_waits(frame: Frame) -> None:
    """Each open operation keeps the least wait before it. Frozen ones are left alone, since facts may overlap."""
    for done, following in frame.moves():
        if frame.windows.work.visits[following.stage, following.job]:
            frame.model.add(following.taken >= done.end.time + int(frame.ticks.min_wait[done.stage, done.job]))


def longest_waits(frame: Frame) -> None:
    for done, following in frame.moves():
        if (longest := int(frame.problem.max_wait[done.stage, done.job])) != UNLIMITED:
            frame.model.add(following.taken <= done.end.time + longest)


def buffers(frame: Frame) -> None:
    """A job is in the buffer from when it leaves until it is taken. A stay of no length needs no room."""
    model, stays = frame.model, defaultdict[int, list[cp_model.IntervalVar]](list)
    unbuffered = frame.ticks.frozen.unbuffered if frame.ticks.frozen else frozenset()
    for done, following in frame.moves():
        if any((done.job, machine) in unbuffered for machine in done.takes):
            continue
        if done.leave is not done.end.time:
            model.add(done.end.time <= done.leave)
            model.add(done.leave <= following.taken)
        if frame.ticks.buffer[done.stage] == 0:
            model.add(done.leave == following.taken)
        elif frame.ticks.buffer[done.stage] != UNLIMITED:
            length = integer(model, 0, max(following.last - done.first, 0))
            stays[done.stage].append(model.new_interval_var(done.leave, length, following.taken, ""))
    for stage, intervals in stays.items():
        model.add_cumulative(intervals, [1] * len(intervals), int(frame.ticks.buffer[stage]))
