"""Random instances for property tests."""

import numpy as np
from hypothesis import strategies as st

from flowgap import Instance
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


def random_times(jobs, machines, seed=0):
    return np.random.default_rng(seed).integers(1, 100, (jobs, machines))


def run_on(times, shop, objective, iterations=None):
    """A run for a test that calls a method's parts directly."""
    budget = Budget(iterations=iterations)
    return Run(Problem.of(Instance.from_times(times), shop, objective), budget, Board(budget))
