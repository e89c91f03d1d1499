"""How each variant of the makespan times a sequence, a machine at a time.

A *front* sums up the jobs at one end of a sequence in a number for each machine. The shop is its own mirror image, so
the same formulas serve the front grown from the LEFT end (the heads) and that from the RIGHT (the tails). A front lists
the machines in the order in which its side meets them, and ends with a zero.

An evaluator says how a job advances a front (`step`), and what makespan two fronts make (`join`). The formulas work on
numbers and on vector lanes alike. The functions here are those of the plain shop; a variant overrides what it changes.

Taillard, Some efficient heuristic methods for the flow shop sequencing problem (1990).
"""

from typing import Any, NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels.compiler import inlined
from flowgap.core.kernels.lanes import load
from flowgap.core.kernels.methods import method

LEFT, RIGHT = 0, 1

EDGE = -1
"""What stands in place of a job beyond either end of the sequence."""


class Plain(NamedTuple):
    """A front holds the time at which each machine is done."""

    times: Array  # [job, machine], as words


class Blocking(NamedTuple):
    """A front holds the time at which the last job leaves each machine, which it does once the next one is free."""

    times: Array

    def step(self, carry: Any, here: Any, ahead: Any, time: Any) -> tuple[Any, Any]:
        departure = max(max(carry, here) + time, ahead)
        return departure, departure

    def join(self, total: Any, old: Any, new: Any, facing: Any, behind: Any) -> Any:
        return max(total, max(new + facing, old + behind))  # the second is for a job that blocks the machine before


class NoIdle(NamedTuple):
    """A front holds the first machine's work, and then by how much each machine ends after the one before it.

    That lag depends on those two machines alone, and the makespan is the sum of the lags.
    """

    times: Array

    def step(self, carry: Any, here: Any, _ahead: Any, time: Any) -> tuple[Any, Any]:
        return time, max(here, carry) - carry + time

    def join(self, total: Any, _old: Any, new: Any, _facing: Any, behind: Any) -> Any:
        return total + max(new, behind)


class SetupsAhead(NamedTuple):
    """Fronts as in the plain shop. The setup between two neighbours is added to the front before the second."""

    times: Array
    family: Ints  # [job], and last that of the EDGE
    pairs: Array  # [family on the left, family on the right, machine], as words
    slots: Ints  # [job] its group × the number of lanes + its lane
    groups: Array  # [the neighbour's side, its family, group, machine, lane]

    def family_of(self, job: int) -> np.uint64:
        return np.uint64(self.family[job])

    def setup(self, side: int, near: np.uint64, far: np.uint64, machine: np.uint64) -> Any:
        return self.pairs[near, far, machine] if side == LEFT else self.pairs[far, near, machine]

    def plus_setups(self, vector: Any, side: int, neighbour: np.uint64, group: int, machine: np.uint64) -> Any:
        return vector + load(self.groups[side, neighbour, np.uint64(group)], machine)

    def slot_of(self, job: int) -> int:
        return int(self.slots[job])


Evaluator = Plain | Blocking | NoIdle | SetupsAhead


@method
def step(_evaluator: Evaluator, carry: Any, here: Any, _ahead: Any, time: Any) -> tuple[Any, Any]:
    """A job passes a machine, at which the old front is `here`. At the next machine it is `ahead`.

    Returns the `carry` for the next machine, which begins as 0, and the new front at this one.
    """
    finish = max(carry, here) + time
    return finish, finish


@method
def join(_evaluator: Evaluator, total: Any, _old: Any, new: Any, facing: Any, _behind: Any) -> Any:
    """Take one machine into the makespan with a job between two fronts.

    The job has advanced one front from `old` to `new`, by a step with nothing `ahead`. The other front is `facing` at
    this machine and `behind` at the one before, and `total` begins as its first number.
    """
    return max(total, new + facing)


@method
def family_of(_evaluator: Evaluator, _job: int) -> np.uint64:
    """Jobs of one family have the same setups."""
    return np.uint64(0)


@method
def setup(evaluator: Evaluator, _side: int, _near: np.uint64, _far: np.uint64, _machine: np.uint64) -> Any:
    """The setup, as a word, between the families of two neighbours. `near` is the one nearer to `side`."""
    return evaluator.times.dtype.type(0)


@method
def plus_setups(_evaluator: Evaluator, vector: Any, _side: int, _family: np.uint64, _group: int, _k: np.uint64) -> Any:
    """Add to each lane the setup on machine k between its job in a group and a neighbour on that side of the job."""
    return vector


@method
def slot_of(_evaluator: Evaluator, _job: int) -> int:
    """Where a job's setups lie in the lanes. It is −1 if any jobs can share a vector."""
    return -1


@inlined
def machine_at(side: int, place: int, machines: int) -> np.uint64:
    """The machine at a place of a front. Unsigned, to spare a wrap-around test."""
    return np.uint64(place if side == LEFT else machines - 1 - place)


@inlined
def advance(evaluator: Evaluator, side: int, before: Array, last: int, job: int, after: Array) -> None:
    """Add `job` to the front `before`, whose `last` job becomes its neighbour."""
    times, near, far, carry = evaluator.times[job], family_of(evaluator, last), family_of(evaluator, job), 0
    for place in range(len(times)):
        k = machine_at(side, place, len(times))
        here, ahead = np.int64(before[place]) + setup(evaluator, side, near, far, k), before[np.uint64(place + 1)]
        carry, after[place] = step(evaluator, carry, here, np.int64(ahead), np.int64(times[k]))


@inlined
def joined(evaluator: Evaluator, heads: Array, left: int, right: int, tails: Array) -> int:
    """The makespan, in words, of two fronts that meet between the jobs `left` and `right`."""
    near, far, machines = family_of(evaluator, left), family_of(evaluator, right), len(heads) - 1
    total = np.int64(tails[0])
    for k in range(machines):
        here = np.int64(heads[k]) + setup(evaluator, LEFT, near, far, np.uint64(k))
        total = join(evaluator, total, 0, here, np.int64(tails[machines - 1 - k]), np.int64(tails[machines - k]))
    return int(total)
