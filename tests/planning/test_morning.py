"""`--now` and `--actuals` as a planner uses them, on shops that are small enough to work by hand."""

import json
import runpy
from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import flowgap
from flowgap import Calendar, InputError, Instance, Job, Machine, Stage
from flowgap.output.workbooks import to_xlsx

from command_line import flowgap_command
from manual import ROOT
from shared_data import SHARED, needs_shared

pytestmark = pytest.mark.usefixtures("solvers_in_process")

QUICK = {"iterations": 30, "threads": 1}
HEAD = "job,stage,machine,start,end,remaining\n"


def line(down=None, **rules):
    """In the given order, Cut has A, B and C from 0, 10 and 20, and Sew has them from 10, 20 and 30."""
    stages = [Stage([Machine([10] * 3)], "Cut", **rules), Stage([Machine([10] * 3, down=down)], "Sew")]
    return Instance([Job(name, due=due) for name, due in zip("ABC", (20, 30, 40), strict=True)], stages)


def old_plan(shop=None):
    return flowgap.solve(line(), shop=shop, objective="tardiness", **QUICK)


def spans(result):
    return {each["job"] + each["stage"]: (each["start"], each["end"]) for each in result.to_dict()["operations"]}


def again(now, actuals=None, instance=None, shop=None):
    return flowgap.solve(instance or line(), from_plan=old_plan(shop), now=now, actuals=actuals, **QUICK)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flowgap.save(line(), "shop.json")
    flowgap.save(old_plan(), "old.json")
    return tmp_path


@pytest.mark.parametrize("now", [0, 10, 15, 12.5, 40, 1000])
def test_with_nothing_to_report_an_optimal_plan_stays_as_it_is(now):
    new = again(now)
    assert spans(new) == spans(old_plan())
    assert (new.objective, new.status, new.terms["changes"], new.to_dict()["now"]) == ("tardiness", "optimal", 0, now)


@pytest.mark.parametrize(
    "actuals",
    [
        [("B", "Cut", "Cut", 10, None, 7.5)],
        [{"job": "B", "machine": "Cut", "remaining": 7.5}],
        pd.DataFrame({"Job": ["B"], "Stage": ["Cut"], "Actual start": [10], "End": [None], "Remaining": [7.5]}),
    ],
)
def test_an_overrun_holds_up_what_was_to_follow_it(actuals, caplog):
    found = spans(again(25, actuals))
    assert (found["ASew"], found["BCut"]) == ((10, 20), (10, 32.5))
    assert (found["BSew"], found["CCut"]) == ((32.5, 42.5), (32.5, 42.5))
    assert "C on Cut, B on Sew" in caplog.text


def test_an_operation_pauses_over_a_breakdown():
    found = spans(again(22, instance=line(down=[[14, 30]])))
    assert (found["ASew"], found["BSew"], found["CCut"]) == ((10, 36), (36, 46), (20, 30))


def test_an_overrun_pauses_over_a_breakdown_of_the_day_after():
    first = again(15, [("A", "Sew", "Sew", 10, None, 20)])
    second = flowgap.solve(line(down=[[28, 33]]), from_plan=first, now=28, **QUICK)
    assert spans(second)["ASew"] == (10, 40)


@pytest.mark.parametrize("shop", ["permutation", "no-wait", "hybrid"])
@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods"])
def test_facts_out_of_order_stand_and_the_plan_serves_the_day_after(shop, suffix, tmp_path):
    actuals = [("B", "Sew", "Sew", 20, 24), ("A", "Sew", "Sew", 25, None, 3)]
    flowgap.save(new := again(25, actuals, shop=shop), path := tmp_path / f"plan.{suffix}")
    assert (spans(new)["BSew"], spans(new)["ASew"], spans(new)["CSew"]) == ((20, 24), (25, 28), (30, 40))
    assert flowgap.check(line(), path).value == new.value == 8
    later = flowgap.solve(line(), from_plan=path, now=27, **QUICK)
    assert (spans(later), later.shop, later.objective) == (spans(new), shop, "tardiness")


def test_check_holds_what_is_planned_to_every_rule():
    plan = again(15, [("A", "Sew", "Sew", 10, None, 20)]).to_dict()
    next(each for each in plan["operations"] if (each["job"], each["stage"]) == ("B", "Sew")).update(start=30, end=40)
    assert flowgap.check(line(), plan).conflicts == ("B on Sew starts at 30, before A ends there at 35.",)


