import numpy as np
import pytest
from hypothesis import given

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.core.problem.instance import ticks_of
from flowgap.heuristics import rules
from flowgap.heuristics.hybrid.constructions import DISPATCHING, FLOW_SHOP, neh, representatives
from flowgap.heuristics.hybrid.decoder import decode, decoder_for
from flowgap.heuristics.hybrid.genetic import opx, pmx
from flowgap.heuristics.moves import move

import naive
import naive_hybrid
from strategies import PUBLISHED_GOALS, hybrid_shops, run_on
from sweeps import examples

ONE, TWO = np.arange(1, 10), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4])
SHOP = flowgap.generate(14, 4, seed=2)
DUAL = {"objective": "makespan-tardy", "lambda_": 0.05}


def solved(method, iterations=None, seed=0, **parameters):
    return flowgap.solve(
        SHOP, method=method, parameters=parameters, iterations=iterations, seed=seed, threads=1, **DUAL
    )


def test_the_papers_crossovers():
    children, marks = np.zeros((2, 9), dtype=np.int64), np.zeros(10, dtype=np.int64)
    pmx(ONE, TWO, 3, 7, children[0], marks)
    pmx(TWO, ONE, 3, 7, children[1], marks)
    assert children.tolist() == [[1, 7, 3, 8, 2, 6, 5, 4, 9], [9, 3, 2, 4, 5, 6, 7, 1, 8]]
    opx(ONE, TWO, 3, 7, children, marks)
    assert children.tolist() == [[9, 3, 8, 4, 5, 6, 7, 2, 1], [1, 2, 7, 3, 8, 6, 5, 9, 4]]


@pytest.mark.parametrize(
    ("shift", "source", "target", "expected"),
    [(True, 2, 7, "487316925"), (True, 7, 2, "469873125"), (False, 1, 3, "894731625")],
)
def test_the_papers_moves(shift, source, target, expected):
    sequence = np.array([4, 9, 8, 7, 3, 1, 6, 2, 5])
    move(sequence, shift, source - 1, target - 1)
    assert "".join(map(str, sequence)) == expected


@pytest.mark.parametrize(("objective", "share"), PUBLISHED_GOALS)
@examples(40)
@given(instance=hybrid_shops(jobs=(1, 3, 9)))
def test_the_decoder_equals_its_naive_twin(objective, share, instance):
    run, sequence = run_on(instance, "hybrid", objective, lambda_=share), np.arange(len(instance.jobs))[::-1].copy()
    for part in (sequence, sequence[:2]):
        assert decode(decoder_for(run.problem, "both"), part) * run.problem.unit == naive_hybrid.decoded(
            instance, objective, share, part
        )


def test_neh_equals_its_naive_twin():
    run, expected = run_on(SHOP, "hybrid", "makespan-tardy", lambda_=0.05), []
    for job in range(8):
        tried = [naive.inserted(expected, position, job) for position in range(job + 1)]
        expected = min(tried, key=lambda order: naive_hybrid.decoded(SHOP, "makespan-tardy", 0.05, order))
    assert neh(run, decoder_for(run.problem, "both"), np.arange(8)).tolist() == expected


def test_the_nine_representatives():
    """Job 1 has the standard time 12 at speeds 1 and 3, and can have setups of 1, 2 and 9. Job 2 skips."""
    machines = [Machine([12, None], first_setups=[1, 0]), Machine([4, None], first_setups=[2, 0])]
    tables = representatives(ticks_of(Instance([Job()] * 2, [Stage(machines, setups=[[0, 5], [9, 0]])])))
    assert np.allclose(tables, [[[time + setup], [0]] for time in (12, 6, 4) for setup in (1, 4, 9)])


def test_the_flow_shop_rules_on_a_small_table():
    times = np.array([[6, 1, 2], [1, 8, 4], [3, 2, 9], [5, 7, 4]])
    found = {
        rule.__name__: [order.tolist() for order in rule(times)]
        for rule in (rules.palmer, rules.cds, rules.gupta, rules.dannenbring)
    }
    assert found == {
        "palmer": [[2, 1, 3, 0]],
        "cds": [[1, 2, 3, 0], [2, 1, 3, 0]],
        "gupta": [[2, 1, 3, 0]],
        "dannenbring": [[2, 1, 3, 0]],
    }


