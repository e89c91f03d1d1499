"""The permutation shop's bounds on the makespan that make use of setups, blocking and no-idle."""

import random
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest

import flowgap
from flowgap import FamilySetups, Instance, Job, Machine, Stage
from flowgap.auto.ruled_makespan import bound_makespan
from flowgap.bounds.arborescence import arborescence
from flowgap.bounds.permutation import offsets
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Board, Run
from flowgap.core.runtime.budget import Budget
from flowgap.methods.table import call, serves

from naive_rules import optimum
from ruled_shops import instance_of, ruled_document, rules_of
from sweeps import sample, sweep

METHODS = ("neighbours", "both-ends", "offsets")
VARIANTS = ("setups", "setups-ahead", "buffers", "no-idle")


def proved(instance, name, iterations=200):
    """By one method, or by all that `auto` has."""
    problem, budget = Problem.of(instance), Budget(iterations=iterations)
    run = Run(problem, budget, Board(budget))
    bound_makespan(run) if name == "auto" else call(name, run)
    return run.board.bound * problem.unit


def variant(rule, jobs, machines, seed=0, share=1.0, factor=1):
    """A shop as in the benchmark sets, with the rule at about a `share` of its stages."""
    draw = np.random.default_rng(seed)
    times = draw.integers(1, 100 * factor, (machines, jobs))

    def fields():
        if rule in ("buffers", "no-idle"):
            return {"buffer": 0} if rule == "buffers" else {"no_idle": True}
        setups = draw.integers(1, 50 * factor, (jobs, jobs)) * (1 - np.eye(jobs, dtype=int))
        return {"setups": setups, "setup_ahead": rule == "setups-ahead"}

    stages = [Stage([Machine(row)], **(fields() if draw.random() < share else {})) for row in times]
    return Instance([Job() for _ in range(jobs)], stages)


def best_makespan(instance):
    """Every order is timed at once, an operation at a time. It takes the shops of `variant`."""
    orders, times = np.array(list(permutations(range(len(instance.jobs))))), np.asarray(instance.times, dtype=np.int64)
    ends = np.zeros((len(instance.stages), *orders.T.shape), dtype=np.int64)  # [machine, position, order]
    while True:
        before = ends.copy()
        for (k, jobs), (i, stage) in product(enumerate(orders.T), enumerate(instance.stages)):
            setup = np.asarray(stage.setups, np.int64)[orders[:, k - 1], jobs] if k and stage.setups is not None else 0
            free, arrival = ends[i, k - 1] * (k > 0), ends[i - 1, k] * (i > 0)
            if k and stage.buffer == 0 and i + 1 < len(ends):
                free = ends[i + 1, k - 1] - times[orders[:, k - 1], i + 1]
            start = np.maximum(free + setup, arrival + (0 if stage.setup_ahead else setup))
            ends[i, k] = np.maximum(ends[i, k], start + times[jobs, i])
            if stage.no_idle and k + 1 < len(orders.T):
                ends[i, k] = np.maximum(ends[i, k], ends[i, k + 1] - times[orders[:, k + 1], i])
        if (ends == before).all():
            return ends[-1, -1].min()


