import json
import random
from dataclasses import replace
from itertools import count

import pytest
from python_calamine import CalamineWorkbook

import flowgap
from flowgap import Calendar, Instance, Job, Machine, Stage
from flowgap.cli import summary
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.answers.why import late_jobs
from flowgap.core.answers.why.alone import completions_alone
from flowgap.core.answers.why.waits import waits_of
from flowgap.core.data.past import Past

from ruled_plan import bakery, result_with
from ruled_shops import any_mix, ruled_shop
from strategies import HOSTILE_NAMES
from sweeps import sweep, width


def with_due_dates(result, *dates):
    jobs = [replace(job, due=due) for job, due in zip(result.instance.jobs, dates, strict=True)]
    return result_with(
        replace(result.instance, jobs=jobs), list(zip(*timetable_of(result.schedule).operations, strict=True))
    )


def waits(job):
    return [(wait.machine, wait.cause, wait.length, *wait.jobs) for wait in job.waits]


def test_each_wait_of_a_plan_timed_by_hand_has_its_cause():
    rye, bun = with_due_dates(bakery(), 8, 20).why.late_jobs
    assert (rye[:3], waits(rye)) == (("Rye", 18, 18), [("Bake", "down", 16)])
    assert bun[:3] == ("Bun", 10, 0)
    assert waits(bun) == [
        *[("Mix", "down", 1), ("Mix", "other jobs", 3, "Rye"), ("Mix", "setups", 2)],
        *[("Bake", "down", 16), ("Bake", "other jobs", 2, "Rye"), ("Bake", "setups", 1)],
    ]


@pytest.mark.parametrize(
    ("jobs", "stages", "expected"),
    [
        ([Job(release=5, due=6)], [Stage([Machine([2])])], [("release", 5)]),
        ([Job(due=0)], [Stage([Machine([2], available=3)])], [("availability", 3)]),
        ([Job("A"), Job(due=0, after=["A"])], [Stage([Machine([2, 1])])], [("predecessor", 2, "A")]),
        ([Job(due=0)], [Stage([Machine([1])], min_wait=4), Stage([Machine([1])])], [("least wait", 4)]),
        ([Job(due=0)], [Stage([Machine([3], down=[[2, 6]])], unbroken=True)], [("down", 4), ("unbroken", 2)]),
        ([Job(due=0)], [Stage([Machine([1])], max_wait=0), Stage([Machine([1], available=5)])], [("longest wait", 4)]),
        ([Job("A", release=3), Job(due=0)], [Stage([Machine([1, 1])])], [("other jobs", 1, "A"), ("order", 3)]),
        (
            [Job("A"), Job(due=0)],
            [Stage([Machine([1, 1])], buffer=0), Stage([Machine([1, 1], available=4)])],
            [("other jobs", 1, "A"), ("full buffer", 3, "A")],
        ),
    ],
)
def test_each_rule_is_named_as_the_cause(jobs, stages, expected):
    instance = Instance(jobs, stages)
    schedule = flowgap.check(instance, sequence=list(instance.job_names)).schedule
    (late,) = result_with(instance, list(zip(*timetable_of(schedule).operations, strict=True))).why.late_jobs
    assert [wait[1:] for wait in waits(late)] == expected


def test_the_time_before_a_replan_is_named_as_the_cause():
    old = flowgap.solve(Instance([Job("A")], [Stage([Machine([2])])]))
    rush = Instance([Job("A"), Job("B", due=4)], [Stage([Machine([2, 1])])])
    (late,) = flowgap.solve(rush, from_plan=old, now=6, objective="tardiness", then="none", iterations=1).why.late_jobs
    assert [wait[1:] for wait in waits(late)] == [("other jobs", 2, "A"), ("replan", 4)]


@sweep
def test_waits_and_processing_add_up_to_the_completion_under_any_rules():
    checked, seeds = 0, range(width(150, narrow=30))
    for seed in seeds:
        shop, rules = any_mix(seed)
        instance = ruled_shop(seed, shop, rules, jobs=5)
        result = flowgap.solve(instance, shop=shop, objective="tardiness", method="weave", iterations=0, threads=1)
        if result.schedule:
            timetable = timetable_of(result.schedule)
            rows, found = timetable.operations, waits_of(timetable, shop != "no-wait", now=seed % 7)
            for job in set(rows.job.tolist()):
                work = timetable.ticks.times[job, rows.machine[rows.job == job]].sum()
                assert work + found.length[rows.job[found.row] == job].sum() == timetable.completions[job], seed
            assert all(0 <= job.late_alone <= job.late_by for job in result.why.late_jobs)
            checked += 1
    assert checked > len(seeds) * 80 / 150


def slots(machine, stage):
    """Tick by tick, every time at which the one job could be taken by this machine, with its end."""
    hours = [t for t in range(machine.available, 120) if not any(a <= t < b for a, b in machine.down)]
    setup, work = machine.first_setups[0], machine.times[0]
    for i in range(setup, len(hours) - work):
        start, end = hours[i], hours[i + work - 1] + 1 if work else hours[i]
        if not stage.unbroken or end - start == work:
            yield start if stage.setup_ahead else hours[i - setup], end


def soonest_alone(release, stages):
    ends, least, most = [release], 0, 999
    for stage in stages:
        if options := [slot for each in stage.machines if each.times[0] is not None for slot in slots(each, stage)]:
            ends = {end for taken, end in options if any(least <= taken - before <= most for before in ends)}
            least, most = stage.min_wait, 999 if stage.max_wait is None else stage.max_wait
    return min(ends)


