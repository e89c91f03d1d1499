"""Annealing of a loom: of the order in which whole jobs are placed, and of their machines."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.floor import MACHINE, NONE
from flowgap.heuristics.moves import random_change
from flowgap.heuristics.weave.fines import adjusted
from flowgap.heuristics.weave.loom import BROKEN, Change, Loom, time_change

_RECORD = np.dtype([(name, np.int64) for name in ("broken", "value", "moves")])


class Best(NamedTuple):
    """The plan that breaks the least, and of those the one with the least value."""

    order: Ints
    routes: Ints  # as far as MACHINE
    record: Array  # one _RECORD

    @classmethod
    def none(cls, loom: Loom) -> "Best":
        return cls(loom.order.copy(), loom.routes[:, :, : MACHINE + 1].copy(), np.array([(NEVER, NEVER, 0)], _RECORD))


@inlined
def remember(loom: Loom, best: Best) -> None:
    """Keep the loom's plan if it is the best."""
    tally, record = loom.tally[0], best.record[0]
    if (tally["broken"], tally["value"]) < (record["broken"], record["value"]):
        record["broken"], record["value"] = tally["broken"], tally["value"]
        copy(loom.order, best.order)
        for job in range(len(loom.order)):
            for stage in range(loom.routes.shape[1]):
                copy(loom.routes[job, stage, : MACHINE + 1], best.routes[job, stage])


@kernel
def try_moves(loom: Loom, best: Best, spare: Ints, random: rng.Generator, temperature: float, count: int) -> None:
    """Try `count` random moves at one temperature. `spare` is room for the jobs that a move displaces."""
    tally, record = loom.tally[0], best.record[0]
    for _ in range(count):
        record["moves"] += 1
        tally["fine"] = adjusted(tally["fine"], tally["broken"], record["moves"], temperature / loom.floor.offence)
        change, stage, machine = _propose(loom, spare, random)
        allowance = -temperature * np.log(rng.uniform(random))
        if time_change(loom, change, len(spare), allowance, False) > allowance:
            copy(spare[change.first : change.stop], loom.order[change.first : change.stop])
            if stage != NONE:
                loom.routes[loom.order[change.first], stage, MACHINE] = machine
            continue
        time_change(loom, change, len(spare), np.inf, True)
        remember(loom, best)


@shared
def _propose(loom: Loom, spare: Ints, random: rng.Generator) -> tuple[Change, int, int]:
    """Make a random move. If it gives an operation another machine, also return its stage and its old machine."""
    plant, order, count, fixed = loom.floor.plant, loom.order, len(loom.order), loom.fixed
    source = fixed + rng.below(random, count - fixed)
    if loom.tally[0]["broken"] and rng.below(random, 4) == 0:
        source = max(_offender(loom, random), fixed)
    job, stage = order[source], rng.below(random, loom.routes.shape[1])
    machine = plant.machines[stage] + rng.below(random, plant.machines[stage + 1] - plant.machines[stage])
    old, thrift, how = loom.routes[job, stage, MACHINE], rng.below(random, 4), rng.below(random, 10)
    others = 0 if how < 9 else 1 + rng.below(random, 8)  # so many later jobs choose their machines afresh too
    is_open = loom.floor.onward[job, stage] == stage and plant.times[machine, job] >= 0
    if is_open and machine != old and rng.below(random, 2):
        loom.routes[job, stage, MACHINE], spare[source] = machine, job
        return Change(source, source + 1, source + 1, source + 1 + others, thrift), stage, old
    first, stop = random_change(order[fixed:], spare[fixed:], random, source - fixed)
    first, stop = first + fixed, stop + fixed
    keeps_machines = how < 6 or not loom.floor.overtaking
    return Change(first, stop, first, first if keeps_machines else stop + others, thrift), NONE, NONE


@shared
def _offender(loom: Loom, random: rng.Generator) -> int:
    """The position of a random job that breaks a rule. The more a job breaks, the likelier it is drawn."""
    share, position = rng.uniform(random) * loom.tally[0]["broken"], 0
    while position + 1 < len(loom.order) and loom.sums[position + 1, BROKEN] < share:
        position += 1
    return position
