"""Permutation and no-wait shops with every objective and every field."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap.auto import general
from flowgap.core.arrays import NEVER
from flowgap.core.run import Incumbent
from flowgap.core.timing.plant import plant_of
from flowgap.heuristics.general.chain import keep, new_chain, price
from flowgap.models.general import orders

import naive_hybrid as naive
from in_process import Recorder
from strategies import GOALS, hybrid_shops, random_times, run_on
from sweeps import examples

lines = hybrid_shops(jobs=(1, 2, 3, 4, 5, 5), stages=(1, 2, 3, 4), machines=(1,))
shops, goals = st.sampled_from(["permutation", "no-wait"]), st.sampled_from(GOALS)


@examples(300)
@given(lines, shops, goals, st.sampled_from(["auto", "enumerate", "anneal"]))
def test_the_optimum_is_that_of_enumeration(instance, shop, goal, method):
    result = flowgap.solve(instance, shop=shop, objective=goal[0], lambda_=goal[1], method=method, iterations=400)
    assert result.value == float(naive.best_order(instance, shop, *goal))
    assert result.status == "optimal" or method == "anneal"


@examples(200)
@given(lines, shops, goals)
def test_cp_sat_finds_and_proves_the_optimum_from_the_order_given(instance, shop, goal):
    problem, link = run_on(instance, shop, goal[0], lambda_=goal[1]).problem, Recorder()
    orders.solve(link, problem, Incumbent(NEVER, np.arange(len(instance.jobs))))
    optimum = naive.best_order(instance, shop, *goal) / problem.unit
    assert min(link.sent["offer"]) == max(link.sent["prove"]) == optimum


@examples(150)
@given(lines, shops, goals)
def test_the_plain_shop_never_bounds_above_the_optimum(instance, shop, goal):
    run = run_on(instance, shop, goal[0], iterations=100, lambda_=goal[1])
    general._solve_plain_shops(run, memory=1)
    assert run.board.bound * run.problem.unit <= naive.best_order(instance, shop, *goal)


@examples(400)
@given(hybrid_shops(jobs=(6, 12), stages=(1, 3, 5), machines=(1,)), shops, goals)
def test_a_change_is_priced_exactly_and_refused_only_if_it_costs_more_than_allowed(instance, shop, goal):
    problem, random = run_on(instance, shop, goal[0], lambda_=goal[1]).problem, np.random.default_rng(0)
    chain = new_chain(plant_of(problem.ticks), problem.costs, shop == "no-wait", np.arange(len(instance.jobs)))
    for _ in range(12):
        first, stop = sorted(random.choice(len(chain.jobs) + 1, 2, replace=False))
        random.shuffle(chain.jobs[first:stop])
        value = naive.value(instance, *goal, naive.in_order(instance, shop, chain.jobs)) / problem.unit
        change = value - int(chain.tally[0]["value"])
        assert price(chain, first, stop, float(change)) == change
        keep(chain, first)


@pytest.mark.parametrize("shop", ["permutation", "no-wait"])
def test_the_fast_methods_prove_a_makespan_that_is_asked_for_under_another_name(shop):
    instance = flowgap.Instance.from_times(random_times(28, 4), due=[500] * 28)
    result = flowgap.solve(instance, shop=shop, objective="makespan-tardy", lambda_=1, time_limit=60)
    assert (result.status, result.value) == ("optimal", flowgap.solve(instance, shop=shop, time_limit=60).value)