def test_a_job_may_have_run_on_a_machine_that_it_cannot_use():
    shop = Instance([Job("A"), Job("B")], [Stage([Machine([5, 5], "Left"), Machine([None, 5], "Right")], "Cut")])
    old = flowgap.solve(shop, **QUICK)
    new = flowgap.solve(shop, from_plan=old, now=3, actuals=[("A", "", "Right", 1, None, 6), ("B", "Cut", "", "no")])
    assert {tuple(row) for row in new.schedule.to_frame()[["job", "machine", "start", "end"]].to_numpy()} == {
        ("A", "Right", 1, 9),
        ("B", "Left", 3, 8),
    }


def test_a_longest_wait_gives_only_as_far_as_the_facts_demand(caplog):
    found = spans(again(15, [("A", "Sew", "Sew", 10, None, 12)], line(max_wait=2)))
    assert (found["BSew"], found["CSew"][0] - found["CCut"][1] <= 2) == ((27, 37), True)
    assert "but the longest wait there is 2" in caplog.text


def test_a_deadline_that_facts_have_missed_is_no_error_and_one_still_ahead_holds():
    shop = replace(line(), jobs=[Job("A", deadline=20), Job("B"), Job("C", deadline=50)])
    assert spans(again(15, [("A", "Sew", "Sew", 10, None, 10)], shop))["ASew"] == (10, 25)
    assert again(15, [("A", "Sew", "Sew", 10, None, 40)], shop).status == "infeasible"


