"""Workbooks as planners lay them out: the rules that they state, the one message, and the answers kept in them."""

import json
import re
from datetime import date, datetime

import pytest

import flowgap
from flowgap.cli import summary
from flowgap.output.plan_tables import workbook
from flowgap.output.workbooks import to_xlsx

from table_reading import read, refusal, shop

MONDAY = "2027-03-01 06:00"
HOUR = 60


def day(number, hour=None):
    return date(2027, 3, number) if hour is None else datetime(2027, 3, number, hour)


JOINERY = {
    "Order book": [
        [
            *("Order", "Timber in", "Glass ETA", "Width (mm)", "Cutting", "Sanding", "Spraying", "Needs spray"),
            *("Finish", "Truck departs", "Hard deadline?", "Urgency"),
        ],
        ["D1", day(1), day(2), 900, 30, 20, 40, "yes", "oil", day(3, 12), "Y", "Rush"],
        ["D2", day(2), day(1), 1500, 60, 20, 40, "no", "paint", day(4, 12), "N", "low"],
        ["D3", None, None, 1200, 30, 10, 20, "yes", "paint", day(4, 12), None, None],
    ],
    "Our kit": [
        ["Area", "Machine", "Units", "Efficiency", "Maximum width (mm)", "Rota", "Bought"],
        ["Cutting", "Beam saw", 1, 1.5, 3000, "Early + Night", 2011],
        [None, "Table saw", 1, 1, 1200, "Early", 1998],
        ["Sanding", "Bench", 2, None, None, "Early", None],
        ["Spraying", "Booth", 1, None, None, "Early", 2020],
    ],
    "Who works when": [
        ["Shift", "Days", "Starts", "Ends"],
        ["Early", "Mon to Fri", "6:00", "14:00"],
        ["Night", "Weekdays", "22:00", "6:00"],
    ],
    "Repairs in March": [
        ["Machine", "Date", "From", "To"],
        ["Bench 2", day(1), "8:00", "10:00"],
        ["Beam saw", day(2), "23:00", "1:00"],
        ["Booth", day(5), None, None],
    ],
    "Cleaning Spraying": [["From/To", "oil", "paint"], ["oil", 0, 15], ["paint", 35, 0]],
}

LAUNDRY = {
    "Loads": [
        ["Lot", "Wash", "Dry", "Press", "Press area", "Dye setup", "Max wait before tumbler (min)", "Collection"],
        ["L1", 40, 30, 10, 3, "white", 20, "02/03/2027 10:00"],
        ["L2", 50, 30, 15, 1, "dark", 20, "02/03/2027 11:00"],
        ["L3", 40, 35, 10, 2, "white", None, "03/03/2027 10:00"],
    ],
    "Plant": [
        ["Process", "Equipment", "No. off", "Places"],
        ["Wash", "Washer", 1, 2],
        ["Dry", "Tumbler", 2, 3],
        ["Press", "Mangle", 1, 1],
    ],
    "Read me": [["We work 07:00 to 19:00. A change of dye takes 12 minutes."], ["Never leave <b>silk</b> wet"]],
}
LAUNDRY_ANSWERS = [
    ["Start", day(1, 7)],
    ["Unit", "minutes"],
    ["Dates", "dmy"],
    ["Ignore column", "Press area"],
    ["Shifts", "07:00-19:00"],
    ["Changeover at Wash", "12 min"],
    ["Side by side", "Tumbler"],
]


def with_answers(sheets, rows):
    return to_xlsx(sheets | {"Shop": rows})


def orders(title, *cells, **options):
    rows = [f"{job},5,7,30,{cell}" for job, cell in zip("ABC", cells, strict=False)]
    return read("\n".join([f"Job,Welding,Painting,Due,{title}", *rows]), **options)


@pytest.fixture(scope="module")
def joinery():
    return read(to_xlsx(JOINERY), start=MONDAY, unit="minutes", columns={"ignore": "Bought"})


@pytest.fixture(scope="module")
def laundry():
    return read(with_answers(LAUNDRY, LAUNDRY_ANSWERS))


def test_counts_speeds_limits_and_a_yes_or_no_give_the_times(joinery):
    assert shop(joinery) == {
        "Cutting": [[20, 40, 20], [30, None, 30]],
        "Sanding": [[20, 20, 10]] * 2,
        "Spraying": [[40, None, 20]],
    }


