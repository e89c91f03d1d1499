"""Splits a shop's rules into *pieces*, such as one job's deadline, that a planner could give up one by one.

Times, setups and the machines that a job can use are not pieces. A shop with only those always has a schedule.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.data.calendar import Calendar
from flowgap.core.data.changeovers import Changeovers, least_of
from flowgap.core.data.downtime import Downtime
from flowgap.core.data.ticks import UNDATED, UNLIMITED, Ticks
from flowgap.core.problem.instance import machine_hours, unit_length
from flowgap.core.problem.problem import Problem

ALL = -1
"""As the item of a piece: all the forbidden changeovers of its machine."""
_MOST_PAIRS = 200
OF_A_JOB = ("deadline", "release", "min_wait", "max_wait", "after")
"""The kinds of piece that belong to one job, which is the last number of `at`."""

_FIELDS: dict[str, int] = {
    "deadline": UNDATED,
    "release": 0,
    "min_wait": 0,
    "max_wait": UNLIMITED,
    "buffer": UNLIMITED,
    "unbroken": False,
    "no_idle": False,
    "available": 0,
}
"""The arrays of `Ticks` whose every entry is a piece, each with the value that asks for nothing."""


class Piece(NamedTuple):
    """One piece. `kind` is usually a key of `_FIELDS`, and `at` an index into that array. The other kinds are:

    - "after", at a pair of jobs;
    - "down", at a machine and one of its own periods;
    - "calendar", at a machine;
    - "forbidden", at the first machine with these changeovers, and then two families or `ALL`;
    - "frozen" and "no-wait", with an empty `at`.
    """

    kind: str
    at: tuple[int, ...] = ()


def pieces_of(problem: Problem) -> list[Piece]:
    """List all of a problem's pieces, grouped by kind."""
    ticks = problem.ticks
    pieces = [
        Piece(kind, tuple(at)) for kind in _FIELDS for at in np.argwhere(getattr(ticks, kind) != _FIELDS[kind]).tolist()
    ]
    pieces += [Piece("after", tuple(pair)) for pair in ticks.after.tolist()]
    pieces += _forbidden(ticks)
    for machine, down in enumerate(down_periods(problem)):
        pieces += [Piece("down", (machine, period)) for period in range(len(down))]
    hours = machine_hours(problem.instance) or ()
    pieces += [Piece("calendar", (machine,)) for machine, each in enumerate(hours) if each != Calendar(each.start)]
    return pieces + [Piece("frozen")] * bool(ticks.frozen) + [Piece("no-wait")] * (problem.shop == "no-wait")


def with_only(problem: Problem, pieces: Iterable[Piece]) -> Problem:
    """Return the problem with only these pieces. A changeover that is no longer forbidden takes no time."""
    ticks, kept = problem.ticks, defaultdict[str, list[tuple[int, ...]]](list)
    for kind, at in pieces:
        kept[kind].append(at)
    fields: dict[str, Any] = {kind: _masked(getattr(ticks, kind), kept[kind], _FIELDS[kind]) for kind in _FIELDS}
    changeovers = _changeovers(ticks, kept["forbidden"])
    relaxed = replace(
        ticks,
        **fields,
        after=np.array(kept["after"], dtype=np.int64).reshape(-1, 2),
        changeovers=changeovers,
        setups=setups_of(ticks, changeovers),
        downtime=_downtime(problem, kept["down"], kept["calendar"]),
        frozen=ticks.frozen if kept["frozen"] else None,
    )
    may_wait = problem.shop == "no-wait" and not kept["no-wait"]
    return replace(problem, replanned=relaxed, shop="permutation" if may_wait else problem.shop)


def setups_of(ticks: Ticks, changeovers: tuple[Changeovers | None, ...]) -> tuple[Changeovers | None, ...]:
    """`Ticks.setups`, if the machines had these changeovers."""
    if changeovers == ticks.changeovers:
        return ticks.setups
    return tuple(least_of([changeovers[m] for m in ticks.machines_of(stage)]) for stage in range(len(ticks.setups)))


def down_periods(problem: Problem) -> list[Array]:
    """[machine][period, (from, to)] As the user gave them, without the breaks of any calendar."""
    downs = (machine.down for stage in problem.instance.stages for machine in stage.machines)
    return [np.array([] if down is None else down, dtype=np.float64).reshape(-1, 2) for down in downs]


def _forbidden(ticks: Ticks) -> Iterator[Piece]:
    for each in dict.fromkeys(ticks.changeovers):
        if each and each.forbidden is not None:
            pairs = np.argwhere(each.forbidden).tolist() if each.forbidden.sum() <= _MOST_PAIRS else [[ALL]]
            yield from (Piece("forbidden", (ticks.changeovers.index(each), *pair)) for pair in pairs)


def _masked(values: Array, kept: list[tuple[int, ...]], blank: int) -> Array:
    masked, at = np.full(values.shape, blank, dtype=values.dtype), tuple(zip(*kept, strict=True))
    if kept:
        masked[at] = values[at]
    return masked


def _changeovers(ticks: Ticks, kept: list[tuple[int, ...]]) -> tuple[Changeovers | None, ...]:
    changed = {}
    for each in set(ticks.changeovers):
        first = ticks.changeovers.index(each)
        if each and each.forbidden is not None and (first, ALL) not in kept:
            forbidden = _masked(each.forbidden, [at[1:] for at in kept if at[0] == first], False)
            times = np.where(each.forbidden & ~forbidden, 0, each.times)
            changed[each] = Changeovers(each.family, times, forbidden if forbidden.any() else None)
    return tuple(each and changed.get(each, each) for each in ticks.changeovers)


def _downtime(
    problem: Problem, periods: list[tuple[int, ...]], calendars: list[tuple[int, ...]]
) -> tuple[Downtime | None, ...]:
    hours, kept, downtime = machine_hours(problem.instance), defaultdict[int, list[int]](list), []
    for machine, period in periods:
        kept[machine].append(period)
    for machine, down in enumerate(down_periods(problem)):
        calendar = hours[machine] if hours and (machine,) in calendars else None
        length = unit_length(problem.instance) if calendar else 1
        stops = kept[machine] or calendar
        downtime.append(Downtime.of(down[kept[machine]], calendar, problem.ticks.tick, length) if stops else None)
    return tuple(downtime)
