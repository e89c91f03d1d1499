"""A function for each term: its value for a feasible schedule, straight from its definition."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.checking.ledger import Ledger
from flowgap.core.data.baseline import ABSENT, Baseline


def makespan(ledger: Ledger) -> Fraction:
    return ledger.amount(ledger.completions.max())


def flowtime(ledger: Ledger) -> Fraction:
    return _weighted(ledger, ledger.completions - ledger.releases)


def tardiness(ledger: Ledger) -> Fraction:
    return _weighted(ledger, _delays(ledger))


def max_tardiness(ledger: Ledger) -> Fraction:
    return ledger.amount(_delays(ledger).max())


def tardy_jobs(ledger: Ledger) -> Fraction:
    return Fraction(int(np.count_nonzero(_delays(ledger))))


def setup_time(ledger: Ledger) -> Fraction:
    return ledger.amount(sum(ledger.setup.tolist()))


def changes(ledger: Ledger, old: Baseline) -> Fraction:
    """Count the operations whose machine or predecessor differs from the `old` plan's.

    The ledger must have been made `as_listed`. Only the machines and turns of `old` are read, and the predecessors are
    worked out here.
    """
    stages, jobs = np.nonzero(old.machine != ABSENT)
    were = np.column_stack([old.machine[stages, jobs], stages, jobs])[np.argsort(old.turn[stages, jobs])].tolist()
    are = np.column_stack([ledger.machine, ledger.stage, ledger.job]).tolist()
    both = {(stage, job) for _, stage, job in were} & {(stage, job) for _, stage, job in are}

    def places(rows: list[list[int]]) -> set[tuple[int, int, int, int | None]]:
        found, last = set(), dict[int, int]()
        for machine, stage, job in rows:
            if (stage, job) in both:
                found.add((stage, job, machine, last.get(machine)))
                last[machine] = job
        return found

    return Fraction(len(places(were) - places(are)))


VALUES: dict[str, Callable[[Ledger], Fraction]] = {
    "makespan": makespan,
    "flowtime": flowtime,
    "tardiness": tardiness,
    "max-tardiness": max_tardiness,
    "tardy-jobs": tardy_jobs,
    "setup-time": setup_time,
}
"""The terms that a schedule has by itself. `changes` also needs the old plan."""


def _delays(ledger: Ledger) -> Array:
    """[job] By how much it is late."""
    has_date = np.array([job.due is not None for job in ledger.jobs])
    return np.asarray(np.maximum(ledger.completions - ledger.of_jobs("due"), 0) * has_date)


def _weighted(ledger: Ledger, times: Array) -> Fraction:
    pairs = zip(ledger.of_jobs("weight").tolist(), times.tolist(), strict=True)
    return ledger.amount(sum(weight * time for weight, time in pairs)) / ledger.scale
