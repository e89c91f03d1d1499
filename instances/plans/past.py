"""The moment from which a plan was made again, and what was running then, as a user or a saved plan states them."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.calendar import moment, working_time
from flowgap.core.data.operations import Operations
from flowgap.core.data.past import Past
from flowgap.core.data.quantities import divisor
from flowgap.core.data.ticks import Ticks
from flowgap.core.data.working_clock import WorkingClock, on_machines
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_calendar, ticks_of, unit_length
from flowgap.instances.plans.times import Times

MOST_TICKS = 10**12
"""A moment or an amount of work beyond so many ticks is taken for a mistake."""


class StatedPast(NamedTuple):
    """Like `Past`, but with names for jobs and stages, and with times in the instance's unit."""

    now: Fraction
    running: dict[tuple[str, str], Fraction]

    @classmethod
    def of(
        cls, instance: Instance, now: Any, running: Sequence[tuple[str, str, float]], scale: Fraction, place: str
    ) -> "StatedPast":
        """Build it from a plan's own numbers, whose unit is `scale` times the instance's.

        Each entry of `running` is a job, a stage and the work that is left.
        """
        work = np.array([left for *_, left in running], dtype=np.float64)
        counts, step = Times.of_numbers(instance, work, lambda _: f"{place}: a remaining time", scale, rounding=True)
        left = {each[:2]: max(count, 0) * step for each, count in zip(running, counts.tolist(), strict=True)}
        return cls(on_clock(instance, now, f"{place}: now", scale), left)

    @property
    def step(self) -> Fraction:
        """A span of which all its times are whole multiples."""
        return reduce(divisor, self.running.values(), abs(self.now))

    def in_ticks(self, instance: Instance, tick: Fraction) -> Past:
        """Convert it to a `Past`, leaving out the jobs and stages that the instance no longer has."""
        jobs = {name: job for job, name in enumerate(instance.job_names)}
        stages = {stage.name: index for index, stage in enumerate(instance.stages)}
        known = {names: left for names, left in self.running.items() if names[0] in jobs and names[1] in stages}
        return Past(int(self.now / tick), {(jobs[j], stages[s]): int(left / tick) for (j, s), left in known.items()})


def as_number(time: Any) -> Fraction | None:
    try:
        return Fraction(str(time)) if isinstance(time, Real | str) else None
    except (ValueError, ZeroDivisionError):
        return None


def on_clock(instance: Instance, time: Any, what: str, scale: Fraction = Fraction(1)) -> Fraction:
    """Convert a number, or with a calendar a date, to a time in the instance's unit. `what` names it in errors."""
    calendar = clock_calendar(instance)
    if (number := as_number(time)) is not None:
        if abs(number * scale) > furthest(instance):
            raise InputError(f"{what} is too far off: {time!r:.40}.")
        times = Times.of_numbers(instance, np.array([float(number)]), lambda _: what, scale, rounding=True)
    elif calendar:
        times = Times.of_spans(instance, working_time(calendar).until([moment(time, what)]), np.array([True]))
    else:
        raise InputError(f"{what} must be a number, or with --start a date, not {time!r:.40}.")
    return int(times.counts[0]) * times.step


def furthest(instance: Instance) -> Fraction:
    """Return the largest time that is accepted, in the instance's unit."""
    most = MOST_TICKS * ticks_of(instance).tick
    if calendar := clock_calendar(instance):
        most = min(most, Fraction(int(working_time(calendar).until(["5000-01-01"])[0]), unit_length(instance)))
    return most


def with_facts(ticks: Ticks, rows: Operations, past: Past) -> Ticks:
    """Adjust the ticks to the facts among `rows`: each takes the time that it took, and its job is released by then."""
    stages = ticks.stage_of[rows.machine]
    taken = rows.taken(ticks.setup_ahead[stages])
    is_fact = past.facts(rows.job, stages, taken) & ticks.visits[stages, rows.job]
    facts, times, release = rows.take(is_fact), ticks.times.copy(), ticks.release.copy()
    times[facts.job, facts.machine] = np.maximum(worked(ticks, facts.machine, facts.start, facts.end), 0)
    np.minimum.at(release, facts.job, np.maximum(taken[is_fact], 0))
    return replace(ticks, times=times, release=release, past=past)


def worked(ticks: Ticks, machines: Ints, since: Ints, until: Ints) -> Ints:
    """The working time of each of the `machines` between two times."""
    before, after = (on_machines(WorkingClock.reading, ticks.downtime, machines, times) for times in (since, until))
    return after - before
