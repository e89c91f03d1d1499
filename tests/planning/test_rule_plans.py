"""Plans of format 2: saved, read again, carried over to another clock, and shown in a workbook."""

import json
from dataclasses import replace
from datetime import datetime

import pytest

import flowgap
from flowgap import Calendar, InputError, Instance, Job, Machine, Stage
from flowgap.output.plan_tables import workbook
from flowgap.output.workbooks import to_xlsx

from command_line import flowgap_command
from plans_in_order import result_in_order, same_times
from ruled_plan import bakery
from ruled_shops import any_mix, ruled_shop
from sweeps import sweep, width

FORMS = [".json", ".csv", ".xlsx", ".ods", "result", "schedule", "frame"]
DAYS = Calendar("2027-01-04 08:00", "08:00-16:00", "mon-fri")
THIRDS = Calendar("2027-01-04 06:00", "06:20-12:00, 12:40-22:00", "mon-fri")


def in_form(result, form, folder):
    if not form.startswith("."):
        return {"result": result, "schedule": result.schedule, "frame": result.schedule.to_frame()}[form]
    flowgap.save(result, path := folder / f"plan{form}")
    return path


def paint_shop(scale=1, buffer=None, **clock):
    """On the working clock of DAYS, B's first setup spans a night, and C's first operation ends just as a day does."""
    setups = [[0, 2 * scale, 1], [1, 0, 1 * scale], [1, 1, 0]]
    stages = [
        Stage([Machine([7 * scale, 3, 3])], "Prime", setups=setups, buffer=buffer),
        Stage([Machine([4, 4, 2 * scale])], "Coat"),
    ]
    return Instance([Job("A"), Job("B"), Job("C")], stages, "paint", **{"unit": "hours", "calendar": DAYS} | clock)


@pytest.mark.parametrize("form", FORMS)
@sweep
def test_a_plan_under_any_rules_comes_back_the_same(form, tmp_path):
    results = []
    for seed in range(width(24, narrow=6)):
        shop, rules = any_mix(seed)
        instance = ruled_shop(seed, shop, [rule for rule in rules if rule not in ("deadlines", "after", "forbidden")])
        instance = replace(instance, unit="hours", calendar=THIRDS) if seed % 2 and not instance.unit else instance
        results.append(result_in_order(instance, shop))
    for result in filter(None, results):
        verdict = flowgap.check(result.instance, in_form(result, form, tmp_path), shop=result.shop)
        assert verdict.conflicts == ()
        assert same_times(verdict.schedule, result.schedule)
    assert sum(map(bool, results)) > len(results) * 2 / 3


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("scale", [1, 1.000001])
def test_thirds_of_an_hour_come_back_exactly(form, scale, tmp_path):
    result = result_in_order(paint_shop(scale, calendar=THIRDS, clock="elapsed"))
    assert result.to_dict()["operations"][0]["start"] == 1 / 3
    assert same_times(flowgap.check(result.instance, in_form(result, form, tmp_path)).schedule, result.schedule)


def test_a_time_off_the_grid_may_be_any_whole_second_but_no_other_long_decimal():
    shop = Instance([Job("A")], [Stage([Machine([1])])], unit="hours")

    def check(start):
        operation = {"job": "A", "stage": "M1", "machine": "M1", "start": start, "end": start + 1}
        return flowgap.check(shop, {"sequence": ["A"], "operations": [operation]})

    assert check(7 / 60).value == 67 / 60
    with pytest.raises(InputError, match=r"operations\[0\].start .* has more than 6 decimals"):
        check(1 / 7)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("scale", "buffer"), [(1, None), (1, 0), (1.000001, None)])
def test_a_plan_keeps_its_dates_on_the_other_clock(form, scale, buffer, tmp_path):
    shops = paint_shop(scale, buffer), paint_shop(scale, buffer, clock="elapsed")
    for old, new in (shops, shops[::-1]):
        result = result_in_order(old)
        verdict = flowgap.check(new, in_form(result, form, tmp_path))
        assert verdict.conflicts == ()
        before, after = (each.schedule.to_frame().sort_values(["job", "start"]) for each in (result, verdict))
        assert before["end_time"].tolist() == after["end_time"].tolist()
        assert verdict.value != result.value


def test_a_plan_keeps_its_dates_when_a_day_changes_its_length_and_the_start_moves():
    old = Instance([Job("A", release=1)], [Stage([Machine([1.5])])], unit="days", calendar=DAYS)
    stages, earlier = [Stage([Machine([0.5])])], replace(DAYS, start="2027-01-03 08:00")
    new = Instance([Job("A")], stages, unit="days", calendar=earlier, clock="elapsed")
    frame = flowgap.check(new, result_in_order(old)).schedule.to_frame()
    assert frame[["start", "end_time"]].to_numpy().tolist() == [[2, datetime(2027, 1, 6, 12)]]


