"""The page as a planner uses it. One browser serves all the tests, and every name on the page is a hostile one."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.figure import Figure

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Prices, Stage
from flowgap.core.answers.prices import Multipliers
from flowgap.output.gantt_page import page as page_of

from browser import needs_chromium, opened
from strategies import HOSTILE_NAMES

FORMULA, SCRIPT, *_ = HOSTILE_NAMES
RED = [192, 24, 43, 255]


def replanned():
    """Six jobs of 8 hours on one machine, in the reverse of their old order. No job can use the second machine."""
    dues = [100, 100, 100, 100, 12, 4]
    jobs = [
        Job(name, due=due, notes={SCRIPT: HOSTILE_NAMES[number % 2]})
        for number, (name, due) in enumerate(zip(HOSTILE_NAMES, dues, strict=True))
    ]
    stage = Stage([Machine([8] * 6, SCRIPT), Machine([None] * 6, FORMULA)], SCRIPT)
    instance = Instance(jobs, [stage], SCRIPT, "hours", Calendar("2027-01-04 00:00"))
    result = flowgap.solve(instance, objective="tardiness", method="edd", from_plan="given")
    on_monday, none = np.array([[5, 0], [0, 0]]), np.zeros(0)
    multipliers = Multipliers(0, 6, Fraction(1), Fraction(1), np.arange(3), none, on_monday, none, none, none, 0)
    return replace(result, prices=Prices(instance, multipliers, Fraction(4)))


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    flowgap.save(replanned(), path := tmp_path_factory.mktemp("page") / "plan.html")
    with opened(path) as page:
        yield page


@pytest.fixture
def page(tab):
    tab.mouse.move(0, 0)
    tab.emulate_media(media="screen")
    tab.reload()
    yield tab
    assert tab.locator("b").count() == 0


def place(page, time, row, down=0.4):
    return page.evaluate(f"({{x: x({time}), y: top_({row}) + ROW * {down}}})")


def pixel(page, *where):
    return page.evaluate("({x, y}) => [...pen.getImageData(x, y, 1, 1).data]", place(page, *where))


@needs_chromium
def test_missed_due_dates_are_solid_red_in_a_row_of_their_own(page):
    assert page.evaluate("rows.slice(2)") == ["missed due dates", "due dates met"]
    assert pixel(page, 4, 2, 0.55) == pixel(page, 12, 2, 0.55) == RED


@needs_chromium
def test_the_details_lie_beside_the_chart_and_say_why_a_job_is_late(page):
    page.hover("canvas", position=place(page, 12, 0))
    chart, panel = (page.locator(each).bounding_box() for each in ("canvas", "aside"))
    assert panel["x"] >= chart["x"] + chart["width"]
    assert page.inner_text("#reasons").splitlines() == [
        "Alone in the shop it would be on time. It waits:",
        f"• 8 hours at {SCRIPT} for other jobs ({HOSTILE_NAMES[5]})",
    ]


@needs_chromium
def test_every_empty_row_says_why(page):
    assert page.evaluate("[1, 3].map(row => emptiness(row, []))") == [
        "unused: no job can run on it",
        "all are after the plan's end",
    ]


@needs_chromium
def test_jobs_take_the_colour_of_a_column_and_late_ones_keep_a_red_edge(page):
    page.select_option("#colour", label=SCRIPT)
    assert sorted(text.strip() for text in page.locator("#colours button").all_inner_texts()) == [
        f"{SCRIPT} (3)",
        f"{FORMULA} (3)",
    ]
    colours = page.evaluate("plan.jobs.map((_, index) => colourOf(index))")
    assert colours == colours[:2] * 3
    assert colours[0] != colours[1]
    assert pixel(page, 1, 0, 0.1) == RED != pixel(page, 47, 0, 0.1)
    page.click(f"#colours button:has-text('{FORMULA}')")
    assert page.evaluate("[...found]") == [0, 2, 4]


@needs_chromium
def test_a_job_is_found_by_its_name_or_from_the_list_of_late_jobs(page):
    page.fill("#find", "no such job")
    assert page.inner_text("#matches") == "0 found"
    page.fill("#find", SCRIPT)
    page.press("#find", "Enter")
    assert page.inner_text("#tip").splitlines()[0] == SCRIPT
    assert page.evaluate("to - from") == pytest.approx(1.4 * 8)
    page.click("#late button[data-job='4']")
    assert page.inner_text("#tip").splitlines()[0] == HOSTILE_NAMES[4]


@needs_chromium
def test_the_old_plan_lies_under_the_new_until_it_is_switched_off(page):
    page.hover("canvas", position=place(page, 12, 0, 0.8))
    assert page.inner_text("#tip").splitlines()[:2] == [SCRIPT, f"in the old plan: {SCRIPT}"]
    assert re.search(r"tardiness\s+72\s+8", page.inner_text("#changes"))
    page.uncheck("#old")
    page.hover("canvas", position=place(page, 12, 0, 0.8))
    assert page.inner_text("#tip").splitlines()[0] == HOSTILE_NAMES[4]


@needs_chromium
def test_the_bottleneck_is_marked_on_its_day_and_called_an_estimate(page):
    assert "an estimate, not a bound" in page.inner_text("#bottleneck")
    assert page.locator("#heat th").all_inner_texts()[2:] == ["Mon 2027-01-04", "Tue 2027-01-05"]
    assert page.locator("#heat tbody tr:first-child td").all_inner_texts() == [SCRIPT, "100%", "●", ""]


@needs_chromium
def test_the_dispatch_lists_print_alone_with_a_sheet_for_each_machine(page):
    jobs = page.locator("#lists table:first-child tbody td:nth-child(2)").all_inner_texts()
    assert jobs == replanned().schedule.sequence
    cells = page.locator("#lists table:first-child tbody tr:first-child td").all_inner_texts()
    assert cells[2:6] == ["Mon 04 Jan 00:00", "08:00", "Mon 04 Jan 04:00", "LATE"]
    page.evaluate("() => { window.print = () => {}; }")
    page.click("#print")
    page.emulate_media(media="print")
    assert not page.is_visible("canvas")
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 2


@needs_chromium
def test_a_replan_lists_only_the_work_that_is_left_and_unused_places_share_a_row(tab, tmp_path):
    hall = [Machine([1 if place == 4 else None] * 3, f"Place {place}") for place in range(5)]
    instance = Instance([Job(name) for name in "ABC"], [Stage(hall, "Hall"), Stage([Machine([4] * 3)], "Pack")])
    old = flowgap.solve(instance, from_plan="given", time_limit=0)
    other = tab.context.browser.new_page()
    other.set_content(page_of(flowgap.solve(instance, from_plan=old, now=6, time_limit=0)))
    assert other.evaluate("[rows.length, plan.operations.map(bar => bar[1])]") == [3, [1, 1, 1, 2, 2, 2]]
    assert other.locator("#lists small").all_inner_texts()[:2] == [
        "unused: no job can run on it. Also unused: the stage's next 3 machines",
        "all its work is done",
    ]
    assert [text.split() for text in other.locator("#lists tbody tr").all_inner_texts()] == [
        ["1", "B", "5", "9", "running", "☐"],
        ["2", "C", "9", "13", "☐"],
    ]


@needs_chromium
def test_the_axis_keeps_its_days_where_the_first_is_a_short_one(tab):
    instance = Instance([Job()], [Stage([Machine([230])])], unit="hours", calendar=Calendar("2027-01-04 09:00"))
    other = tab.context.browser.new_page(viewport={"width": 1300, "height": 900})
    other.set_content(page_of(flowgap.solve(instance, from_plan="given", time_limit=0)))
    assert other.evaluate("marks().map(([place]) => place)") == list(range(15, 230, 24))


def test_jobs_with_the_same_changeovers_can_be_coloured_as_a_family():
    setups = [[5 * (a % 2 != b % 2) for b in range(4)] for a in range(4)]
    result = flowgap.solve(
        Instance([Job()] * 4, [Stage([Machine([1] * 4)], setups=setups)]), from_plan="given", time_limit=0
    )
    assert re.findall(r'\["setup family", "(\d)"\]', page_of(result)) == ["1", "2", "1", "2"]


def test_the_chart_too_says_why_a_row_is_empty():
    ax = flowgap.plot_gantt(replanned(), Figure().subplots())
    assert "unused: no job can run on it" in [text.get_text() for text in ax.texts]
