"""The general bounds: never above the enumerated optimum, and as tight as they should be."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.auto import general
from flowgap.auto.proving import raise_bound
from flowgap.bounds.bottleneck import subsets, walks
from flowgap.bounds.bottleneck.station import station_of
from flowgap.bounds.families import families_of
from flowgap.bounds.prices.ascent import Steps, Tariff, ascend
from flowgap.bounds.prices.market import Market
from flowgap.bounds.prices.rounds import Rounds
from flowgap.core.arrays import NEVER
from flowgap.core.problem.instance import ticks_of
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import Windows
from flowgap.methods.table import call, serves

import naive_hybrid as naive
from manual import ROOT
from shared_data import DATA, best_known_rows, needs_shared
from strategies import GOALS, hybrid_shops, random_times, run_on, small_shops

SUMMED = [
    "flowtime",
    "tardiness",
    "tardy-jobs",
    "tardiness + 0.1*setup-time",
    "0.3*flowtime + 5*tardy-jobs + setup-time",
]
ENDLESS = {"time_limit": 600, "threads": 1}


def optimum(instance, shop, objective, share=1):
    return min(naive.value(instance, objective, share, ends) for ends in naive.outcomes(instance, shop))


@pytest.mark.parametrize("method", ["prices", "splits", "prefixes", "bottleneck", "changeovers", "edges"])
@settings(max_examples=250)
@given(case=small_shops, goal=st.sampled_from([*GOALS, *((objective, 1) for objective in SUMMED)]))
def test_no_bound_passes_the_optimum(method, case, goal):
    goal = ("setup-time", 1) if method == "changeovers" else goal
    run = run_on(*case, goal[0], iterations=10**5 if method == "splits" else 2000, lambda_=goal[1])
    if serves(method, run.problem):
        call(method, run)
        assert run.board.bound * run.problem.unit <= optimum(*case, *goal)


@settings(max_examples=300)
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
        assert rounds.play(*tariff, Budget()) / market.scale * problem.unit <= optimum(*case, objective)


@settings(max_examples=60)
@given(hybrid_shops(jobs=(3, 6), machines=(1, 2)), st.sampled_from(SUMMED[:3]))
def test_each_job_finds_its_cheapest_path(instance, objective):
    """Against every choice of machines and every start, from the numbers that are kept with the bound."""
    run = run_on(instance, "hybrid", objective, iterations=300)
    call("prices", run)
    found, ticks, windows = run.board.multipliers, run.problem.ticks, Windows.of(run.problem.ticks)
    if found is None or found.cell > 1:
        return
    horizon = found.prices.shape[1] + 2 * run.problem.horizon + 1
    tolled = np.cumsum(np.diff(found.rows)[ticks.first_machines] > 1) - 1
    for job, paid in enumerate(found.paid):
        reach = np.where(np.arange(horizon) >= ticks.release[job], 0.0, np.inf)
        for stage in np.flatnonzero(windows.visits[:, job]):
            after, usable = np.full(horizon, np.inf), [m for m in ticks.machines_of(stage) if ticks.times[job, m] >= 0]
            tolls = np.zeros(horizon)
            if found.rows[usable[0] + 1] - found.rows[usable[0]] > 1:
                for (first, stop), toll in zip(found.stretches, found.tolls[tolled[stage], job], strict=True):
                    tolls[first:stop] += toll
            for machine in usable:
                length, row = (
                    windows.lengths[job, machine],
                    found.prices[found.rows[machine] + found.families[job, stage]],
                )
                until = np.cumsum(np.r_[0, row, np.zeros(horizon)])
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


@settings(max_examples=200)
@given(hybrid_shops(jobs=(3, 4), stages=(1,)), st.sampled_from([goal for goal in GOALS if "+" not in goal[0]]))
def test_bottleneck_is_exact_on_one_stage(instance, goal):
    if goal[0] != "makespan-tardy":
        proved = flowgap.bound(instance, shop="hybrid", objective=goal[0], method="bottleneck", **ENDLESS)
        assert proved.value == float(optimum(instance, "hybrid", goal[0]))


@settings(max_examples=40)
@given(st.integers(0, 99), st.sampled_from(SUMMED), st.sampled_from([1e-3, 100]))
def test_walks_and_short_fronts_stay_below_the_exact_cost_of_a_stage(seed, objective, seconds):
    drawn = flowgap.generate(9, 1, machines=(1, 2), seed=seed)
    jobs = [replace(job, due=job.due // 2) for job in drawn.jobs]
    machines = [replace(each, times=each.times * (np.arange(9) > seed % 3 - 1)) for each in drawn.stages[0].machines]
    problem = run_on(Instance(jobs, [replace(drawn.stages[0], machines=machines)]), "hybrid", objective).problem
    station = station_of(problem.ticks, Windows.of(problem.ticks), 0, problem.costs)
    exact = subsets.least_cost(station, NEVER // 4, Budget())
    assert max(walks.rising_bounds(station, Budget(), seconds), default=0) <= exact
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subsets, "_MOST_PAIRS", 9 << 8)
        assert subsets.least_cost(station, NEVER // 4, Budget()) <= exact


def test_pricing_a_stage_sees_setups_that_have_no_families():
    instance = flowgap.generate(20, 1, machines=1, seed=3)
    walked, simple = (
        flowgap.bound(instance, objective="flowtime", method=m, **ENDLESS) for m in ("bottleneck", "stage")
    )
    best = flowgap.solve(instance, objective="flowtime", method="anneal", iterations=3000, threads=1)
    assert simple.value < 0.95 * best.value < walked.value <= best.value


def test_the_dye_houses_optimum_is_proved_from_the_jets_and_the_stenter():
    proved = flowgap.bound(ROOT / "examples" / "dye-house.xlsx", objective="tardiness", method="bottleneck", **ENDLESS)
    assert proved.value == 415


@settings(max_examples=150)
@given(
    hybrid_shops(jobs=(3, 4, 5), machines=(1,)), st.sampled_from(["permutation", "no-wait"]), st.sampled_from(SUMMED)
)
def test_prefixes_close_the_gap_of_a_small_line_with_no_changeovers(instance, shop, objective):
    instance = Instance(instance.jobs, [replace(stage, setups=None) for stage in instance.stages])
    proved = flowgap.bound(instance, shop=shop, objective=objective, method="prefixes", time_limit=600, threads=2)
    assert proved.value == float(optimum(instance, shop, objective)) or proved.prices is None


@settings(max_examples=100)
@given(st.integers(0, 999), st.sampled_from([1, 9, 99]))
def test_the_positional_bound_on_tardiness_is_at_most_the_optimum(seed, longest):
    random = np.random.default_rng(seed)
    times = random.integers(0, longest + 1, (5, random.integers(1, 5)))
    due = np.where(random.random(5) < 0.2, None, random.integers(-longest, 4 * longest, 5))
    instance = Instance.from_times(times, due=due)
    proved = flowgap.bound(
        instance, objective="tardiness", method="lp-lagrangian", parameters={"steps": 100}, **ENDLESS
    )
    assert proved.value <= optimum(instance, "permutation", "tardiness")


@pytest.mark.parametrize("seed", range(3))
def test_the_positional_bound_on_tardiness_reaches_the_lp(seed):
    times, due = random_times(20, 5, seed), np.random.default_rng(seed).integers(600, 900, 20).tolist()
    model = flowgap.positional(Instance.from_times(times))
    model.late = pyo.Var(model.positions, domain=pyo.NonNegativeReals)
    model.dates = pyo.Constraint(
        model.positions,
        rule=lambda _, k: model.late[k] >= model.C[k, 5] - sum(due[j - 1] * model.at[j, k] for j in model.jobs),
    )
    model.value.set_value(sum(model.late.values()))
    model.at.domain = pyo.UnitInterval
    relaxed = flowgap.solve_model(model, time_limit=600).value
    proved = flowgap.bound(
        Instance.from_times(times, due=due), objective="tardiness", method="lp-lagrangian", **ENDLESS
    )
    assert proved.value >= 0.99 * relaxed > 0


@settings(max_examples=150)
@given(small_shops, st.sampled_from(GOALS))
def test_what_auto_adds_up_is_at_most_the_optimum(case, goal):
    run = run_on(*case, goal[0], iterations=3000, lambda_=goal[1])
    general.quick_bound(run)
    raise_bound(run, 1, *(general._positions(run) if case[1] != "hybrid" else ()))
    assert run.board.bound * run.problem.unit <= optimum(*case, *goal)


@needs_shared
@pytest.mark.slow
def test_no_bound_passes_a_best_known_tardiness():
    for row in best_known_rows("tardiness_total_tardiness"):
        proved = flowgap.bound(
            DATA / "tardiness" / f"{row['instance']}.txt", objective="tardiness", time_limit=0.7, threads=1
        )
        assert proved.value <= int(row["upper_bound"]), row["instance"]


@settings(max_examples=80)
@given(st.integers(0, 999), st.sampled_from([goal[0] for goal in GOALS]), st.booleans())
def test_following_the_bottleneck_is_exact_on_two_stages_if_it_is_the_first(seed, objective, has_schedule):
    drawn = flowgap.generate(6, 2, machines=(1, 2), seed=seed)
    first = replace(
        drawn.stages[0], machines=[replace(each, times=4 * each.times) for each in drawn.stages[0].machines]
    )
    instance = Instance(drawn.jobs, [first, drawn.stages[1]])
    best = flowgap.solve(instance, shop="hybrid", objective=objective, method="enumerate", **ENDLESS)
    run = run_on(instance, "hybrid", objective)
    if has_schedule:
        call("spt" if serves("spt", run.problem) else "refine", run.within(Budget(iterations=0)))
    call("bottleneck", run)
    proved = float(run.board.bound * run.problem.unit)
    assert proved == best.value if objective in ("flowtime", "makespan") else proved <= best.value


@pytest.mark.parametrize("seed", range(6))
def test_splits_raise_the_bound_of_prices_and_stay_below_the_optimum(seed):
    drawn, family = flowgap.generate(7, 2, machines=(1, 2), seed=seed), np.arange(7) % 3
    stages = [replace(stage, setups=stage.setups[np.ix_(family, family)]) for stage in drawn.stages]
    options = {"shop": "hybrid", "objective": "flowtime + setup-time", **ENDLESS}
    plain, split, best = (
        flowgap.bound(Instance(drawn.jobs, stages), method=method, **options)
        for method in ("prices", "splits", "enumerate")
    )
    assert plain.value < split.value <= best.value


def test_tardy_jobs_are_counted_in_each_period():
    """Two rushes, far apart. In each only one of three jobs can be on time."""
    instance = Instance.from_times([[10]] * 6, release=[0] * 3 + [500] * 3, due=[10] * 3 + [510] * 3)
    assert flowgap.bound(instance, objective="tardy-jobs", method="stage", **ENDLESS).value == 4
