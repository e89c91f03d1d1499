"""`--from` and `--freeze-until` under the rules."""

from dataclasses import replace

import pytest

import flowgap
from flowgap import Calendar, InputError, Instance, Job, Machine, Stage
from flowgap.core.problem.instance import parts_of

from ruled_shops import any_mix, objective_for, ruled_shop
from sweeps import each_seed

QUICK = {"method": "weave", "iterations": 60, "threads": 1}


def operations(result):
    return {(each["job"], each["stage"]): each for each in result.to_dict()["operations"]}


def assert_frozen(old, new, now):
    fixed = ("machine", "setup_start", "start", "end")
    for key, each in operations(new).items():
        before = operations(old).get(key)
        if before and before["setup_start"] < now:
            assert [each[name] for name in fixed] == [before[name] for name in fixed]
        else:
            assert each["setup_start"] >= now


@each_seed(60, narrow=12)
def test_what_has_begun_stays_and_the_result_is_no_worse(seed):
    shop, rules = any_mix(seed)
    rules = ("down", *(rule for rule in rules if rule not in ("deadlines", "no-idle", "calendars")))
    instance, goal = ruled_shop(seed, shop, rules, 9, 3), {"shop": shop, "objective": objective_for(seed, shop, rules)}
    old = flowgap.solve(instance, shop=shop, objective="setup-time", **QUICK | {"iterations": 0})
    if old.schedule is None:
        old = flowgap.solve(instance, shop=shop, **QUICK)
    now = 3 + seed % 17
    new = flowgap.solve(instance, from_plan=old, freeze_until=now, **goal, **QUICK)
    assert new.value <= new.from_value == flowgap.check(instance, old, **goal).value
    assert_frozen(old, new, now)


@each_seed(30, narrow=6)
def test_new_jobs_join_a_frozen_plan(seed):
    shop, rules = any_mix(seed)
    rules = (
        "down",
        *(rule for rule in rules if rule not in ("deadlines", "no-idle", "calendars", "after", "forbidden")),
    )
    instance = ruled_shop(seed, shop, rules, 9, 3)
    old = flowgap.solve(Instance(*parts_of(instance).only(range(7))), shop=shop, **QUICK)
    new = flowgap.solve(instance, shop=shop, from_plan=old, freeze_until=8, **QUICK)
    assert new.value <= new.from_value
    assert_frozen(old, new, 8)


def two_stages(first=None, second=None, **rules):
    stages = [
        Stage([Machine([2, 2, 2], **first or {})], "Mix", **rules),
        Stage([Machine([5, 5, 5], **second or {})], "Bake"),
    ]
    return Instance([Job("A"), Job("B"), Job("C")], stages)


def test_a_running_operation_pauses_over_a_new_down_period():
    old = flowgap.solve(two_stages(buffer=0), from_plan="given", **QUICK | {"iterations": 0})
    new = flowgap.solve(two_stages(second={"down": [[5, 15]]}, buffer=0), from_plan=old, freeze_until=5, **QUICK)
    first, second, _ = old.schedule.sequence
    assert (operations(new)[first, "Bake"]["end"], operations(new)[second, "Mix"]["leave"], new.value) == (17, 17, 27)


def test_frozen_work_that_breaks_a_new_rule_is_refused():
    old = flowgap.solve(two_stages(), iterations=1)
    with pytest.raises(InputError, match="buffer after Mix has room for 1, but held 2"):
        flowgap.solve(two_stages(buffer=1), from_plan=old, freeze_until=7, **QUICK)
    with pytest.raises(InputError, match=r"What has started does not fit.*Bake"):
        flowgap.solve(two_stages(min_wait=1), from_plan=old, freeze_until=7, **QUICK)


def test_a_job_that_can_no_longer_be_taken_in_time_leaves_no_schedule():
    old = flowgap.solve(two_stages(max_wait=3), from_plan="given", **QUICK | {"iterations": 0})
    new = flowgap.solve(
        two_stages(second={"down": [[6, 30]]}, max_wait=3), from_plan=old, freeze_until=6, time_limit=60
    )
    assert (new.status, new.from_value, new.gain) == ("infeasible", None, None)


