"""The rules under the titles, and on the sheets, that a planner chooses before reading the manual."""

import pytest

from flowgap.output.workbooks import to_xlsx

from table_reading import advice, read, refusal

TIMES = "[Times]\nJob,Mix,Bake\nA,1,2\nB,3,4\n"
HOURS = {"start": "2027-01-04", "unit": "hours"}
SHIFTS = [["Shift", "Days", "Start", "End"], ["Early", "Mon-Fri", "6:00", "14:00"], ["Night", "Mon-Fri", "22:00", 6]]
BOOK = {"Orders": [["Job", "Mix", "Bake"], ["A", 1, 2], ["B", 3, 4]], "Shifts": SHIFTS}


@pytest.mark.parametrize(
    ("title", "cells", "found", "value"),
    [
        ("Must ship by", (9, 8), lambda shop: shop.jobs[1].deadline, 8),
        ("Drop-dead date", (9, 8), lambda shop: shop.jobs[1].deadline, 8),
        ("Prerequisite", ("", "A"), lambda shop: shop.jobs[1].after, ("A",)),
        ("Vorgänger", ("", "A"), lambda shop: shop.jobs[1].after, ("A",)),
        ("Max hold time before Bake", (9, 8), lambda shop: shop.stages[0].max_wait.tolist(), [9, 8]),
        ("max_lag", (9, 8), lambda shop: shop.stages[0].max_wait.tolist(), [9, 8]),
        ("Cooling time after Mix", (9, 8), lambda shop: shop.stages[0].min_wait.tolist(), [9, 8]),
    ],
)
def test_a_jobs_rule_has_several_titles_but_not_in_what_flowgap_wrote(title, cells, found, value):
    instance = read(f"Job,Mix,Bake,{title}\nA,1,2,{cells[0]}\nB,3,4,{cells[1]}")
    assert (found(instance), len(instance.stages)) == (value, 2)
    written = read(f"[Shop]\nFormat version,1\n[Jobs]\nJob,{title}\nA,{cells[0]}\nB,{cells[1]}\n{TIMES}")
    assert written.jobs[1].notes == {title: str(cells[1])}


@pytest.mark.parametrize(
    ("title", "cell", "field", "value"),
    [
        ("WIP limit", 2, "buffer", 2),
        ("Blocking", "yes", "buffer", 0),
        ("No-wait", "x", "max_wait", 0),
        ("Transport time", 5, "min_wait", 5),
        ("Max hold time", 5, "max_wait", 5),
        ("Setup in advance", "yes", "setup_ahead", True),
        ("Non-preemptive", "yes", "unbroken", True),
    ],
)
def test_a_stages_rule_has_several_titles(title, cell, field, value):
    mix, bake = read(f"{TIMES}[Stages]\nStage,{title}\nMix,{cell}\nBake,").stages
    assert (getattr(mix, field), getattr(bake, field) or None) == (value, None)


@pytest.mark.parametrize(("name", "options"), [("Planned maintenance", {}), ("Ann", {"sheet": ["down=Ann"]})])
def test_down_periods_have_several_names(name, options):
    instance = read(f"{TIMES}[{name}]\nMachine,Start,End\nBake,2,5", **options)
    assert instance.stages[1].machines[0].down.tolist() == [[2, 5]]


def test_shifts_are_the_shops_unless_machines_name_them():
    calendar = read(to_xlsx(BOOK), **HOURS).calendar
    assert (calendar.shifts, calendar.workdays) == ("06:00-14:00, 22:00-06:00", "mon,tue,wed,thu,fri")
    machines = [["Stage", "Shift"], ["Mix", "night"], ["Bake", "Early + Night"]]
    instance = read(to_xlsx(BOOK | {"Machines": machines}), **HOURS)
    assert [stage.machines[0].calendar["shifts"] for stage in instance.stages] == ["22:00-06:00", calendar.shifts]
    assert instance.calendar.shifts == "00:00-24:00"


def test_shifts_that_are_not_used_are_announced():
    assert "set aside: sheet 'Shifts' (shifts need a start: say --start)" in read(to_xlsx(BOOK)).reading
    book = to_xlsx(BOOK | {"Shifts": [*SHIFTS, ["Weekend", "Sat", 8, 12]]})
    assert "set aside: sheet 'Shifts'" in read(book, **HOURS, **advice(refusal(book, **HOURS), "ignore")).reading