def test_only_a_shop_with_rules_gets_format_2():
    plain, ruled = (result_in_order(paint_shop(buffer=buffer)) for buffer in (None, 0))
    assert [dict(workbook(each)["Summary"])["Format version"] for each in (plain, ruled)] == [1, 2]
    assert [each.to_dict()["format_version"] for each in (plain, ruled)] == [1, 2]
    assert workbook(plain)["Operations"][0] == ["job", "stage", "machine", "setup", "start", "end"]
    added = ruled.to_dict()["operations"][0].keys() - plain.to_dict()["operations"][0].keys()
    assert added == {"setup_start", "leave", "setup_start_time", "leave_time"}


@pytest.mark.parametrize("buffer", [None, 0])
@pytest.mark.parametrize("form", [".csv", ".xlsx"])
def test_a_note_called_leave_is_no_time(form, buffer, tmp_path):
    shop = paint_shop(buffer=buffer)
    result = result_in_order(replace(shop, jobs=[replace(job, notes={"leave": "at the gate"}) for job in shop.jobs]))
    assert flowgap.check(result.instance, in_form(result, form, tmp_path)).value == result.value


def test_a_typed_table_may_leave_cells_of_the_new_columns_empty(tmp_path):
    (path := tmp_path / "plan.csv").write_text(
        "Job;Machine;Start;End;Setup start;Leaves\nRye;Mix;0;3;;\nBun;Mix;6;8;3;27\nRye;Bake;3;26;;\nBun;Bake;27;30;;"
    )
    assert same_times(flowgap.check(bakery().instance, path).schedule, bakery().schedule)


@pytest.mark.parametrize("sheet", ["Operations", "Mix"])
def test_an_edit_of_leave_alone_is_seen_on_either_sheet(sheet, tmp_path):
    sheets = {name: [list(row) for row in rows] for name, rows in workbook(bakery()).items()}
    sheets[sheet][2][sheets[sheet][0].index("leave")] = datetime(2027, 1, 4, 16)
    (path := tmp_path / "edited.xlsx").write_bytes(to_xlsx(sheets))
    assert "Bun on Mix leaves at 2027-01-04 16:00 and is not" in flowgap.check(bakery().instance, path).conflicts[0]


def test_the_workbook_shows_what_the_rules_cost():
    sheets = workbook(bakery())
    assert [row[8:] for row in sheets["Operations"]] == [
        ["paused, hours", "blocked, hours", "set up ahead, hours"],
        *([0, 0, 0], [1, 19, 0], [16, 0, 1], [0, 0, 0]),
    ]
    assert [row[2:] for row in sheets["Down periods"][1:] if row[1] == "Mix"] == [
        [datetime(2027, 1, 4, 12), datetime(2027, 1, 4, 13), 1],
        [datetime(2027, 1, 4, 16), datetime(2027, 1, 5, 8), 16],
    ]
    assert [(row[0], row[3]) for row in sheets["Deadlines"]] == [("job", "slack, hours"), ("Rye", 1), ("Bun", 70)]
    assert [title.split(",")[0] for title in sheets["Utilisation"][0][3:8]] == [
        *("processing", "setups", "blocked", "idle", "down")
    ]
    assert [row[3:] for row in sheets["Utilisation"][1:]] == [
        [5, 2, 3, 3, 17, 38.5, 53.8],
        [10, 2, 0, 2, 16, 71.4, 85.7],
    ]


@pytest.mark.parametrize("status", ["infeasible", "unknown"])
def test_a_result_with_no_schedule_is_saved_only_as_json_and_is_no_plan(status, tmp_path):
    result = replace(bakery(), schedule=None, value=None, status=status, message="Rye's deadline")
    flowgap.save(result, path := tmp_path / "none.json")
    assert json.loads(path.read_text()) == result.to_dict()
    for suffix in ("xlsx", "ods", "csv", "html", "png", "svg"):
        with pytest.raises(InputError, match=f"there is no schedule, as the status is {status}"):
            flowgap.save(result, tmp_path / f"none.{suffix}")
    assert list(tmp_path.iterdir()) == [path]
    with pytest.raises(InputError, match="holds no schedule"):
        flowgap.check(result.instance, result)
    flowgap.save(result.instance, source := tmp_path / "shop.json")
    for arguments in (("check", source, path), ("solve", source, "--from", path)):
        outcome = flowgap_command(*arguments)
        assert outcome.status == 2
        assert f"holds no schedule: its status is {status}" in " ".join(outcome.err.split())


def test_dates_that_have_lost_their_format_are_not_read_as_hours(tmp_path):
    shop, path = Instance([Job("A")], [Stage([Machine([6])])], unit="hours", calendar=DAYS), tmp_path / "plan.csv"
    path.write_text("job,machine,start,end\nA,M1,46391.5,46391.75")
    with pytest.raises(InputError, match=r"line 2: the start, 46391.5, looks like a date"):
        flowgap.check(shop, path)
    path.write_text("job,machine,start,end\nA,M1,46391.5,46397.5")
    assert flowgap.check(shop, path).feasible
