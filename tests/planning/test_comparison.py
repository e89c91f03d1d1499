"""What changed between two plans, from Python, in the summary, in the JSON and in a workbook."""

import json
from datetime import datetime

import pytest
from python_calamine import CalamineWorkbook

import flowgap
from flowgap import Calendar, Change, Instance, Job, Machine, Stage

from command_line import flowgap_command

QUICK = {"objective": "tardiness", "iterations": 50, "threads": 1}


def press(jobs, machines=("Press",), **dates):
    """`jobs` gives each name its time and its due date."""
    times = [time for time, _ in jobs.values()]
    stage = Stage([Machine(times, name) for name in machines], "Press")
    return Instance([Job(name, due=due) for name, (_, due) in jobs.items()], [stage], **dates)


@pytest.fixture
def old():
    """A, B, C and D in turn, which end at 2, 5, 6 and 10. Only C is late."""
    shop = press({"A": (2, 2), "B": (3, 5), "C": (1, 3), "D": (4, 20)})
    return flowgap.check(shop, sequence="A B C D").schedule


TODAY = {"A": (2, 2), "B": (3, 5), "C": (1, 3), "=Rush": (1, 4)}


def test_it_lists_what_moved_came_and_went_with_the_jobs_and_terms_that_it_touched(old):
    comparison = flowgap.solve(press(TODAY), from_plan=old, **QUICK).comparison
    assert comparison.operations == (
        Change("Press", "Press", "C", "moved", "A", 2, "Press", "B", 5),
        Change("Press", "Press", "=Rush", "added", start=3),
        Change("Press", "Press", "B", "moved", "C", 4, "Press", "A", 2),
        Change("Press", "Press", "D", "dropped", old_machine="Press"),
    )
    assert (comparison.became_late, comparison.became_on_time) == (("B",), ("C",))
    assert [comparison.terms[name] for name in ("makespan", "tardiness", "changes")] == [(6, 7), (3, 2), (0, 2)]
    assert comparison.old.to_frame()["end"].tolist() == [2, 5, 6]
    assert comparison.to_frame()["job"].tolist() == ["C", "=Rush", "B", "D"]


def test_the_summary_the_json_and_the_workbook_say_the_same_and_speak_of_no_gain_against_appended_jobs(old, tmp_path):
    flowgap.save(press(TODAY), shop := tmp_path / "shop.json")
    old.to_frame().to_csv(plan := tmp_path / "old.csv", index=False)
    outputs = ("--output", book := tmp_path / "new.xlsx", "--output", saved := tmp_path / "new.json")
    out = flowgap_command("solve", shop, "--objective", "tardiness", "--from", plan, "--iterations", 50, *outputs).out
    assert "Press: moved C, B; added =Rush; dropped D" in out
    assert "tardiness 3 -> 2" in out
    assert "gain" not in out
    answer = json.loads(saved.read_text())
    assert (answer["from_value"], answer["gain"], answer["comparison"]["gain"]) == (6, 4, None)
    assert [len(answer["comparison"][key]) for key in ("moved", "added", "dropped")] == [2, 1, 1]
    sheet = CalamineWorkbook.from_path(book).get_sheet_by_name
    assert [row[2] for row in sheet("Changes").to_python()] == ["job", "C", "=Rush", "B", "D"]
    assert ["tardiness", "", 3, 2] in sheet("Before and after").to_python()
    assert "Gain" not in [row[0] for row in sheet("Summary").to_python()]
    assert flowgap_command("check", shop, book, "--from", plan, "--json").json["terms"]["changes"] == 2


def test_there_is_a_gain_against_a_plan_that_could_have_been_run(old):
    result = flowgap.solve(press({"A": (2, 2), "B": (3, 5), "C": (1, 3)}), from_plan=old, **QUICK)
    assert result.comparison.gain == result.gain == 2


def test_work_whose_machine_is_gone_has_moved_and_no_plan_avoids_that():
    jobs = {"A": (2, 2), "B": (3, 3)}
    before = flowgap.solve(press(jobs, ("Old", "Kept")), **QUICK)
    result = flowgap.solve(press(jobs, ("Kept", "New")), from_plan=before, **QUICK | {"objective": "changes"})
    (change,) = result.comparison.operations
    assert (change.change, change.old_machine, result.value, result.status) == ("moved", "Old", 1, "optimal")
    assert result.comparison.terms["flowtime"][0] == 5


def test_starts_are_dates_if_the_shop_has_a_calendar():
    shop = press({"A": (2, 9), "B": (1, 1)}, unit="hours", calendar=Calendar("2027-01-04 08:00"))
    result = flowgap.solve(shop, from_plan="given", **QUICK)
    assert result.comparison.operations[0].old_start == datetime(2027, 1, 4, 10)
    assert result.to_dict()["comparison"]["moved"][0]["start"] == "2027-01-04T08:00:00"


def test_a_result_with_no_old_plan_has_no_comparison(tiny):
    result = flowgap.solve(tiny, method="neh")
    assert result.comparison is None
    assert "comparison" not in result.to_dict()
