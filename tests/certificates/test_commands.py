"""`bound --output` and `check`, as a user runs them."""

import json
import logging
import pickle
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.certificates.document import as_claim
from flowgap.certificates.kinds import KINDS_OF
from flowgap.core.problem.instance import ticks_of
from flowgap.core.rules.registry import RULES
from flowgap.referee import claim
from flowgap.referee.shop import Shop

from command_line import flowgap_command
from ruled_shops import any_mix, ruled_shop

TIMES = np.random.default_rng(5).integers(2, 40, (7, 3))
LINE = Instance.from_times(TIMES, due=[30, 60, None, 90, 50, 70, 100], name="line")
FEW_ROUNDS = ("--set", "rounds=100")
GOALS = [
    ("prices", "permutation", "flowtime", *FEW_ROUNDS),
    ("prices", "hybrid", "0.5*tardiness + 3*tardy-jobs", *FEW_ROUNDS),
    ("pq-lagrangian", "no-wait", "flowtime"),
    ("pq-lagrangian", "no-wait", "makespan"),
    ("assignment", "no-wait", "flowtime"),
    *(("lp-lagrangian", "permutation", term, "--set", "steps=64") for term in ("makespan", "flowtime", "tardiness")),
    ("one-machine", "permutation", "flowtime"),
    ("two-machine", "permutation", "makespan"),
    ("stage", "hybrid", "makespan"),
]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flowgap.save(LINE, "line.json")


def bound(method, shop, objective, *more, source="line.json"):
    goal = ("--method", method, "--shop", shop, "--objective", objective)
    return flowgap_command("bound", source, *goal, "--threads", 1, "--json", *more)


def certificate(*goal, source="line.json"):
    printed = bound(*goal, "--output", "proof.json", source=source)
    assert printed.status == 0, printed.err
    with open("proof.json", encoding="utf-8") as file:  # noqa: PTH123
        saved = json.load(file)
    assert saved["bound"] == printed.json["bound"]
    return saved


def check(content, *more, source="line.json"):
    with open("edited.json", "w", encoding="utf-8") as file:  # noqa: PTH123
        file.write(content if isinstance(content, str) else json.dumps(content))
    return flowgap_command("check", source, "edited.json", *more)


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: " ".join(goal[:3]))
def test_a_proof_is_confirmed_until_its_claim_is_raised_or_the_times_are_halved(goal):
    saved = certificate(*goal)
    assert (saved["format_version"], saved["shop"], saved["objective"]) == (1, *goal[1:3])
    assert saved["bound"] == bound(*goal).json["bound"] > 0
    confirmed = check(saved, "--json")
    assert (confirmed.status, confirmed.json["holds"], confirmed.json["proved"]) == (0, True, saved["bound"])
    assert check(saved | {"bound": saved["bound"] - 1}).status == 0
    raised = check(saved | {"bound": saved["bound"] + 0.001})
    assert raised.status == 1
    assert "proves only" in " ".join(raised.out.split())
    flowgap.save(Instance.from_times(TIMES / 2, due=[job.due for job in LINE.jobs]), "halved.json")
    assert check(saved, source="halved.json").status == 1


def test_a_claim_is_judged_by_recomputation_and_not_by_the_instance_that_it_was_made_for():
    saved = certificate("pq-lagrangian", "no-wait", "flowtime")
    flowgap.save(Instance.from_times(TIMES + 0.25, name="slower"), "slower.json")
    verdict = check(saved, "--json", source="slower.json")
    assert (verdict.status, verdict.json["proved"] > saved["bound"]) == (0, True)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (Instance.from_times(TIMES[:5]), "needs 5 prices"),
        (replace(LINE, stages=[*LINE.stages, Stage.identical([1] * 7, 2)]), "one machine a stage"),
        (replace(LINE, stages=[*LINE.stages, Stage([Machine([1] * 7, first_setups=[1] * 7)])]), "the rule 'setups'"),
    ],
)
def test_a_proof_that_does_not_fit_the_instance_confirms_nothing(other, cause):
    verdict = flowgap.check(other, certificate("pq-lagrangian", "no-wait", "flowtime"))
    assert (verdict.holds, verdict.proved) == (False, None)
    assert cause in verdict.conflicts[0]


