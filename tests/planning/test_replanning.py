from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.core.problem.instance import parts_of

import naive
from command_line import flowgap_command
from strategies import GOALS, calendars, hybrid_shops, is_working, random_times
from sweeps import examples

shops = st.one_of(
    st.tuples(hybrid_shops(jobs=(2, 4, 6)), st.just("hybrid")),
    st.tuples(hybrid_shops(jobs=(2, 4, 6), machines=(1,)), st.sampled_from(["permutation", "no-wait"])),
)


def with_jobs(instance, jobs):
    return replace(instance, **parts_of(instance).only(jobs)._asdict())


@examples(300)
@given(shops, st.sampled_from(GOALS), calendars, st.floats(0, 1.1), st.booleans(), st.booleans())
def test_frozen_operations_never_move_and_no_work_falls_outside_the_calendar(case, goal, calendar, share, add, remove):
    instance, count = replace(case[0], unit="hours", calendar=calendar), len(case[0].jobs)
    problem = {"shop": case[1], "objective": goal[0], "lambda_": goal[1], "threads": 1}
    old = flowgap.solve(with_jobs(instance, list(range(count - add))), **problem, from_plan="given", time_limit=0)
    before = old.schedule.to_frame()
    now = round(share * before["end"].max(), 1) if len(before) else 0
    started = before[before["start"] - before["setup"] < now - 1e-9]
    gone = [name for name in old.schedule.sequence[-1:] if remove and name not in set(started["job"])]
    assume(len(gone) < count - add)
    instance = with_jobs(instance, [j for j, name in enumerate(instance.job_names) if name not in gone])

    new = flowgap.solve(
        instance,
        **problem,
        method="refine" if case[1] == "hybrid" else "auto",
        iterations=20,
        from_plan=old,
        freeze_until=now,
    )
    after, key = new.schedule.to_frame(), ["job", "machine", "start", "end"]
    kept = after[after["start"] - after["setup"] < now - 1e-9]
    assert sorted(kept[key].values.tolist()) == sorted(started[key].values.tolist())
    assert flowgap.check(instance, new).value == new.value <= new.from_value
    assert add or gone or new.from_value == old.value
    for row in after[after["end"] > after["start"]].itertuples():
        assert is_working(calendar, row.start_time)
        assert is_working(calendar, row.end_time - timedelta(seconds=1))


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_the_rest_is_optimal_among_plans_that_keep_what_has_started(objective):
    times = random_times(7, 3)
    now = int(times[:2, 0].sum())  # the third job would start just then
    result = flowgap.solve(Instance.from_times(times), objective=objective, from_plan="given", freeze_until=now)
    best = min(getattr(naive, objective)(times, [0, 1, *rest]) for rest in permutations(range(2, 7)))
    assert (result.value, result.status, result.schedule.order[:2]) == (best, "optimal", [0, 1])


@pytest.mark.parametrize("method", ["palmer", "neh", "ig", "anneal"])
def test_no_method_returns_worse_than_the_plan_that_it_started_from(method):
    best = flowgap.solve("ta001")
    result = flowgap.solve("ta001", method=method, from_plan=best, iterations=1)
    assert (result.value, result.gain) == (1278, 0)


def test_the_command_reports_the_gain_on_the_order_of_the_file(tmp_path, tiny):
    flowgap.save(tiny, source := tmp_path / "tiny.csv")
    for plan in ("given", source):
        assert "2 (16.67%) on the old plan, whose value is 12" in flowgap_command("solve", source, "--from", plan).out
    assert flowgap_command("solve", source, "--from", "given", "--json").json["gain"] == 2
    assert "give --from" in flowgap_command("solve", source, "--freeze-until", "3").err


def test_a_started_operation_whose_time_has_changed_is_named(tiny):
    longer = Instance.from_times([[3, 1], [2, 4], [3, 4]])
    with pytest.raises(flowgap.InputError, match=r"What has started does not fit.*J2 on M1 lasts 1, not 2"):
        flowgap.solve(longer, from_plan=flowgap.solve(tiny), freeze_until=1)


def test_a_finished_job_may_leave_the_file_and_the_start_may_move():
    def shop(jobs, start):
        calendar = flowgap.Calendar(start, "8-16")
        return Instance(list(map(Job, jobs)), [Stage([Machine([4] * len(jobs))])], unit="hours", calendar=calendar)

    old = flowgap.solve(shop("ABCD", "2027-01-04"), from_plan="given", time_limit=0)
    new = flowgap.solve(shop("CDE", "2027-01-05"), from_plan=old, freeze_until="2027-01-05 09:00").schedule.to_frame()
    assert (new["job"][0], f"{new['start_time'][0]:%d %H}", f"{new['end_time'].max():%d %H}") == ("C", "05 08", "06 12")
    with pytest.raises(flowgap.InputError, match="keep the --start"):
        flowgap.solve(shop("ABCDE", "2027-01-05"), from_plan=old, freeze_until="2027-01-05 09:00")
