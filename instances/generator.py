"""Random instances of any size, from the distributions of the literature."""

import numpy as np

from flowgap.core.arrays import Floats
from flowgap.core.data.parts import Job, Stage
from flowgap.core.data.quantities import MAX_DECIMALS
from flowgap.core.errors import unknown
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.instances import taillard


def generate(
    jobs: int,
    stages: int,
    *,
    kind: str = "hybrid",
    machines: int | tuple[int, int] | None = None,
    decimals: int = 0,
    seed: int = 0,
) -> Instance:
    """A random instance. The same arguments always give the same one.

    "hybrid" follows Jungwattanakit et al.: standard times 10–100, speeds 0.7–1.3, setups 0–50, releases up to half
    of a job's mean total time, and their due dates. They leave open the machines of a stage, here `machines` or a
    range (1–3 by default), and their availability, here 0–50. Everything is rounded to `decimals`.

    "taillard" has times of 1–99 from Taillard's generator, so his seeds give his instances. Its stages have one
    machine, or `machines` identical ones.
    """
    if kind not in ("hybrid", "taillard"):
        raise unknown("kind", kind, ["hybrid", "taillard"])
    jobs = limits.whole("number of jobs", jobs, 1, limits.JOBS)
    stages = limits.whole("number of stages", stages, 1, limits.STAGES)
    decimals = limits.whole("number of decimals", decimals, 0, MAX_DECIMALS)
    random = np.random.default_rng(limits.seed(seed))
    counts = _machine_counts(random, stages, machines if machines is not None else (1, 3 if kind == "hybrid" else 1))
    limits.require_size("That instance", jobs, counts, stages * (kind == "hybrid"))
    name = f"{kind}-{jobs}x{stages}-{seed}"
    if kind == "taillard":
        times = taillard.draw_times(jobs, stages, seed)
        return Instance([Job()] * jobs, list(map(Stage.identical, times.T, counts)), name)
    return _hybrid(random, jobs, counts, decimals, name)


def _machine_counts(random: np.random.Generator, stages: int, machines: int | tuple[int, int]) -> list[int]:
    least, most = limits.span("number of machines", machines, 1000)
    while True:  # a hybrid shop has parallel machines somewhere
        counts = random.integers(least, most + 1, stages)
        if counts.max() > 1 or most == 1:
            return [int(count) for count in counts]


def _hybrid(random: np.random.Generator, jobs: int, counts: list[int], decimals: int, name: str) -> Instance:
    def uniform(low: float, high: float, *shape: int) -> Floats:
        scale = 10**decimals
        return np.asarray(random.integers(round(low * scale), int(high * scale) + 1, shape) / scale)

    standard, stages, mean_setups = uniform(10, 100, len(counts), jobs), [], np.zeros(jobs)
    for times, count in zip(standard, counts, strict=True):
        setups, firsts = uniform(0, 50, jobs, jobs) * (1 - np.eye(jobs)), uniform(0, 50, count, jobs)
        mean_setups += (setups.sum(axis=0) + firsts.sum(axis=0)) / (jobs - 1 + count)
        speeds, available = random.uniform(0.7, 1.3, (count, jobs)), uniform(0, 50, count)
        stages.append(
            Stage.from_speeds(times, speeds, setups=setups, first_setups=firsts, available=available, decimals=decimals)
        )
    totals = standard.sum(axis=0)
    release = uniform(0, totals.mean() / 2, jobs)
    due = np.round(
        release + totals + mean_setups + (jobs - 1) * standard.mean() * random.random(jobs), decimals
    )  # (23)
    return Instance([Job(release=r, due=d) for r, d in zip(release, due, strict=True)], stages, name)