def test_a_proof_does_not_carry_over_to_a_looser_shop_or_another_objective():
    saved = certificate("pq-lagrangian", "no-wait", "flowtime")
    assert check(saved | {"shop": "permutation"}).status == check(saved, "--shop", "hybrid").status == 1
    assert check(saved | {"objective": "tardiness"}).status == check(saved, "--objective", "0.9*flowtime").status == 1
    assert check(saved | {"parts": saved["parts"] * 2, "bound": 2 * saved["bound"]}).status == 1


def test_no_term_is_counted_twice():
    saved = certificate("prices", "hybrid", "flowtime + tardiness", *FEW_ROUNDS)
    (part,) = saved["parts"]
    assert "count the same term" in check(saved | {"parts": [part, part | {"terms": ["flowtime"]}]}).out


def test_a_rule_from_the_command_line_must_be_given_again():
    saved = certificate("prices", "permutation", "flowtime", *FEW_ROUNDS, "--min-wait", 50)
    assert check(saved, "--min-wait", 50).status == 0
    assert "give it again" in check(saved, "--json").json["conflicts"][0]


def test_a_certificate_and_its_verdict_name_the_blocking_shop():
    saved = certificate("prices", "blocking", "flowtime", *FEW_ROUNDS)
    verdict = check(saved, "--json").json
    assert (saved["shop"], verdict["shop"], verdict["holds"]) == ("blocking", "blocking", True)
    assert check(saved, "--shop", "blocking").status == 0
    assert check(saved, "--shop", "permutation").status == 1


def test_a_certificate_with_a_sequence_does_not_pass_as_a_plan():
    forged = certificate("one-machine", "permutation", "flowtime") | {"bound": 10**6, "sequence": list(range(1, 8))}
    assert check(forged).status == 2
    with pytest.raises(flowgap.InputError, match="sequence"):
        flowgap.check(LINE, forged)


def with_price(saved, price):
    return saved | {"parts": [saved["parts"][0] | {"prices": [price] * 7}]}


def test_a_malformed_file_is_bad_input():
    saved = certificate("pq-lagrangian", "no-wait", "flowtime")
    for content, cause in [
        (saved | {"format_version": 2}, "Upgrade flowgap"),
        (saved | {"bound": "12"}, "bound"),
        (saved | {"bound": float("nan")}, "bound"),
        (saved | {"shop": "open"}, "Unknown shop"),
        (saved | {"objective": "speed"}, "objective"),
        (saved | {"parts": [{"kind": "trust me", "terms": ["flowtime"]}]}, "parts[0]"),
        (saved | {"parts": [saved["parts"][0] | {"unit": "1/0"}]}, "unit"),
        ({key: value for key, value in saved.items() if key != "bound"}, "required"),
        *((with_price(saved, price), "prices[0]") for price in (0.5, float("inf"), None, True, [1], "1", 10**40)),
        (json.dumps(saved)[:-20], "not valid JSON"),
        (bound("pq-lagrangian", "no-wait", "flowtime").json, "bound --output"),
    ]:
        refused = check(content)
        assert (refused.status, refused.out) == (2, "")
        assert cause in refused.err
    assert check(saved, "--from", "given").status == 2


@pytest.mark.parametrize(
    "change",
    [{"cells": 10**20}, {"cells": -1}, {"cell": "9" * 50}, {"origin": "9" * 15}, {"unit": "0"}, {"stretches": [[1]]}],
    ids=str,
)
def test_absurd_sizes_are_refused(change):
    saved = certificate("prices", "permutation", "flowtime", "--set", "rounds=5")
    assert check(saved | {"parts": [saved["parts"][0] | change]}).status == 1


@pytest.mark.parametrize(
    ("goal", "advice"),
    [
        (("bnb", "permutation", "makespan"), "has no certificate"),
        (("pq-lp", "no-wait", "flowtime"), "pq-lagrangian comes close"),
        (("splits", "hybrid", "flowtime"), "choose from: auto, prices."),
        (("stage", "hybrid", "flowtime"), "only for makespan and max-tardiness"),
    ],
)
def test_a_method_with_no_certificate_says_so_before_it_runs(goal, advice, monkeypatch, tmp_path):
    monkeypatch.setattr("flowgap.bounding.supervise", None)
    refused = bound(*goal, "--output", "proof.json")
    assert (refused.status, advice in refused.err, (tmp_path / "proof.json").exists()) == (2, True, False)


