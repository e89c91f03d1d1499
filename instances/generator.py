"""Random instances of any size, from the distributions of the literature."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from flowgap.core.arrays import Floats, Ints
from flowgap.core.data.parts import Job, Stage
from flowgap.core.data.quantities import MAX_DECIMALS
from flowgap.core.errors import InputError, unknown
from flowgap.core.problem.instance import Instance
from flowgap.core.problem.problem import Problem
from flowgap.core.runtime import limits
from flowgap.instances import taillard
from flowgap.instances.rule_options import RuleOptions


def generate(
    jobs: int,
    stages: int,
    *,
    kind: str = "hybrid",
    machines: int | tuple[int, int] | None = None,
    decimals: int = 0,
    seed: int = 0,
    deadlines: float = 0,
    down: int = 0,
    **rules: Any,
) -> Instance:
    """Draw a random instance. The same arguments always give the same instance.

    The kind "hybrid" follows Jungwattanakit et al. It has standard times of 10–100, speeds of 0.7–1.3, setups of 0–50,
    releases of up to half a job's mean total time, and their due dates. Their paper leaves open when machines become
    available, which is 0–50 here. The kind "taillard" has times of 1–99 from Taillard's generator, so his seeds give
    his instances. Deadlines, down periods and rules do not change what else a seed draws.

    Args:
        jobs: The number of jobs.
        stages: The number of stages.
        kind: "hybrid" or "taillard".
        machines: The number of machines at each stage, or a pair (least, most) from which each stage's is drawn.
            The default is (1, 3) for "hybrid" and 1 for "taillard", whose machines are identical.
        decimals: The number of decimals in the times of the kind "hybrid", from 0 to 6.
        seed: The seed of the random numbers.
        deadlines: The share of the jobs that get a deadline, from 0 to 1. It may be impossible to meet them all.
        down: The number of down periods of each machine. Each lasts 10–100.
        **rules: Rules for every stage, as in `read`: `buffer`, `no_idle`, `setup_ahead`, `min_wait`, `max_wait`
            and `clock`.

    Returns:
        The `Instance`, named after its kind, size and seed.

    Raises:
        InputError: An argument is out of range, the instance would be too large, or a rule does not suit the shop.

    Example:
        >>> import flowgap
        >>> flowgap.generate(8, 3, machines=(2, 4), seed=1)
        Instance('hybrid-8x3-1', jobs=8, stages=3)
    """
    if kind not in ("hybrid", "taillard"):
        raise unknown("kind", kind, ["hybrid", "taillard"])
    jobs = limits.whole("number of jobs", jobs, 1, limits.JOBS)
    stages = limits.whole("number of stages", stages, 1, limits.STAGES)
    decimals = limits.whole("number of decimals", decimals, 0, MAX_DECIMALS)
    down, options = limits.whole("number of down periods", down, 0, 1000), RuleOptions(**rules)
    if not (isinstance(deadlines, int | float) and 0 <= deadlines <= 1):
        raise InputError(f"The share of the jobs with a deadline must be from 0 to 1, not {deadlines!r}.")
    random = np.random.default_rng(limits.seed(seed))
    counts = _machine_counts(random, stages, machines if machines is not None else (1, 3 if kind == "hybrid" else 1))
    limits.require_size("That instance", jobs, counts, stages * (kind == "hybrid"))
    name = f"{kind}-{jobs}x{stages}-{seed}"
    if kind == "taillard":
        times = taillard.draw_times(jobs, stages, seed)
        instance = Instance([Job()] * jobs, list(map(Stage.identical, times.T, counts)), name)
    else:
        instance = _hybrid(random, jobs, counts, decimals, name)
    instance = options.applied(instance)
    Problem.of(instance)  # refuses a rule that has no meaning in this shop
    for_deadlines, for_down = random.spawn(2)
    instance = _with_deadlines(for_deadlines, instance, deadlines) if deadlines else instance
    return _with_down(for_down, instance, down) if down else instance


def _work(instance: Instance) -> tuple[Floats, float]:
    """Each job's own work and least waits, and the load of the busiest stage, at the machines' mean times."""
    own, load = np.zeros(len(instance.jobs)), 0.0
    for stage in instance.stages:
        times = np.mean([np.asarray(machine.times) for machine in stage.machines], axis=0)
        times += 0 if stage.setups is None else np.asarray(stage.setups).mean(axis=0)
        own += times + (0 if stage.min_wait is None else np.asarray(stage.min_wait))
        load = max(load, times.sum() / len(stage.machines))
    return own, load


def _with_deadlines(random: np.random.Generator, instance: Instance, share: float) -> Instance:
    """A job's release, its own work, and from half to all of the load; never before its due date."""
    (own, load), jobs = _work(instance), list(instance.jobs)
    for j in random.permutation(len(jobs))[: math.ceil(round(share * len(jobs), MAX_DECIMALS))].tolist():
        deadline = max(jobs[j].release + own[j] + random.uniform(0.5, 1) * load, jobs[j].due or 0)
        jobs[j] = replace(jobs[j], deadline=math.ceil(deadline))
    return replace(instance, jobs=jobs)


def _with_down(random: np.random.Generator, instance: Instance, count: int) -> Instance:
    """One period of 10–100 in each of `count` equal stretches of the work."""
    own, load = _work(instance)
    stretch = math.ceil((load + own.mean()) / count)

    def periods() -> Ints:
        lengths = random.integers(10, 101, count)
        ends = np.cumsum(lengths) + stretch * np.arange(count) + random.integers(1, stretch + 1, count)
        return np.column_stack([ends - lengths, ends])

    stages = [
        replace(stage, machines=[replace(machine, down=periods()) for machine in stage.machines])
        for stage in instance.stages
    ]
    return replace(instance, stages=stages)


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
