"""The *frame* of a model: its variables, to which the rules then add constraints."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, UNLIMITED, Frozen, Ticks
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.windows import Windows
from flowgap.models.cp_sat import integer
from flowgap.models.hybrid.circuits import Arcs


@dataclass(frozen=True, eq=False)
class Moment:
    """A time, and the working time that the operation's machine has had by then. With no down periods they are one."""

    time: cp_model.IntVar
    worked: cp_model.IntVar


@dataclass(frozen=True, eq=False)
class Operation:
    """One operation's variables. They match a row of `Operations`, with `begin` for the start of the setup."""

    job: int
    stage: int
    takes: dict[int, Any]  # whether each machine that it can use takes it
    setup: Any
    begin: Moment
    start: Moment
    end: Moment
    leave: cp_model.IntVar
    taken: cp_model.IntVar
    first: int  # none of its times is earlier
    last: int  # nor does it end later


@dataclass
class Queue:
    """One machine's work: its frozen operations in order, and by job the open ones that it may take."""

    machine: int
    stage: int
    frozen: list[Operation] = field(default_factory=list)
    open: dict[int, Operation] = field(default_factory=dict)
    arcs: Arcs = field(default_factory=dict)  # only if it has setups, or may not idle


class Frame:
    """A CP-SAT model with the variables of every operation, by machine (`queues`) and by job (`routes`).

    No operation ends after `latest[stage, job]`. `windows` are those of the open work.
    """

    def __init__(self, problem: Problem, windows: Windows, latest: Ints) -> None:
        self.problem, self.ticks, self.windows, self.latest = problem, problem.ticks, windows, latest
        self.model = cp_model.CpModel()
        self.queues = [Queue(*pair) for pair in enumerate(self.ticks.stage_of.tolist())]
        self.ranks: list[cp_model.IntVar] = []  # [job] its place in the sequence, except in a hybrid shop
        frozen = self._frozen(self.ticks.frozen) if self.ticks.frozen else []
        self.open = [self._open(stage, job) for stage, job in np.argwhere(windows.work.visits).tolist()]
        self.routes: list[list[Operation]] = [[] for _ in self.ticks.release]
        for each in sorted(frozen + self.open, key=lambda each: each.stage):
            self.routes[each.job].append(each)
        self.completions: list[Any] = [
            route[-1].end.time if route else self.model.new_constant(release)
            for route, release in zip(self.routes, self.ticks.release.tolist(), strict=True)
        ]

    def moves(self) -> Iterator[tuple[Operation, Operation]]:
        """Each operation after which its job goes on, with the one that it goes on to."""
        return (pair for route in self.routes for pair in pairwise(route))

    def _open(self, stage: int, job: int) -> Operation:
        ticks, model = self.ticks, self.model
        machines = [machine for machine in ticks.machines_of(stage) if ticks.times[job, machine] != INELIGIBLE]
        stops, is_ahead = any(ticks.downtime[machine] for machine in machines), ticks.setup_ahead[stage]
        arrival, last = int(self.windows.arrivals[stage, job]), int(self.latest[stage, job])
        first = 0 if is_ahead and ticks.has_setups(stage) else arrival

        def moment(least: int) -> Moment:
            time = integer(model, least, last)
            return Moment(time, integer(model, 0, last) if stops else time)

        begin = moment(first)
        start, setup = (moment(arrival), integer(model, 0, last)) if ticks.has_setups(stage) else (begin, 0)
        end = moment(self.windows.arrivals[stage + 1, job])
        may_block = ticks.buffer[stage] != UNLIMITED and ticks.visits[stage + 1 :, job].any()
        leave = integer(model, arrival, self.latest[-1, job]) if may_block else end.time
        takes = {machine: integer(model, len(machines) == 1, 1) for machine in machines}
        taken = start.time if is_ahead else begin.time
        operation = Operation(job, stage, takes, setup, begin, start, end, leave, taken, first, last)
        for machine in machines:
            self.queues[machine].open[job] = operation
        return operation

    def _frozen(self, frozen: Frozen) -> list[Operation]:
        """Create the frozen operations. Their times are constants, except the leave of a job still on its machine."""
        ticks, model, rows, operations = self.ticks, self.model, frozen.operations, []
        for row, (least_leave, is_kept) in enumerate(zip(*leaves_of(ticks, frozen), strict=True)):
            job, machine, stage = int(rows.job[row]), int(rows.machine[row]), int(ticks.stage_of[rows.machine[row]])
            times = np.array([rows.setup_start[row], rows.start[row], rows.end[row]])
            begin, start, end = (
                Moment(model.new_constant(time), model.new_constant(worked))
                for time, worked in zip(
                    times.tolist(), self.windows.clocks[machine].reading(times).tolist(), strict=True
                )
            )
            leave = integer(model, least_leave, least_leave if is_kept else max(least_leave, self.latest[-1, job]))
            taken, takes = start.time if ticks.setup_ahead[stage] else begin.time, {machine: model.new_constant(1)}
            setup, first, last = int(rows.setup[row]), int(times[0]), int(times[-1])
            operations.append(Operation(job, stage, takes, setup, begin, start, end, leave, taken, first, last))
            self.queues[machine].frozen.append(operations[-1])
        return operations


def leaves_of(ticks: Ticks, frozen: Frozen) -> tuple[Ints, Bools]:
    """For each frozen operation, the least time at which its job leaves, and whether that is settled."""
    rows, stages = frozen.operations, ticks.stage_of[frozen.operations.machine]
    np.maximum.at(reached := np.zeros_like(ticks.release), rows.job, stages)
    last_stages = len(ticks.setups) - 1 - ticks.visits[::-1].argmax(axis=0)
    is_kept = (rows.leave < frozen.now) | (stages < reached[rows.job]) | (stages == last_stages[rows.job])
    is_kept |= np.array(
        [each in frozen.unbuffered for each in zip(rows.job, rows.machine, strict=True)], dtype=np.bool_
    )
    return np.where(is_kept, rows.leave, np.maximum(rows.end, frozen.now)), is_kept
