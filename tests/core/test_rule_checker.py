"""The checker under the rules of a real shop: each message by hand, and each verdict against an outside verifier."""

import copy
import json
import random
import runpy

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, FamilySetups, Instance, Job, Machine, Stage
from flowgap.core.checking.rules import CHECKED
from flowgap.core.rules.registry import RULES

from plans_in_order import as_listed, result_in_order
from ruled_plan import year_of_shifts
from ruled_shops import any_mix, instance_of, ruled_document
from shared_data import SHARED, needs_shared
from sweeps import sample, sweep, width

SWAP = [[0, 2], [2, 0]]


def line(a=(), b=(), mix=(), mixer=(), bake=(), oven=(), **rest):
    """A and B each take 2 to mix and 5 to bake."""
    stages = [
        Stage([Machine([2, 2], **dict(mixer))], "Mix", **dict(mix)),
        Stage([Machine([5, 5], **dict(oven))], "Bake", **dict(bake)),
    ]
    return Instance([Job("A", **dict(a)), Job("B", **dict(b))], stages, **rest)


def plan(**changes):
    """B waits from 4 to 7 for the oven. A change such as B_Mix={"leave": 7} edits one operation."""
    times = {"A_Mix": (0, 2), "B_Mix": (2, 4), "A_Bake": (2, 7), "B_Bake": (7, 12)}
    operations = [
        {"job": key[0], "stage": key[2:], "machine": key[2:], "start": start, "end": end} | changes.get(key, {})
        for key, (start, end) in times.items()
    ]
    return {"sequence": ["A", "B"], "operations": operations}


def test_every_rule_is_checked():
    assert set(CHECKED) == set(RULES)


@pytest.mark.parametrize(
    ("shop", "changes", "conflict"),
    [
        (line(b={"deadline": 11}), {}, "B on Bake ends at 12, after its deadline at 11."),
        (
            line(b={"after": ["A"]}),
            {},
            "B on Mix starts at 2, but it comes after A, which is not complete until 7.",
        ),
        (
            line(bake={"setups": [[0, None], [1, 0]]}),
            {"B_Bake": {"setup": 0}},
            "B on Bake at 7 directly follows A, which is a forbidden changeover.",
        ),
        (
            line(bake={"setups": [[0, 0], [0, 0]]}, oven={"setups": SWAP}),
            {"B_Bake": {"setup": 0, "start": 9, "end": 14}},
            "B on Bake at 9 needs a setup of 2, not 0.",
        ),
        (
            line(bake={"setups": SWAP}),
            {"B_Bake": {"setup_start": 7, "start": 10, "end": 15}},
            "B on Bake sets up from 7 to 10. That is 3 of working time, but it needs a setup of 2.",
        ),
        (
            line(bake={"setup_ahead": True}, oven={"first_setups": [1, 1]}),
            {"A_Bake": {"start": 1, "end": 6}},
            "A on Bake starts at 1, before it leaves Mix at 2.",
        ),
        (
            line(mix={"min_wait": [None, 4]}),
            {},
            "B on Bake starts at 7, 3 after its end on Mix, but the least wait there is 4.",
        ),
        (
            line(mix={"max_wait": 2.5}),
            {},
            "B on Bake starts at 7, 3 after its end on Mix, but the longest wait there is 2.5.",
        ),
        (
            line(mix={"buffer": 0}),
            {},
            "B on Mix leaves at 4 and is not taken until 7, but the buffer after Mix is 0: "
            "the job must block its machine.",
        ),
        (
            line(mix={"buffer": 1}),
            {"A_Bake": {"start": 5, "end": 10}, "B_Bake": {"start": 10, "end": 15}},
            "B on Mix leaves at 4 and is not taken until 10, but the buffer after Mix holds 1 job, not 2.",
        ),
        (
            line(),
            {"A_Mix": {"leave": 3}, "A_Bake": {"start": 3, "end": 8}, "B_Bake": {"start": 8, "end": 13}},
            "B on Mix starts at 2, before A, which blocks the machine, leaves it at 3.",
        ),
        (line(), {"B_Mix": {"leave": 8}}, "B on Bake starts at 7, before it leaves Mix at 8."),
        (line(), {"B_Mix": {"leave": 3}}, "B on Mix leaves at 3, before it ends at 4."),
        (
            line(),
            {"B_Bake": {"leave": 13}},
            "B on Bake stays until 13, but a job leaves its last machine at its end, at 12.",
        ),
        (
            line(mix={"no_idle": True}),
            {"B_Mix": {"start": 3, "end": 5}},
            "B on Mix begins at 3, so the machine is idle for 1 after A, but the stage is no-idle.",
        ),
        (line(oven={"down": [[8, 9]]}), {}, "B on Bake at 7 lasts 4 outside the machine's down periods, not 5."),
        (
            line(oven={"down": [[7, 9]]}),
            {"B_Bake": {"end": 14}},
            "B on Bake starts at 7, while the machine is down from 7 to 9.",
        ),
        (
            line(oven={"down": [[12, 14]]}),
            {"B_Bake": {"end": 14}},
            "B on Bake ends at 14, while the machine is down from 12 to 14.",
        ),
        (
            line(bake={"setups": SWAP}, oven={"down": [[7, 9]]}),
            {"B_Bake": {"setup_start": 8, "start": 11, "end": 16}},
            "B on Bake starts its setup at 8, while the machine is down from 7 to 9.",
        ),
        (
            line(bake={"unbroken": True}, oven={"down": [[8, 9]]}),
            {"B_Bake": {"end": 13}},
            "B on Bake pauses over a down period between 7 and 13, but the stage is unbroken.",
        ),
        (
            line(
                oven={"calendar": {"shifts": "06:00-13:00, 13:20-22:00"}},
                unit="hours",
                calendar=Calendar("2027-01-04 06:00"),
            ),
            {"B_Bake": {"end": 12 + 1 / 3}},
            "B on Bake starts at 2027-01-04 13:00, while the machine is down outside its working hours.",
        ),
    ],
)
def test_each_rule_is_named_with_its_job_machine_and_time(shop, changes, conflict):
    assert flowgap.check(shop, plan(**changes)).conflicts == (conflict,)


