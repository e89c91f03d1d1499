"""flowgap's own annealing of the order in which whole jobs are placed, and of their machines.

A job that is placed later may still overtake, in a gap that earlier ones left. A plan may break deadlines and other
rules on the way, for a fine that rises until it no longer does. An iteration is as many moves as there are jobs.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Floats, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing import earliest
from flowgap.core.timing.floor import MACHINE, NONE, Floor, floor_of, operations_of
from flowgap.heuristics.moves import random_change
from flowgap.heuristics.weave.loom import BROKEN, Change, Loom, P, keep, new_loom, price
from flowgap.heuristics.weave.starts import first_plans, fixed_count, load

_STEPS, _SAMPLES = 20, 200
_MOST_PLACES = 64
_RECORD = np.dtype([(name, np.int64) for name in ("broken", "value", "is_new")])


class _Best(NamedTuple):
    """The plan that breaks the least, and of those the one with the least value."""

    order: Ints
    routes: Ints
    record: Array  # one _RECORD


def weave(run: Run, temperature: float, final_temperature: float) -> None:
    """Search on all the run's threads, from the best of its plan so far and some rules."""
    floor, front = floor_of(run.problem, _MOST_PLACES)
    first = _Walk(run, floor, front, 0)
    first.begin()
    walks = [first, *(_Walk(run, floor, front, stream, first.best) for stream in range(1, run.threads))]
    run.in_parallel(*(partial(walk.rounds, temperature, final_temperature) for walk in walks))