@pytest.mark.parametrize("rule", VARIANTS)
@pytest.mark.parametrize("share", [1, 0.5])
@sweep
def test_no_bound_passes_the_best_order(rule, share, monkeypatch):
    for seed in sample(range(12), narrow=3, seed=(rule, share)):
        monkeypatch.setattr(offsets, "_EDGE", 1 + seed % 3)  # or so few jobs would leave no middle
        instance = variant(rule, 1 + seed // 2, 1 + seed % 5, seed, share, factor=10**10 if seed == 8 else 1)
        assert 0 < max(proved(instance, name) for name in (*METHODS, "auto")) <= best_makespan(instance), seed


@pytest.mark.slow
@sweep
def test_no_bound_passes_the_optimum_beside_any_other_rule():
    pairs = [pair for pair in combinations(rules_of("permutation"), 2) if set(pair) & set(VARIANTS)]
    mixes = [*pairs, VARIANTS[1:], (*VARIANTS[1:], "min-waits", "machine-setups")]
    cases, tried = sample([*product(range(12), mixes)], narrow=10), 0
    for seed, rules in cases:
        document, draw = ruled_document(seed, "permutation", rules), random.Random(f"{seed} {rules}")
        for machine in (stage["machines"][0] for stage in document["stages"]):
            machine["times"] = [draw.randint(0, 5) if time is None else time for time in machine["times"]]
        if (best := optimum(document, "permutation", "makespan")) is not None:
            assert all(proved(instance_of(document), name) <= best for name in (*METHODS, "auto")), (seed, rules)
            tried += 1
    assert tried > len(cases) / 2


@pytest.mark.parametrize("rule", VARIANTS[1:])
def test_the_rule_raises_the_bound_above_a_plain_schedule(rule):
    instance = variant(rule, 80, 10)
    plain = flowgap.solve(Instance.from_times(instance.times), method="ig", iterations=20, threads=1)
    assert flowgap.solve(instance, iterations=100, threads=1).bound > plain.value


@pytest.mark.parametrize("rule", VARIANTS[1:])
def test_a_rule_that_hardly_binds_leaves_the_plain_optimum_as_a_bound(rule):
    instance = variant(rule, 12, 8)
    plain = flowgap.solve(Instance.from_times(instance.times), method="bnb", threads=1)
    stages = [replace(instance.stages[0], name=None), *plain.instance.stages[1:]]
    assert proved(replace(plain.instance, stages=stages), "auto", 1000) >= plain.value


@pytest.mark.parametrize("rule", VARIANTS[1:])
def test_a_heuristic_too_gets_a_higher_bound_than_in_the_plain_shop(rule):
    instance = variant(rule, 40, 8)
    plain = flowgap.bound(Instance.from_times(instance.times), method="two-machine")
    assert flowgap.solve(instance, method="weave", iterations=40, threads=1).bound > plain.value


def test_the_shortest_setups_come_on_top_of_the_plain_optimum():
    plain = flowgap.solve(Instance.from_times(variant("buffers", 9, 6).times), method="bnb", threads=1)
    stages = [replace(stage, setups=1 - np.eye(9), setup_ahead=True) for stage in plain.instance.stages]
    assert proved(replace(plain.instance, stages=stages), "auto", 1000) == plain.value + 8


def test_every_family_must_be_reached():
    setups = FamilySetups(list("abc"), 7 * (1 - np.eye(3)), list("abc" * 10))
    instance = Instance([Job() for _ in range(30)], [Stage([Machine([2] * 30)], setups=setups)])
    assert proved(instance, "neighbours") >= 30 * 2 + 2 * 7


@pytest.mark.parametrize("rule", ["setups-ahead", "buffers"])
@pytest.mark.parametrize("share", [1, 0.5])
def test_both_ends_reaches_the_optimum_of_a_few_jobs(rule, share):
    for seed in range(8):
        instance = variant(rule, 2 + seed % 5, 2 + seed % 4, seed, share, factor=10**6 if seed == 4 else 1)
        assert proved(instance, "both-ends", 10**6) == best_makespan(instance), seed


def test_a_pause_after_a_job_is_taken_does_not_hold_the_machine_that_it_blocked():
    stages = [Stage([Machine([1, 20])], buffer=0), Stage([Machine([5, 1], down=[[2, 12]])])]
    instance = Instance([Job(), Job()], stages)
    assert proved(instance, "both-ends") == flowgap.check(instance, sequence="1 2").value == 22


def test_offsets_is_exact_for_two_machines():
    instance = variant("no-idle", 6, 2)
    assert proved(instance, "offsets") == best_makespan(instance)


def test_an_arborescence_is_the_cheapest_tree_with_one_branch_from_the_last_stop():
    for seed in range(30):
        costs = np.random.default_rng(seed).integers(0, 3 + seed, (5, 5))
        trees = (np.array([*before, 4]) for before in product(range(5), repeat=4) if before.count(4) == 1)
        cheapest = min(costs[tree[:4], range(4)].sum() for tree in trees if (tree[tree][tree[tree]] == 4).all())
        assert arborescence(costs, Budget()) == cheapest


@pytest.mark.parametrize("name", METHODS)
def test_a_skip_is_refused(name):
    assert not serves(name, Problem.of(Instance.from_times([[1, None], [2, 3]])))


@pytest.mark.parametrize(
    ("name", "rule"), [("neighbours", "buffers"), ("both-ends", "buffers"), ("offsets", "no-idle")]
)
def test_with_no_time_thousands_of_jobs_get_the_busiest_machine(name, rule):
    instance = variant(rule, 2500, 3)
    assert flowgap.bound(instance, method=name, time_limit=0).value > instance.times.sum(axis=0).max()
