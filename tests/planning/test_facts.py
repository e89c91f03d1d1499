"""Replanning from `now`, in random shops under every rule."""

import copy
import random

import pytest

import flowgap

from ruled_shops import RULES, SHOPS, any_mix, instance_of, objective_for, ruled_document, rules_of
from sweeps import each_seed

pytestmark = pytest.mark.usefixtures("solvers_in_process")

QUICK = {"iterations": 20, "threads": 1}
ALONE = [(shop, rules) for shop in SHOPS for rules in [(), *((rule,) for rule in rules_of(shop))]]


def by_place(result):
    return {(each["job"], each["stage"]): each for each in result.to_dict()["operations"]}


def begin(operation):
    return operation.get("setup_start", operation["start"] - operation["setup"])


def times(operation):
    return operation["machine"], operation["start"], operation["end"]


def first_plan(seed, shop, rules, **size):
    document = ruled_document(seed, shop, rules, **size)
    objective = objective_for(seed, shop, rules)
    return document, flowgap.solve(instance_of(document), shop=shop, objective=objective, **QUICK)


def wild_actuals(draw, document, plan, now):
    """A row for each operation: for some first ones of each job, any machine and times that need fit no rule."""
    rows, machines = [], {stage["name"]: stage["machines"] for stage in document["stages"]}
    for job in document["jobs"]:
        route, time = sorted(stage for name, stage in by_place(plan) if name == job["name"]), 0
        begun = draw.randint(0, len(route))
        for stage in route[:begun]:
            start = min(max(time + draw.randint(-1, 3), 0), now)
            time = start + draw.randint(0, 5)
            ending = {"end": time} if time <= now else {"remaining": time - now}
            machine = draw.choice(machines[stage])["name"]
            rows.append({"job": job["name"], "stage": stage, "machine": machine, "start": start} | ending)
        rows += [{"job": job["name"], "stage": stage, "start": "not started"} for stage in route[begun:]]
    return rows


def replanned(instance, old, now, actuals=None, **options):
    """The new plan, which is checked again from its JSON. None if deadlines or the like leave none."""
    new = flowgap.solve(instance, from_plan=old, now=now, actuals=actuals, **QUICK | options)
    assert (new.shop, new.objective) == (old.shop, old.objective)
    if new.schedule:
        verdict = flowgap.check(instance, new.to_dict())
        assert (verdict.conflicts, verdict.value) == ((), new.value)
    return new if new.schedule else None


def assert_the_past_stays(old, new, now):
    for place, operation in by_place(new).items():
        if begin(before := by_place(old)[place]) < now:
            assert times(operation) == times(before)
        else:
            assert begin(operation) >= now


def with_no_news(seed, shop, rules, **size):
    _, old = first_plan(seed, shop, rules, **size)
    if old.schedule:
        now = random.Random(seed).randint(0, old.terms["makespan"] + 1)
        new = replanned(old.instance, old, now)
        assert_the_past_stays(old, new, now)
        assert new.value <= old.value
        assert flowgap.check(old.instance, new.to_dict() | {"now": None, "now_time": None}).conflicts == ()


def with_any_facts(seed, shop, rules, **size):
    document, old = first_plan(seed, shop, rules, **size)
    if not old.schedule:
        return
    draw = random.Random(seed)
    actuals = wild_actuals(draw, document, old, now := draw.randint(0, 12))
    if not (new := replanned(old.instance, old, now, actuals)):
        assert {"deadlines", "forbidden", "unbroken", "no-idle", "calendars", "after"} & set(rules)
        return
    for row in actuals:
        operation = by_place(new)[row["job"], row["stage"]]
        if row["start"] == "not started":
            assert begin(operation) >= now
        else:
            assert times(operation) == (row["machine"], row["start"], row.get("end", operation["end"]))
            assert "end" in row or operation["end"] >= now + row["remaining"]
    later = now + draw.randint(1, 6)
    assert_the_past_stays(new, replanned(old.instance, new, later), later)


def with_a_breakdown_and_an_overrun(seed, shop, rules, **size):
    document, old = first_plan(seed, shop, rules, **size)
    if not old.schedule:
        return
    draw, document = random.Random(seed), copy.deepcopy(document)
    now = draw.randint(1, old.terms["makespan"] + 1)
    broken = draw.choice(draw.choice(document["stages"])["machines"])
    broken["down"] = [*broken.get("down", ()), [now, now + draw.randint(1, 6)]]
    running = [each for each in by_place(old).values() if each["start"] < now < each["end"]]
    actuals = [(*(each[key] for key in ("job", "stage", "machine", "start")), None, 7) for each in running[:1]]
    if not (new := replanned(instance_of(document), old, now, actuals)):
        assert {"deadlines", "forbidden", "unbroken", "no-idle", "calendars"} & set(rules)
        return
    for place, operation in by_place(new).items():
        before = by_place(old)[place]
        if before["start"] < now:
            assert times(operation)[:2] == times(before)[:2]
            assert operation["end"] == before["end"] if before["end"] <= now else operation["end"] > now
        else:
            assert begin(operation) >= now or begin(operation) == begin(before)
            assert operation["start"] >= now


DAYS = [with_no_news, with_any_facts, with_a_breakdown_and_an_overrun]


@pytest.mark.parametrize(("shop", "rules"), ALONE)
def test_the_past_never_moves_and_nothing_new_starts_before_now(shop, rules):
    """Each rule meets another kind of day in each shop."""
    turn = SHOPS.index(shop) + sum(map(RULES.index, rules))
    DAYS[turn % len(DAYS)](1, shop, rules, jobs=4)


def test_a_workbook_whose_facts_fit_no_order_is_checked_by_the_order_of_the_rest(tmp_path):
    document, old = first_plan(350, "no-wait", ("machine-setups",), jobs=5)
    draw = random.Random(350)
    now = draw.randint(0, 12)
    new = replanned(old.instance, old, now, wild_actuals(draw, document, old, now))
    flowgap.save(new, tmp_path / "plan.xlsx")
    assert flowgap.check(old.instance, tmp_path / "plan.xlsx").value == new.value


@pytest.mark.slow
@pytest.mark.parametrize("day", DAYS)
@each_seed(50)
def test_that_holds_for_any_mix_of_rules(day, seed):
    day(seed, *any_mix(seed), jobs=3 + seed % 4)