@pytest.mark.parametrize(
    ("shop", "changes"),
    [
        (line(b={"deadline": 12}, mix={"min_wait": [0, 3], "max_wait": 3, "buffer": 1, "no_idle": True}), {}),
        (line(mix={"buffer": 0}, mixer={"down": [[4, 9]]}), {"B_Mix": {"leave": 7}}),
        (line(bake={"setup_ahead": True}, oven={"first_setups": [2, 2]}), {}),
        (line(bake={"no_idle": True, "unbroken": True}, oven={"down": [[7, 9]]}), {"B_Bake": {"start": 9, "end": 14}}),
    ],
)
def test_a_plan_may_go_to_the_very_limit(shop, changes):
    assert flowgap.check(shop, plan(**changes)).conflicts == ()


def test_a_setup_pauses_only_where_the_plan_says_so_or_says_nothing():
    shop, late = line(bake={"setups": SWAP}, oven={"down": [[8, 11]]}), {"start": 12, "end": 17}
    assert flowgap.check(shop, plan(B_Bake=late)).schedule.to_frame()["setup_start"].tolist() == [0, 2, 2, 7]
    assert flowgap.check(shop, plan(B_Bake=late | {"setup": 2, "setup_start": 7})).feasible
    assert "sets up from 10 to 12" in flowgap.check(shop, plan(B_Bake=late | {"setup": 2})).conflicts[0]


def test_a_job_with_no_operation_is_complete_at_its_release():
    shop = Instance([Job("A", release=5, deadline=4), Job("B", after=["A"])], [Stage([Machine([None, 1])], "Mix")])
    operations = [{"job": "B", "stage": "Mix", "machine": "Mix", "start": 4, "end": 5}]
    assert flowgap.check(shop, {"sequence": ["A", "B"], "operations": operations}).conflicts == (
        "B on Mix starts at 4, but it comes after A, which is not complete until 5.",
        "A is released at 5, after its deadline at 4.",
    )


def test_a_start_ages_away_is_a_conflict_and_no_crash():
    shop = line(unit="hours", calendar=Calendar("2027-01-04", "00:00-20:00"), clock="elapsed")
    assert not flowgap.check(shop, plan(B_Bake={"start": 9e13, "end": 9e13 + 5})).feasible


