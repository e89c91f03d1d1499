"""The 0-1 model (2)–(22) of Jungwattanakit, Reodecha, Chaovalitwongse & Werner, in Pyomo.

Against the printed text: (8) is flow conservation for job l on machine i, the last index of (15) is j, and (19) is
not needed. (7) holds because no such variable is made, nor any for a machine that a job cannot use. The paper's one
B is too small once releases count, so each constraint has its own, from the windows of its two operations. Operations
of no length could form a cycle that (11) does not see, so they also get ranks.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing import earliest, machine_queues
from flowgap.core.timing.windows import BARRED, Windows
from flowgap.models.hybrid.queues import offer
from flowgap.models.process import Link


class Builder:
    """`ceiling`, the value of a known schedule, narrows the windows, and `extra` ticks widen them.

    `tick` and `unit` scale the times and the value.
    """

    def __init__(
        self,
        problem: Problem,
        ceiling: int | None,
        tick: Fraction = Fraction(1),
        unit: Fraction = Fraction(1),
        extra: int = 0,
    ) -> None:
        self.problem, self.ticks, self.tick = problem, problem.ticks, float(tick)
        self.windows = Windows.of(self.ticks)
        self.latest = self.windows.latest(problem, ceiling) + extra
        self.end = len(self.ticks.due) + 1
        self.model = pyo.ConcreteModel("jungwattanakit")
        self._variables()
        self._sequences()
        self._completions()
        self._objective(float(unit))

    def _variables(self) -> None:
        model, windows, tick = self.model, self.windows, self.tick
        model.jobs, model.stages = pyo.RangeSet(self.end - 1), pyo.RangeSet(len(self.latest))
        model.machines = pyo.RangeSet(len(self.ticks.stage_of))
        users = {i: (np.flatnonzero(windows.times[:, i - 1] < BARRED) + 1).tolist() for i in model.machines}
        model.uses = pyo.Set(dimen=2, initialize=[(i, j) for i in users for j in users[i]])
        model.visits = pyo.Set(dimen=2, initialize=list(map(tuple, (np.argwhere(windows.visits) + 1).tolist())))
        arcs = [(i, j, k) for i in users for j in [0, *users[i]] for k in [*users[i], self.end] if j != k]
        model.arcs = pyo.Set(dimen=3, initialize=arcs)
        model.X = pyo.Var(model.arcs, domain=pyo.Binary)  # (9)
        model.C = pyo.Var(  # (12)
            model.stages,
            model.jobs,
            bounds=lambda _, t, j: (tick * windows.arrivals[t, j - 1], tick * self.latest[t - 1, j - 1]),
        )
        self.into, self.out_of, self.between = (defaultdict[Any, list[Any]](list) for _ in range(3))
        for (i, j, k), arc in model.X.items():
            self.into[i, k].append(arc)
            self.out_of[i, j].append(arc)
            if j and k != self.end:
                self.between[int(self.ticks.stage_of[i - 1]) + 1, j, k].append(arc)

    def _at(self, t: int, j: int, arcs: dict[Any, list[Any]]) -> list[Any]:
        return [arc for machine in self.ticks.machines_of(t - 1) for arc in arcs[machine + 1, j]]

    def _sequences(self) -> None:
        model, into, out_of, total = self.model, self.into, self.out_of, pyo.quicksum
        model.one_before = pyo.Constraint(model.visits, rule=lambda _, t, j: total(self._at(t, j, into)) == 1)  # (3)
        model.one_after = pyo.Constraint(model.visits, rule=lambda _, t, j: total(self._at(t, j, out_of)) == 1)  # (4)
        model.one_first = pyo.Constraint(model.machines, rule=lambda _, i: total(out_of[i, 0]) == 1)  # (5)
        model.one_last = pyo.Constraint(model.machines, rule=lambda _, i: total(into[i, self.end]) == 1)  # (6)
        model.flow = pyo.Constraint(model.uses, rule=lambda _, i, j: total(into[i, j]) == total(out_of[i, j]))  # (8)

    def _setup(self, i: int, j: int, k: int) -> int:
        changeovers = self.ticks.setups[self.ticks.stage_of[i - 1]]
        if not j:
            return int(self.ticks.first_setups[k - 1, i - 1])
        return 0 if changeovers is None else int(changeovers[j - 1, k - 1])

    def _completions(self) -> None:
        model, ticks, tick, ends = self.model, self.ticks, self.tick, self.model.C

        def operating(_: Any, t: int, j: int) -> Any:
            return pyo.quicksum(
                tick * int(ticks.times[j - 1, x.index()[0] - 1]) * x for x in self._at(t, j, self.out_of)
            )

        def after_predecessor(_: Any, t: int, j: int, k: int) -> Any:
            setup = self._setup(self.between[t, j, k][0].index()[0], j, k)
            big = max(
                int(self.latest[t - 1, j - 1] - self.windows.arrivals[t - 1, k - 1])
                + setup
                - int(least_setups[t - 1][k - 1]),
                0,
            )
            unless = big * (1 - pyo.quicksum(self.between[t, j, k]))
            return ends[t, k] - ends[t, j] >= tick * (setup - unless) + model.O[t, k]

        def after_arrival(_: Any, t: int, j: int) -> Any:
            arrival = ends[t - 1, j] if t > 1 else tick * int(ticks.release[j - 1])  # (14)
            setup = pyo.quicksum(tick * self._setup(*x.index()) * x for x in self._at(t, j, self.into))
            return ends[t, j] - arrival >= setup + model.O[t, j]

        def after_availability(_: Any, t: int, j: int) -> Any:
            firsts = [(i + 1, 0, j) for i in ticks.machines_of(t - 1) if (i + 1, j) in model.uses]
            waits = pyo.quicksum(tick * (int(ticks.available[x[0] - 1]) + self._setup(*x)) * model.X[x] for x in firsts)
            return ends[t, j] >= waits + model.O[t, j]

        def ranked(_: Any, t: int, j: int, k: int) -> Any:
            arcs = self.between[t, j, k]
            if all(ticks.times[k - 1, x.index()[0] - 1] + self._setup(*x.index()) for x in arcs):
                return pyo.Constraint.Skip
            return model.rank[t, k] >= model.rank[t, j] + 1 - self.end * (1 - pyo.quicksum(arcs))

        spare = self.windows.lengths - self.windows.times
        least_setups = [spare[:, ticks.machines_of(stage)].min(axis=1) for stage in range(len(self.latest))]
        model.pairs = pyo.Set(dimen=3, initialize=list(self.between))
        model.O = pyo.Expression(model.stages, model.jobs, rule=operating)  # (10)
        model.after_predecessor = pyo.Constraint(model.pairs, rule=after_predecessor)  # (11)
        model.after_arrival = pyo.Constraint(model.stages, model.jobs, rule=after_arrival)  # (13)
        model.after_availability = pyo.Constraint(model.visits, rule=after_availability)  # (15)
        model.rank = pyo.Var(model.stages, model.jobs, bounds=(0, self.end - 1))
        model.ranked = pyo.Constraint(model.pairs, rule=ranked)

    def _objective(self, unit: float) -> None:
        model, ticks, tick = self.model, self.ticks, self.tick
        ends = {j: model.C[len(self.latest), j] for j in model.jobs}
        due = [0, *ticks.due.tolist()]
        weight = [0, *ticks.weight.tolist()]
        most = [0, *(self.latest[-1] - ticks.due).tolist()]
        model.may_be_tardy = dated = pyo.Set(initialize=[j for j in model.jobs if due[j] < UNDATED and most[j] > 0])
        model.Cmax = pyo.Var(bounds=(0, tick * int(self.latest.max())))
        model.T = pyo.Var(model.may_be_tardy, bounds=lambda _, j: (0, tick * most[j]))  # (18)
        model.U = pyo.Var(model.may_be_tardy, domain=pyo.Binary)  # (22)
        model.makespan = pyo.Constraint(model.jobs, rule=lambda _, j: model.Cmax >= ends[j])  # (16)
        model.tardiness = pyo.Constraint(dated, rule=lambda _, j: model.T[j] >= ends[j] - tick * due[j])  # (17)
        model.tardy = pyo.Constraint(dated, rule=lambda _, j: tick * most[j] * model.U[j] >= model.T[j])  # (20)
        flow = pyo.quicksum(weight[j] * (ends[j] - tick * int(ticks.release[j - 1])) for j in model.jobs)
        late = pyo.quicksum(weight[j] * model.T[j] for j in model.may_be_tardy)
        tardy = pyo.quicksum(model.U.values())
        steps = {"makespan": model.Cmax / tick, "flowtime": flow / tick, "tardiness": late / tick, "tardy-jobs": tardy}
        value = pyo.quicksum(unit * each * steps[term] for term, each in self.problem.coefficients.items())
        model.value = pyo.Objective(expr=value)  # (2), (21)

    def start_from(self, start: Incumbent) -> None:
        assert start.machines is not None
        model, ticks = self.model, self.ticks
        timetable = earliest.of_incumbent(self.problem, start)
        rows, completions = timetable.operations, timetable.completions
        model.X.set_values(dict.fromkeys(model.arcs, 0))
        for i, queue in enumerate(machine_queues.queues_of(ticks, start.order, start.machines), 1):
            model.X.set_values({(i, j, k): 1 for j, k in pairwise([0, *(queue + 1).tolist(), self.end])})
        ends = np.tile(ticks.release, (len(self.latest), 1))
        ends[ticks.stage_of[rows.machine], rows.job] = rows.end
        for variable, table in ((model.C, np.maximum.accumulate(ends)), (model.rank, np.argsort(start.order))):
            variable.set_values({(t + 1, j + 1): int(value) for (t, j), value in np.ndenumerate(table)})
        model.Cmax.value = int(completions.max())
        for j in model.may_be_tardy:
            model.T[j] = max(int(completions[j - 1] - ticks.due[j - 1]), 0)
            model.U[j] = int(model.T[j].value > 0)

    def queues(self) -> list[list[int]]:
        successor = {(i, j): k for (i, j, k), arc in self.model.X.items() if arc.value > 0.5}
        queues = [[successor[i, 0]] for i in self.model.machines]
        for i, queue in enumerate(queues, 1):
            while queue[-1] != self.end:
                queue.append(successor[i, queue[-1]])
        return [[job - 1 for job in queue[:-1]] for queue in queues]


def solve(link: Link, problem: Problem, start: Incumbent, solver: str) -> None:
    from flowgap.models.linear import Watcher, optimise

    builder = Builder(problem, start.value)
    builder.start_from(start)
    optimise(builder.model, link, solver, Watcher(lambda: offer(link, problem, builder.queues()), link.prove))


def relax(link: Link, problem: Problem, ceiling: int, solver: str) -> None:
    from flowgap.models.linear import prove_by_relaxation

    prove_by_relaxation(Builder(problem, ceiling).model, link, solver, problem.unit)