@pytest.mark.parametrize(
    ("method", "order"),
    [("spt", "012"), ("lpt", "210"), ("erd", "120"), ("edd", "102"), ("mst", "120"), ("sp", "210"), ("hse", "012")],
)
def test_the_dispatching_rules(method, order):
    instance = Instance.from_times([[1], [4], [10]], release=[2, 0, 1], due=[12, 11, 18])
    result = flowgap.solve(instance, shop="hybrid", objective="makespan-tardy", lambda_=0.3, method=method)
    assert "".join(map(str, result.schedule.order)) == order


@pytest.mark.parametrize("method", [*DISPATCHING, *FLOW_SHOP, "sa", "ts", "ga"])
@examples(15)
@given(instance=hybrid_shops(jobs=(1, 2, 6)))
def test_every_method_copes_with_every_field(method, instance):
    result = flowgap.solve(instance, shop="hybrid", method=method, parameters={"improve": "a-sm"}, iterations=3, **DUAL)
    assert flowgap.check(instance, result).value == result.value


def test_each_improvement_gains_and_trying_all_positions_gains_more():
    values = {how: solved("lpt", improve=how).value for how in ("none", "2-sm", "2-pi", "a-sm", "a-pi")}
    assert max(values["a-sm"], values["a-pi"]) < min(values["2-sm"], values["2-pi"])
    assert max(values["2-sm"], values["2-pi"]) < values["none"]


@pytest.mark.parametrize(
    ("method", "iterations", "parameters"),
    [
        ("sa", 2000, {}),
        ("sa", 2000, {"cooling": "geometric", "epoch": 30, "neighbourhood": "pi"}),
        ("ts", 100, {}),
        ("ts", 100, {"neighbourhood": "pi"}),
        ("ga", 80, {}),
        ("ga", 80, {"crossover": "pmx", "mutation": "pi"}),
    ],
)
def test_a_search_repeats_with_its_seed_and_beats_every_dispatching_rule(method, iterations, parameters):
    first, again, other = (solved(method, iterations, seed, start="random", **parameters) for seed in (1, 1, 2))
    assert first.schedule.order == again.schedule.order != other.schedule.order
    assert first.stats["iterations"] == iterations
    assert first.value < min(solved(rule).value for rule in DISPATCHING)


@pytest.mark.parametrize(
    ("start", "group", "improve"),
    [
        ("mix1", DISPATCHING, "none"),
        ("mix2", FLOW_SHOP, "none"),
        ("mix3", DISPATCHING, "a-pi"),
        ("mix4", FLOW_SHOP, "a-pi"),
    ],
)
def test_a_mixed_population_holds_its_group(start, group, improve):
    assert solved("ga", 0, start=start, population=2).value == min(
        solved(rule, improve=improve).value for rule in group
    )


@pytest.mark.parametrize(
    ("method", "share", "recommended"),
    [
        ("sa", 0, {"temperature": 2, "beta": 1, "neighbourhood": "pi"}),
        ("sa", 0.5, {"temperature": 10, "beta": 0.1, "neighbourhood": "sm"}),
        ("ts", 0.001, {"neighbourhood": "pi"}),
        ("ts", 0.005, {"neighbourhood": "sm"}),
        ("ga", 0.005, {"mutation": "pi"}),
        ("ga", 0.01, {"mutation": "sm"}),
    ],
)
def test_the_defaults_follow_lambda(method, share, recommended):
    problem = {"objective": "makespan-tardy", "lambda_": share, "method": method, "iterations": 30}
    default, given = (
        flowgap.solve(SHOP, parameters={"start": "random", **more}, **problem) for more in ({}, recommended)
    )
    assert default.schedule.order == given.schedule.order