def test_the_last_material_releases_a_job_and_a_yes_makes_its_date_firm(joinery):
    fields = [(job.release, job.due, job.deadline, job.weight) for job in joinery.jobs]
    assert fields == [(18 * HOUR, 54 * HOUR, 54 * HOUR, 8), (18 * HOUR, 78 * HOUR, None, 1), (0, 78 * HOUR, None, 2)]


def test_shifts_repairs_and_changeovers_are_found_under_the_planners_names(joinery):
    (beam, _), (first, second), (booth,) = (stage.machines for stage in joinery.stages)
    assert beam.calendar == {"shifts": "06:00-14:00, 22:00-06:00", "workdays": "mon,tue,wed,thu,fri"}
    assert (first.down, second.down.tolist()) == (None, [[2 * HOUR, 4 * HOUR]])
    assert (beam.down.tolist(), booth.down.tolist()) == ([[41 * HOUR, 43 * HOUR]], [[90 * HOUR, 114 * HOUR]])
    assert (joinery.stages[2].setups[0, 2], joinery.stages[2].setups[2, 0]) == (15, 35)
    assert joinery.set_aside == ("'Bought' of Our kit",)


def test_one_message_asks_for_everything_and_its_rows_settle_it():
    message = refusal(to_xlsx(LAUNDRY))
    assert "leaves 4 things open" in message
    assert all(option in message for option in ("--column ignore=", "--dates", "--start", "--unit", "--shifts"))
    rows = [[label, value.split(" or ")[0]] for label, value in re.findall(r"\[([^|]+) \| ([^]]+)\]", message)]
    usable = [row for row in rows if not any(word in str(row) for word in ("NAMES", "STAGES"))]
    assert len(rows) - len(usable) == 2
    assert read(with_answers(LAUNDRY, usable)).calendar.shifts == "07:00-19:00"


def test_a_fault_behind_the_questions_is_told_with_them():
    message = refusal("Job,Saw,Drill,Due\nA,1,2,2027-03-02\nB,-3,4,2027-03-03")
    assert "--start, such as '2027-03-02 06:00'" in message
    assert "is negative" in message


def test_the_answers_in_the_workbook_state_its_rules(laundry):
    wash, dry, _ = laundry.stages
    assert (len(wash.machines), len(dry.machines), dry.setups) == (1, 6, None)
    assert (wash.setups[0, 1], wash.setups[0, 2], wash.max_wait.tolist()[:2]) == (12, 0, [20, 20])
    assert laundry.jobs[0].due == 27 * HOUR
    aside = " ".join(laundry.set_aside)
    assert all(words in aside for words in ("'Places' of Plant", "each Washer.", "silk", "'Press area'"))
    assert not any(words in aside for words in ("07:00", "12 minutes"))


def test_an_option_counts_in_place_of_the_workbooks_answer():
    assert read(with_answers(LAUNDRY, LAUNDRY_ANSWERS), dates="mdy").jobs[0].due < 0
    stages = read(with_answers(LAUNDRY, LAUNDRY_ANSWERS), columns={"weight": "Press area"})
    assert [job.weight for job in stages.jobs] == [3, 1, 2]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["Side by side", "Drier"], "cell B8: Unknown machine 'Drier'"),
        (["Changeover at Rinse", 5], "cell B8: Unknown stage 'Rinse'"),
        (["Decimal", "dot"], "cell B8: Unknown decimal mark"),
        (["Due column", "Pickup"], "no sheet has a column titled 'pickup'"),
    ],
)
def test_a_wrong_answer_is_refused(row, cause):
    assert cause in refusal(with_answers(LAUNDRY, [*LAUNDRY_ANSWERS, row]))


def test_every_status_stands_beside_what_was_set_aside(tmp_path):
    plain = orders("Remark", "<b>wet</b>", "")
    result = flowgap.solve(plain, method="neh", threads=1)
    (entry,) = result.set_aside
    bound, verdict = flowgap.bound(plain, method="one-machine"), flowgap.check(plain, result)
    for answer, text in ((result, summary.of_result), (bound, summary.of_bound), (verdict, summary.of_verdict)):
        assert answer.to_dict()["set_aside"] == [entry]
        assert entry in text(answer)
        assert entry in repr(answer)
    rows = workbook(result)["Summary"]
    assert rows[rows.index(["Status", result.status]) + 1] == ["Set aside", entry]
    flowgap.save(result, page := tmp_path / "plan.html")
    flowgap.save(result, plan := tmp_path / "plan.json")
    assert all("(only carried along)</li>" in html for html in (page.read_text("utf-8"), result._repr_html_()))
    assert json.loads(plan.read_text("utf-8"))["set_aside"] == [entry]


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_the_list_goes_with_a_converted_instance(laundry, tmp_path, suffix):
    flowgap.save(laundry, path := tmp_path / f"shop.{suffix}")
    assert flowgap.read(path, buffer=3).set_aside == laundry.set_aside


