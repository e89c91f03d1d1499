"""A plan as its file states it, and the schedule that this is for an instance."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Floats, Ints
from flowgap.core.data.operations import Operations
from flowgap.core.data.quantities import MAX_DIGITS, common_unit, divisor, to_units
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, fitting_ticks, machine_names, ticks_of, unit_length
from flowgap.core.rules.setups import needed_by
from flowgap.instances.plans.sequences import job_order

UNSTATED = -(2**62)
"""A setup that the plan leaves out, and that is taken to be the one needed."""

_SNAP = 1000
"""Microseconds. A spreadsheet keeps a date no more exactly."""


class Times(NamedTuple):
    """Whole multiples of a step, which is in the instance's unit."""

    counts: Ints
    step: Fraction

    @classmethod
    def of_numbers(cls, numbers: Floats, scale: Fraction = Fraction(1)) -> "Times":
        step = common_unit([numbers])
        return cls(to_units(numbers, step, blank=UNSTATED), step * scale)

    @classmethod
    def of_spans(cls, instance: Instance, spans: Ints) -> "Times":
        """From microseconds: on the instance's own grid where they are that close to it, and else in whole seconds."""
        tick = ticks_of(instance).tick * unit_length(instance)
        nearest = np.rint(spans / float(tick)).astype(np.int64)
        on_grid = np.abs(spans - nearest * float(tick)) <= _SNAP
        step = tick if on_grid.all() else divisor(tick, Fraction(10**6))
        counts = np.where(
            on_grid, nearest * int(tick / step), np.rint(spans / 10**6).astype(np.int64) * int(10**6 / step)
        )
        return cls(counts, step / unit_length(instance))

    def reduced(self) -> "Times":
        stated = self.counts != UNSTATED
        factor = int(np.gcd.reduce(self.counts[stated], initial=0))
        return Times(np.where(stated, self.counts // max(factor, 1), UNSTATED), self.step * factor)

    def in_ticks(self, tick: Fraction) -> Ints:
        stated, factor = self.counts != UNSTATED, int(self.step / tick)
        if int(np.abs(self.counts[stated]).max(initial=0)) * factor >= 10**MAX_DIGITS:
            raise InputError(f"The plan's times need more than {MAX_DIGITS} digits.")
        return np.where(stated, self.counts * factor, UNSTATED)


class Row(NamedTuple):
    """An operation's names, and where it stands. The stage may be empty where the machine's name is enough."""

    place: str
    job: str
    stage: str
    machine: str


@dataclass(frozen=True)
class Stated:
    """With no `times` it is a sequence alone, and with no `sequence` that is the order of the operations."""

    sequence: Sequence[object] | None = None
    rows: Sequence[Row] = ()
    times: Sequence[Times] = ()  # the setups, the starts and the ends
    goal: dict[str, str | float] = field(default_factory=dict)  # any of shop, objective and lambda_
    conflicts: Sequence[str] = ()

    def only(self, jobs: Sequence[str]) -> "Stated":
        known = set(jobs)
        sequence = self.sequence and [job for job in self.sequence if job in known]
        return replace(self._taken([i for i, row in enumerate(self.rows) if row.job in known]), sequence=sequence)

    def on_machines_of(self, instance: Instance) -> "Stated":
        known = _machines(instance)
        return self._taken([i for i, row in enumerate(self.rows) if (row.stage, row.machine) in known])

    def _taken(self, kept: list[int]) -> "Stated":
        times = [Times(each.counts[kept], each.step) for each in self.times]
        return replace(self, rows=[self.rows[i] for i in kept], times=times)

    def timetable(self, instance: Instance) -> Timetable:
        """The operations exactly as stated, on a finer grid than the instance's own if they need one."""
        times = [each.reduced() for each in self.times]
        finer = reduce(divisor, (each.step for each in times))
        ticks = ticks_of(instance) if finer % ticks_of(instance).tick == 0 else fitting_ticks(instance, finer)
        rows = Operations.plain(*_indices(instance, self.rows), *(each.in_ticks(ticks.tick) for each in times))
        order = _implied_order(instance, rows) if self.sequence is None else job_order(instance, self.sequence)
        setups = np.where(rows.setup == UNSTATED, needed_by(rows, ticks, order), rows.setup)
        return Timetable(instance, order, rows._replace(setup=setups, setup_start=rows.start - setups), ticks)


def _machines(instance: Instance) -> dict[tuple[str, str], int]:
    machines = {names: machine for machine, names in enumerate(machine_names(instance))}
    counts = Counter(name for _, name in machines)
    return machines | {("", name): machine for (_, name), machine in machines.items() if counts[name] == 1}


def _indices(instance: Instance, rows: Sequence[Row]) -> tuple[Ints, Ints]:
    jobs, machines = {name: job for job, name in enumerate(instance.job_names)}, _machines(instance)
    for row in rows:
        if row.job not in jobs:
            raise InputError(f"{row.place}: {row.job!r} is not a job of {instance.name}.")
        if (row.stage, row.machine) not in machines:
            raise InputError(f"{row.place}: {(row.stage, row.machine)} is not a stage and machine of {instance.name}.")
    found = np.array([(jobs[row.job], machines[row.stage, row.machine]) for row in rows], dtype=np.int64).reshape(-1, 2)
    return found[:, 0].copy(), found[:, 1].copy()


def _implied_order(instance: Instance, rows: Operations) -> Ints:
    """The one order that all machines keep to, if there is one, and else the order in which the jobs enter."""
    entries = np.full(len(instance.jobs), np.iinfo(np.int64).max)
    np.minimum.at(entries, rows.job, rows.start)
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
    return np.array(order) if len(order) == len(entries) else np.argsort(entries, kind="stable")
