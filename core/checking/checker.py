"""The one judge of schedules. It reads start and end times only, and shares no code with any search."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from flowgap.core.answers.schedule import Operations, Schedule
from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.quantities import Number, to_number
from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem

_CENTURY = 3 * 10**15
"""Microseconds. A time further off is a slip, and may be no date at all."""


def conflicts(problem: Problem, schedule: Schedule) -> list[str]:
    """Each way in which the schedule breaks the rules of its shop, in words; none if it is feasible."""
    audit = _Audit(problem, schedule, as_listed=False)
    if found := [*sequence_conflicts(problem.instance, schedule._order), *audit.coverage()]:
        return found  # the rules on timing presume that each operation is there once
    found = audit.timing()
    # Operations of no length at one instant go by the sequence. In a hybrid shop two machines may need them in
    # opposite orders, and then only the list of operations can say so.
    if found and problem.shop == "hybrid" and not _Audit(problem, schedule, as_listed=True).timing():
        return []
    return found


def sequence_conflicts(instance: Instance, order: Ints) -> list[str]:
    """The jobs that `order` leaves out or repeats."""
    counts = np.bincount(order, minlength=len(instance.jobs))
    return [
        f"{name} is in the sequence {count} times." if count else f"{name} is missing from the sequence."
        for name, count in zip(instance.job_names, counts, strict=True)
        if count != 1
    ]


def value(problem: Problem, schedule: Schedule) -> Fraction:
    """The objective of a feasible schedule."""
    ticks = schedule._ticks
    return problem.objective.evaluate(ticks, schedule._completions) * problem.objective.unit(ticks)


def needed_setups(ticks: Ticks, rows: Operations, order: Ints) -> Ints:
    """The setup that each operation needs, given its predecessor on the machine."""
    rank, setups = np.zeros(len(ticks.due), dtype=np.int64), np.empty_like(rows.job)
    rank[order] = np.arange(len(order))
    queues = np.lexsort((rank[rows.job], rows.end, rows.start, rows.machine))
    setups[queues] = _setups_in_queues(ticks, rows.take(queues))
    return setups


def _setups_in_queues(ticks: Ticks, rows: Operations) -> Ints:
    is_first = np.diff(rows.machine, prepend=-1) != 0
    setups = np.where(is_first, ticks.first_setups[rows.job, rows.machine], 0)
    for stage, changeovers in enumerate(ticks.setups):
        if changeovers is not None:
            later = np.flatnonzero((ticks.stage_of[rows.machine] == stage) & ~is_first)
            setups[later] = changeovers[rows.job[later - 1], rows.job[later]]
    return setups


class _Audit:
    """The rules, each a generator of conflicts. Rows are sorted into the machines' queues."""

    def __init__(self, problem: Problem, schedule: Schedule, as_listed: bool) -> None:
        self.shop, self.instance = problem.shop, problem.instance
        self.ticks, self.order = schedule._ticks, schedule._order
        self.rank = np.zeros(len(self.instance.jobs), dtype=np.int64)
        self.rank[self.order] = np.arange(len(self.order))
        rows = schedule._operations
        ties = np.arange(len(rows.job)) if as_listed else self.rank[rows.job]
        self.rows = rows.take(np.lexsort((ties, rows.end, rows.start, rows.machine)))
        self.stage = self.ticks.stage_of[self.rows.machine]
        self.is_first = np.diff(self.rows.machine, prepend=-1) != 0

    def coverage(self) -> Iterator[str]:
        eligible = self.ticks.times != INELIGIBLE
        for row in _where(~eligible[self.rows.job, self.rows.machine]):
            yield f"{self._name(row)}: the job cannot use this machine."
        stages = np.flatnonzero(np.diff(self.ticks.stage_of, prepend=-1))
        needed = np.logical_or.reduceat(eligible, stages, axis=1)
        counts = np.zeros(needed.shape, dtype=np.int64)
        np.add.at(counts, (self.rows.job, self.stage), 1)
        for job, stage in np.argwhere(needed & (counts != 1)):
            name, place = self.instance.job_names[job], self.instance.stages[stage].name
            yield f"{name} has {counts[job, stage]} operations at stage {place}, not one."

    def timing(self) -> list[str]:
        return [*self.lengths(), *self.machines(), *self.jobs()]

    def lengths(self) -> Iterator[str]:
        lengths, times = self.rows.end - self.rows.start, self.ticks.times[self.rows.job, self.rows.machine]
        for row in _where(lengths != times):
            yield f"{self._name(row)} lasts {self._span(lengths[row])}, not {self._span(times[row])}."

    def machines(self) -> Iterator[str]:
        rows, setups = self.rows, self._setups()
        for row in _where(rows.setup != setups):
            yield f"{self._name(row)} needs a setup of {self._span(setups[row])}, not {self._span(rows.setup[row])}."
        free = np.where(self.is_first, self.ticks.available[rows.machine], np.roll(rows.end, 1))
        for row in _where(rows.start - setups < free):
            cause = "the machine is available" if self.is_first[row] else f"{self._job(row - 1)} ends there"
            yield f"{self._begins(row, setups)}, before {cause} at {self._time(free[row])}."
        if self.shop != "hybrid":
            rank = self.rank[rows.job]
            for row in _where(~self.is_first & (rank < np.roll(rank, 1))):
                yield f"{self._name(row)} follows {self._job(row - 1)}, against the sequence."

    def jobs(self) -> Iterator[str]:
        rows, setups = self.rows, self._setups()
        route = np.lexsort((self.stage, rows.job))
        previous = np.empty_like(route)
        previous[route] = np.roll(route, 1)
        entering = (rows.job[previous] != rows.job) | (self.stage[previous] >= self.stage)
        arrival = np.where(entering, self.ticks.release[rows.job], rows.end[previous])
        wait = rows.start - setups - arrival
        for row in _where(wait < 0):
            cause = "its release" if entering[row] else f"it leaves {self._machine(previous[row])}"
            yield f"{self._begins(row, setups)}, before {cause} at {self._time(arrival[row])}."
        if self.shop == "no-wait":
            for row in _where(~entering & (wait > 0)):
                yield f"{self._name(row)} waits {self._span(wait[row])} after {self._machine(previous[row])}."

    def _setups(self) -> Ints:
        return _setups_in_queues(self.ticks, self.rows)

    def _time(self, ticks: int) -> object:
        if self.instance.calendar and abs(int(ticks) * self.ticks.tick * self.instance._unit_length) < _CENTURY:
            moment = self.instance._dates(ticks, self.ticks.tick).item()
            return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
        return self._span(ticks)

    def _span(self, ticks: int) -> Number:
        return to_number(int(ticks) * self.ticks.tick)

    def _job(self, row: int) -> str:
        return self.instance.job_names[int(self.rows.job[row])]

    def _machine(self, row: int) -> str:
        stage, machine = self.instance._machine_names[self.rows.machine[row]]
        return machine if machine == stage else f"{machine} ({stage})"

    def _name(self, row: int) -> str:
        return f"{self._job(row)} on {self._machine(row)}"

    def _begins(self, row: int, setups: Ints) -> str:
        verb = "starts its setup" if setups[row] else "starts"
        return f"{self._name(row)} {verb} at {self._time(self.rows.start[row] - setups[row])}"


def _where(broken: Bools) -> list[int]:
    return [int(row) for row in np.flatnonzero(broken)]