@pytest.mark.parametrize("path", ["proof.xlsx", "nowhere/proof.json", "line.json"])
def test_a_file_that_cannot_be_written_is_refused_before_the_run(path, monkeypatch):
    monkeypatch.setattr("flowgap.bounding.supervise", None)
    assert bound("auto", "permutation", "makespan", "--output", path).status == 2


def test_auto_adds_up_the_best_part_for_each_term_and_says_what_it_chose_from():
    words = ("bound", "line.json", "--objective", "makespan + flowtime", "--time-limit", 0.3, "--output", "proof.json")
    assert "the best of the bounds that have a certificate" in flowgap_command(*words).out
    proved = flowgap.check(LINE, "proof.json").proved
    assert proved >= sum(
        flowgap.bound(LINE, objective=term, method="one-machine").value for term in ("makespan", "flowtime")
    )


def test_with_no_time_there_is_still_a_certificate():
    assert certificate("prices", "permutation", "flowtime", "--time-limit", 0)["bound"] == TIMES.sum()


def test_a_higher_bound_that_has_no_certificate_is_told_apart(caplog):
    jobs = [Job(), Job(), Job()]
    shop = Instance(jobs, [Stage([Machine([5, 5, 5])], setups=[[0, 4, 4], [4, 0, 4], [4, 4, 0]])])
    with caplog.at_level(logging.WARNING):
        found = flowgap.bound(shop, method="stage", certify=True)
        flowgap.save(flowgap.bound(shop, method="stage"), "proof.json")
    assert (found.value, found.stats["uncertified_bound"], flowgap.check(shop, "proof.json").bound) == (15, 23, 15)
    assert ["15" in each and "23" in each for each in caplog.messages] == [True, True]


def test_a_shop_with_no_schedule_gets_no_certificate(tmp_path):
    flowgap.save(Instance([Job(deadline=1)], [Stage([Machine([5])])]), "late.json")
    ended = bound("auto", "permutation", "makespan", "--output", "proof.json", source="late.json")
    assert (ended.status, "was not written" in ended.err, (tmp_path / "proof.json").exists()) == (1, True, False)


def test_a_bound_can_be_checked_and_pickled_with_its_certificate():
    found = pickle.loads(pickle.dumps(flowgap.bound(LINE, shop="no-wait", method="pq-lagrangian", certify=True)))
    assert flowgap.check(LINE, found).proved == found.value
    with pytest.raises(flowgap.InputError, match="no certificate"):
        flowgap.save(flowgap.bound(LINE, method="edges"), "proof.json")


def test_a_claim_is_never_rounded_up():
    assert all(0 <= each - Fraction(str(as_claim(each))) < 1e-12 for each in (Fraction(n, 60) for n in range(200)))


def test_the_checker_has_the_ticks_of_the_searches_and_names_only_real_rules():
    for instance in (*(ruled_shop(seed, *any_mix(seed)) for seed in range(20)), Instance.from_times(TIMES * 0.25)):
        assert Shop(instance, "hybrid").tick == ticks_of(instance).tick
    assert {rule for kind in claim.KINDS.values() for rule in kind.rules} == set(RULES) - {"frozen"}
    assert {kinds[0] for kinds in KINDS_OF.values()} == set(claim.KINDS)


@pytest.mark.slow
def test_checking_loads_no_bound():
    certificate("prices", "permutation", "flowtime", *FEW_ROUNDS)
    program = (
        "import flowgap, sys; assert flowgap.check('line.json', 'proof.json').holds; "
        "assert not [name for name in sys.modules if name.startswith(('flowgap.bounds', 'numba'))]"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, {"down": 3, "max_wait": 30}, {"buffer": 0, "setup_ahead": True}], ids=str)
def test_the_certificate_of_a_plant_with_decimals_keeps_the_bound_of_its_prices(rules):
    plant = flowgap.generate(8, 3, seed=4, decimals=1, **rules)
    goal = {"objective": "flowtime + 0.5*setup-time", "method": "prices", "parameters": {"rounds": 100}}
    found = flowgap.bound(plant, **goal, threads=1)
    assert 0.995 * found.value < flowgap.check(plant, found).proved < 1.1 * found.value
