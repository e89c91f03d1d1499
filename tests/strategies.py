"""Random instances for property tests."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from flowgap import Instance, Job, Machine, Stage
from flowgap.core.budget import Budget
from flowgap.core.problem import Problem
from flowgap.core.run import Board, Run

AROUND_LANE_COUNTS = (1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 40)


@st.composite
def tables(draw, jobs=range(1, 7), machines=range(1, 6), longest=(0, 1, 3, 99, 9999, 10**9)):
    """Times with jobs as rows. Short ranges give zeros and ties; long ones need wider lanes."""
    shape = draw(st.sampled_from(jobs)), draw(st.sampled_from(machines))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    times = random.integers(0, draw(st.sampled_from(longest)) + 1, shape)
    return times * (random.random(shape) >= draw(st.sampled_from([0, 0, 0.4])))


def hybrid_shops(jobs=(1, 2, 3, 3, 4), stages=(1, 2, 3), machines=(1, 2, 3)):
    """Any mix of fields, with zeros, decimals, skips, useless machines and setups that obey no triangle inequality."""
    return st.integers(0, 199).map(lambda seed: hybrid_shop(seed, jobs, stages, machines))


@cache  # so that all tests share one enumeration of each
def hybrid_shop(seed, jobs, stages, machines):
    random = np.random.default_rng(seed)
    count, longest, scale = random.choice(jobs), random.choice([1, 4, 30, 30]), random.choice([1, 1, 4, 10])

    def numbers(chance, *shape, most=longest):
        return random.integers(0, most + 1, shape) / scale * (random.random() < chance)

    def stage():
        times = numbers(1, random.choice(machines), count)
        times = np.where(random.random(times.shape) < random.choice([0, 0, 0.4]), None, times)
        if random.random() < 0.25:
            return Stage.identical(times[0], len(times))
        parts = [Machine(row, None, float(numbers(0.5)), numbers(0.6, count)) for row in times]
        return Stage(parts, setups=numbers(0.8, count, count, most=2 * longest))

    due = np.where(random.random(count) < 0.2, None, numbers(1, count, most=4 * longest))
    weights = random.integers(0, 4, count) / 2 if random.random() < 0.5 else [1] * count
    parts = [Job(None, *fields) for fields in zip(numbers(0.6, count), due, weights, strict=True)]
    return Instance(parts, [stage() for _ in range(random.choice(stages))])


GOALS = [("makespan", 1), ("flowtime", 1), ("tardiness", 1), *(("makespan-tardy", share) for share in (0, 0.05, 1))]


def random_times(jobs, machines, seed=0):
    return np.random.default_rng(seed).integers(1, 100, (jobs, machines))


def run_on(times, shop, objective, iterations=None, lambda_=0.5):
    """A run for a test that calls a method's parts directly."""
    budget = Budget(iterations=iterations)
    instance = times if isinstance(times, Instance) else Instance.from_times(times)
    return Run(Problem.of(instance, shop, objective, lambda_), budget, Board(budget))
