from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowgap
from flowgap import Calendar
from flowgap.core.data.calendar import working_time

from strategies import calendars, is_working

MINUTE = 60 * 10**6


@given(calendars, st.integers(0, 3000))
def test_working_time_is_the_count_of_working_minutes(calendar, minutes):
    begins, ends = (
        working_time(calendar).moments((minutes + ending) * MINUTE, ending).item() for ending in (False, True)
    )
    between = (calendar.start + timedelta(minutes=i) for i in range((begins - calendar.start) // timedelta(minutes=1)))
    assert sum(is_working(calendar, moment) for moment in between) == minutes
    assert is_working(calendar, begins)
    assert ends - begins == timedelta(minutes=1)
    assert working_time(calendar).until(begins) == minutes * MINUTE


def read(tmp_path, due, **options):
    (path := tmp_path / "orders.csv").write_text(
        "Job;Saw;Due\n" + "".join(f"J{i};5;{day}\n" for i, day in enumerate(due))
    )
    return flowgap.read(path, **{"start": "2027-03-01 08:00", "unit": "hours", "shifts": "8-16"} | options)


@pytest.mark.parametrize(
    ("due", "hours"),
    [
        (
            ["2027-03-04", "2027/3/4 09:30", "2027-03-04T09:30:00", "4 March 2027", "Mar 4, 2027 1:00 PM"],
            [32, 25.5, 25.5, 32, 29],
        ),
        (["04.03.2027", "4.3.27 10:00", "04-Mar-27", "2027年3月4日"], [32, 26, 32, 32]),
        (["04/03/2027", "13/03/2027"], [32, 104]),
        (["03/04/2027", "03/13/2027", "2027-02-27"], [32, 104, -8]),
    ],
)
def test_due_dates_in_any_spelling_and_a_whole_day_counts_to_its_end(tmp_path, due, hours):
    assert [job.due for job in read(tmp_path, due).jobs] == hours


@pytest.mark.parametrize(
    ("due", "message"),
    [
        (["03/04/2027"], "can be 4 March 2027 or 3 April 2027. Say --dates dmy or --dates mdy"),
        (["13/04/2027", "04/13/2027"], "day first and dates with the month first"),
        (["2027-02-30"], "is not a date"),
        (["2027-03-04T10:00Z"], "has the time zone Z"),
        (["46450"], "a date that has become a number"),
        (["14:00"], "Write the date too"),
    ],
)
def test_a_date_that_is_not_clear_is_refused(tmp_path, due, message):
    with pytest.raises(flowgap.InputError, match=message):
        read(tmp_path, due)


def test_an_option_settles_day_and_month(tmp_path):
    assert [read(tmp_path, ["03/04/2027"], dates=order).jobs[0].due for order in ("mdy", "dmy")] == [32, 272]


def test_a_unit_that_cannot_hold_a_time_gives_way_to_a_finer_one(tmp_path):
    instance = read(tmp_path, ["2027-03-01 10:20"])
    assert (instance.unit, instance.jobs[0].due, instance.times[0, 0]) == ("minutes", 140, 300)
    assert instance.reading[1].startswith("counted in minutes")


def test_work_pauses_over_the_night_the_weekend_and_a_holiday(tmp_path):
    instance = read(tmp_path, ["", ""], start="2027-03-05 11:00", workdays="mon-fri", holidays=[date(2027, 3, 8)])
    plan = flowgap.solve(instance).schedule.to_frame()
    assert plan["start_time"].tolist() == [datetime(2027, 3, 5, 11), datetime(2027, 3, 9, 8)]
    assert plan["end_time"].tolist() == [datetime(2027, 3, 5, 16), datetime(2027, 3, 9, 13)]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"start": "4/1/2027"}, "must be a date such as"),
        ({"shifts": "6-14,13-22"}, "overlap"),
        ({"shifts": "morning"}, "like 06:00-14:00"),
        ({"workdays": "weekdays"}, "like mon-fri"),
        ({"holidays": "2027-02-01..2027-01-01"}, "run forwards"),
    ],
)
def test_bad_hours_are_refused(given, message):
    with pytest.raises(flowgap.InputError, match=message):
        Calendar(**{"start": "2027-01-04"} | given)
