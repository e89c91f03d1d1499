import numpy as np
import pytest
from hypothesis import given

import flowgap
from flowgap import Instance
from flowgap.core.kernels import rng

import naive
from strategies import random_times, tables

SEARCHES = ["ig-rs", "ig-rs-ls", "ig", "auto"]


@given(tables(jobs=(1, 2, 5, 12)))
def test_neh_equals_its_naive_twin(times):
    assert flowgap.solve(Instance.from_times(times), method="neh").schedule.order == naive.neh(times)


@pytest.mark.parametrize("method", SEARCHES)
@given(times=tables())
def test_searches_reach_the_optimum_of_small_instances(method, times):
    result = flowgap.solve(Instance.from_times(times), method=method, iterations=300, threads=1)
    assert result.bound <= naive.optimum(times) == result.value


@pytest.mark.parametrize("method", SEARCHES)
def test_a_seed_and_iterations_fix_the_result(method):
    instance = Instance.from_times(random_times(90, 15))
    first, again, other = (
        flowgap.solve(instance, method=method, iterations=150, seed=seed, threads=1) for seed in (1, 1, 2)
    )
    assert (first.schedule.order, first.stats) == (again.schedule.order, again.stats)
    if method != "auto":  # whose beam uses no random numbers
        assert (first.stats["iterations"], first.schedule.order != other.schedule.order) == (150, True)
    assert first.value < flowgap.solve(instance, method="neh").value


def test_each_thread_does_the_iterations():
    assert flowgap.solve("ta051", method="ig", iterations=50, threads=3).stats["iterations"] == 150


@pytest.mark.parametrize("scale", [14, 15, 16, 17, 18])
def test_a_hot_search_cannot_overflow_narrow_lanes(scale):
    """Makespans lie around 2¹⁶, and the supervisor's checker recomputes whatever the lanes claim."""
    times = scale * random_times(30, 10) * 3 // 2 + np.eye(30, 10, dtype=int)
    hot = {"temperature": 1e6, "final_temperature": 1e6, "reach": 1, "span": 4, "d": 4}
    result = flowgap.solve(Instance.from_times(times), method="ig", parameters=hot, iterations=500, threads=1)
    assert result.value == naive.makespan(times, result.schedule.order)


def test_auto_stops_when_the_bound_is_met():
    result = flowgap.solve("ta001", iterations=10**15)
    assert (result.value, result.bound, result.gap, result.status) == (1278, 1278, 0, "optimal")


def test_acceptance_follows_metropolis():
    random = rng.generator(0)
    assert np.mean([rng.accepts(random, 3, 2.0) for _ in range(20000)]) == pytest.approx(np.exp(-1.5), abs=0.01)
    assert rng.accepts(random, 0, 0.0)
    assert not rng.accepts(random, 1, 0.0)
