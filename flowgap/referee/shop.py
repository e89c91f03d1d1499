"""An instance in whole numbers, converted here from the numbers that the user gave.

Every time is a whole number of ticks. The tick is the greatest common divisor of all the instance's times.
"""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data import parts
from flowgap.core.data.calendar import Calendar, working_time
from flowgap.core.data.family_setups import FamilySetups
from flowgap.core.problem.instance import Instance, machine_hours, unit_length
from flowgap.referee.clock import Clock
from flowgap.referee.given import NEVER, require

_MILLION = 10**6  # a user's number has at most six decimals
_FURTHEST = 500 * 365 * 86400 * _MILLION  # microseconds for which a calendar is followed


class Shop:
    """Arrays have an entry for each job. A missing due date or deadline is NEVER."""

    def __init__(self, instance: Instance, kind: str) -> None:
        jobs, self.kind = instance.jobs, kind
        self.size, self.tick = len(jobs), _tick(instance)
        self.releases = self.ticks([job.release for job in jobs], 0)
        self.due = self.ticks([job.due for job in jobs], NEVER)
        self.deadlines = self.ticks([job.deadline for job in jobs], NEVER)
        self.weights = [Fraction(_millionths(job.weight), _MILLION) for job in jobs]
        places = {job.name: place for place, job in enumerate(jobs)}
        self.pairs = [(places[name], second) for second, job in enumerate(jobs) for name in job.after]
        calendars = iter(machine_hours(instance) or ())
        self.stages = [
            Stage(self, stage, [self._clock(instance, each, next(calendars, None)) for each in stage.machines])
            for stage in instance.stages
        ]

    def ticks(self, numbers: Any, blank: int) -> Ints:
        """The user's numbers in ticks, with `blank` for a missing one."""
        given = np.asarray(numbers, dtype=np.float64)
        distinct, places = np.unique(given, return_inverse=True)
        up, down = self.tick.denominator, self.tick.numerator * _MILLION
        whole = [blank if math.isnan(each) else _millionths(each) * up // down for each in distinct.tolist()]
        return np.array(whole, dtype=np.int64)[places].reshape(given.shape)

    def line(self) -> Any:
        """The times [job, machine] as Python's integers, for a shop in which every job visits every machine."""
        return np.column_stack([stage.machines[0].times for stage in self.stages]).astype(object)

    def _clock(self, instance: Instance, machine: parts.Machine, calendar: Calendar | None) -> Clock:
        def breaks(time: int) -> Ints:
            assert calendar
            length = self.tick * unit_length(instance)  # of a tick, in microseconds
            require(time * length < _FURTHEST, "The certificate reaches centuries into the shop's calendar.")
            return working_time(calendar).breaks(math.ceil(time * length)) // length.numerator * length.denominator

        down = self.ticks([] if machine.down is None else machine.down, 0).reshape(-1, 2)
        return Clock(down, breaks if calendar and calendar != Calendar(calendar.start) else None)


class Stage:
    """The waits are those after this stage. In a no-wait shop the longest wait is 0."""

    def __init__(self, shop: Shop, stage: parts.Stage, clocks: list[Clock]) -> None:
        self.is_ahead, self.is_unbroken, self.blocks = stage.setup_ahead, stage.unbroken, stage.buffer == 0
        self.least_waits = np.broadcast_to(shop.ticks(stage.min_wait, 0), shop.size)
        self.longest_waits = np.broadcast_to(
            shop.ticks(0 if shop.kind == "no-wait" else stage.max_wait, NEVER), shop.size
        )
        self.visitors: Bools = np.any([shop.ticks(each.times, -1) >= 0 for each in stage.machines], axis=0)
        shared = _setups(shop, stage.setups)
        self.machines = [
            Machine(shop, each, clock, self.visitors, shared if each.setups is None else _setups(shop, each.setups))
            for each, clock in zip(stage.machines, clocks, strict=True)
        ]


class Machine:
    """A job's "length" is its time together with the least setup that it can have here."""

    def __init__(self, shop: Shop, machine: parts.Machine, clock: Clock, visitors: Bools, setups: Any) -> None:
        self.clock, self.available = clock, int(shop.ticks(machine.available, 0))
        self.users: Bools = shop.ticks(machine.times, -1) >= 0
        self.times = shop.ticks(machine.times, 0)
        self.first_setups = np.broadcast_to(shop.ticks(machine.first_setups, 0), shop.size)
        self._kinds, self._setups = setups
        possible = np.vstack([self.first_setups, self.setups_after(visitors)])
        self.least_setups = possible.min(axis=0)
        self.longest_setups = possible.max(axis=0, where=possible < NEVER, initial=0)
        self.lengths = self.least_setups + self.times

    def setups_after(self, jobs: Bools) -> Ints:
        """[kind, job] The job's setup after another of these jobs, or NEVER. Jobs of one kind have the same setups."""
        kinds, counts = np.unique(self._kinds[jobs], return_counts=True)
        is_only_itself = (counts[:, None] == 1) & (kinds[:, None] == self._kinds) & jobs
        return np.where(is_only_itself, NEVER, self._setups[kinds][:, self._kinds])

    def least_of_each_kind(self, values: Ints, jobs: Bools) -> Ints:
        """[kind] The least value among these jobs, with the kinds as in `setups_after`."""
        least = np.full(len(self._setups), NEVER)
        np.minimum.at(least, self._kinds[jobs], values[jobs])
        return np.asarray(least[np.unique(self._kinds[jobs])])


def _setups(shop: Shop, setups: Any) -> tuple[Ints, Ints]:
    """Each job's kind, and the setups from kind to kind. A forbidden changeover takes NEVER."""
    if setups is None:
        return np.zeros(shop.size, dtype=np.int64), np.zeros((1, 1), dtype=np.int64)
    if isinstance(setups, FamilySetups):
        return setups.indices, shop.ticks(setups.times, NEVER)
    return np.arange(shop.size), shop.ticks(setups, NEVER)


def _tick(instance: Instance) -> Fraction:
    numbers = np.concatenate([np.unique(np.asarray(each, dtype=np.float64)) for each in _all_times(instance)])
    times = [Fraction(math.gcd(*map(_millionths, np.unique(numbers[~np.isnan(numbers)]).tolist())), _MILLION)]
    calendars = [each for each in machine_hours(instance) or () if each != Calendar(each.start)]
    times += [Fraction(working_time(each).grain, unit_length(instance)) for each in calendars]
    may_pause = calendars or any(each.down is not None for stage in instance.stages for each in stage.machines)
    return common_divisor([*times, Fraction(1)] if may_pause else times)


def _all_times(instance: Instance) -> Iterator[Any]:
    yield [(job.release, job.due, job.deadline) for job in instance.jobs]
    for stage in instance.stages:
        yield from (stage.min_wait, stage.max_wait)
        for machine in stage.machines:
            yield from (machine.times, machine.available, machine.first_setups, machine.down)
        for setups in (stage.setups, *(machine.setups for machine in stage.machines)):
            yield setups.times if isinstance(setups, FamilySetups) else setups


def common_divisor(numbers: list[Fraction]) -> Fraction:
    """The greatest, or 1 if all the numbers are 0."""
    denominator = math.lcm(*(each.denominator for each in numbers))
    return Fraction(math.gcd(*(int(each * denominator) for each in numbers)), denominator) or Fraction(1)


def _millionths(number: float) -> int:
    """Of the decimal that was typed. It had at most 15 digits, so the float has kept them all."""
    return round(Decimal(f"{number:.15g}") * _MILLION)
