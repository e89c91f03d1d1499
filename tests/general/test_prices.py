"""Machine prices and the two ways of branching under them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.bounds.families import families_of
from flowgap.bounds.prices.ascent import Steps, Tariff, ascend
from flowgap.bounds.prices.market import Market
from flowgap.bounds.prices.rounds import Rounds
from flowgap.core.problem.instance import ticks_of
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import Windows
from flowgap.methods.table import call

from naive_hybrid import least
from strategies import ENDLESS, SUMMED, hybrid_shops, random_times, run_on, small_shops
from sweeps import examples, sweep, width


@examples(300)
@given(small_shops, st.sampled_from(SUMMED), st.sampled_from([1, 1, 2, 3, 7, 40]), st.sampled_from([32, 128]))
def test_any_prices_on_any_exact_grid_give_a_bound(case, objective, cell, cells):
    """The grid may be far too coarse or too short, and the prices tuned on it or drawn at random."""
    problem = run_on(*case, objective).problem
    windows = Windows.of(problem.ticks)
    families = [families_of(problem.ticks, windows, stage) for stage in range(len(windows.visits))]
    market = Market.of(problem, windows, families, cell, cells)
    rounds, money = Rounds(market.grid(1)), float(market.scale) * max(problem.coefficients.values())
    free, random = Tariff.free(rounds), np.random.default_rng(0)
    tuned = ascend(rounds, free, Steps(money * cell / 4, money * cell / 4, money, 0.01), Budget(), 150).tariff
    drawn = [
        Tariff(*(random.exponential(size, each.shape).astype(np.float32) for each in free)) for size in (money, 1e12)
    ]
    for tariff in (free, tuned, *drawn):
        assert rounds.play(*tariff, Budget()) / market.scale * problem.unit <= least(*case, objective)


@examples(60)
@given(hybrid_shops(jobs=(3, 6), machines=(1, 2)), st.sampled_from(SUMMED[:3]))
def test_each_job_finds_its_cheapest_path(instance, objective):
    """Against every choice of machines and every start, from the numbers that are kept with the bound."""
    run = run_on(instance, "hybrid", objective, iterations=300)
    call("prices", run)
    found, ticks, windows = run.board.multipliers, run.problem.ticks, Windows.of(run.problem.ticks)
    if found is None or found.cell > 1:
        return
    horizon = found.origin + found.prices.shape[1] + 2 * run.problem.horizon + 1
    tolled = np.cumsum(np.diff(found.rows)[ticks.first_machines] > 1) - 1
    for job, paid in enumerate(found.paid):
        reach = np.where(np.arange(horizon) >= ticks.release[job], 0.0, np.inf)
        for stage in np.flatnonzero(windows.visits[:, job]):
            after, usable = np.full(horizon, np.inf), [m for m in ticks.machines_of(stage) if ticks.times[job, m] >= 0]
            tolls = np.zeros(horizon)
            if found.rows[usable[0] + 1] - found.rows[usable[0]] > 1:
                for (first, stop), toll in zip(found.stretches, found.tolls[tolled[stage], job], strict=True):
                    tolls[found.origin + first : found.origin + stop] += toll
            for machine in usable:
                length, row = (
                    windows.lengths[job, machine],
                    found.prices[found.rows[machine] + found.families[job, stage]],
                )
                until = np.cumsum(np.r_[np.zeros(found.origin + 1), row, np.zeros(horizon)])
                first = max(
                    ticks.available[machine], windows.arrivals[stage, job], windows.arrivals[stage + 1, job] - length
                )
                starts = np.arange(first, horizon - length)
                cost = reach[starts] + tolls[starts] + until[starts + length] - until[starts]
                after[starts + length] = np.minimum(after[starts + length], cost)
            reach = np.minimum.accumulate(after)
        late = np.arange(horizon) - (ticks.release if objective == "flowtime" else ticks.due)[job]
        own = late > 0 if objective == "tardy-jobs" else ticks.weight[job] * late.clip(0).astype(float)
        assert paid == (reach + own * float(found.scale)).min()


def two_colours(count):
    colour = np.arange(count) % 2
    return Stage([Machine([10] * count)], setups=50 * (colour[:, None] != colour))


@pytest.mark.parametrize("diagonal", [0, 7])
def test_families_are_found_whatever_the_diagonal_holds(diagonal):
    random = np.random.default_rng(1)
    family, between = random.integers(0, 5, 60), random.integers(10, 50, (5, 5))
    setups = between[np.ix_(family, family)]
    np.fill_diagonal(setups, diagonal)
    ticks = ticks_of(Instance([Job()] * 60, [Stage([Machine([1] * 60)], setups=setups)]))
    found = families_of(ticks, Windows.of(ticks), 0)
    assert found.count == len(set(zip(found.of_job, family, strict=True))) == 5


def test_tolls_make_a_machine_pay_for_a_changeover():
    """Ten jobs of one colour, a changeover and the other ten. With no changeover the flow time would be 2100."""
    instance = Instance([Job()] * 20, [two_colours(20)])
    assert 2300 < flowgap.bound(instance, objective="flowtime", method="prices", **ENDLESS).value <= 2600
    assert flowgap.bound(instance, objective="setup-time", method="changeovers", **ENDLESS).value == 50


@pytest.mark.parametrize("factor", [1, 0.000137, 10**3 + 1])
def test_prices_reach_smiths_rule_on_one_machine_in_any_unit(factor):
    times, weights = random_times(30, 1)[:, 0], 1 + np.arange(30) % 3
    order = np.argsort(times / weights)
    best = factor * (weights[order] @ np.cumsum(times[order]))
    instance = Instance.from_times(np.round(times[:, None] * factor, 6), weight=weights, release=[0.000001] * 30)
    assert 0.99 * best < flowgap.bound(instance, objective="flowtime", method="prices", **ENDLESS).value <= best + 1e-6


def test_threads_do_not_change_the_prices(monkeypatch):
    monkeypatch.setattr("flowgap.bounds.prices.rounds._WORTH_THREADS", 0)
    runs = [replace(run_on(flowgap.generate(20, 3), "hybrid", "flowtime", 3000), threads=count) for count in (1, 3)]
    for run in runs:
        call("prices", run)
    assert runs[0].board.bound == runs[1].board.bound > 0


def test_the_prices_stay_on_the_result_and_show_the_bottleneck():
    instance = Instance.from_times(random_times(30, 3) * [0.25, 1, 0.25], due=[300] * 30)
    result = flowgap.solve(instance, shop="hybrid", objective="tardiness", iterations=3000, threads=1)
    prices = result.prices.to_frame()
    assert (result.bound_method, prices.groupby("machine")["price"].mean().idxmax()) == ("prices", "M2")
    assert 15 < prices["price"].max() <= 30  # a delay at the start holds up at most every job
    assert result.to_dict()["bound_method"] == "prices"
    assert "prices" not in result.to_dict()


@examples(150)
@given(
    hybrid_shops(jobs=(3, 4, 5), machines=(1,)), st.sampled_from(["permutation", "no-wait"]), st.sampled_from(SUMMED)
)
def test_prefixes_close_the_gap_of_a_small_line_with_no_changeovers(instance, shop, objective):
    instance = Instance(instance.jobs, [replace(stage, setups=None) for stage in instance.stages])
    proved = flowgap.bound(instance, shop=shop, objective=objective, method="prefixes", time_limit=600, threads=2)
    assert proved.value == float(least(instance, shop, objective)) or proved.prices is None


@sweep
def test_splits_raise_the_bound_of_prices_and_stay_below_the_optimum():
    options, family, raised = {"shop": "hybrid", "objective": "flowtime + setup-time", **ENDLESS}, np.arange(7) % 3, 0
    for seed in (seeds := range(width(6))):
        drawn = flowgap.generate(7, 2, machines=(1, 2), seed=seed)
        stages = [replace(stage, setups=stage.setups[np.ix_(family, family)]) for stage in drawn.stages]
        plain, split, best = (
            flowgap.bound(Instance(drawn.jobs, stages), method=method, **options).value
            for method in ("prices", "splits", "enumerate")
        )
        assert max(plain, split) <= best
        raised += split > plain
    assert raised >= len(seeds) / 2


@pytest.mark.parametrize("useless", [Machine([10**12] * 20), Machine([10] * 20, available=10**12)])
def test_a_machine_that_is_far_too_slow_or_too_late_does_not_stretch_the_grid(useless):
    instance = Instance([Job()] * 20, [Stage([Machine([10] * 20), useless])])
    assert 1900 < flowgap.bound(instance, objective="flowtime", method="prices", **ENDLESS).value <= 2100


@pytest.mark.parametrize("releases", [[10**9] * 21, [0] * 20 + [10**9]])
def test_far_releases_do_not_stretch_the_grid(releases):
    instance = Instance.from_times([[10]] * 21, release=releases)
    proved = flowgap.bound(instance, objective="flowtime", method="prices", **ENDLESS)
    best = 2310 if releases[0] else 2110
    assert 0.95 * best < proved.value <= best
    assert proved.prices.to_frame()["start"].min() == releases[0]


def test_a_bound_that_runs_out_of_memory_does_not_cost_the_plan(monkeypatch, caplog):
    def greedy(*_):
        raise MemoryError

    monkeypatch.setattr(Market, "grid", greedy)
    result = flowgap.solve(flowgap.generate(30, 3), objective="flowtime", iterations=500, threads=1)
    assert (result.stats["iterations"], "memory ran out" in caplog.text) == (500, True)
