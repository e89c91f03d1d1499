"""Terms, sums of terms and the breaking of ties, as a user meets them."""

import json
import runpy
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import InputError, Instance, ties
from flowgap.core.runtime.budget import Budget

import naive_hybrid as naive
from command_line import flowgap_command
from shared_data import SHARED, needs_shared
from strategies import GOALS, TERMS, random_times, run_on, small_shops
from sweeps import examples

SUM = "tardiness + 0.1*setup-time"


@pytest.mark.parametrize(
    ("objective", "cause"),
    [
        ("tardines", "did you mean 'tardiness'"),
        ("makespan + setup", "did you mean 'setup-time'"),
        ("makespan + -1*flowtime", "cannot be negative"),
        ("makespan - flowtime", "cannot be subtracted"),
        ("makespan +", "a term is missing"),
        ("", "a term is missing"),
        ("2*", "a term is missing"),
        ("makespan*2", "must be a number, a * and then a term"),
        ("1e+3*makespan", "as 1e3 or 1000"),
        ("nan*makespan", "must be a number"),
        ("2*3*makespan", "must be a number"),
        ("2 makespan", "joined by + and factors by *"),
        ("makespan, flowtime", "joined by +"),
        ("makespan + 2*makespan", "twice"),
        ("0*makespan", "every factor is 0"),
        ("0.0000001*makespan", "more than 6 decimals"),
        ("makespan-tardy + flowtime", "itself a sum"),
    ],
)
def test_a_bad_objective_is_refused_with_its_cause_and_the_terms(objective, cause):
    outcome = flowgap_command("solve", "ta001", "--objective", objective)
    assert outcome.status == 2
    assert all(words in outcome.err for words in (cause, *TERMS))


@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods"])
def test_a_sum_is_printed_term_by_term_and_its_plan_remembers_it(tmp_path, dye_house, suffix):
    flowgap.save(dye_house, shop := tmp_path / "shop.json")
    outcome = flowgap_command("solve", shop, "--objective", SUM, "--output", plan := tmp_path / f"plan.{suffix}")
    rows = [line.split() for line in outcome.out.splitlines()]
    assert all(row in rows for row in (["value", "1.7"], ["tardiness", "0"], ["setup-time", "17"]))
    checked = flowgap_command("check", shop, plan, "--json").json
    assert (checked["objective"], checked["value"], list(checked["terms"])) == (SUM, 1.7, list(TERMS))


@pytest.mark.parametrize("shop", ["permutation", "no-wait", "hybrid"])
def test_a_sums_bound_is_at_least_the_sum_of_its_terms_bounds(shop):
    instance = Instance.from_times(random_times(30, 4), due=[400] * 30, release=range(30))
    options = {"shop": shop, "method": "stage", "time_limit": 600}
    alone = [flowgap.bound(instance, objective=term, **options).value for term in TERMS]
    objective = " + ".join(f"{factor}*{term}" for factor, term in enumerate(TERMS, 1))
    total = sum(factor * bound for factor, bound in enumerate(alone, 1))
    assert flowgap.bound(instance, objective=objective, **options).value >= total > 0


def test_auto_bounds_a_sum_with_the_tuned_methods_of_each_term():
    options = {"time_limit": 600, "threads": 1}
    assert flowgap.bound("ta031", objective="2*makespan + setup-time", **options).value == 2 * 2724


@examples(200)
@given(small_shops, st.sampled_from(GOALS), st.permutations(list(TERMS)), st.sampled_from([1, 2]))
def test_ties_are_broken_as_enumeration_would(case, goal, terms, count):
    (instance, shop), then = case, terms[:count]
    result = flowgap.solve(
        instance, shop=shop, objective=goal[0], lambda_=goal[1], then=then, time_limit=600, threads=1
    )
    best = min(
        [naive.value(instance, *goal, ends), *map(naive.terms(instance, ends).get, then)]
        for ends in naive.outcomes(instance, shop)
    )
    assert [result.value, *map(result.terms.get, then)] == list(map(float, best))
    assert (result.status, result.then) == ("optimal", tuple(then))