@sweep
def test_the_completion_alone_is_the_least_of_all_routes_and_starts():
    for seed in range(width(120, narrow=30)):
        draw = random.Random(seed)

        def machine(draw=draw):
            down = [[t, t + draw.randint(1, 4)] for t in range(draw.randint(0, 6), 40, draw.randint(6, 11))]
            time = draw.choice([None, 0, 1, 2, 3, 4, 5])
            return Machine([time], available=draw.choice([0, 9]), first_setups=[draw.randint(0, 2)], down=down)

        stages = [
            Stage(
                [machine() for _ in range(draw.randint(1, 3))],
                min_wait=(least := draw.randint(0, 2)),
                max_wait=draw.choice([None, least, least + 1]),
                unbroken=draw.random() < 0.5,
                setup_ahead=draw.random() < 0.5,
            )
            for _ in range(4)
        ]
        instance = Instance([Job(release=seed % 5)], stages)
        timetable = timetable_of(result_with(instance, [(0, 0, 0, 500, 501, 500, 501)]).schedule)
        assert completions_alone(timetable, timetable.order, True).tolist() == [soonest_alone(seed % 5, stages)], seed


def test_with_very_many_waits_each_job_keeps_its_longest(monkeypatch):
    monkeypatch.setattr(late_jobs, "_MOST_WAITS", 4)
    _, bun = with_due_dates(bakery(), 8, 20).why.late_jobs
    assert [wait.length for wait in bun.waits] == [3, 2, 16]


@pytest.fixture(scope="module")
def two_rushes():
    """Monday's jobs crowd the first stage. Those of Thursday, which are more, crowd the second."""
    names, early = (f"{name} {number}" for number in count() for name in HOSTILE_NAMES), [True] * 14 + [False] * 24
    jobs = [Job(next(names), release=0 if each else 72, due=4 if each else 76) for each in early]
    times = [[2 if each == is_first else 0.5 for each in early] for is_first in (True, False)]
    stages = [Stage.identical(each, 2, name=name) for each, name in zip(times, HOSTILE_NAMES, strict=False)]
    instance = Instance(jobs, stages, "rushes", "hours", Calendar("2027-01-04 00:00"))
    return flowgap.solve(instance, objective="tardiness", then="none", iterations=300, threads=1)


def test_the_bottleneck_moves_with_the_load(two_rushes):
    neck = two_rushes.why.bottleneck
    assert neck.stage == HOSTILE_NAMES[1]
    assert [(each.label, each.start, each.stage) for each in neck.periods[:4]] == [
        ("Mon 2027-01-04", 0, HOSTILE_NAMES[0]),
        ("Tue 2027-01-05", 24, None),
        ("Wed 2027-01-06", 48, None),
        ("Thu 2027-01-07", 72, HOSTILE_NAMES[1]),
    ]
    text = " ".join(summary.of_result(two_rushes).split())
    assert f"(an estimate, not a bound). At times it is {HOSTILE_NAMES[0]} (Mon 2027-01-04)." in text


def test_the_periods_of_a_replan_begin_at_its_time(two_rushes):
    timetable = timetable_of(two_rushes.schedule)
    later = replace(timetable, ticks=replace(timetable.ticks, past=Past(int(75 / timetable.ticks.tick), {})))
    first = replace(two_rushes, schedule=flowgap.Schedule(later)).why.bottleneck.periods[0]
    assert (first.start, first.stage) == (75, HOSTILE_NAMES[1])


def test_the_json_file_has_what_is_printed_and_is_still_a_plan(two_rushes, tmp_path):
    flowgap.save(two_rushes, path := tmp_path / "plan.json")
    why = json.loads(path.read_text(encoding="utf-8"))["why"]
    assert why == two_rushes.to_dict()["why"]
    assert sum(job["late_by"] for job in why["late_jobs"]) == two_rushes.value
    assert flowgap.check(two_rushes.instance, path).value == two_rushes.value


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_names_stay_text_in_the_sheets_and_the_workbook_is_still_a_plan(two_rushes, tmp_path, suffix):
    flowgap.save(two_rushes, path := tmp_path / f"plan{suffix}")
    book = CalamineWorkbook.from_path(str(path))
    late, neck = (book.get_sheet_by_name(name).to_python() for name in ("Why late", "Bottleneck"))
    assert {row[0] for row in late[1:]} == {job.job for job in two_rushes.why.late_jobs}
    assert [row[1] for row in neck[:3]] == ["bottleneck (an estimate, not a bound)", *HOSTILE_NAMES[1::-1]]
    assert flowgap.check(two_rushes.instance, path).value == two_rushes.value


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"objective": "makespan"}, "needs tardiness, tardy-jobs or flowtime"),
        ({"value": 0}, "more capacity would gain nothing"),
        ({"method": "edd"}, "the method 'edd' did not run"),
        ({"status": "optimal"}, "not needed to prove this plan optimal"),
        ({"status": "feasible"}, "longer time limit"),
    ],
)
def test_without_prices_it_says_why_there_is_no_estimate(two_rushes, fields, reason):
    result = replace(two_rushes, prices=None, **fields)
    assert result.why.bottleneck is None
    assert reason in result.to_dict()["why"]["no_estimate"]
    assert reason in " ".join(summary.of_result(result).split())


def test_a_plan_with_nothing_to_explain_says_nothing():
    assert "why" not in bakery().to_dict()
    assert "bottleneck" not in summary.of_result(bakery())
