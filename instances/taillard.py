"""Taillard's 120 instances, from his generator and seeds.

Taillard, Benchmarks for basic scheduling problems (1993).
"""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.problem.instance import Instance
from flowgap.instances.references import table

_MODULUS = 2**31 - 1


def named(name: str) -> Instance:
    """One of ta001 to ta120."""
    row = next(row for row in table("taillard") if row["instance"] == name)
    return Instance.from_times(draw_times(int(row["jobs"]), int(row["machines"]), int(row["seed"])), name=name)


def draw_times(jobs: int, machines: int, seed: int) -> Ints:
    """Times from 1 to 99 with jobs as rows, drawn machine by machine from Lehmer's generator."""
    times, seed = [], seed % _MODULUS or _MODULUS - 1  # it would stay at 0
    for _ in range(jobs * machines):
        seed = 16807 * seed % _MODULUS
        times.append(1 + 99 * seed // _MODULUS)
    return np.array(times, dtype=np.int64).reshape(machines, jobs).T