@pytest.mark.parametrize("shop", ["permutation", "no-wait", "hybrid"])
def test_breaking_ties_repeats_and_never_worsens_the_objective(shop):
    instance = Instance.from_times(random_times(40, 4), due=range(400, 4400, 100))
    options = {"shop": shop, "objective": "tardy-jobs", "iterations": 200, "threads": 1}
    first, again, without = (flowgap.solve(instance, then=then, **options) for then in (None, None, "none"))
    assert first.to_dict() | {"seconds": 0} == again.to_dict() | {"seconds": 0}
    assert (first.value, first.terms["flowtime"]) < (without.value, without.terms["flowtime"])
    assert (first.then, without.then) == (("flowtime",), ())


@pytest.mark.parametrize(
    ("options", "then"),
    [
        ({"objective": "tardiness + tardy-jobs"}, ("flowtime",)),
        ({"objective": SUM}, ()),
        ({"objective": "makespan"}, ()),
        ({"objective": "tardiness", "method": "anneal"}, ()),
    ],
)
def test_only_auto_breaks_ties_by_default_and_only_for_due_dates(tiny, options, then):
    assert flowgap.solve(tiny, iterations=5, **options).then == then


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"then": "flow"}, "Choose from: makespan"),
        ({"then": ["none", "flowtime"]}, "cannot stand beside"),
        ({"then": 3}, "Unknown term"),
        ({"then": "flowtime", "method": "neh"}, "'neh' does not break ties.*auto"),
        ({"then": "flowtime", "method": lambda _: [1, 2, 3]}, "of your own does not break ties"),
    ],
)
def test_bad_ties_are_refused(tiny, options, message):
    with pytest.raises(InputError, match=message):
        flowgap.solve(tiny, **options)


@pytest.mark.parametrize(("limit", "bound", "seconds"), [(100, 0, 5), (100, 12, 2), (1, 12, 1)])
def test_ties_get_a_twentieth_of_the_limit_or_two_seconds_once_the_objective_is_proved(tiny, limit, bound, seconds):
    run = run_on(tiny, "permutation", "makespan")
    run.board.offer(12, [0, 1, 2])
    run.board.prove(bound)
    assert ties.before_ties(Budget(limit), ["flowtime"]).seconds == 0.95 * limit
    assert 0 < ties._allowance(run, Budget(limit), 0.05).seconds <= seconds


@pytest.mark.usefixtures("studies_in_process")
def test_a_study_takes_sums_and_breaks_ties_only_if_asked(tmp_path):
    instance, db = Instance.from_times([[9, 9], [1, 1]], due=[99, 99]), tmp_path / "db"
    plain = flowgap.study(instance, "auto", objective="tardiness", db=db).result(1)
    asked = flowgap.study(instance, "auto,stage", objective="tardiness", then="flowtime", db=db, workers=1).result(2)
    assert (plain.then, asked.then, asked.terms["flowtime"]) == ((), ("flowtime",), 21)
    assert flowgap.study(instance, "auto", objective="makespan + 0.5*flowtime", db=db).arpd().loc["all", "auto"] == 0
    runs = flowgap_command("report", db, "--json").json["runs"]
    assert [run.get("terms", {}).get("flowtime") for run in runs] == [37, 21, None, 21]


@needs_shared
def test_a_plan_with_nothing_late_is_not_arbitrary(tmp_path):
    (path := tmp_path / "plant.json").write_text(
        json.dumps(runpy.run_path(SHARED / "plants.py")["plant"]("changeovers", 40, 7))
    )
    plant = flowgap.read(path)
    plant = replace(plant, jobs=[replace(job, due=10**6) for job in plant.jobs])
    tardiness, flowtime = (
        flowgap.solve(plant, objective=term, iterations=3000, threads=1) for term in ("tardiness", "flowtime")
    )
    assert tardiness.terms["flowtime"] <= 1.1 * flowtime.value


@pytest.mark.usefixtures("studies_in_process")
def test_two_spellings_of_a_sum_are_one_problem_in_a_study(tmp_path, tiny):
    for objective, method in [("makespan + 0.5*flowtime", "auto"), (".5 * flowtime+makespan", "anneal")]:
        flowgap.study(tiny, method, objective=objective, iterations=5, db=tmp_path / "db")
    assert list(flowgap.open_study(tmp_path / "db").arpd().index) == ["3×2", "all"]
