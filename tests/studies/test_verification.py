import random

import numpy as np
import pytest

import flowgap

import naive


def johnson(instance, backwards=True):
    first, second = instance.times.T
    early, late = np.flatnonzero(first < second), np.flatnonzero(first >= second)
    return [*early[np.argsort(first[early])], *late[np.argsort(-second[late] if backwards else second[late])]]


def test_a_right_rule_solves_them_all():
    report = flowgap.verify_heuristic(johnson, stages=2, count=60)
    assert (report.solved, report.worst_gap, report.infeasible, report.counterexample) == (1, 0, (), None)


def test_a_planted_fault_is_caught_and_shrunk_to_an_instance_that_can_be_saved(tmp_path):
    report = flowgap.verify_heuristic(johnson, parameters={"backwards": False}, jobs=(6, 8), stages=2, count=30)
    assert 0 < report.mean_gap < report.worst_gap
    assert report.solved == (report.to_frame()["gap"] == 0).mean() < 1
    flowgap.save(report.counterexample.instance, tmp_path / "miss.json")
    miss = flowgap.read(tmp_path / "miss.json")
    assert len(miss.jobs) == 2
    assert miss.times.max() <= 3
    assert naive.makespan(miss.times, johnson(miss, False)) == report.counterexample.value > naive.optimum(miss.times)


def test_an_infeasible_output_is_shrunk_before_any_gap():
    def loses_ties(instance):
        return list({time: job for job, time in enumerate(instance.times.sum(axis=1))}.values())

    report = flowgap.verify_heuristic(loses_ties, shop="no-wait", objective="flowtime", count=60)
    assert report.infeasible
    assert len(report.counterexample.instance.jobs) == 2
    assert "missing from the sequence" in repr(report)


def test_an_exception_is_a_fault_and_not_the_end():
    report = flowgap.verify_heuristic(lambda instance: instance.job_names[3] and instance.job_names, count=12)
    assert len(report.infeasible) == 4
    assert "IndexError" in report.counterexample.fault


def test_a_hybrid_sequence_is_decoded_and_gaps_in_tardiness_are_absolute():
    fields = ["releases", "weights", "setups", "availability", "skips"]
    report = flowgap.verify_heuristic(
        lambda shop: shop.job_names, shop="hybrid", objective="tardiness", fields=fields, count=20
    )
    assert (report.unit, report.infeasible, report.unproved) == ("absolute", (), 0)
    assert report.worst_gap == max(trial.value - trial.optimum for trial in report.trials) > 0
    assert len(report.counterexample.instance.jobs) <= 2


def test_solve_checks_a_function_and_gives_it_a_bound(tiny):
    assert flowgap.solve(tiny, method=johnson).status == "optimal"
    assert flowgap.solve(tiny, method=lambda shop: flowgap.check(shop, sequence="1 2 3").schedule).value == 12
    with pytest.raises(flowgap.InputError, match="It is None, not a sequence"):
        flowgap.solve(tiny, method=lambda shop: None)


def test_a_function_gets_a_budget_and_seeded_generators_that_are_put_back():
    def shuffled(instance, time_limit):
        return random.sample(range(len(instance.jobs)), len(instance.jobs))

    state = random.getstate()
    first, second = (flowgap.verify_heuristic(shuffled, count=10) for _ in range(2))
    assert not first.infeasible
    assert (first.mean_gap, random.getstate()) == (second.mean_gap, state)