@pytest.mark.parametrize(
    ("title", "cells"),
    [("Paint?", "YN"), ("Painting required", "10"), ("Skip paint", "NY"), ("Needs painting", ["x", ""])],
)
def test_a_yes_or_no_skips_a_stage(title, cells):
    assert shop(orders(title, *cells))["Painting"] == [[7, None]]


@pytest.mark.parametrize("title", ["Painted", "Paint approved?", "Export?"])
def test_a_yes_or_no_that_may_mean_something_else_is_set_aside(title):
    instance = orders(title, "yes", "no")
    assert shop(instance)["Painting"] == [[7, 7]]
    assert title in instance.set_aside[0]


def test_priorities_are_weights_only_where_their_order_is_known():
    def weights(*cells, **options):
        return [job.weight for job in orders(*cells, **options).jobs]

    assert weights("Prio", "hoch", "niedrig", "") == weights("Importance", "1 - High", "3 - Low", "2 - Medium")
    assert (weights("Priority", "High", "Low"), weights("Rush?", "yes", "no")) == ([4, 1], [8, 2])
    assert weights("Priority", 1, 3) == weights("Priority", "High", "Low", columns={"ignore": "Priority"}) == [1, 1]
    assert "[Priority Gold | WEIGHT]" in orders("Priority", "Gold", "Low").set_aside[0]
    sheets = {"Orders": [["Job", "Saw", "Drill", "Priority"], ["A", 1, 2, "Gold"], ["B", 3, 4, "Low"]]}
    assert [job.weight for job in read(with_answers(sheets, [["Priority gold", 9]])).jobs] == [9, 1]


def test_a_rate_by_the_hour_does_not_make_changeovers_hours():
    sheets = {
        "Orders": [["Job", "Family", "Qty"], ["A", "red", 100], ["B", "blue", 50]],
        "Machines": [["Stage", "Speed (pcs/h)"], ["Fill", 100]],
        "Setups": [["From/To", "red", "blue"], ["red", 0, 45], ["blue", 45, 0]],
    }
    assert "--unit minutes" in refusal(to_xlsx(sheets))


def test_a_job_beyond_every_machines_limit_is_refused():
    machines = [[*row[:4], 1000 if row[4] == 3000 else row[4], *row[5:]] for row in JOINERY["Our kit"]]
    message = refusal(to_xlsx(JOINERY | {"Our kit": machines}), start=MONDAY, unit="minutes")
    assert "cell D3: no machine of 'Cutting' can take job 'D2'" in message


def test_periods_that_may_be_overtime_are_not_taken_for_down_time():
    sheets = {name: rows for name, rows in JOINERY.items() if "Repairs" not in name}
    instance = read(to_xlsx(sheets | {"Extra": JOINERY["Repairs in March"]}), start=MONDAY, unit="minutes")
    assert "sheet 'Extra'. To read it as the sheet 'Down', say --sheet down=Extra." in instance.set_aside


def test_a_down_period_may_have_a_length():
    sheets = JOINERY | {"Repairs in March": [["Machine", "Start", "Duration (h)"], ["Bench", day(1, 7), 1.5]]}
    benches = read(to_xlsx(sheets), start=MONDAY, unit="minutes").stages[1].machines
    assert [bench.down.tolist() for bench in benches] == [[[60, 150]]] * 2


def test_a_start_in_the_night_before_the_first_workday_is_noted():
    sheets = {
        "Times": [["Job", "Mix (min)"], ["A", 5]],
        "Shifts": [["Days", "From", "To"], ["Mon-Fri", "22:00", "6:00"]],
    }
    assert "--workdays sun,mon,tue,wed,thu" in " ".join(read(to_xlsx(sheets), start="2027-02-28 22:00").reading)
    assert "--workdays" not in " ".join(read(to_xlsx(sheets), start="2027-03-01 22:00").reading)
