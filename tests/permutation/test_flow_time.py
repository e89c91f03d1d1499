import numpy as np
import pytest
from hypothesis import given

import flowgap
from flowgap import Instance
from flowgap.heuristics import rules
from flowgap.heuristics.permutation import flow_line

import naive
from strategies import AROUND_LANE_COUNTS, random_times, run_on, tables
from sweeps import examples


@examples(40)
@given(tables(jobs=AROUND_LANE_COUNTS, machines=(1, 3)))
def test_neh_equals_its_naive_twin(times):
    order = []
    for job in sorted(range(len(times)), key=lambda job: sum(times[job])):
        order = naive.best_insertion(times, order, job, naive.flowtime)
    assert flowgap.solve(Instance.from_times(times), objective="flowtime", method="neh").schedule.order == order


@examples(40)
@given(tables(jobs=(1, 2, 9)))
def test_an_early_end_never_hides_a_move_within_the_allowance(times):
    line, order = flow_line.empty_line(run_on(times, None, "flowtime").problem), list(range(len(times)))
    value, front, times = flow_line.assign(line, np.array(order)), np.zeros(times.shape[1], dtype=np.int64), line.times
    for a, b in np.ndindex(len(times), len(times)):
        moved = np.array(naive.moved(order, a, b))
        change = naive.flowtime(times, moved) - value
        assert flow_line.change_by(line, moved, min(a, b), max(a, b), float(change), front) == change
        assert flow_line.change_by(line, moved, min(a, b), max(a, b), change - 1.0, front) == flow_line.NEVER


@pytest.mark.parametrize("method", ["ig", "msa", "auto"])
@examples(40)
@given(times=tables())
def test_searches_reach_the_optimum_of_small_instances(method, times):
    hot = {"temperature": float(times.mean()), "final_temperature": 0, "moves": 50} if method == "msa" else {}
    result = flowgap.solve(
        Instance.from_times(times),
        objective="flowtime",
        method=method,
        parameters=hot,
        iterations=3000 if hot else 300,
        threads=1,
    )
    assert result.value == naive.optimum(times, naive.flowtime)


@pytest.mark.parametrize(("method", "iterations"), [("ig", 60), ("msa", 20_000)])
def test_a_seed_and_iterations_fix_the_result(method, iterations):
    instance = Instance.from_times(random_times(45, 8))
    first, again, other = (
        flowgap.solve(instance, objective="flowtime", method=method, iterations=iterations, seed=seed, threads=1)
        for seed in (1, 1, 2)
    )
    assert first.schedule.order == again.schedule.order != other.schedule.order
    assert first.stats["iterations"] == iterations


@pytest.mark.parametrize("chains", [1, 2])
def test_msa_reaches_the_papers_value_and_stops_by_itself(chains):
    result = flowgap.solve(
        "ta001", objective="flowtime", method="msa", parameters={"chains": chains}, iterations=10**12
    )
    assert result.value == 14033
    assert result.stats["iterations"] in range(40 * 80_000 // chains, 66 * 80_000 // chains + 1, 80_000 // chains)


@given(tables(machines=(1, 2)))
def test_johnson_is_exact_for_two_machines(times):
    result = flowgap.solve(Instance.from_times(times), method="johnson")
    assert result.value == result.bound == naive.optimum(times)


@pytest.mark.parametrize("method", ["palmer", "cds", "gupta", "dannenbring"])
def test_a_classic_rule_gives_the_best_of_its_orders(method):
    times = flowgap.read("ta011").times
    best = min(naive.makespan(times, order) for order in getattr(rules, method)(times))
    assert flowgap.solve("ta011", method=method).value == best
