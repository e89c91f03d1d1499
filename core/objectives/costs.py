"""An objective as tables of whole numbers, and its value for a schedule. Kernels and solvers read only these."""

import math
from collections.abc import Mapping
from typing import NamedTuple, assert_never

import numpy as np

from flowgap.core.arrays import Index, Ints
from flowgap.core.data.ticks import UNDATED, Ticks
from flowgap.core.errors import InputError
from flowgap.core.kernels.sharing import shared
from flowgap.core.objectives.registry import TERMS
from flowgap.core.objectives.term import AgainstOldPlan, MaxOverJobs, Shape, SumOverJobs, SumOverNeighbours

START, RATE, FEE = 0, 1, 2
"""The rows of a sum over jobs, as in `SumOverJobs`."""


class Costs(NamedTuple):
    """An objective's terms by shape, each times its coefficient. Terms that no job can incur are left out."""

    sums: Ints  # [term, START or RATE or FEE, job]
    peak_starts: Ints  # [term, job] of each maximum over jobs, or "peak"
    peak_rates: Ints  # [term]
    setup_rate: int

    @property
    def has_job_costs(self) -> bool:
        """Whether some job has a rate or a fee in a sum."""
        return bool(self.sums[:, [RATE, FEE]].any())

    @property
    def is_makespan_alone(self) -> bool:
        return not (len(self.sums) or self.setup_rate or self.peak_starts.any())


def costs_of(ticks: Ticks, coefficients: Mapping[str, int], horizon: int) -> Costs:
    """Build an objective's cost tables. Raise an InputError if its values might not fit in 64 bits."""
    if not fits(ticks, coefficients, horizon):
        raise InputError(
            "The times, the weights and the objective's factors together have too many digits. Round the times and "
            "the weights, or give factors with fewer digits and closer together."
        )
    sums, starts, rates, setup_rate, jobs = [], [], [], 0, len(ticks.due)
    for name, coefficient in coefficients.items():
        shape = TERMS[name].shape(ticks)
        if isinstance(shape, SumOverNeighbours):
            setup_rate += coefficient
        elif isinstance(shape, AgainstOldPlan) or np.min(shape.start) == UNDATED:
            continue
        elif isinstance(shape, SumOverJobs):
            rows = shape.start, coefficient * shape.rate, coefficient * shape.fee
            sums.append([np.broadcast_to(row, jobs) for row in rows])
        elif isinstance(shape, MaxOverJobs):
            starts.append(np.broadcast_to(shape.start, jobs))
            rates.append(coefficient)
        else:
            assert_never(shape)
    return Costs(
        sums=np.array(sums, dtype=np.int64).reshape(-1, 3, jobs),
        peak_starts=np.array(starts, dtype=np.int64).reshape(-1, jobs),
        peak_rates=np.array(rates, dtype=np.int64),
        setup_rate=setup_rate,
    )


def fits(ticks: Ticks, coefficients: Mapping[str, int], horizon: int) -> bool:
    """Whether 64 bits hold any value with room to spare, also for a sum with a part from each machine."""
    latest = np.full(len(ticks.due), horizon - min(int(ticks.due.min()), 0))
    most = sum(
        each * max(term_value(TERMS[name].shape(ticks), latest, horizon, ticks.visits.size), 1)
        for name, each in coefficients.items()
    )
    rates = sum(coefficients.values()) * int(ticks.weight.max())
    return max(most, rates, 8 * int(latest[0])) * (len(ticks.stage_of) + 1) < 2**61


def cost_of_a_delay(costs: Costs, length: float) -> float:
    """What it typically costs if a move delays some jobs by `length`."""
    rates, fees = (costs.sums[:, row].mean(axis=1).sum() for row in (RATE, FEE))
    return float(length * (costs.peak_rates.sum() + rates * math.sqrt(costs.sums.shape[2]) + costs.setup_rate) + fees)


def term_value(shape: Shape, completions: Ints, setups: int, changes: int = 0) -> int:
    """A term's value in its own steps, in Python's integers, which cannot overflow. `setups` is their total time."""
    if isinstance(shape, SumOverNeighbours):
        return setups
    if isinstance(shape, AgainstOldPlan):
        return changes
    excess = np.maximum(completions - shape.start, 0)
    if isinstance(shape, MaxOverJobs):
        return int(excess.max())
    return int((excess.astype(object) * shape.rate + (excess > 0) * shape.fee).sum())


@shared
def job_cost(costs: Costs, job: Index, end: int) -> int:
    """What a job that is complete at `end` adds to the sums over jobs."""
    total, at = 0, np.uint64(job)
    for term in range(len(costs.sums)):
        excess = max(end - costs.sums[term, START, at], 0)
        total += costs.sums[term, RATE, at] * excess + costs.sums[term, FEE, at] * (excess > 0)
    return total


@shared
def job_slope_and_fees(costs: Costs, job: Index, end: int) -> tuple[int, int]:
    """What one more tick would add to `job_cost`, at the least, and how much of that cost is fees."""
    slope, fees, at = 0, 0, np.uint64(job)
    for term in range(len(costs.sums)):
        is_past = end > costs.sums[term, START, at]
        slope += costs.sums[term, RATE, at] * is_past
        fees += costs.sums[term, FEE, at] * is_past
    return slope, fees


@shared
def peak_cost(costs: Costs, peak: int, job: Index, end: int) -> int:
    """What a maximum over jobs would cost if this job were the only one."""
    return int(costs.peak_rates[peak] * max(end - costs.peak_starts[peak, np.uint64(job)], 0))


@shared
def value_of(costs: Costs, jobs: Ints, completions: Ints, setups: int) -> int:
    """The objective over these jobs alone. `setups` is the total time of theirs."""
    total = costs.setup_rate * setups
    for job in jobs if len(costs.sums) else jobs[:0]:
        total += job_cost(costs, job, completions[np.uint64(job)])
    for peak in range(len(costs.peak_rates)):
        highest = 0
        for job in jobs:
            highest = max(highest, completions[np.uint64(job)] - costs.peak_starts[peak, np.uint64(job)])
        total += costs.peak_rates[peak] * highest
    return total
