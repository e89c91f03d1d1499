"""The hybrid shop in CP-SAT: an interval for each operation, with its setup inside.

A machine with setups is a circuit through the jobs that it takes, with a loop for when it takes none. Equal machines
with no setups need not be told apart, and are one cumulative resource.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from flowgap.core.answers.timetable import Timetable
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.windows import BARRED, Windows
from flowgap.models.cp_sat import Values, integer, optimise
from flowgap.models.hybrid.circuits import DEPOT, Arcs, add_circuit, queue_along
from flowgap.models.hybrid.costing import Costing
from flowgap.models.hybrid.queues import offer
from flowgap.models.process import Link

_Reader = Callable[[Values], list[list[int]]]
"""Reads the queues of some machines from a solution."""


class _Operation(NamedTuple):
    begin: cp_model.IntVar
    length: cp_model.IntVar
    end: cp_model.IntVar


def solve(link: Link, problem: Problem, start: Incumbent) -> None:
    assert start.machines is not None
    builder = Builder(problem, earliest.of_queues(problem, start.order, start.machines))
    optimise(
        builder.model, link, lambda values: offer(link, problem, [q for read in builder.readers for q in read(values)])
    )


class Builder:
    """Every variable is made with its value in `start`, since only a complete hint helps."""

    def __init__(self, problem: Problem, start: Timetable) -> None:
        self.model, self.ticks, self.windows = cp_model.CpModel(), problem.ticks, Windows.of(problem.ticks)
        self.rows, self.completions = start.operations, start.completions
        ceiling = problem.value(self.completions, start.setup_time)
        self.latest = self.windows.latest(problem, ceiling)
        self.queues = [self.rows.job[self.rows.machine == each].tolist() for each in range(len(self.ticks.stage_of))]
        self.operations: list[dict[int, _Operation]] = []  # [stage][job]
        self.circuits: list[Arcs] = []
        self.setups: list[Any] = []  # they add up to the total setup time
        self.ready: list[Any] = self.ticks.release.tolist()
        self.readers = [reader for stage in range(len(self.latest)) for reader in self._stage(stage)]
        costing = Costing(self.model, self.ready, self.windows.arrivals[-1], self.latest[-1], self.completions)
        self.model.minimize(costing.total(problem.costs, self.setups))

    def integer(self, least: int, most: int, hint: int) -> cp_model.IntVar:
        return integer(self.model, least, most, hint)

    def _stage(self, stage: int) -> list[_Reader]:
        machines, operations = self.ticks.machines_of(stage), self._operations(stage)
        self.operations.append(operations)
        intervals = [self.model.new_interval_var(*operation, "") for operation in operations.values()]
        self.model.add_cumulative(intervals, [1] * len(intervals), len(machines))
        times, available = self.ticks.times[:, machines], self.ticks.available[machines]
        alike = (times == times[:, :1]).all() and (available == available[0]).all()
        if alike and times.all() and not self.ticks.has_setups(stage):  # a cumulative does not see lengths of 0
            for job, operation in operations.items():
                self.model.add(operation.length == int(times[job, 0]))
                self.model.add(operation.begin >= int(available[0]))
            return [lambda values: _shared_out(values, operations, len(machines))]
        parts, choices = defaultdict[int, list[Any]](list), defaultdict[int, list[Any]](list)
        readers = [self._machine(machine, operations, parts, choices) for machine in machines]
        for job, operation in operations.items():
            self.model.add_exactly_one(choices[job])
            self.model.add(operation.length == sum(parts[job]))
        return readers

    def _operations(self, stage: int) -> dict[int, _Operation]:
        windows, operations = self.windows, {}
        rows = self.rows.take(self.ticks.stage_of[self.rows.machine] == stage)
        for job, _, setup, start, end in sorted(zip(*(column.tolist() for column in rows[:5]), strict=True)):
            first, last, least = windows.arrivals[stage, job], self.latest[stage, job], windows.least[stage, job]
            operations[job] = operation = _Operation(
                self.integer(first, last - least, start - setup),
                self.integer(least, last - first, end - start + setup),
                self.integer(windows.arrivals[stage + 1, job], last, end),
            )
            self.model.add(operation.begin >= self.ready[job])
            self.ready[job] = operation.end
        return operations

    def _machine(
        self,
        machine: int,
        operations: dict[int, _Operation],
        parts: dict[int, list[Any]],
        choices: dict[int, list[Any]],
    ) -> _Reader:
        """Adds to each job's `choices` of a machine, and to the `parts` of its length."""
        model, times, queue = self.model, self.windows.times[:, machine].tolist(), set(self.queues[machine])
        takes = {job: self.integer(0, 1, job in queue) for job in operations if times[job] < BARRED}
        model.add_no_overlap(
            model.new_optional_interval_var(*operations[job], taken, "") for job, taken in takes.items()
        )
        for job, taken in takes.items():
            model.add(operations[job].begin >= int(self.ticks.available[machine])).only_enforce_if(taken)
            parts[job].append(times[job] * taken)
            choices[job].append(taken)
        if self.ticks.has_setups(self.ticks.stage_of[machine]):
            return self._circuit(machine, operations, takes, parts)

        def read(values: Values) -> list[list[int]]:
            return [[job for job in _in_time_order(values, operations) if job in takes and values.value(takes[job])]]

        return read

    def _circuit(
        self, machine: int, operations: dict[int, _Operation], takes: dict[int, Any], parts: dict[int, list[Any]]
    ) -> _Reader:
        def add_setup(job: int, setup: Any) -> None:
            parts[job].append(setup)
            self.setups.append(setup)

        changeovers = self.ticks.setups[self.ticks.stage_of[machine]]
        arcs = add_circuit(self.model, takes, permutations([DEPOT, *takes], 2), self.queues[machine])
        self.circuits.append(arcs)
        for job in takes:
            add_setup(job, int(self.ticks.first_setups[job, machine]) * arcs[DEPOT, job])
        for a, b in permutations(takes, 2):
            self.model.add(operations[b].begin >= operations[a].end).only_enforce_if(arcs[a, b])
            if changeovers is not None:
                add_setup(b, int(changeovers[a, b]) * arcs[a, b])
        return lambda values: [queue_along(values, arcs)]


def _in_time_order(values: Values, operations: dict[int, _Operation]) -> list[int]:
    return sorted(operations, key=lambda job: (values.value(operations[job].begin), values.value(operations[job].end)))


def _shared_out(values: Values, operations: dict[int, _Operation], machines: int) -> list[list[int]]:
    """Each job in turn gets the machine that has been free the longest."""
    queues, free = [list[int]() for _ in range(machines)], np.zeros(machines, dtype=np.int64)
    for job in _in_time_order(values, operations):
        queues[free.argmin()].append(job)
        free[free.argmin()] = values.value(operations[job].end)
    return queues
