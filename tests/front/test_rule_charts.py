"""What the rules add to the Gantt chart, its page and a notebook's view."""

import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.answers.spans import Picture

from browser import needs_chromium, opened
from ruled_plan import bakery, result_with, year_of_shifts
from strategies import HOSTILE_NAMES

KINDS = ["setup", "setup ahead", "blocked", "down", "paused"]


def drawn(result):
    return flowgap.plot_gantt(result.schedule, Figure((13, 4)).subplots(), critical=False)


def bars(collection):
    boxes = (path.get_extents() for path in collection.get_paths())
    return [(round((box.y0 + box.y1) / 2), box.x0, box.x1) for box in boxes]


def legend(ax):
    return ax.get_legend_handles_labels()[1]


def test_each_kind_of_bar_lies_where_the_plan_has_it():
    ax = drawn(bakery())
    assert list(map(bars, ax.collections)) == [
        [(0, 0, 3), (0, 6, 8), (1, 3, 8), (1, 24, 26), (1, 27, 30)],
        [(0, 3, 4), (0, 5, 6), (1, 26, 27)],
        [(1, 2, 3)],
        [(0, 8, 27)],
        [(0, 4, 5), (0, 8, 24), (1, 8, 24)],
        [(1, 8, 24)],
        [(0, 4, 5)],
    ]
    assert legend(ax) == [*KINDS, "deadline", "deadline later"]
    assert [line.get_xdata().tolist() for line in ax.lines[-2:]] == [[27], [ax.get_xlim()[1]]]


def test_the_elapsed_axis_runs_through_the_night():
    ax = drawn(bakery())
    marks = {label.get_text(): place for place, label in zip(ax.get_xticks(), ax.get_xticklabels(), strict=True)}
    assert (ax.get_xlabel(), marks["Tue 05 Jan\n00:00"]) == ("elapsed time", 16)


def test_the_critical_path_never_runs_back_through_a_setup_ahead_or_a_blocked_machine():
    blocking = Instance.from_times([[1, 9, 1], [1, 1, 1], [20, 1, 1]])
    for schedule in (bakery().schedule, flowgap.check(blocking, sequence="1 2 3", shop="blocking").schedule):
        ax = flowgap.plot_gantt(schedule, Figure().subplots())
        (times,) = (line.get_xdata() for line in ax.lines if line.get_label() == "critical path")
        assert (times[0], np.diff(times).min()) == (0, 0)


def test_a_shop_without_rules_shows_none_of_them(tiny):
    result = flowgap.solve(tiny)
    assert (legend(drawn(result)), len(drawn(result).collections)) == ([], 1)
    assert "■" not in result._repr_html_()


@pytest.mark.parametrize("seed", range(20))
def test_pieces_and_pauses_agree_with_a_count_tick_by_tick(seed):
    random = np.random.default_rng(seed)
    is_down = random.random((2, 60)) < 0.4
    stages = [Stage([Machine([1] * 6, down=[[t, t + 1] for t in np.flatnonzero(row).tolist()])]) for row in is_down]
    edges = np.sort(random.integers(0, 60, (2, 6, 2)).reshape(2, -1)).reshape(2, 6, 2)
    rows = [(job, m, 0, a, b, a, b) for job in range(6) for m, (a, b) in enumerate(edges[:, job])]
    picture = Picture.of(timetable_of(result_with(Instance([Job()] * 6, stages), rows).schedule))
    for spans, wanted in ((picture.processing, False), (picture.pauses, True)):
        covered = [(row, t) for row, _, begin, end in zip(*spans, strict=True) for t in range(begin, end)]
        assert covered == [(i, t) for i, r in enumerate(rows) for t in range(*r[3:5]) if is_down[r[1], t] == wanted]


