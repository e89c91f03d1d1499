import flowgap

from browser import needs_chromium, opened
from strategies import HOSTILE_NAMES

pytestmark = needs_chromium


def test_the_page_zooms_tells_of_a_bar_and_keeps_names_as_text(tmp_path):
    jobs = [flowgap.Job(name, due=3, notes={name: name}) for name in HOSTILE_NAMES]
    stage = flowgap.Stage([flowgap.Machine([2] * len(jobs), first_setups=[1] * len(jobs))], HOSTILE_NAMES[1])
    instance = flowgap.Instance(jobs, [stage], HOSTILE_NAMES[1], "hours", flowgap.Calendar("2027-01-04", "8-16"))
    flowgap.save(flowgap.solve(instance, from_plan="given", time_limit=0), path := tmp_path / "plan.html")
    with opened(path) as page:
        assert page.inner_text("h1") == page.title() == HOSTILE_NAMES[1]
        assert page.locator("b").count() == 0
        assert sorted(page.locator("tbody th").all_inner_texts()) == sorted(HOSTILE_NAMES[1:])

        def tip_at(time):
            page.hover("canvas", position={"x": page.evaluate(f"x({time})"), "y": 55})
            return page.inner_text("#tip")

        assert "after a setup of 1 hours" in tip_at(0.5)
        assert tip_at(4).splitlines() == [
            *HOSTILE_NAMES[1:2] * 2,
            "Mon 2027-01-04 11:00 to Mon 2027-01-04 13:00",
            "complete Mon 2027-01-04 13:00",
            "due Mon 2027-01-04 11:00, LATE by 2 hours",
            f"{HOSTILE_NAMES[1]}: {HOSTILE_NAMES[1]}",
        ]
        whole = page.evaluate("canvas.toDataURL()")
        page.mouse.wheel(0, -100)
        page.wait_for_function("() => to - from < END")
        assert page.evaluate("canvas.toDataURL()") != whole
        page.click("#all")
        assert page.evaluate("[from, to - END]") == [0, 0]
        page.fill("#find", "工")
        assert page.evaluate("[...found]") == [4]


def test_a_plan_of_500_jobs_is_drawn_from_end_to_end(tmp_path):
    flowgap.save(flowgap.solve("ta111", method="palmer"), path := tmp_path / "plan.html")
    with opened(path) as page:
        inked = "([time, row]) => pen.getImageData(x(time), top_(row) + 9, 30, 1).data.filter(v => v).length"
        assert page.evaluate(inked, [0, 0]) > 100
        assert page.evaluate(inked, [page.evaluate("plan.horizon * 0.9"), 19]) > 100
