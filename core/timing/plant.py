"""A shop with all its data and its objective, in the form that kernels read."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Index, Ints
from flowgap.core.kernels.compiler import inlined
from flowgap.core.objectives.objective import Terms
from flowgap.core.problem.problem import Problem


class Plant(NamedTuple):
    """Row m of `setups` is for machine m's first job. Stages with no changeovers share one row of zeros."""

    times: Array  # [machine, job]; negative where the job cannot use the machine
    setups: Array  # [row, job]
    rows: Ints  # [stage, job] the row of the setups that follow this job
    machines: Ints  # [stage] its machines are machines[stage], ..., machines[stage + 1] − 1
    available: Ints
    release: Ints
    due: Ints
    weight: Ints
    terms: Terms
    machine_bits: int


def plant_of(problem: Problem) -> Plant:
    ticks, jobs = problem.ticks, len(problem.ticks.due)
    blocks, rows = [ticks.first_setups.T, np.zeros((1, jobs), dtype=np.int64)], []
    for setups in ticks.setups:
        rows.append(np.full(jobs, len(blocks[0])) if setups is None else sum(map(len, blocks)) + np.arange(jobs))
        blocks += [] if setups is None else [setups]
    kind = np.int32 if ticks.horizon < 2**31 else np.int64
    return Plant(
        np.array(ticks.times.T, dtype=kind, order="C"),
        np.ascontiguousarray(np.concatenate(blocks, dtype=kind)),
        np.array(rows),
        np.searchsorted(ticks.stage_of, np.arange(len(rows) + 1)),
        ticks.available.copy(),
        ticks.release.copy(),
        ticks.due.copy(),
        ticks.weight.copy(),
        problem.objective.terms(ticks),
        len(ticks.stage_of).bit_length(),
    )


@inlined
def length(plant: Plant, machine: Index, row: int, job: Index) -> int:
    """Setup and processing. The indices are made unsigned, to spare a wrap-around test."""
    return int(np.int64(plant.setups[np.uint64(row), np.uint64(job)]) + plant.times[np.uint64(machine), np.uint64(job)])


@inlined
def job_cost(plant: Plant, job: int, end: int) -> int:
    """What a job that is complete at `end` adds to the value, apart from the makespan."""
    terms, late = plant.terms, max(end - plant.due[np.uint64(job)], 0)
    time = terms.flow * (end - plant.release[np.uint64(job)]) + terms.late * late
    return int(plant.weight[np.uint64(job)] * time + terms.tardy * (late > 0))


@inlined
def value_of(plant: Plant, jobs: Ints, completions: Ints) -> int:
    """The objective over these jobs alone."""
    makespan = tardy = flow = late = 0
    for signed in jobs:
        job = np.uint64(signed)
        end = completions[job]
        makespan, tardy = max(makespan, end), tardy + (end > plant.due[job])
        flow += plant.weight[job] * (end - plant.release[job])
        late += plant.weight[job] * max(end - plant.due[job], 0)
    terms = plant.terms
    return terms.makespan * makespan + terms.tardy * tardy + terms.flow * flow + terms.late * late