def test_a_setup_is_ahead_only_until_its_job_could_be_taken():
    stages = [
        Stage([Machine([2, 2])], min_wait=3),
        Stage([Machine([1, 1], first_setups=[1, 1])], setups=[[0, 1], [1, 0]], setup_ahead=True),
    ]
    rows = [(0, 0, 0, 0, 2, 0, 2), (1, 0, 0, 2, 4, 2, 4), (0, 1, 1, 5, 6, 4, 6), (1, 1, 1, 8, 9, 7, 9)]
    picture = Picture.of(timetable_of(result_with(Instance([Job()] * 2, stages), rows).schedule))
    assert picture.ahead.tolist() == [False, False, True, False]


def test_a_notebook_shows_the_rules_with_a_legend():
    page = bakery()._repr_html_()
    assert sorted(re.findall(r"■</span> ([a-z ]*[a-z])", page)) == sorted([*KINDS, "deadline"])
    assert '<path d="M266.7 0.5H900.0" stroke="#c0182b"' in page


def test_a_year_of_shifts_and_5000_jobs_are_drawn(tmp_path):
    result = year_of_shifts()
    ax = drawn(result)
    down = next(each for each in ax.collections if each.get_label() == "down")
    assert len(down.get_paths()) > 3 * 2 * 260
    assert len(ax.texts) < 10
    flowgap.save(result, tmp_path / "year.html")
    assert (tmp_path / "year.html").stat().st_size < 3e6


def test_centuries_of_shifts_are_left_out_and_the_chart_says_so(tmp_path):
    late = 24 * 365 * 2000
    stages, calendar = [Stage([Machine([1])])], Calendar("2027-01-04 08:00", "08:00-16:00")
    instance = Instance([Job(release=late)], stages, "far", "hours", calendar, "elapsed")
    result = result_with(instance, [(0, 0, 0, late, late + 1, late, late + 1)])
    assert legend(drawn(result)) == ["too many down periods to draw"]
    flowgap.save(result, tmp_path / "far.html")
    assert "too many down periods" in (tmp_path / "far.html").read_text(encoding="utf-8")


def tip_at(page, time, row):
    page.hover("canvas", position={"x": page.evaluate(f"x({time})"), "y": page.evaluate(f"top_({row}) + 9")})
    return page.inner_text("#tip").splitlines()


@needs_chromium
def test_the_page_tells_of_each_rule(tmp_path):
    flowgap.save(bakery(), path := tmp_path / "plan.html")
    with opened(path) as page:
        keys = [text.strip() for text in page.locator("nav > span").all_inner_texts()]
        assert keys[1:-1] == ["operation", *KINDS, "◆ deadline"]
        assert "Breaks are left out" not in page.inner_text("body")
        assert tip_at(page, 15, 1) == [
            "Rye",
            "Bake",
            "Mon 2027-01-04 11:00 to Tue 2027-01-05 10:00",
            "paused for 16 hours",
            "after a setup of 1 hours, begun ahead of the job",
            "complete Tue 2027-01-05 10:00",
            "deadline Tue 2027-01-05 11:00",
            "Bake is down from Mon 2027-01-04 16:00 to Tue 2027-01-05 08:00",
        ]
        assert "blocks the machine until Tue 2027-01-05 11:00" in tip_at(page, 26, 0)
        assert "the setup paused for 1 hours" in tip_at(page, 3.5, 0)
        assert tip_at(page, 27, 2)[0] == "Rye"


@needs_chromium
def test_an_idle_machines_down_period_has_a_tip_in_which_names_stay_text(tmp_path):
    stage = Stage([Machine([2], down=[[0, 5]])], HOSTILE_NAMES[1])
    result = result_with(Instance([Job()], [stage]), [(0, 0, 0, 5, 7, 5, 7)])
    flowgap.save(replace(result, bound=7), path := tmp_path / "plan.html")
    with opened(path) as page:
        assert tip_at(page, 2, 0) == [f"{HOSTILE_NAMES[1]} is down from 0 to 5"]
        assert page.locator("nav i").count() == 2
