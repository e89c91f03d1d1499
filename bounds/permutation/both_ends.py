"""The bound `both-ends` on the makespan: `neighbours`, and then branching on the first and the last jobs of the order.

A node times its prefix and its suffix with their setups and blocking. The jobs between them cost their prices in an
assignment: on each machine alone, and on the best mean of the machines. As in `branch_and_bound`, the search passes
under ever higher ceilings. It expands many nodes at once, so that NumPy is fast enough and nothing has to be compiled.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from flowgap.bounds.permutation.ceilings import next_rise
from flowgap.bounds.permutation.neighbours import Mean, neighbours, tour_costs
from flowgap.bounds.permutation.ruled_line import RuledLine
from flowgap.core.arrays import Array, Bools, Ints
from flowgap.core.combinatorics.assignment import Prices, assign
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget

MOST_JOBS = 200
"""With more jobs, a few jobs at the ends add next to nothing to `neighbours`."""
_CHILDREN = 12_000
"""So many children are bounded at once. Their tables should fit the processor's cache."""
_GROWTH = 4
"""Each pass should take so many times the nodes of the last."""


class _Nodes(NamedTuple):
    """A batch of nodes of one depth, along the last axis. An empty prefix or suffix has the stop that closes
    the tour.
    """

    last: Ints  # of the prefix
    starts: Array  # [machine, node] of that job
    first: Ints  # of the suffix
    tails: Array  # [machine, node] from the start of that job to the end of the schedule
    free: Bools  # [stop, node]

    def take(self, which: slice | Ints) -> "_Nodes":
        return _Nodes._make(field[..., which] for field in self)


def both_ends(run: Run, steps: int) -> None:
    """Run `neighbours` for `steps` steps, and then branch. An iteration is a node."""
    mean = neighbours(run.signed("neighbours"), steps)
    line, budget = RuledLine.of(run.problem.ticks), run.budget
    if mean is None or not 1 < len(line.times) <= MOST_JOBS:
        return
    of_machines = []
    for weights in np.eye(len(line.blocks), dtype=np.int64):
        if (costs := tour_costs(line, weights, budget)) is None:
            return
        of_machines.append(_prices_between_jobs(costs, budget))
    tree = _Tree(line, of_machines, mean, run.problem.horizon)
    _raise_ceilings(run, tree)
    run.board.count(nodes=tree.expanded)


def _prices_between_jobs(costs: Ints, budget: Budget) -> Prices:
    """The prices of an assignment among the jobs alone.

    A node soon has real heads and tails, so those in the `costs` should not sway the jobs' prices.
    """
    leave, enter = assign(costs[:-1, :-1].copy(), budget)
    return Prices(np.append(leave, (costs[-1, :-1] - enter).min()), np.append(enter, (costs[:-1, -1] - leave).min()))


