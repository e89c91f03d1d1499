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
from flowgap.core.objectives.costs import Costs, value_of
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing.machine_queues import SKIPS
from flowgap.core.timing.plant import Plant, plant_of
from flowgap.core.timing.step import place, row_after


class Decoder(NamedTuple):
    plant: Plant
    costs: Costs
    order: Ints  # [stage, rank] of the last schedule
    machines: Ints  # [stage, job]
    ready: Ints  # [job]
    free: Ints  # [machine]
    row: Ints  # [machine] of the setups for its next job
    fifo: bool
    permutation: bool
    thrift: int  # in quarters: how much an operation's length counts beside its end. The paper has 0
    machine_bits: int  # so many hold any machine's number


def new_decoder(plant: Plant, costs: Costs, rule: str = "both", thrift: int = 0) -> Decoder:
    order, machines = np.zeros((2, *plant.shape), dtype=np.int64)
    free, row = np.zeros((2, len(plant.times) + 8), dtype=np.int64)  # padded, to keep threads off one cache line
    fifo, permutation, bits = rule != "permutation", rule != "fifo", len(plant.times).bit_length()
    return Decoder(plant, costs, order, machines, plant.release.copy(), free, row, fifo, permutation, thrift, bits)


def decoder_for(problem: Problem, rule: str = "both") -> Decoder:
    return new_decoder(plant_of(problem.ticks), problem.costs, rule)


def schedule_of(decoder: Decoder, sequence: Ints) -> Incumbent:
    """The schedule that a sequence decodes to. The jobs' completions are left in `decoder.ready`."""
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
    """Build the schedule stage by stage under one of the two rules, and return its value."""
    plant, ready, free, row = decoder.plant, decoder.ready, decoder.free, decoder.row
    bits, setups = decoder.machine_bits, 0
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
                slot = place(plant, machine, row[machine], job, free[machine], ready[job])
                score = 4 * slot.end + decoder.thrift * (slot.end - slot.setup_start)
                # With the machine in its low bits, the least score needs no branch. A negative time gives NEVER.
                barred = plant.times[machine, job] >> 63 & NEVER
                least = min(least, max(int(score << bits | np.int64(machine)), barred))
            if least == NEVER:
                decoder.machines[stage, job] = SKIPS
                continue
            decoder.machines[stage, job] = chosen = np.uint64(least & (1 << bits) - 1)
            slot = place(plant, chosen, row[chosen], job, free[chosen], ready[job])
            ready[job], free[chosen], row[chosen] = slot.end, slot.end, row_after(plant, chosen, job)
            setups += slot.setup
    return value_of(decoder.costs, sequence, ready, setups)


@inlined
def _by_arrival(previous: Ints, ready: Ints, order: Ints) -> None:
    """Sort the jobs by arrival into `order`. Insertion is quick, as jobs leave a stage nearly in the order they
    came.
    """
    for i in range(len(order)):
        job, rank = previous[i], np.uint64(i)
        while rank and ready[np.uint64(order[rank - np.uint64(1)])] > ready[np.uint64(job)]:
            order[rank] = order[rank - np.uint64(1)]
            rank -= np.uint64(1)
        order[rank] = job
