"""Annealing of single operations on the true objective, where `smooth` uses a blurred one.

A move is timed through the later stages only if it may be accepted. Apart from fees, every term is convex in the ends
of a stage. So the change in value is at least Σ pressure(job) × change in its end. An operation's pressure is what one
tick of delay costs for all the jobs whose critical paths run through it.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.objectives.costs import job_slope_and_fees, peak_cost, value_of
from flowgap.heuristics.hybrid.queues import (
    Queues,
    apply,
    operation_count,
    propose,
    random_operation,
    settle,
    setup_time,
    time_stage,
)


class Direct(NamedTuple):
    trial: Ints  # [stage, job] the arrivals after a move
    pressures: Ints  # [stage, job] on its arrival there
    fees: Ints  # one number: how much of the value is fees


def new_direct(queues: Queues) -> Direct:
    direct = Direct(np.zeros_like(queues.arrivals), np.zeros_like(queues.arrivals), np.zeros(8, dtype=np.int64))
    _find_pressures(queues, direct)
    return direct


@kernel
def try_moves(queues: Queues, direct: Direct, temperature: float, count: int) -> None:
    stages = len(queues.arrivals) - 1
    for _ in range(count):
        stage = rng.below(queues.random, stages)
        operations = operation_count(queues, stage)
        if not operations:
            continue
        machine, place = random_operation(queues, stage, operations)
        edits = propose(queues, stage, machine, place, queues.arrivals[stage + 1])
        if edits:
            apply(queues, edits)
            if _within(queues, direct, stage, -temperature * np.log(rng.uniform(queues.random))):
                settle(queues, stage)
                _find_pressures(queues, direct)
            else:
                apply(queues, edits)


@kernel
def _within(queues: Queues, direct: Direct, stage: int, allowance: float) -> bool:
    """Whether the edited queues are worse by at most `allowance`."""
    ends, old, pressures = direct.trial[stage + 1], queues.arrivals[stage + 1], direct.pressures[stage + 1]
    more_setups = time_stage(queues, stage, queues.arrivals[stage], ends) - queues.setups[stage]
    least = queues.costs.setup_rate * more_setups - direct.fees[0]
    for job in range(len(ends)):
        least += pressures[job] * (ends[job] - old[job])
    if least > allowance:
        return False
    for later in range(stage + 1, len(direct.trial) - 1):
        time_stage(queues, later, direct.trial[later], direct.trial[later + 1])
    value = value_of(queues.costs, queues.everyone, direct.trial[-1], setup_time(queues) + more_setups)
    return bool(value - queues.tally[0]["value"] <= allowance)


@kernel
def _find_pressures(queues: Queues, direct: Direct) -> None:
    """Compute all pressures, backwards.

    An operation that waited for its machine hands its pressure to the one before it there. Any other hands it upstream.
    """
    plant, costs, completions, all_fees = queues.plant, queues.costs, queues.arrivals[-1], 0
    for job, end in enumerate(completions):
        direct.pressures[-1, job], fees = job_slope_and_fees(costs, job, end)
        all_fees += fees
    direct.fees[0] = all_fees
    for peak in range(len(costs.peak_rates)):
        highest, top = 0, 0
        for each in range(len(completions)):
            cost = peak_cost(costs, peak, each, completions[each])
            if cost > highest:
                highest, top = cost, each
        direct.pressures[-1, top] += costs.peak_rates[peak] * (highest > 0)
    for stage in range(len(direct.pressures) - 2, 0, -1):
        pressures, arrivals, ends = direct.pressures[stage], queues.arrivals[stage], queues.arrivals[stage + 1]
        copy(direct.pressures[stage + 1], pressures)
        for machine in range(plant.machines[stage], plant.machines[stage + 1]):
            jobs = queues.jobs[machine]
            for place in range(queues.sizes[machine] - 1, -1, -1):
                job = jobs[place]
                waited = (ends[jobs[place - 1]] if place else plant.available[machine]) > arrivals[job]
                pressures[jobs[max(place - 1, 0)]] += pressures[job] * waited
                pressures[job] *= not waited