def _raise_ceilings(run: Run, tree: "_Tree") -> None:
    """Search under ever higher ceilings. A pass that takes far too many nodes is given up for one under a lower."""
    allowed, rise, before = math.inf if run.budget.iterations is None else run.budget.iterations, 1, 0
    while tree.expanded < allowed and not run.budget.exhausted:
        began, ceiling = tree.expanded, run.board.bound + rise
        patience = 3 * _GROWTH * before + tree.batch if rise > 1 else math.inf
        if (proved := tree.search(run.board.bound, ceiling, min(allowed, began + patience), run.budget)) is None:
            rise = max(1, rise // 3)
            continue
        run.board.prove(proved)
        if proved < ceiling:  # a whole order is as short
            return
        nodes = tree.expanded - began
        rise, before = next_rise(rise, nodes, before, _GROWTH), nodes


class _Tree:
    """The search tree. Its tables are [machine, stop], and those of children [machine, node, stop]."""

    def __init__(self, line: RuledLine, of_machines: list[Prices], mean: Mean, horizon: int) -> None:
        ticks, jobs, self.expanded = line.ticks, np.arange(len(line.times)), 0
        self.blocks, self.supply = line.blocks, int(mean.weights.sum())
        self.batch = max(1, _CHILDREN // (len(jobs) + 1))
        prices = np.array([*of_machines, mean.prices])  # [each machine and then the mean, leave or enter, stop]
        sizes = abs(prices).sum(axis=(1, 2))
        reach = (4 * horizon + int(sizes[:-1].max())) * self.supply + int(sizes[-1])
        kind: Any = np.int32 if reach < 2**31 else np.int64

        def table(of_jobs: Array) -> Array:
            return np.array(np.pad(of_jobs.T, [(0, 0), (0, 1)]), dtype=kind, order="C")

        self.times, self.release = table(line.times), table(ticks.release[:, None])[0]
        self.onward = table(line.times + np.roll(line.waits, -1, axis=1))  # from a start to the job's next one
        self.setups = np.zeros((*self.times.shape, len(jobs) + 1), dtype=kind)  # [machine, stop before, stop]
        for machine, setups in enumerate(self.setups):
            setups[:-1, :-1] = line.setups(machine, jobs[:, None], jobs)
        self.setups[:, -1] = table(ticks.available + ticks.first_setups + ticks.times - line.times)
        self.setups_into = self.setups.transpose(0, 2, 1).copy()
        self.weights = mean.weights.astype(kind)
        self.leave, self.enter = prices[:, 0].astype(kind), prices[:, 1].astype(kind)

    def search(self, floor: int, ceiling: int, most_nodes: float, budget: Budget) -> int | None:
        """The least makespan, held between the `floor` and the `ceiling`. None if the time or the nodes run out."""
        stops = np.arange(self.times.shape[1])
        nothing = np.zeros_like(self.times[:, :1])
        stack = [_Nodes(stops[-1:], nothing, stops[-1:], nothing, stops[:, None] < stops[-1])]
        while stack and ceiling > floor:
            if budget.exhausted or self.expanded >= most_nodes:
                return None
            if not (nodes := stack.pop()).free.any():
                lengths = self._free_at(nodes) + self.setups[:, nodes.last, nodes.first] + nodes.tails
                ceiling = min(ceiling, int(lengths.max(axis=0).min()))
                continue
            self.expanded += len(nodes.last)
            children = self._children(nodes, ceiling)
            stack += [children.take(slice(at, at + self.batch)) for at in range(0, len(children.last), self.batch)]
        return max(floor, ceiling)

    def _children(self, nodes: _Nodes, ceiling: int) -> _Nodes:
        """The children whose bound is below the ceiling. Each node grows at the end that leaves its children
        less room.
        """
        starts, tails = self._appended(nodes), self._prepended(nodes)
        between = (self.leave + self.enter) @ nodes.free
        as_next = self._bounds(starts, nodes.tails, between + self.enter[:, nodes.first], self.enter)
        as_last = self._bounds(tails, nodes.starts, between + self.leave[:, nodes.last], self.leave)
        room = ((ceiling - 1) * self.supply + 1 - np.stack([as_next, as_last])).clip(0) * nodes.free.T
        effort = np.sqrt(room, dtype=np.float32).sum(axis=2)
        at_front = effort[0] <= effort[1]
        parents, jobs = np.nonzero(np.where(at_front[:, None], *room))
        at_front, old = at_front[parents], nodes.take(parents)
        old.free[jobs, np.arange(len(jobs))] = False
        return _Nodes(
            np.where(at_front, jobs, old.last),
            np.where(at_front, starts[:, parents, jobs], old.starts),
            np.where(at_front, old.first, jobs),
            np.where(at_front, old.tails, tails[:, parents, jobs]),
            old.free,
        )

    def _bounds(self, grown: Array, other_end: Array, between: Array, saved: Array) -> Array:
        """[node, stop] The children's bounds, times the supply. The job that joins an end is spared its `saved`
        price.
        """
        on_machines = grown - saved[:-1, None]
        on_machines += (other_end + between[:-1])[:, :, None]
        on_mean = np.einsum("i,ins->ns", self.weights, grown) - saved[-1]
        on_mean += (self.weights @ other_end + between[-1])[:, None]
        return np.asarray(np.maximum(on_machines.max(axis=0) * self.supply, on_mean))

    def _free_at(self, nodes: _Nodes) -> Array:
        """[machine, node] When the prefix has left."""
        ends = nodes.starts + self.times[:, nodes.last]
        return np.where(self.blocks[:, None], np.roll(nodes.starts, -1, axis=0), ends)

    def _appended(self, nodes: _Nodes) -> Array:
        """The starts of each job, if it comes next after the prefix."""
        starts, arrivals = self.setups.take(nodes.last, axis=1), self.release
        starts += self._free_at(nodes)[:, :, None]
        for here, onward in zip(starts, self.onward, strict=True):
            arrivals = np.maximum(here, arrivals, out=here) + onward
        return starts

    def _prepended(self, nodes: _Nodes) -> Array:
        """The tails of each job, if it comes just before the suffix."""
        once_left = self.setups_into.take(nodes.first, axis=1)
        once_left += nodes.tails[:, :, None]
        tails = once_left + self.times[:, None]
        for machine in reversed(range(len(tails))):
            if machine + 1 < len(tails):
                np.maximum(tails[machine], self.onward[machine] + tails[machine + 1], out=tails[machine])
            if machine and self.blocks[machine - 1]:
                np.maximum(tails[machine], once_left[machine - 1], out=tails[machine])
        return tails
