"""What must hold of every entry in the method table, for each objective that it takes."""

from functools import cache

import numpy as np
import pytest

import flowgap
from flowgap import Instance
from flowgap.core.problem.instance import parts_of
from flowgap.methods.table import METHODS

import naive_hybrid as naive
from strategies import hybrid_shop, random_times
from sweeps import SWEEPS, sample, sweep

pytestmark = pytest.mark.usefixtures("solvers_in_process")
SEEDS = range(5)


def each(*kinds):
    methods = [method for method in METHODS if method.kind in kinds]
    return pytest.mark.parametrize("method", methods, ids=lambda method: f"{method.shop}-{method.name}")


@cache  # so that all methods share one enumeration of each
def plain_shop(seed):
    return Instance.from_times(random_times(*[(5, 3), (1, 2), (6, 4), (4, 1), (2, 5)][seed], seed) // 9)


def cases(method, draw=0):
    """Small instances with all the data that the method honours, for each of its objectives, with the optimum."""
    objectives = method.to_dict()["objectives"]
    for objective in objectives:
        for seed in sample(SEEDS, narrow=1 if len(objectives) > 2 else 2, seed=(method.name, objective, draw)):
            if method.shop == "hybrid":
                instance = hybrid_shop(seed, (2, 3, 3, 4), (1, 2, 3), (1, 2))
            elif "skips" in method.support.rules and seed % 2:
                instance = hybrid_shop(seed, (3, 4, 5), (2, 3), (1,))
            else:
                instance = plain_shop(seed)
            optimum = naive.least(instance, method.shop, objective, 0.05)
            yield instance, {"shop": method.shop, "objective": objective, "lambda_": 0.05}, float(optimum)


def transformed(instance, order, factor):
    """With the jobs in another order, and every time multiplied."""
    return Instance(*parts_of(instance).only(order).retimed(lambda times: factor * times).unnamed())


@each("auto", "heuristic", "exact")
@sweep
def test_the_schedule_is_valid_and_the_optimum_lies_between_bound_and_value(method):
    for instance, problem, optimum in cases(method):
        result = flowgap.solve(instance, **problem, method=method.name, iterations=20, threads=1)
        assert flowgap.check(instance, result.to_dict()).value == result.value
        assert result.bound <= optimum <= result.value


@each("auto", "exact", "bound")
@sweep
def test_no_bound_passes_the_optimum(method):
    for instance, problem, optimum in cases(method):
        assert flowgap.bound(instance, **problem, method=method.name, threads=1).value <= optimum


@each("auto", "heuristic", "exact")
@sweep
def test_a_seed_and_iterations_fix_the_result(method):
    runs_cp_sat_for_seconds = method.shop == "hybrid" and method.name in ("auto", "cp-sat")
    size = (5, 2) if method.name == "mip" or (runs_cp_sat_for_seconds and SWEEPS == "narrow") else (12, 5)
    instance = flowgap.generate(*size) if method.shop == "hybrid" else Instance.from_times(random_times(*size))
    for objective in method.support.objectives[:2]:
        options = {"shop": method.shop, "objective": objective, "method": method.name, "threads": 1}
        first, second = (flowgap.solve(instance, **options, seed=3, iterations=4).to_dict() for _ in range(2))
        assert first | {"seconds": 0} == second | {"seconds": 0}


@each("auto", "exact")
@pytest.mark.parametrize("factor", [1, 0.25, 3000])
@sweep
def test_the_optimum_is_proved_however_the_jobs_are_ordered_and_the_times_scaled(method, factor):
    for instance, problem, optimum in cases(method, draw=factor):
        if factor == 1 or problem["objective"] not in (
            "makespan-tardy",
            "tardy-jobs",
        ):  # a count of jobs does not scale
            other = transformed(instance, np.random.default_rng(0).permutation(len(instance.jobs)), factor)
            result = flowgap.solve(other, **problem, method=method.name, time_limit=600, threads=1)
            assert (result.status, result.value) == ("optimal", pytest.approx(factor * optimum))
