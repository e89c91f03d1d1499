"""`auto`, `cp-sat` and the bounds against brute force, for each rule and each pair of rules."""

import json
import runpy

import pytest

import flowgap
from flowgap.methods.table import METHODS

import naive_rules
from ruled_shops import any_mix, objective_for, rule_sets, ruled_document
from shared_data import SHARED, needs_shared
from solver_runs import problem_of, solved, with_frozen
from sweeps import SWEEPS, each_seed, sample, sweep

pytestmark = pytest.mark.usefixtures("solvers_in_process")

CASES = json.loads((SHARED / "rule_cases.json").read_text()) if SHARED.is_dir() else []


def _assert_proved(instance, optimum, **asked):
    for method in ("auto", "cp-sat"):
        result = flowgap.solve(instance, method=method, then="none", iterations=2000, threads=1, **asked)
        assert (result.value, result.status) == (optimum, "infeasible" if optimum is None else "optimal"), method


def _assert_all_agree(seed, shop, rules):
    document, objective = ruled_document(seed, shop, rules), objective_for(seed, shop, rules)
    optimum, problem = naive_rules.optimum(document, shop, objective), problem_of(document, shop, objective)
    asked = {"shop": shop, "objective": objective, "threads": 1}
    assert solved(problem).value == optimum  # with no start
    _assert_proved(problem.instance, optimum, shop=shop, objective=objective)
    for method in METHODS if optimum is not None else ():
        if method.shop == shop and method.kind == "bound" and not method.objection(problem):
            bound = flowgap.bound(problem.instance, method=method.name, time_limit=0.1, **asked)
            assert bound.value <= optimum, method.name
            assert not bound.message, method.name


def _name(value):
    return "+".join(value) if isinstance(value, tuple) else None


@pytest.mark.parametrize(("shop", "rules"), rule_sets(1), ids=_name)
def test_each_rule_alone(shop, rules):
    _assert_all_agree(0, shop, rules)


@pytest.mark.slow
@pytest.mark.parametrize(("shop", "rules"), [*rule_sets(1), *rule_sets(2)], ids=_name)
def test_each_rule_and_each_pair(shop, rules):
    for seed in (1, 2) if SWEEPS == "full" else (1,):
        _assert_all_agree(seed, shop, rules)


@each_seed(60, narrow=4)
def test_many_rules_together(seed):
    _assert_all_agree(seed, *any_mix(seed))


@each_seed(120, narrow=8)
def test_a_replan_keeps_the_frozen_work_and_is_exact_for_the_rest(seed):
    shop, rules = any_mix(seed)
    document, objective = ruled_document(seed, shop, rules), objective_for(seed, shop, rules)
    problem = problem_of(document, shop, objective)
    if problem.has_basic_rules_only or not (old := solved(problem_of(document, shop, "setup-time")).offers):
        return
    frozen = with_frozen(problem, old[0], seed)
    optimum = naive_rules.optimum(document, shop, objective, frozen.naive)
    assert solved(frozen.problem).value == optimum
    _assert_proved(problem.instance, optimum, shop=shop, objective=objective, **frozen.asked)


@needs_shared
@pytest.mark.parametrize("method", ["auto", "cp-sat"])
@sweep
def test_the_public_cases_are_proved_and_the_outside_verifier_accepts_each_plan(method, tmp_path):
    verify = runpy.run_path(SHARED / "verify.py")["verify"]
    for case in sample(CASES, seed=method):
        (path := tmp_path / "case.json").write_text(json.dumps(case["instance"]))
        result = flowgap.solve(
            path, shop=case["shop"], objective=case["objective"], method=method, iterations=2000, threads=1
        )
        assert result.status == ("infeasible" if case["optimum"] is None else "optimal"), case["rules"]
        assert (result.schedule and verify(case["instance"], result.to_dict())) == case["optimum"], case["rules"]


@needs_shared
@pytest.mark.slow
def test_the_reference_has_the_public_optima_of_the_shops_with_one_order():
    """Not those with no schedule: with four jobs and a buffer, brute force can take many minutes to give up."""
    for case in sample([case for case in CASES if case["shop"] != "hybrid" and case["optimum"] is not None]):
        assert naive_rules.optimum(case["instance"], case["shop"], case["objective"]) == case["optimum"], case["rules"]
