"""A line solved as a hybrid shop begins with the permutation shop's plan. `solve` has the checker confirm each."""

from dataclasses import replace

import numpy as np
import pytest

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.auto import one_order
from flowgap.core.checking import checker
from flowgap.core.problem.problem import Problem
from flowgap.core.timing import earliest

import naive_hybrid
from ruled_shops import any_mix, objective_for, ruled_shop
from strategies import random_times, run_on
from sweeps import each_seed


def both(instance, **options):
    options = {"iterations": 150, "threads": 1, "then": "none"} | options
    return [flowgap.solve(instance, shop=shop, **options) for shop in ("hybrid", "permutation")]


def test_overtaking_lowers_the_makespan_of_a_plain_line_and_repeats_with_its_seed():
    instance = Instance.from_times(random_times(26, 15))
    (free, one), (again, _) = both(instance), both(instance)
    assert free.value < one.value
    assert free.to_dict()["operations"] == again.to_dict()["operations"]


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "makespan + flowtime"])
def test_a_free_order_is_never_worse_with_setups_and_releases(objective):
    free, one = both(flowgap.generate(27, 4, machines=1, seed=3), objective=objective)
    assert free.value <= one.value


def test_a_free_order_is_never_worse_under_further_rules():
    instance = flowgap.generate(27, 4, machines=1, seed=4)
    instance = replace(instance, stages=[replace(stage, buffer=1) for stage in instance.stages])
    free, one = both(instance, objective="tardiness")
    assert free.value <= one.value


@each_seed(25, narrow=8)
def test_a_plan_with_one_order_is_passed_on_valid_and_with_its_value(seed):
    rules = tuple(rule for rule in any_mix(seed)[1] if rule != "no-idle")
    instance, objective = ruled_shop(seed, "permutation", rules, 6, 3), objective_for(seed, "permutation", rules)
    narrow, wide = Problem.of(instance, "permutation", objective), run_on(instance, "hybrid", objective)
    found = earliest.valued(narrow, np.arange(6))
    one_order._Relay(wide.budget, narrow, wide).offer(*found)
    conflicts = checker.conflicts(wide.problem, earliest.of_incumbent(wide.problem, wide.board.best))
    assert wide.board.best.value == found.value
    assert not conflicts or checker.conflicts(narrow, earliest.of_incumbent(narrow, found))


@pytest.mark.parametrize(("objective", "machines"), [("makespan", 3), ("flowtime", 2)])
def test_on_a_short_line_one_order_is_as_good_as_any(objective, machines):
    for seed in range(10):
        instance = Instance.from_times(np.random.default_rng(seed).integers(0, 6, (4, machines)))
        assert one_order._is_enough(Problem.of(instance, "hybrid", objective))
        optima = {naive_hybrid.least(instance, shop, objective) for shop in ("hybrid", "permutation")}
        assert len(optima) == 1
    assert not one_order._is_enough(Problem.of(Instance.from_times(random_times(4, machines + 1)), "hybrid", objective))


def test_the_proof_for_a_short_line_is_taken_over():
    free, one = both(Instance.from_times(random_times(60, 3)), iterations=2000)
    assert (free.status, free.value) == ("optimal", one.value)


def test_a_line_that_has_no_plan_with_one_order_may_have_one_without():
    stages = [Stage([Machine([1, 1])], min_wait=[5, 0]), Stage([Machine([1, 1])])]
    free, one = both(Instance([Job(deadline=7), Job(deadline=3)], stages))
    assert (free.value, one.status) == (7, "infeasible")


def test_a_given_plan_in_which_jobs_overtake_is_not_lost():
    instance = Instance.from_times(random_times(26, 15))
    good = flowgap.solve(instance, shop="hybrid", iterations=500, threads=1)
    assert flowgap.solve(instance, shop="hybrid", iterations=3, threads=1, from_plan=good).value <= good.value
