"""The hybrid shop in CP-SAT: an interval for each operation, with its setup inside.

A machine with setups is a circuit through the jobs that it takes, with a loop for when it takes none. Equal machines
with no setups need not be told apart, and are one cumulative resource.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise, permutations
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import UNDATED
from flowgap.core.objectives.costs import Costs
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest
from flowgap.core.timing.windows import BARRED, Windows
from flowgap.models.cp_sat import Values, optimise
from flowgap.models.hybrid.queues import offer
from flowgap.models.process import Link

_DEPOT = -1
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
        self.circuits: list[dict[tuple[int, int], cp_model.IntVar]] = []
        self.setups: list[Any] = []  # they add up to the total setup time
        self.ready: list[Any] = self.ticks.release.tolist()
        self.readers = [reader for stage in range(len(self.latest)) for reader in self._stage(stage)]
        self._minimise(problem.costs)

    def integer(self, least: int, most: int, hint: int) -> cp_model.IntVar:
        variable = self.model.new_int_var(int(least), int(most), "")
        self.model.add_hint(variable, int(hint))
        return variable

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
        hinted = set(pairwise([_DEPOT, *self.queues[machine], _DEPOT]))
        arcs = {
            arc: self.integer(0, 1, arc in hinted) for arc in [(_DEPOT, _DEPOT), *permutations([_DEPOT, *takes], 2)]
        }
        self.circuits.append(arcs)
        passed = [(job + 1, job + 1, ~taken) for job, taken in takes.items()]
        self.model.add_circuit([(a + 1, b + 1, used) for (a, b), used in arcs.items()] + passed)
        for job, taken in takes.items():
            self.model.add_implication(taken, ~arcs[_DEPOT, _DEPOT])
            add_setup(job, int(self.ticks.first_setups[job, machine]) * arcs[_DEPOT, job])
        for a, b in permutations(takes, 2):
            self.model.add(operations[b].begin >= operations[a].end).only_enforce_if(arcs[a, b])
            if changeovers is not None:
                add_setup(b, int(changeovers[a, b]) * arcs[a, b])

        def read(values: Values) -> list[list[int]]:
            successor, queue = {a: b for (a, b), used in arcs.items() if values.value(used)}, [_DEPOT]
            while successor[queue[-1]] != _DEPOT:
                queue.append(successor[queue[-1]])
            return [queue[1:]]

        return read

    def _minimise(self, costs: Costs) -> None:
        total = [costs.setup_rate * setup for setup in self.setups if costs.setup_rate]
        total += [self._job_cost(job, *numbers) for term in costs.sums for job, numbers in enumerate(term.T.tolist())]
        total += [
            rate * self._peak(starts) for starts, rate in zip(costs.peak_starts, costs.peak_rates.tolist(), strict=True)
        ]
        self.model.minimize(cp_model.LinearExpr.sum(total))

    def _job_cost(self, job: int, start: int, rate: int, fee: int) -> Any:
        end, hint = self.ready[job], self.completions[job] - start
        cost: Any = 0
        if start >= self.latest[-1, job]:
            return 0
        if start < self.windows.arrivals[-1, job]:
            return fee + rate * (end - start)
        if fee:
            is_past = self.integer(0, 1, hint > 0)
            self.model.add(end <= start).only_enforce_if(~is_past)
            cost += fee * is_past
        if rate:
            excess = self.integer(0, self.latest[-1, job] - start, max(hint, 0))
            self.model.add(excess >= end - start)
            cost += rate * excess
        return cost

    def _peak(self, starts: Ints) -> cp_model.IntVar:
        least, most, hint = (
            max((ends - starts).max(), 0) for ends in (self.windows.arrivals[-1], self.latest[-1], self.completions)
        )
        peak, pairs = self.integer(least, most, hint), zip(self.ready, starts.tolist(), strict=True)
        self.model.add_max_equality(peak, [0, *(end - start for end, start in pairs if start < UNDATED)])
        return peak


def _in_time_order(values: Values, operations: dict[int, _Operation]) -> list[int]:
    return sorted(operations, key=lambda job: (values.value(operations[job].begin), values.value(operations[job].end)))


def _shared_out(values: Values, operations: dict[int, _Operation], machines: int) -> list[list[int]]:
    """Each job in turn gets the machine that has been free the longest."""
    queues, free = [list[int]() for _ in range(machines)], np.zeros(machines, dtype=np.int64)
    for job in _in_time_order(values, operations):
        queues[free.argmin()].append(job)
        free[free.argmin()] = values.value(operations[job].end)
    return queues
