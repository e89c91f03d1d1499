"""A plan just as its file states it, and its conversion to a timetable for an instance."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable, may_block
from flowgap.core.arrays import Ints
from flowgap.core.data.calendar import UNITS, Calendar
from flowgap.core.data.downtime import Downtime
from flowgap.core.data.operations import Operations
from flowgap.core.data.quantities import divisor
from flowgap.core.data.ticks import Ticks
from flowgap.core.data.working_clock import WorkingClock, on_machines
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import (
    Instance,
    fitting_ticks,
    machine_hours,
    machine_names,
    needs_format_2,
    ticks_of,
    unit_length,
)
from flowgap.core.rules.setups import needed_by
from flowgap.instances.plans.other_clocks import carried_over
from flowgap.instances.plans.past import StatedPast, with_facts
from flowgap.instances.plans.sequences import job_order
from flowgap.instances.plans.times import UNSTATED, Times, common_step


class Row(NamedTuple):
    """An operation's names, and where it stands. The stage may be empty where the machine's name is enough."""

    place: str
    job: str
    stage: str
    machine: str


@dataclass(frozen=True)
class Stated:
    """A plan's names and times, not yet checked against the shop.

    With no `times`, it is only a sequence. With no `sequence`, the order is worked out from the operations.
    """

    sequence: Sequence[object] | None = None
    rows: Sequence[Row] = ()
    times: Sequence[Times] = ()  # a column for each of `times.KEYS`
    goal: dict[str, str | float] = field(default_factory=dict)  # any of shop, objective and lambda_
    conflicts: Sequence[str] = ()
    clock: Calendar | None = None  # the calendar whose working time the times count, if not the instance's clock
    unit: str | None = None  # that of the plan's own numbers, if it is known. `times` are in the instance's
    dated: bool = False  # whether the times were given as dates
    past: StatedPast | None = None  # if the plan was made with --now

    def only(self, jobs: Sequence[str]) -> "Stated":
        known = set(jobs)
        sequence = self.sequence and [job for job in self.sequence if job in known]
        return replace(self._taken([i for i, row in enumerate(self.rows) if row.job in known]), sequence=sequence)

    def on_machines_of(self, instance: Instance) -> "Stated":
        known = machine_numbers(instance)
        return self._taken([i for i, row in enumerate(self.rows) if (row.stage, row.machine) in known])

    def _taken(self, kept: list[int]) -> "Stated":
        times = [Times(each.counts[kept], each.step) for each in self.times]
        return replace(self, rows=[self.rows[i] for i in kept], times=times)

    def timetable(self, instance: Instance, shop: str | None = None, step: Fraction = Fraction(0)) -> Timetable:
        """Build a timetable with exactly the stated times. It gets finer ticks if those times or `step` need them.

        A job leaves at its end unless the plan says otherwise. A setup that is left out is the one that is needed.
        """
        (jobs, machines), ticks, times = _indices(instance, self.rows), ticks_of(instance), self.times
        if self.clock:
            times = carried_over(instance, times, self.clock, may_block(ticks, jobs, machines))
        if (finer := divisor(common_step(times), step)) % ticks.tick:
            ticks = fitting_ticks(instance, finer)
        rows = Operations(jobs, machines, *(each.in_ticks(ticks.tick) for each in times))
        order = _implied_order(instance, rows) if self.sequence is None else job_order(instance, self.sequence)
        is_hybrid = shop == "hybrid" or len(ticks.stage_of) > len(ticks.setups)
        needed = needed_by(rows, ticks, None if is_hybrid and needs_format_2(instance) else order)
        if self.dated and not self.unit and _are_in_a_longer_unit(instance, rows.setup, needed):
            rows = rows._replace(setup=np.where(rows.setup == UNSTATED, UNSTATED, needed))
        setups = np.where(rows.setup == UNSTATED, needed, rows.setup)
        # A setup that is stated only by its length does not pause, except that among dates it skips the breaks.
        breaks = _breaks(instance, ticks) if self.dated else []
        begins = np.where(
            rows.setup == UNSTATED, _set_back(rows, setups, ticks.downtime), _set_back(rows, setups, breaks)
        )
        whole = rows._replace(
            setup=setups,
            setup_start=np.where(rows.setup_start == UNSTATED, begins, rows.setup_start),
            leave=np.where(rows.leave == UNSTATED, rows.end, rows.leave),
        )
        return Timetable(instance, order, whole, ticks)


def with_own_past(stated: Stated, instance: Instance, shop: str) -> Timetable:
    """The plan's timetable, in which whatever had begun when the plan was made is a fact."""
    if not stated.past:
        return stated.timetable(instance, shop)
    timetable = stated.timetable(instance, shop, stated.past.step)
    past = stated.past.in_ticks(instance, timetable.ticks.tick)
    rows, ticks = timetable.operations, with_facts(timetable.ticks, timetable.operations, past)
    stages = ticks.stage_of[rows.machine]
    is_fact = past.facts(rows.job, stages, rows.taken(ticks.setup_ahead[stages]))
    order = _implied_order(instance, rows, rows.take(~is_fact)) if stated.sequence is None else timetable.order
    return Timetable(instance, order, rows, ticks)


