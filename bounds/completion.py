"""A quick bound on every way to complete a partial schedule, for the enumerations.

Each job goes on alone with its least setups, and each stage's work is spread evenly over its machines.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Bools, Ints
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.objectives.costs import Costs, value_of
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.plant import Plant, plant_of
from flowgap.core.timing.windows import Windows


class Partial(NamedTuple):
    """The state of each job in a partial schedule, with the shop's least figures by [stage, job]."""

    plant: Plant
    costs: Costs
    visits: Bools
    lengths: Ints
    setups: Ints
    tails: Ints
    ready: Ints  # [job] the end of its last operation so far, or its release
    passed: Ints  # [job] the last stage at which it is placed, or −1
    everyone: Ints  # 0, ..., n − 1
    ends: Ints  # [job] scratch
    peaks: Ints  # [peak] scratch


def nothing_placed(problem: Problem) -> Partial:
    plant, windows, costs = plant_of(problem.ticks), Windows.of(problem.ticks), problem.costs
    figures = windows.visits, windows.least, windows.least_setups, windows.tails
    jobs = np.arange(len(plant.release))
    scratch = np.zeros_like(jobs), np.zeros_like(costs.peak_rates)
    return Partial(plant, costs, *figures, plant.release.copy(), np.full_like(jobs, -1), jobs, *scratch)


@kernel
def bound_completions(partial: Partial, free: Ints, setups: int, current: int, now: int) -> int:
    """A bound on the value of every schedule that completes `partial`.

    `free[machine]` is when each machine is free, and `setups` is the setup time so far. The stages before `current` are
    done, and at that stage nothing more begins before `now`.
    """
    plant, costs, ends, peaks = partial.plant, partial.costs, partial.ends, partial.peaks
    copy(partial.ready, ends)
    peaks[:] = 0
    for stage in range(current, len(partial.visits)):
        machines, opens, head, work = range(plant.machines[stage], plant.machines[stage + 1]), NEVER, NEVER, 0
        for machine in machines:
            opens = min(opens, max(free[machine], now if stage == current else 0))
        for job in range(len(ends)):
            if partial.visits[stage, job] and partial.passed[job] < stage:
                begin, length = max(ends[job], opens), partial.lengths[stage, job]
                head, work, setups, ends[job] = (
                    min(head, begin),
                    work + length,
                    setups + partial.setups[stage, job],
                    begin + length,
                )
        for peak in range(len(peaks) if head < NEVER else 0):  # some job ends no sooner than the stage's work
            tail = NEVER
            for job in range(len(ends)):
                if partial.visits[stage, job] and partial.passed[job] < stage:
                    tail = min(tail, partial.tails[stage, job] - costs.peak_starts[peak, job])
            peaks[peak] = max(peaks[peak], head - (-work // len(machines)) + tail)
    total = value_of(costs, partial.everyone, ends, setups)
    for peak in range(len(peaks)):
        highest = 0
        for job in range(len(ends)):
            highest = max(highest, ends[job] - costs.peak_starts[peak, job])
        total += costs.peak_rates[peak] * max(peaks[peak] - highest, 0)
    return total
