"""The term `changes`: its value, its refusals, its place among the ties, and its search against enumeration."""

import copy
import random

import pytest

import flowgap
from flowgap import InputError, Instance
from flowgap.core.problem.instance import parts_of

import naive_rules
from ruled_shops import any_mix, instance_of, objective_for, ruled_document, ruled_shop
from sweeps import each_seed, sweep, width

QUICK = {"iterations": 150, "threads": 1}
ROUGH = {"method": "weave", "iterations": 0, "threads": 1, "objective": "setup-time"}


def queued(result):
    """Its operations as (job, stage, machine), each machine's in their order."""
    rows = sorted(result.to_dict()["operations"], key=lambda row: (row["start"], row["end"]))
    return [(row["job"], row["stage"], row["machine"]) for row in rows]


def changes(old, new):
    def place(plan, other, job, stage):
        shared = [row for row in plan if row[1] == stage and row[:2] in {each[:2] for each in other}]
        machine = next(row[2] for row in shared if row[0] == job)
        queue = [None, *(row[0] for row in shared if row[2] == machine)]
        return machine, queue[queue.index(job) - 1]

    both = {row[:2] for row in old} & {row[:2] for row in new}
    return sum(place(old, new, *each) != place(new, old, *each) for each in both)


def yesterday(document, seed):
    """The same shop before one job came in the place of another, or before a machine was replaced."""
    old, draw = copy.deepcopy(document), random.Random(seed)
    awaited = {name for job in old["jobs"] for name in job.get("after", ())}
    if draw.random() < 0.6 and (job := draw.choice(old["jobs"]))["name"] not in awaited:
        job["name"] = "cancelled"
    if draw.random() < 0.2:
        draw.choice(draw.choice(old["stages"])["machines"])["name"] = "sold"
    for machine in (machine for stage in old["stages"] for machine in stage["machines"]):
        if "down" in machine and draw.random() < 0.5:
            machine["down"] = machine["down"][1:]
    return instance_of(old)


def meets_enumeration(seed):
    shop, rules = any_mix(seed)
    rules = rules if seed % 3 else ()
    document, others = ruled_document(seed, shop, rules), objective_for(seed, shop, rules)
    old = flowgap.solve(yesterday(document, seed), shop=shop, **ROUGH)
    found = [(value, changes(queued(old), plan)) for value, plan in naive_rules.outcomes(document, shop, others)]
    if not (found and old.schedule):
        return False
    instance, price = instance_of(document), 1 + seed % 4
    priced = flowgap.solve(instance, shop=shop, objective=f"{others} + {price}*changes", from_plan=old, **QUICK)
    assert priced.terms["changes"] == changes(queued(old), queued(priced)) == priced.comparison.count("moved")
    assert priced.bound <= priced.value == min(value + price * count for value, count in found)
    tied = flowgap.solve(instance, shop=shop, objective=others, from_plan=old, **QUICK)
    assert (tied.value, tied.terms["changes"]) == min(found)
    return True


@pytest.mark.slow
@sweep
def test_a_price_on_changes_and_the_default_tie_both_reach_the_optimum():
    seeds = [*range(8), *range(100, 130)][: width(38)]
    assert sum(map(meets_enumeration, seeds)) >= len(seeds) / 2


@each_seed(16, narrow=4)
def test_changes_are_counted_across_what_is_frozen(seed):
    """Under the basic rules the frozen work is cut off, and under the others it is pinned."""
    shop, rules = any_mix(seed)
    left_out = ("deadlines", "no-idle", "after", "forbidden", "calendars")
    rules = [rule for rule in rules if seed % 2 and rule not in left_out]
    instance = ruled_shop(seed, shop, tuple(rules), 9, 3)
    old = flowgap.solve(Instance(*parts_of(instance).only(range(7))), shop=shop, **ROUGH)
    goal = {"shop": shop, "objective": "flowtime + 0.5*changes", "from_plan": old}
    new = flowgap.solve(instance, freeze_until=3 + seed, **goal, **QUICK | {"iterations": 30})
    assert new.value == new.terms["flowtime"] + 0.5 * changes(queued(old), queued(new)) <= new.from_value
    assert flowgap.check(instance, new, **goal).value == new.value


