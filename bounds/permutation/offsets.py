"""The bound `offsets` on the makespan, where machines may not idle.

Such a machine works in one block, so a job that it gets late holds back all the jobs before it too. A path through the
grid of positions and machines may therefore run backwards there, and what it passes on the way counts against it. The
makespan is at least the length of every path, and so of every mixture of paths.
"""

from collections.abc import Iterator

import numpy as np

from flowgap.bounds.permutation.machines import pair_spans
from flowgap.bounds.permutation.ruled_line import RuledLine
from flowgap.core.arrays import Array, Bools, Floats, Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.run import Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.grid import heads_and_tails

_EDGE = 4
"""The paths change machines within so many positions of the order's two ends. More hardly raise the bound."""
_PATH_BLUR, _JOB_BLUR = 0.5, 0.5
"""How soft the answers of the paths and of the assignment are, in mean processing times."""
_MOST_SUPPLY = 2**16
"""The paths' weights are whole numbers that add up to a supply."""


def offsets(run: Run, steps: int) -> None:
    ticks = run.problem.ticks
    line, is_solid = RuledLine.of(ticks), _solid_machines(ticks)
    run.board.prove(line.lead + _by_pairs(line.times, is_solid, run.budget))
    supply = min(_MOST_SUPPLY, 2**60 // (4 * int(line.times.sum()) + 1))
    if line.times.any():
        for total in _EdgeGame(line.times, is_solid).bounds(supply, steps, run.budget):
            run.board.prove(line.lead - (-total // supply))


def _solid_machines(ticks: Ticks) -> Bools:
    """The no-idle machines whose block is just as long as their work. Setups or down periods may stretch the
    others'.
    """
    may_stretch = [ticks.has_setups(machine) or bool(down) for machine, down in enumerate(ticks.downtime)]
    return np.asarray(ticks.no_idle & ~np.array(may_stretch))


def _by_pairs(times: Ints, is_solid: Bools, budget: Budget) -> int:
    """A bound from chains of machine pairs. Johnson's rule gives the least time from one's start to a later
    one's end.
    """
    (heads, tails), work = heads_and_tails(times), times.sum(axis=0)
    begins = heads.min(axis=0)
    ends = begins + work
    for machine in range(times.shape[1] - 1):
        if budget.exhausted:
            break
        begin = ends[machine] - work[machine] if is_solid[machine] else begins[machine]
        later = slice(machine + 1, None)
        ends[later] = np.maximum(ends[later], begin + pair_spans(times, heads, machine))
    return int((ends + tails.min(axis=0)).max())


class _EdgeGame:
    """Mixtures of paths against fractional assignments of jobs to places, played as in `game`.

    A place is one of the first or last positions, or all the positions between them together. No path changes machines
    in that middle, so the order there does not matter, and a step takes time in proportion to the jobs.
    """

    def __init__(self, times: Ints, is_solid: Bools) -> None:
        self.times, self.mean_time = times, float(times.mean())
        self.room = np.ones(min(len(times), 2 * _EDGE + 1), dtype=np.int64)  # [place] for so many jobs
        self.room[len(self.room) // 2] += len(times) - len(self.room)
        forwards = np.triu(np.ones((len(self.room),) * 2, dtype=np.bool_))
        self.is_solid, self.may_pass = is_solid, (forwards | is_solid[:, None, None]) & (self.room == 1)
        self.prices = np.zeros(len(self.room))  # [place]

    def bounds(self, supply: int, steps: int, budget: Budget) -> Iterator[int]:
        """Play, and now and then yield the bound of the mean mixture so far, in units of 1 / supply."""
        steps = steps if budget.iterations is None else min(steps, budget.iterations)
        times = self.times.astype(np.float64)
        last = np.outer(times.mean(axis=0), self.room)  # [machine, place] the work there, under the last assignment
        past, all_exits = np.zeros((2, *last.shape))
        for step in range(1, steps + 1):
            if budget.exhausted:
                return
            all_exits += (exits := self._exits((past + last) / (_PATH_BLUR * self.mean_time)))
            costs = np.einsum("ji,ip->jp", times, _weights((all_exits + exits) / (step + 1), 1))
            past += (
                last := np.einsum("ji,jp->ip", times, self._shares(costs, _JOB_BLUR * self.mean_time / (step + 1)))
            )
            if step % 16 == 0 or step == steps:
                yield self._in_whole_units(all_exits / step, supply)

    def _exits(self, work: Floats) -> Floats:
        """[machine, place] The share of the nearly longest paths that have left the machine by that place."""
        through = np.cumsum(work, axis=1)
        lengths = np.where(self.may_pass, through[:, None, :] - (through - work)[:, :, None], -np.inf)
        so_far, still = np.full((2, len(work) + 1, len(self.room)), -np.inf)
        so_far[0, 0] = still[-1, -1] = 0
        for i in range(len(work)):
            so_far[i + 1] = np.logaddexp.reduce(so_far[i, :, None] + lengths[i], axis=0)
            still[-2 - i] = np.logaddexp.reduce(lengths[-1 - i] + still[-1 - i], axis=1)
        return np.cumsum(np.exp(so_far[1:] + still[1:] - so_far[-1, -1]), axis=1)

    def _shares(self, costs: Floats, blur: float) -> Floats:
        """[job, place] Nearly an assignment, by Sinkhorn's scaling. The places' prices carry over from step to step."""
        costs = costs - self.prices
        shares = np.exp(np.maximum((costs.min(axis=1, keepdims=True) - costs) / blur, -60))
        factors = np.ones(len(self.room))
        for _ in range(3):
            factors = self.room / np.einsum("j,jp->p", 1 / np.einsum("jp,p->j", shares, factors), shares)
        self.prices += blur * np.log(factors)
        shares /= np.einsum("jp,p->j", shares, factors)[:, None]
        return np.asarray(shares * self.room / shares.sum(axis=0))

    def _in_whole_units(self, exits: Floats, supply: int) -> int:
        """The bound of a mixture in integers, times the supply. Any prices on the places bound the cheapest
        assignment.
        """
        whole = np.rint(supply * exits / exits[:, -1:]).astype(np.int64)
        for machine in np.flatnonzero(~self.is_solid[1:]) + 1:  # rounding must not send a path backwards here
            whole[machine] = np.minimum(whole[machine], whole[machine - 1])
        costs, prices = self.times @ _weights(whole, supply), np.rint(supply * (self.prices - self.prices[0]))
        whole_prices = prices.astype(np.int64)
        return sum((self.room * whole_prices.astype(object)).tolist() + (costs - whole_prices).min(axis=1).tolist())


def _weights(exits: Array, supply: int) -> Array:
    """[machine, place] The paths that have come to the machine by that place, less those that left it before."""
    weights = np.vstack([np.full_like(exits[0], supply), exits[:-1]])
    weights[:, 1:] -= exits[:, :-1]
    return weights