class _Walk:
    def __init__(self, run: Run, floor: Floor, front: Ints, stream: int, best: _Best | None = None) -> None:
        self.run, self.random = run, rng.generator(run.seed, stream)
        self.loom, self.fixed = new_loom(floor, front, run.problem.costs), fixed_count(run.problem.ticks)
        empty = _Best(self.loom.order, self.loom.routes[:, :, : MACHINE + 1], np.array([(NEVER, NEVER, 0)], _RECORD))
        self.best, self.spare = _Best(*(each.copy() for each in best or empty)), self.loom.order.copy()

    def begin(self) -> None:
        """It makes one plan even if there is no time, and goes on past its share of the time until one is valid."""
        run, share = self.run, self.run.budget.share(0.1)
        for known in filter(None, (run.board.best, run.start)):
            self._take_up(known)
        for _ in first_plans(run, self.loom):
            _remember(self.loom, self.best)
            if run.budget.exhausted or (share.exhausted and not self.best.record[0]["broken"]):
                break
        self._report()

    def rounds(self, hottest: float, coldest: float) -> None:
        budget, (stages, jobs) = self.run.budget, self.loom.floor.plant.shape
        if jobs - self.fixed < 1:
            return
        sweeps = budget.nominal_seconds(3 * stages * jobs) / (3e-6 * stages * jobs) * (1 if budget.iterations else 10)
        heat = min(1.0, sweeps / (P[8] * jobs))  # a short run cannot mend what heat would break
        for _, part in budget.epochs(max(1, int(sweeps / (P[9] * jobs**2)))):
            if budget.exhausted or part.iterations == 0:
                return
            self._cool(part, heat * hottest, heat * coldest)

    def _cool(self, budget: Budget, hottest: float, coldest: float) -> None:
        loom, jobs, moves = self.loom, len(self.spare), 0
        load(loom, self.best.order, self.best.routes[:, :, MACHINE].T)
        typical = self._typical_worsening()
        loom.tally["fine"] = max(loom.tally[0]["fine"], P[10] * typical / loom.floor.offence)
        for progress, step in budget.epochs(_STEPS):
            temperature = typical * hottest ** (1 - progress) * coldest**progress
            for count in step.slices(step.iterations and step.iterations * jobs):
                _try_moves(loom, self.best, self.spare, self.random, self.fixed, temperature, moves, count)
                moves += count
            self._report()
        self.run.board.count(iterations=moves // jobs, placed=loom.tally[0]["placed"])
        loom.tally["placed"] = 0

    def _typical_worsening(self) -> float:
        problem, changes = self.run.problem, np.zeros(_SAMPLES)
        gauge = new_loom(self.loom.floor, self.loom.first_front, problem.gauge) if problem.tie else self.loom
        load(gauge, self.loom.order, self.loom.routes[:, :, MACHINE].T)
        fine, gauge.tally["fine"] = gauge.tally[0]["fine"], 0
        _sample(gauge, self.spare, self.random, self.fixed, changes)
        gauge.tally["fine"] = fine
        return float(np.median(changes[changes > 0])) if (changes > 0).any() else 1.0

    def _take_up(self, known: Incumbent) -> None:
        """A plan from elsewhere, as nearly as whole jobs in their order of entry can follow it."""
        order = earliest.of_incumbent(self.run.problem, known).order
        usable = known.machines is not None and self._may_use(known.machines)
        load(self.loom, order, known.machines if usable else None)
        _remember(self.loom, self.best)

    def _may_use(self, machines: Ints) -> bool:
        times = self.loom.floor.plant.times
        return bool(((machines == NONE) | (times[machines, np.arange(times.shape[1])] >= 0)).all())

    def _report(self) -> None:
        (broken, value, is_new), board, problem = self.best.record[0].tolist(), self.run.board, self.run.problem
        self.best.record["is_new"] = False
        if is_new and (board.best is None or (not broken and value < board.best.value)):
            rows = operations_of(self.loom.floor, problem.ticks.frozen, self.best.order, self.best.routes)
            found = earliest.as_incumbent(problem, rows, self.best.order)
            board.approach(broken, found) if broken else board.offer(*found)


@kernel
def _try_moves(
    loom: Loom, best: _Best, spare: Ints, random: rng.Generator, fixed: int, temperature: float, done: int, count: int
) -> None:
    tally = loom.tally[0]
    for move in range(done, done + count):
        change, stage, machine = _propose(loom, spare, random, fixed)
        allowance = -temperature * np.log(rng.uniform(random))
        if price(loom, change, allowance) <= allowance:
            keep(loom, change)
            _remember(loom, best)
        else:
            _undo(loom, spare, change, stage, machine)
        if move % 1024 == 0:
            fine = tally["fine"] * (loom.p[11] if tally["broken"] else loom.p[12])
            tally["fine"] = min(max(fine, temperature / loom.floor.offence), 1e30)


@kernel
def _sample(loom: Loom, spare: Ints, random: rng.Generator, fixed: int, changes: Floats) -> None:
    """What random moves would add to the value."""
    for i in range(len(changes)):
        change, stage, machine = _propose(loom, spare, random, fixed)
        changes[i] = price(loom, change, np.inf)
        _undo(loom, spare, change, stage, machine)


@kernel
def _propose(loom: Loom, spare: Ints, random: rng.Generator, fixed: int) -> tuple[Change, int, int]:
    """Make a random move. If it gives an operation another machine, also return its stage and its old machine."""
    plant, order, count = loom.floor.plant, loom.order, len(loom.order)
    source = fixed + rng.below(random, count - fixed)
    if loom.tally[0]["broken"] and rng.below(random, 4) == 0:
        source = max(_offender(loom, random), fixed)
    job, stage = order[source], rng.below(random, loom.routes.shape[1])
    machine = plant.machines[stage] + rng.below(random, plant.machines[stage + 1] - plant.machines[stage])
    old, thrift, how = loom.routes[job, stage, MACHINE], rng.below(random, int(loom.p[13])), rng.uniform(random)
    extra = (
        0
        if how < loom.p[3] + loom.p[4]
        else 1 + rng.below(random, 8)
        if how < loom.p[3] + loom.p[4] + loom.p[5]
        else count
    )
    is_open = loom.floor.onward[job, stage] == stage and plant.times[machine, job] >= 0
    if is_open and machine != old and rng.uniform(random) < loom.p[6]:
        loom.routes[job, stage, MACHINE], spare[source] = machine, job
        return Change(source, source + 1, source + 1, source + 1 + extra, thrift), stage, old
    first, stop = random_change(order[fixed:], spare[fixed:], random, source - fixed)
    first, stop = first + fixed, stop + fixed
    if not loom.floor.overtaking:
        return Change(first, stop, 0, 0, 0), NONE, NONE
    return Change(first, stop, first, first if how < loom.p[3] else stop + extra, thrift), NONE, NONE


@inlined
def _offender(loom: Loom, random: rng.Generator) -> int:
    """The position of a job that breaks a rule, the likelier the more it does."""
    return int(np.searchsorted(loom.sums[:, BROKEN], int(rng.uniform(random) * (loom.tally[0]["broken"] - 1)) + 1) - 1)


@inlined
def _undo(loom: Loom, spare: Ints, change: Change, stage: int, machine: int) -> None:
    copy(spare[change.first : change.stop], loom.order[change.first : change.stop])
    if stage != NONE:
        loom.routes[loom.order[change.first], stage, MACHINE] = machine


@kernel
def _remember(loom: Loom, best: _Best) -> None:
    tally, record = loom.tally[0], best.record[0]
    if (tally["broken"], tally["value"]) < (record["broken"], record["value"]):
        record["broken"], record["value"], record["is_new"] = tally["broken"], tally["value"], True
        copy(loom.order, best.order)
        for job in range(len(loom.order)):
            for stage in range(loom.routes.shape[1]):
                copy(loom.routes[job, stage, : MACHINE + 1], best.routes[job, stage])
