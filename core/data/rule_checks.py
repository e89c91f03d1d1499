"""The part of validation that refuses rules which make no sense, each with its place and cause."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from flowgap.core.arrays import Floats, frozen
from flowgap.core.data.calendar import UNITS, Calendar, moment
from flowgap.core.data.downtime import merged
from flowgap.core.data.parts import Job, Stage
from flowgap.core.data.quantities import MAX_DECIMALS, is_list, parse
from flowgap.core.errors import InputError, unknown

_HOURS = ("shifts", "workdays", "holidays")


def predecessors(jobs: Sequence[Job], names: Sequence[str]) -> list[tuple[str, ...]]:
    """Each job's `after`, as names that are known and that form no circle."""
    known, after = set(names), dict[str, tuple[str, ...]]()
    for job, name in zip(jobs, names, strict=True):
        if job.after is None or (isinstance(job.after, tuple) and not job.after):
            continue
        given = [job.after] if isinstance(job.after, str) else job.after
        if not (is_list(given) or isinstance(given, set | frozenset)):
            raise InputError(f"'after' of job {name!r} must be a list of names of jobs, not {given!r:.40}.")
        after[name] = tuple(dict.fromkeys(map(str, sorted(given, key=str) if isinstance(given, set) else given)))
        if missing := [other for other in after[name] if other not in known]:
            raise InputError(f"Job {name!r} comes after {missing[0]!r}, but no job has that name.")
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        circle = [repr(name) for name in reversed(error.args[1])]
        shown = circle if len(circle) <= 12 else [*circle[:6], "...", *circle[-3:]]
        raise InputError(f"'after' runs in a circle, so no job in it can start: {' after '.join(shown)}.") from None
    return [after.get(name, ()) for name in names]


def require_room_to_wait(stage: Stage, jobs: Sequence[str]) -> None:
    if stage.min_wait is None or stage.max_wait is None:
        return
    least, most = np.broadcast_arrays(*(np.array(each, ndmin=1) for each in (stage.min_wait, stage.max_wait)))
    for job in np.flatnonzero(most < least)[:1]:
        whose = f" of job {jobs[job]!r}" * (len(least) > 1)
        raise InputError(
            f"The longest wait{whose} after stage {stage.name!r} ({most[job]:g}) is below the least ({least[job]:g})."
        )


def down_periods(given: Any, place: str, start: Calendar | None, unit: str | None) -> Floats | None:
    """Validate a machine's down periods, and return them sorted and merged, or None if there are none.

    Dates become times since the shop's `start`, in its `unit`. Where such a time needs too many decimals, it is rounded
    so that the period grows.
    """

    def number(time: object, index: int, is_end: bool) -> object:
        if not isinstance(time, str | date):
            return time
        if not (start and unit):
            raise InputError(f"Down period {index} of {place} has a date, which needs the shop's start and unit.")
        elapsed = moment(time, f"Each end of down period {index} of {place}") - start.start
        steps = Fraction(elapsed // timedelta(microseconds=1) * 10**MAX_DECIMALS, UNITS[unit])
        return (math.ceil(steps) if is_end else math.floor(steps)) / 10**MAX_DECIMALS

    pairs = [list(pair) if is_list(pair) else [] for pair in given] if is_list(given) else [[]]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"The down periods of {place} must be a list of [from, to] pairs.")
    times = [number(pair[end], index, end) for index, pair in enumerate(pairs, 1) for end in (False, True)]
    ends = parse(times, lambda i: f"The {('start', 'end')[i % 2]} of down period {i // 2 + 1} of {place}", signed=True)
    periods = ends.reshape(-1, 2)
    for index in np.flatnonzero(periods[:, 1] < periods[:, 0])[:1]:
        begin, end = (f"{time:.15g}" if isinstance(time, float) else time for time in pairs[index])
        raise InputError(f"Down period {index + 1} of {place} ends at {end}, before it begins at {begin}.")
    periods = merged(periods)
    return frozen(periods) if len(periods) else None


def own_hours(given: object, place: str, shop: Calendar | None) -> dict[str, Any] | None:
    """A machine's calendar, with each part that it gives in its usual spelling."""
    if isinstance(given, Calendar):
        given = {key: getattr(given, key) for key in _HOURS}
    if not isinstance(given, Mapping):
        raise InputError(f"The calendar of {place} must be a dict with any of {', '.join(_HOURS)}.")
    hours = {key: value for key, value in given.items() if value is not None}
    try:
        if strange := [key for key in hours if key not in _HOURS]:
            raise unknown("key", strange[0], _HOURS)
        if empty := [key for key in _HOURS[:2] if key in hours and not str(hours[key]).strip("[]() ")]:
            raise InputError(f"It has no {empty[0]}, and so no working time.")
        spelled = Calendar("2001-01-01", **hours).to_dict()
    except InputError as error:
        raise InputError(f"The calendar of {place}: {error}") from None
    if hours and shop is None:
        raise InputError(f"The calendar of {place} needs the date on which the plan starts: say --start.")
    return {key: spelled[key] for key in _HOURS if key in hours} or None