def test_setups_by_family_are_never_spelled_out(monkeypatch):
    setups = FamilySetups(["x", "y"], [[0, 3], [None, 0]], ["x"] * 300 + ["y"] * 300)
    shop = Instance([Job()] * 600, [Stage([Machine([1] * 600)], setups=setups)])
    monkeypatch.delattr(FamilySetups, "__array__")
    monkeypatch.delattr(FamilySetups, "__iter__")
    assert flowgap.check(shop, sequence=range(600)).value == 603
    assert "forbidden" in flowgap.check(shop, sequence=np.roll(range(600), 1).tolist()).conflicts[0]


def test_a_year_of_shifts_is_accepted():
    result = year_of_shifts()
    assert flowgap.check(result.instance, result).feasible


def test_a_sequence_is_timed_under_the_rules_and_what_it_breaks_is_named():
    shop = line(a={"deadline": 8}, mix={"max_wait": 1}, bake={"unbroken": True}, oven={"down": [[9, 10]]})
    assert flowgap.check(shop, sequence="A B").schedule.to_frame()["start"].tolist() == [0, 2, 7, 10]
    assert flowgap.check(shop, sequence="B A").conflicts == ("A on Bake ends at 15, after its deadline at 8.",)
    assert "comes after B" in flowgap.check(line(a={"after": ["B"]}), sequence="A B").conflicts[0]


@pytest.mark.parametrize("shop", ["permutation", "hybrid"])
def test_an_own_method_is_timed_under_the_rules_or_told_what_it_breaks(shop):
    assert flowgap.solve(line(mix={"min_wait": 3}), method=as_listed, shop=shop).value == 15
    with pytest.raises(flowgap.InputError, match="B on Bake ends at 12, after its deadline at 11"):
        flowgap.solve(line(b={"deadline": 11}), method=as_listed, shop=shop)


def mutated(original, draw):
    """One operation, its whole job, or all that begins later is moved a little, in some or all of its times."""
    changed, by, extent = copy.deepcopy(original), draw.choice([-3, -2, -1, -0.5, 1, 2, 3]), draw.random()
    chosen = dict(draw.choice(changed["operations"]))
    keys = draw.choice([["leave"], ["end", "leave"], ["setup_start"], *[["setup_start", "start", "end", "leave"]] * 4])
    for each in changed["operations"]:
        is_along = each["job"] == chosen["job"] if extent < 0.3 else extent > 0.7 and each["start"] >= chosen["start"]
        each |= {"setup_start": each["start"] - each["setup"], "leave": each["end"]} | each
        if is_along or (each["job"], each["stage"]) == (chosen["job"], chosen["stage"]):
            each |= {key: each[key] + by for key in keys}
    return changed


def verdicts_of_both(document, original, count):
    """Whether the plan and each of its mutations is valid, once both judges are seen to agree on each."""
    outside, instance, draw = runpy.run_path(str(SHARED / "verify.py")), instance_of(document), random.Random(1)
    valid = []
    for each in [original, *(mutated(original, draw) for _ in range(count))]:
        verdict = flowgap.check(instance, each)
        try:
            terms = outside["terms"](document, each)
        except outside["Invalid"]:
            terms = {}
        assert verdict.terms == terms, (document, each, verdict.conflicts)
        valid.append(verdict.feasible)
    return valid


@needs_shared
@sweep
def test_the_optimal_plans_of_the_cases_are_accepted_and_their_mutations_judged_alike():
    cases = [case for case in json.loads((SHARED / "rule_cases.json").read_text()) if case["optimum"] is not None]
    verdicts = np.array([verdicts_of_both(case["instance"], case["plan"], 12) for case in sample(cases)])
    assert verdicts[:, 0].all()
    assert 0 < verdicts[:, 1:].mean() < 1


@needs_shared
@sweep
def test_mutations_of_random_plans_are_judged_alike():
    verdicts = []
    for seed in range(width(1000, narrow=20)):
        shop, rules = any_mix(seed)
        document = ruled_document(seed, shop, [rule for rule in rules if rule != "calendars"])
        if (result := result_in_order(instance_of(document), shop)) and result.to_dict()["operations"]:
            verdicts.append(verdicts_of_both(document, result.to_dict(), 12))
    assert np.array(verdicts)[:, 0].all()
    assert 0 < np.array(verdicts)[:, 1:].mean() < 1