def test_an_old_order_that_breaks_a_new_deadline_is_mended():
    old = flowgap.solve(two_stages(), iterations=1)
    last, instance = old.schedule.sequence[-1], two_stages()
    jobs = [replace(job, deadline=7) if job.name == last else job for job in instance.jobs]
    new = flowgap.solve(replace(instance, jobs=jobs), from_plan=old, **QUICK)
    assert (new.schedule.sequence[0], new.from_value) == (last, None)


def test_a_plan_on_the_working_clock_is_carried_over_by_its_dates():
    dates = {"unit": "hours", "calendar": Calendar("2027-01-04 08:00", "08:00-16:00")}
    old = flowgap.solve(replace(two_stages(), **dates), iterations=1)
    shop = replace(two_stages(second={"down": [[28, 30]]}), **dates)
    new = flowgap.solve(shop, from_plan=old, freeze_until="2027-01-05 09:00", **QUICK)
    second = old.schedule.sequence[1], "Bake"
    assert (old.clock, new.clock, old.value, new.value) == ("working", "elapsed", 17, 51)
    assert operations(new)[second]["end_time"] == operations(old)[second]["end_time"] == "2027-01-05T12:00:00"


def test_an_unbroken_operation_begins_again_after_a_breakdown(caplog):
    def oven(**down):
        return Instance(
            [Job("Rye")], [Stage([Machine([2])], "Mix"), Stage([Machine([6], **down)], "Bake", unbroken=True)]
        )

    new = flowgap.solve(oven(down=[[4, 6]]), from_plan=flowgap.solve(oven()), freeze_until=4, **QUICK)
    assert (operations(new)["Rye", "Bake"]["start"], new.value) == (6, 12)
    assert "Rye on Bake had begun" in caplog.text


@pytest.mark.parametrize(("down", "start"), [([3, 5], 8), ([5, 6], 7)])
def test_a_setup_ahead_begins_again_if_its_job_is_delayed(down, start):
    def line(**down):
        cutter = Stage([Machine([3], first_setups=[4])], "Cut", setup_ahead=True)
        return Instance([Job("Tea")], [Stage([Machine([6], **down)], "Print"), cutter])

    new = flowgap.solve(line(down=[down]), from_plan=flowgap.solve(line(), **QUICK), freeze_until=3, **QUICK)
    assert [operations(new)["Tea", stage]["start"] for stage in ("Print", "Cut")] == [0, start]


SHOP = """[Shop]
Setting,Value
Unit,hours
Start,2027-01-04 06:00
Shifts,06:00-14:00

[Times]
Job,Print,Cut,Firm deadline
Tea,2,2,30
Soap,3,1,

[Setups Print]
From,Tea,Soap
Tea,0,1
Soap,1,0
"""
BREAKDOWN = "\n[Down]\nMachine,From,To\nCut,2027-01-05 10:00,2027-01-05 10:20\n"


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_plan_outlasts_a_breakdown_that_makes_the_shop_count_in_minutes(tmp_path, suffix):
    (path := tmp_path / "shop.csv").write_text(SHOP)
    flowgap.save(old := flowgap.solve(path, **QUICK), plan := tmp_path / f"plan.{suffix}")
    path.write_text(SHOP + BREAKDOWN)
    assert any("deadline numbers" in note for note in flowgap.read(path).reading)
    assert flowgap.check(path, plan).value == 60 * old.value
    if suffix != "csv":  # which has dates, and names no unit
        with pytest.raises(InputError, match="counts in hours and the shop now in minutes"):
            flowgap.solve(path, from_plan=plan, freeze_until=4, **QUICK)
    assert flowgap.solve(path, from_plan=plan, freeze_until="2027-01-04 10:00", **QUICK).value == 60 * old.value
