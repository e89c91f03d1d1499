"""The classic makespan rules for flow shops. Each gives the orders to try, for a table with jobs as rows."""

from collections.abc import Iterator

import numpy as np

from flowgap.core.arrays import Array, Floats, Ints
from flowgap.core.combinatorics.johnson import johnson_order
from flowgap.core.timing.plant import Plant


def palmer(times: Array) -> Iterator[Ints]:
    """By falling slope, Σ (2k − m − 1) · p(k): jobs that grow longer from stage to stage go first. Palmer (1965)."""
    stages = times.shape[1]
    yield np.argsort(-(times @ np.arange(1 - stages, stages, 2)), kind="stable")


def cds(times: Array) -> Iterator[Ints]:
    """Johnson's rule on the first k and the last k stages, for each k < m. Campbell, Dudek & Smith (1970)."""
    for k in range(1, max(times.shape[1], 2)):
        yield johnson_order(times[:, :k].sum(axis=1), times[:, -k:].sum(axis=1))


def gupta(times: Array) -> Iterator[Ints]:
    """By falling e / min (p(k) + p(k + 1)), with e = 1 if the first time is below the last, else −1. Gupta (1971)."""
    pairs = (times[:, :-1] + times[:, 1:] if times.shape[1] > 1 else times).min(axis=1)
    early = times[:, 0] < times[:, -1]
    yield np.lexsort((np.where(early, pairs, -pairs), ~early))


def dannenbring(times: Array) -> Iterator[Ints]:
    """Johnson's rule on Σ (m − k + 1) · p(k) and Σ k · p(k). Dannenbring (1977)."""
    rising = np.arange(1, times.shape[1] + 1)
    yield johnson_order(times @ rising[::-1], times @ rising)


def stage_loads(plant: Plant) -> Floats:
    """[job, stage] The table that these rules read in any shop: a job's mean time over its number of machines."""
    usable, stages = plant.times >= 0, plant.machines[:-1]
    counts = np.maximum(np.add.reduceat(usable, stages, dtype=np.float64), 1)
    return np.asarray(np.add.reduceat(plant.times * usable, stages, dtype=np.float64) / counts**2).T


def simple_orders(times: Array, release: Ints, due: Ints, weight: Ints) -> Iterator[Ints]:
    """Starts for a search with any objective: by release, due date, weighted time, and the rules above."""
    total = times.sum(axis=1)
    for key in (release, due, total / np.maximum(weight, 1e-9), -total, release + total):
        yield np.argsort(key, kind="stable")
    yield from palmer(times)
    yield from dannenbring(times)