@pytest.mark.parametrize("shop", ["permutation", "no-wait", "hybrid"])
def test_with_nothing_new_an_optimal_plan_stays(shop):
    instance = ruled_shop(3, shop, (), 5, 2)
    old = flowgap.solve(instance, shop=shop, objective="tardy-jobs", then="none", **QUICK)
    new = flowgap.solve(instance, shop=shop, objective="tardy-jobs", from_plan=old, **QUICK)
    assert old.status == "optimal"
    assert (new.value, new.then, new.comparison.operations) == (old.value, ("changes", "flowtime"), ())


@pytest.mark.parametrize("shop", ["permutation", "hybrid"])
def test_a_rush_order_moves_nothing_where_that_gains_nothing(shop):
    times = [[random.Random(3 * job + stage).randint(1, 20) for stage in range(3)] for job in range(31)]
    old = flowgap.solve(Instance.from_times(times[:30]), shop=shop, **ROUGH)
    instance = Instance.from_times(times, due=[*[1000] * 30, 70])
    new = flowgap.solve(instance, shop=shop, objective="tardiness", from_plan=old, **QUICK)
    assert (new.value, new.terms["changes"], new.comparison.count("added")) == (0, 0, 3)


def test_the_default_tie_is_for_auto_with_an_old_plan(tiny):
    assert flowgap.solve(tiny, from_plan="given", **QUICK).then == ("changes",)
    assert flowgap.solve(tiny, from_plan="given", then="none", **QUICK).then == ()
    assert flowgap.solve(tiny, from_plan="given", method="neh").then == ()
    assert "changes" not in flowgap.solve(tiny, **QUICK).terms


def test_changes_alone_keep_the_old_plan_and_prove_it(tiny):
    result = flowgap.solve(tiny, objective="changes", from_plan=["J3", "J1", "J2"], **QUICK)
    assert (result.value, result.status, result.schedule.sequence[:3]) == (0, "optimal", ["J3", "J1", "J2"])


def test_a_run_limited_by_iterations_repeats():
    instance = ruled_shop(5, "hybrid", ("down",), 12, 3)
    goal = {"shop": "hybrid", "objective": "flowtime + changes", "from_plan": "given", "iterations": 40, "threads": 1}
    first, second = (flowgap.solve(instance, **goal).to_dict()["operations"] for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    "call",
    [
        lambda shop: flowgap.solve(shop, objective="makespan + 2*changes"),
        lambda shop: flowgap.solve(shop, then="changes"),
        lambda shop: flowgap.solve(shop, objective="changes", method=lambda each: each.job_names),
        lambda shop: flowgap.bound(shop, objective="changes"),
        lambda shop: flowgap.check(shop, sequence=shop.job_names, objective="changes"),
    ],
)
def test_the_term_is_refused_without_an_old_plan(tiny, call):
    with pytest.raises(InputError, match=r"changes counts what differs from an old plan.*--from"):
        call(tiny)


@pytest.mark.parametrize("given", [{"objective": "makespan + changes"}, {"then": "changes"}])
def test_other_methods_refuse_the_term_by_name(tiny, given):
    with pytest.raises(InputError, match=r"'weave'.*changes"):
        flowgap.solve(tiny, method="weave", from_plan="given", **given)


def test_a_plan_that_counted_changes_is_checked_without_them_if_the_old_plan_is_not_given(tiny, caplog):
    result = flowgap.solve(tiny, objective="2*makespan + 0.1*changes", from_plan="given", **QUICK)
    verdict = flowgap.check(tiny, result)
    assert (verdict.objective, verdict.value) == ("2*makespan", 2 * result.terms["makespan"])
    assert "--from" in caplog.text
