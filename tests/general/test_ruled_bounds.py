"""No bound is above the optimum, under any rule or pair of rules."""

import random
from dataclasses import replace

import numpy as np
import pytest

from flowgap.bounds.families import families_of
from flowgap.bounds.prices.ascent import Steps, Tariff, ascend
from flowgap.bounds.prices.routes import RuledMarket
from flowgap.bounds.prices.ruled_rounds import rounds_on
from flowgap.core.data.ticks import Frozen
from flowgap.core.problem.instance import machine_names
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime.budget import Budget
from flowgap.core.timing.windows import Windows
from flowgap.methods.table import call, serves

from naive_rules import optimum
from ruled_shops import OBJECTIVES, any_mix, instance_of, objective_for, rule_sets, ruled_document
from sweeps import sample, sweep, width

BOUNDS = ("stage", "edges", "bottleneck", "changeovers", "prices", "splits")
SUMS = ("flowtime", "flowtime", "tardiness", "tardiness + 2*setup-time + 3*tardy-jobs")


def run_for(problem, iterations=300):
    budget = Budget(iterations=iterations)
    return Run(problem, budget, Board(budget))


def plan_for(problem):
    call("weave", run := run_for(problem, 40))
    return run.board.best


def searched(document, problem):
    """The value of a plan that is nearly always the best; None if it finds none. That is far quicker."""
    return (plan := plan_for(problem)) and plan.value * problem.unit


def enumerated(document, problem):
    return optimum(document, problem.shop, problem.objective.name)


def cases(seeds, best_of, objectives):
    """Every rule alone, and a sweep of the pairs of rules and of larger sets."""
    for seed in seeds:
        mixes = [*rule_sets(2), *(any_mix(40 * seed + turn) for turn in range(40))]
        for shop, rules in [*rule_sets(1), *sample(mixes, seed=(seed, objectives))]:
            document, draw = ruled_document(seed, shop, rules), random.Random(f"{seed} {shop} {rules}")
            problem = Problem.of(instance_of(document), shop, draw.choice(objectives))
            yield problem, best_of(document, problem), (seed, shop, rules)


REFERENCES = [(range(1), searched), pytest.param(range(1, 3), enumerated, marks=pytest.mark.slow)]


def assert_bounds_hold(problem, best, what):
    """Where there is no schedule any bound is true, but none may fail or offer a plan."""
    for name in filter(lambda name: serves(name, problem), BOUNDS):
        advice = call(name, run := run_for(problem))
        assert best is None or run.board.bound * problem.unit <= best, (name, what)
        assert run.board.best is None
        assert name != "bottleneck" or advice is None or problem.has_basic_rules_only


def assert_any_prices_hold(problem, best, what):
    """The grid may be far too coarse or too short, and the prices tuned on it or drawn at random."""
    windows = Windows.of_open_work(problem.ticks)
    if best is None or not windows.visits.any():
        return
    draw = random.Random(str(what))
    families = [families_of(problem.ticks, windows, stage) for stage in range(len(windows.visits))]
    for cell in (1, 2, draw.choice([3, 4, 7, 40])):
        market = RuledMarket.spanning(problem, windows, families, cell, 32, draw.choice([32, 64]))
        rounds, money = rounds_on(market, 1), float(market.scale) * max(problem.coefficients.values())
        free, numbers = Tariff.free(rounds), np.random.default_rng(0)
        tuned = ascend(rounds, free, Steps(money * cell / 4, money * cell / 4, money, 0.01), Budget(), 150).tariff
        drawn = [
            Tariff(*(numbers.exponential(size, each.shape).astype("f") for each in free)) for size in (money, 1e12)
        ]
        for tariff in (free, tuned, *drawn):
            assert market.bound(rounds.play(*tariff, Budget())) * problem.unit <= best, (cell, what)


@sweep
@pytest.mark.parametrize(("seeds", "best_of"), REFERENCES)
def test_no_bound_is_above_the_optimum(seeds, best_of):
    for case in cases(seeds, best_of, OBJECTIVES):
        assert_bounds_hold(*case)


@sweep
@pytest.mark.parametrize(("seeds", "best_of"), REFERENCES)
def test_any_prices_on_any_exact_grid_give_a_bound(seeds, best_of):
    for case in cases(seeds, best_of, SUMS):
        assert_any_prices_hold(*case)


def replanned(problem, plan, now):
    """With what has begun by `now` frozen; and the same as the naive reference takes it."""
    rows, stage_of, names = plan.operations, problem.ticks.stage_of, machine_names(problem.instance)
    stages, stays = stage_of[rows.machine], rows.setup_start < now
    same_job, numbers = rows.job[:, None] == rows.job, np.arange(len(rows.job))
    queued = (rows.machine[:, None] == rows.machine) & (numbers[:, None] > numbers)
    for _ in numbers:
        stays &= ~((queued | same_job & (stages[:, None] > stages)) & ~stays).any(axis=1)
    is_kept = (rows.leave < now) | (same_job & (stages[:, None] < stages) & stays).any(axis=1)
    places = {
        (rows.job[i], stages[i]): (
            names[rows.machine[i]][1],
            queued[i].sum(),
            rows.setup_start[i],
            rows.leave[i] if is_kept[i] else None,
        )
        for i in numbers[stays]
    }
    begun = np.flatnonzero(np.isin(plan.order, rows.job[stays])) if problem.shop != "hybrid" else numbers[:0]
    front = plan.order.ravel()[: begun.max(initial=-1) + 1]
    ticks = replace(problem.ticks, frozen=Frozen(rows.take(stays), now, front))
    return replace(problem, replanned=ticks), {"now": now, "front": front.tolist(), "operations": places}


@sweep
def test_windows_and_bounds_hold_with_frozen_work():
    seeds, tried = range(width(400, narrow=20)), 0
    for seed in seeds:
        (shop, rules), draw = any_mix(seed), random.Random(seed)
        document, objective = ruled_document(seed, shop, rules), draw.choice([*SUMS, objective_for(seed, shop, rules)])
        whole = Problem.of(instance_of(document), shop, objective)
        if whole.ticks.tick != 1 or not (plan := plan_for(whole)):
            continue
        assert_windows_hold(whole, plan)
        problem, frozen = replanned(whole, plan, draw.randint(0, int(plan.operations.end.max(initial=0))))
        if plan := plan_for(problem):
            assert_windows_hold(problem, plan)
        best, tried = optimum(document, shop, objective, frozen), tried + 1
        assert_bounds_hold(problem, best, seed)
        if objective in SUMS:
            assert_any_prices_hold(problem, best, seed)
    assert tried > len(seeds) / 2


def assert_windows_hold(problem, plan):
    rows, ticks, windows = plan.operations, problem.ticks, Windows.of(problem.ticks)
    at = stages, jobs = ticks.stage_of[rows.machine], rows.job
    taken, completions = np.where(ticks.setup_ahead[stages], rows.start, rows.setup_start), np.zeros_like(ticks.due)
    np.maximum.at(completions, jobs, rows.end)
    assert (windows.takes[at] <= taken).all()
    assert (windows.arrivals[stages + 1, jobs] <= rows.end).all()
    assert (windows.stays[at] <= rows.end - taken).all()
    assert (windows.tails[at] <= completions[jobs] - rows.end).all()
    assert (windows.least_setups[at] <= rows.setup).all()
    assert (rows.end <= windows.latest(problem, plan.value)[at]).all()
