"""From a first-stage sequence to a schedule: the paper's Algorithm 1.

Each stage takes the jobs in turn and gives each the machine on which it ends first. Later stages take them either as
they arrive (FIFO) or in the first stage's order (the permutation rule), and the better schedule of the two counts.

Jungwattanakit, Reodecha, Chaovalitwongse & Werner, Sequencing algorithms for flexible flow shop problems with
unrelated parallel machines, setup times, and dual criteria, section 4.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.run import Incumbent, Run
from flowgap.core.timing.dispatch import SKIPS
from flowgap.core.timing.plant import Plant, length, plant_of, value_of


class Decoder(NamedTuple):
    plant: Plant
    order: Ints  # [stage, rank] of the last schedule
    machines: Ints  # [stage, job]
    ready: Ints  # [job]
    free: Ints  # [machine]
    row: Ints  # [machine] of the setups for its next job
    fifo: bool
    permutation: bool
    thrift: int  # in quarters: how much an operation's length counts beside its end. The paper has 0


def new_decoder(plant: Plant, rule: str = "both", thrift: int = 0) -> Decoder:
    order, machines = np.zeros((2, *plant.rows.shape), dtype=np.int64)
    free, row = np.zeros((2, len(plant.times) + 8), dtype=np.int64)  # padded, to keep threads off one cache line
    return Decoder(
        plant, order, machines, plant.release.copy(), free, row, rule != "permutation", rule != "fifo", thrift
    )


def decoder_for(run: Run, rule: str) -> Decoder:
    return new_decoder(plant_of(run.problem), rule)


def schedule_of(decoder: Decoder, sequence: Ints) -> Incumbent:
    """It leaves the completions in `decoder.ready`."""
    rules = [fifo for fifo, allowed in ((True, decoder.fifo), (False, decoder.permutation)) if allowed]
    value = _assign(decoder, sequence, min(rules, key=lambda fifo: _assign(decoder, sequence, fifo)))
    return Incumbent(value, decoder.order.copy(), decoder.machines.copy())


@kernel
def decode(decoder: Decoder, sequence: Ints) -> int:
    """The value of a sequence, which need not hold all the jobs."""
    value = _assign(decoder, sequence, True) if decoder.fifo else NEVER
    return min(value, _assign(decoder, sequence, False)) if decoder.permutation else value


@kernel
def _assign(decoder: Decoder, sequence: Ints, fifo: bool) -> int:
    plant, ready, free, row = decoder.plant, decoder.ready, decoder.free, decoder.row
    bits = plant.machine_bits
    copy(plant.release, ready)
    for machine in range(len(plant.available)):
        free[machine], row[machine] = plant.available[machine], machine
    for stage in range(len(decoder.order)):
        order = decoder.order[stage, : len(sequence)]
        if stage and fifo:
            _by_arrival(decoder.order[stage - 1], ready, order)
        else:
            copy(sequence, order)
        first, stop = np.uint64(plant.machines[stage]), np.uint64(plant.machines[stage + 1])
        for signed in order:
            job, least = np.uint64(signed), NEVER
            for machine in range(first, stop):
                work = length(plant, machine, row[machine], job)
                score = 4 * (max(free[machine], ready[job]) + work) + decoder.thrift * work
                # With the machine in its low bits, the least score needs no branch. A negative time gives NEVER.
                least = min(least, max(score << bits | np.int64(machine), plant.times[machine, job] >> 63 & NEVER))
            if least == NEVER:
                decoder.machines[stage, job] = SKIPS
                continue
            decoder.machines[stage, job] = chosen = np.uint64(least & (1 << bits) - 1)
            ready[job] = free[chosen] = max(free[chosen], ready[job]) + length(plant, chosen, row[chosen], job)
            row[chosen] = plant.rows[stage, job]
    return value_of(plant, sequence, ready)


@inlined
def _by_arrival(previous: Ints, ready: Ints, order: Ints) -> None:
    """An insertion sort: jobs leave a stage in nearly the order in which it took them."""
    for i in range(len(order)):
        job, place = previous[i], np.uint64(i)
        while place and ready[np.uint64(order[place - np.uint64(1)])] > ready[np.uint64(job)]:
            order[place] = order[place - np.uint64(1)]
            place -= np.uint64(1)
        order[place] = job