def test_only_with_now_are_the_shop_and_objective_the_old_plans(caplog):
    old = old_plan("no-wait")
    assert flowgap.solve(line(), from_plan=old, now=5, objective="makespan", **QUICK).objective == "makespan"
    flowgap.solve(line(), from_plan=old, shop="hybrid", objective="makespan", **QUICK)
    assert not caplog.text
    released = flowgap.solve(line(), from_plan=old, freeze_until=5, **QUICK)
    assert (released.shop, released.objective) == ("permutation", "makespan")
    assert "--shop 'no-wait'" in caplog.text
    assert "--objective 'tardiness'" in caplog.text


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Z,Cut,Cut,0,5,", "Unknown job 'Z'"),
        ("B,Cut,Laser,0,5,", "Unknown machine of stage Cut 'Laser'"),
        ("B,Cut,Sew,0,5,", "Unknown machine of stage Cut 'Sew'"),
        ("B,Dye,Cut,0,5,", "Unknown stage 'Dye'"),
        ("B,,,0,5,", "Name the stage"),
        ("B,Cut,Cut,9,5,", "the end, 5, is before the start, 9"),
        ("B,Cut,Cut,16,,4", "the start, 16, is after now"),
        ("B,Cut,Cut,10,16,", "the end, 16, is after now"),
        ("B,Cut,Cut,10,,", "give its end or"),
        ("B,Cut,Cut,10,12,3", "both an end and a remaining time"),
        ("B,Cut,Cut,10,,-3", "is negative"),
        ("B,Cut,Cut,10,,1e30", "is too large"),
        ("B,Cut,Cut,-4,3,", "before the plan's own start"),
        ("B,Cut,Cut,soon,12,", "is not a number"),
        ("B,Cut,Cut,2027-01-04 06:00,12,", "the shop has no calendar"),
        ("C,Cut,Cut,,12,", "give the operation's start"),
        ("A,Cut,Cut,0,9,", "a second time"),
        ("C,Sew,Sew,12,14,", "nothing says that it was at Cut"),
    ],
)
def test_a_row_that_cannot_be_true_is_refused_with_its_place(row, cause, desk):
    (desk / "actuals.csv").write_text(f"{HEAD}A,Cut,Cut,0,10,\n{row}\n")
    outcome = flowgap_command("solve", "shop.json", "--from", "old.json", "--now", 15, "--actuals", "actuals.csv")
    assert outcome.status == 2
    assert "actuals.csv, line 3" in outcome.err or "actuals.csv, row 3" in outcome.err
    assert cause in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"now": 5, "from_plan": None}, "give --from"),
        ({"actuals": []}, "give --now"),
        ({"now": 5, "freeze_until": 5}, "not both"),
        ({"now": -1}, "before the start"),
        ({"now": "noon"}, "must be a number"),
        ({"now": 1e30}, "too far off"),
        ({"now": 5, "actuals": 7}, "a path, a DataFrame or a list"),
        ({"now": 5, "actuals": ["A"]}, "row 1: give a dict or a tuple"),
        ({"now": 5, "actuals": [("A", "Cut", "Cut", 0, 4), ("Z", "Cut", "Cut", 0, 4)]}, "row 2: Unknown job"),
        ({"now": 5, "actuals": [{"what": "A"}]}, "need a row of titles"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        flowgap.solve(line(), **{"from_plan": old_plan()} | options)


def test_time_does_not_run_backwards_and_a_machine_with_facts_must_stay():
    with pytest.raises(InputError, match="made later"):
        flowgap.solve(line(), from_plan=again(15), now=5)
    renamed = replace(line(), stages=[Stage([Machine([10] * 3, "Laser")], "Cut"), line().stages[1]])
    with pytest.raises(InputError, match="A has begun on Cut, which the shop no longer has"):
        again(5, instance=renamed)


def test_work_before_a_start_that_was_moved_stands():
    monday, tuesday = (replace(line(), unit="hours", calendar=Calendar(day)) for day in ("2027-03-01", "2027-03-02"))
    old = flowgap.solve(monday, from_plan="given", **QUICK)
    new = flowgap.solve(tuesday, from_plan=old, now="2027-03-02 01:00", **QUICK)
    assert spans(new) == {place: (start - 24, end - 24) for place, (start, end) in spans(old).items()}


def test_the_start_may_be_moved_past_the_time_of_the_last_replan():
    monday, tuesday = (
        replace(line(down=[(100, 101)]), unit="hours", calendar=Calendar(day)) for day in ("2027-03-01", "2027-03-02")
    )
    first = flowgap.solve(monday, from_plan="given", **QUICK)
    old = flowgap.solve(monday, from_plan=first, now="2027-03-01 05:00", **QUICK)
    new = flowgap.solve(tuesday, from_plan=old, now="2027-03-02 01:00", **QUICK)
    assert spans(new) == {place: (start - 24, end - 24) for place, (start, end) in spans(old).items()}


def test_times_with_many_decimals_may_add_up_to_more_than_32_bits():
    stages = [Stage([Machine([1000.000001] * 4)], "Cut"), Stage([Machine([1000] * 4, down=[(9000, 9001)])], "Sew")]
    instance = Instance([Job(name) for name in "ABCD"], stages)
    old = flowgap.solve(instance, shop="hybrid", **QUICK)
    assert flowgap.solve(instance, from_plan=old, now=500, **QUICK).value == old.value == 5000.000004


def test_the_saved_workbook_is_filled_in_and_handed_back(desk):
    shop, broken = ROOT / "examples" / "joinery.csv", ROOT / "examples" / "joinery-breakdown.csv"
    flowgap.save(old := flowgap.solve(shop, objective="tardiness", **QUICK), "plan.xlsx")
    morning = ("--from", "plan.xlsx", "--now", "2027-03-01 09:30", "--actuals", "plan.xlsx", "--iterations", 30)
    assert flowgap_command("solve", shop, *morning, "--json").json["value"] <= old.value
    book = CalamineWorkbook.from_path("plan.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    row = [row for row in sheets["Actuals"] if row[1] == "Saw" and row[7] < datetime(2027, 3, 1, 9)][-1]
    row[3], row[5] = datetime(2027, 3, 1, 8, 59), "1:15"
    (desk / "plan.xlsx").write_bytes(to_xlsx(sheets))
    new = flowgap_command("solve", broken, *morning, "--json", "--output", "new.xlsx", "--output", "new.html").json
    fact = next(each for each in new["operations"] if (each["job"], each["stage"]) == (row[0], "Saw"))
    assert (fact["start_time"], fact["end_time"]) == ("2027-03-01T08:59:00", "2027-03-01T10:45:00")
    assert (new["clock"], new["objective"], new["now_time"]) == ("elapsed", "tardiness", "2027-03-01T09:30:00")
    assert flowgap_command("check", broken, "new.xlsx", "--json").json["value"] == new["value"]


@needs_shared
def test_on_a_drawn_plant_the_facts_stand_and_the_outside_checker_agrees(desk):
    from benchmarks.replanning import bad_morning

    verify = runpy.run_path(str(SHARED / "verify.py"))["verify"]
    plant = runpy.run_path(str(SHARED / "plants.py"))["plant"]("open", 60, 11)
    (desk / "plant.json").write_text(json.dumps(plant))
    old = flowgap.solve("plant.json", objective="tardiness", **QUICK).to_dict()
    broken, as_it_went, now, actuals = bad_morning(plant, old)
    (desk / "broken.json").write_text(json.dumps(broken))
    new = flowgap.solve("broken.json", from_plan=old, now=now, actuals=actuals, **QUICK).to_dict()
    assert verify(as_it_went, new, old=old) == new["value"]
    begun = [
        {(each["job"], each["machine"], each["start"]) for each in plan["operations"] if each["start"] < now}
        for plan in (old, new)
    ]
    assert begun[0] == begun[1]