def _breaks(instance: Instance, ticks: Ticks) -> list[Downtime | None]:
    """[machine] The breaks of its calendar, without its other down periods."""
    return [Downtime.of(np.zeros(0), each, ticks.tick, unit_length(instance)) for each in machine_hours(instance) or ()]


def _set_back(rows: Operations, setups: Ints, downtimes: Sequence[Downtime | None]) -> Ints:
    """When setups of these lengths begin, if they pause over the `downtimes` and end at the starts."""
    worked = on_machines(WorkingClock.reading, downtimes, rows.machine, rows.start) - setups
    return np.where(setups == 0, rows.start, on_machines(WorkingClock.begin, downtimes, rows.machine, worked))


def _are_in_a_longer_unit(instance: Instance, setups: Ints, needed: Ints) -> bool:
    """Whether the stated setups equal the needed ones when read in a longer unit.

    A table of dates does not name the unit of its setups, and the shop may now count in a finer one.
    """
    is_stated, own = setups != UNSTATED, unit_length(instance)
    factors = [length // own for length in UNITS.values() if length > own]
    return any(np.array_equal(setups[is_stated] * factor, needed[is_stated]) for factor in factors)


def machine_numbers(instance: Instance) -> dict[tuple[str, str], int]:
    """Map (stage name, machine name) to the machine's index. The stage may be "" if the machine's name is unique."""
    machines = {names: machine for machine, names in enumerate(machine_names(instance))}
    counts = Counter(name for _, name in machines)
    return machines | {("", name): machine for (_, name), machine in machines.items() if counts[name] == 1}


def _indices(instance: Instance, rows: Sequence[Row]) -> tuple[Ints, Ints]:
    jobs, machines = {name: job for job, name in enumerate(instance.job_names)}, machine_numbers(instance)
    for row in rows:
        if row.job not in jobs:
            raise InputError(f"{row.place}: {row.job!r} is not a job of {instance.name}.")
        if (row.stage, row.machine) not in machines:
            raise InputError(f"{row.place}: {(row.stage, row.machine)} is not a stage and machine of {instance.name}.")
    found = np.array([(jobs[row.job], machines[row.stage, row.machine]) for row in rows], dtype=np.int64).reshape(-1, 2)
    return found[:, 0].copy(), found[:, 1].copy()


def _implied_order(instance: Instance, rows: Operations, planned: Operations | None = None) -> Ints:
    """The one order that all machines keep to, if there is one, and else the order in which the jobs enter.

    Facts may fit no order. It is then enough that the `planned` rows keep to one.
    """
    entries = np.full(len(instance.jobs), np.iinfo(np.int64).max)
    np.minimum.at(entries, rows.job, rows.start)
    orders = (_one_order(each, entries) for each in (rows, planned) if each)
    return next((order for order in orders if order is not None), np.argsort(entries, kind="stable"))


def _one_order(rows: Operations, entries: Ints) -> Ints | None:
    """Return a job order that every machine keeps, or None if there is none. Ties go by the times in `entries`."""
    queues = rows.take(np.lexsort((rows.end, rows.start, rows.machine)))
    same = queues.machine[1:] == queues.machine[:-1]
    after = defaultdict(list)
    waits = [0] * len(entries)
    keys = [(entry, job) for job, entry in enumerate(entries.tolist())]
    for a, b in set(zip(queues.job[:-1][same].tolist(), queues.job[1:][same].tolist(), strict=True)):
        after[a].append(b)
        waits[b] += 1
    heapify(ready := [key for key in keys if not waits[key[1]]])
    order = []
    while ready:
        order.append(heappop(ready)[1])
        for job in after[order[-1]]:
            waits[job] -= 1
            if not waits[job]:
                heappush(ready, keys[job])
    return np.array(order) if len(order) == len(entries) else None
