"""Rules that are given beside a file, and the clock that they put the shop on."""

import json

import numpy as np
import pytest

import flowgap
from flowgap import Calendar, InputError, Instance, Job, Machine, Stage
from flowgap.core.problem.instance import clock_of
from flowgap.instances.json_instance import to_json

from command_line import flowgap_command

FRIDAY = {"start": "2027-01-08 06:00", "shifts": "06:00-14:00", "workdays": "mon-fri"}


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        (path := tmp_path / "shop").write_text(content if isinstance(content, str) else to_json(content))
        return flowgap.read(path, **options)

    return reader


def test_each_rule_holds_for_every_stage_and_is_told(tmp_path):
    flags = ["--buffer", "1", "--no-idle", "--setup-ahead", "--min-wait", "2", "--max-wait", "7.5"]
    outcome = flowgap_command("convert", "ta001", tmp_path / "shop.json", *flags)
    stages = flowgap.read(tmp_path / "shop.json").stages
    assert {(s.buffer, s.no_idle, s.setup_ahead, s.min_wait, s.max_wait) for s in stages} == {(1, True, True, 2, 7.5)}
    assert "least waits, longest waits, limited buffers" in outcome.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--buffer -1", "--buffer (-1) is negative"),
        ("--min-wait soon", "--min-wait ('soon') is not a number"),
        ("--max-wait -2", "--max-wait (-2) is negative"),
        ("--min-wait 5 --max-wait 2", "below the least"),
        ("--max-wait 1:30", "--unit"),
        ("--clock wall", "elapsed"),
        ("--clock working --max-wait 3", "cannot run on the working clock"),
        ("--shop blocking --buffer 2", "short for --buffer 0"),
    ],
)
def test_a_flag_that_makes_no_sense_is_refused(flags, message):
    outcome = flowgap_command("solve", "ta001", *flags.split())
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_blocking_is_the_default_shop_with_no_buffers(read):
    table = "Job,M1,M2\nA,1,5\nB,1,1\nC,5,1\n"
    verdict = flowgap.check(read(table), sequence="A B C", shop="blocking")
    assert (verdict.shop, verdict.value) == ("permutation", 12)
    assert flowgap.check(read(table, buffer=0), sequence="A B C").value == 12
    assert (free := flowgap.check(read(table), sequence="A B C")).value == 8
    assert not flowgap.check(read(table), free.schedule, shop="blocking").feasible


@pytest.mark.usefixtures("studies_in_process")
def test_a_study_tells_its_rules_apart(tmp_path, tiny):
    options = {"db": tmp_path / "runs.db", "iterations": 1, "workers": 1}
    for rules in ({}, {"shop": "blocking"}, {"buffer": 0}):
        study = flowgap.study(tiny, "auto", **options, **rules)
    assert len(flowgap.open_study(options["db"]).runs) == 2
    assert study.result(2).instance.stages[0].buffer == 0


@pytest.mark.parametrize("form", ["json", "table"])
@pytest.mark.parametrize("rule", [{"max_wait": 3}, {"clock": "elapsed"}])
def test_moments_keep_their_dates_on_the_elapsed_clock(read, form, rule):
    table = "Job,M1,M2,Release,Due,Firm deadline\nA,1,2,8,8,16\nB,3,4,0,9,\n"
    options = FRIDAY | {"unit": "hours"}
    instance = read(table, **options, **rule) if form == "table" else read(read(table, **options), **rule)
    assert [(job.release, job.due, job.deadline) for job in instance.jobs] == [(72, 8, 80), (0, 73, None)]
    assert (instance.times.tolist(), instance.clock) == ([[1, 2], [3, 4]], rule.get("clock"))
    assert instance.reading[0].endswith("on the elapsed clock")
    assert sum("keep their dates" in note for note in instance.reading) == 1


def test_the_working_clock_can_be_had_back(read):
    working = read("Job,M1,Release,Due\nA,1,8,8\nB,3,0,9\n", unit="hours", **FRIDAY)
    assert to_json(read(read(working, clock="elapsed"), clock="working")) == to_json(working)


@pytest.mark.parametrize(("rest", "rule"), [("", {"min_wait": 1}), ("[Stages]\nStage,Unbroken\nM1,yes", {})])
def test_a_date_in_a_break_stays_that_date(read, rest, rule):
    table = f"[Times]\nJob,M1,M2,Release,Due\nA,1,2,2027-01-09,2027-01-09 12:00\nB,1,2,,\n{rest}"
    job = read(table, unit="hours", **FRIDAY, **rule).jobs[0]
    assert (job.release, job.due) == (18, 30)


@pytest.mark.parametrize("form", ["json", "table"])
def test_working_days_keep_their_hours_and_a_wait_has_whole_days(read, form):
    table, options = "Job,M1,M2,Due\nA,1,0.5,2\nB,1,1,\n", FRIDAY | {"unit": "days"}
    instance = read(table, min_wait=1, **options) if form == "table" else read(read(table, **options), min_wait=1)
    assert (instance.unit, instance.times.tolist()[0], instance.jobs[0].due) == ("hours", [8, 4], 80)
    assert instance.stages[0].min_wait == 24


def test_a_wait_may_be_a_duration_and_replaces_the_files(read):
    instance = read("Job,M1 (h),M2 (h),Max wait (h)\nA,1,2,3\nB,1,2,3\n", max_wait="20 min")
    assert (instance.unit, instance.stages[0].max_wait, instance.times[0, 0]) == ("minutes", 20, 60)
    assert any(note.startswith("replaced by --max-wait") for note in instance.reading)


def test_rules_that_need_no_elapsed_time_keep_the_working_clock(read):
    instance = read("Job,M1,M2,Due\nA,1,2,9\nB,1,2,\n", unit="hours", buffer=0, min_wait=0, **FRIDAY)
    assert (clock_of(instance), instance.jobs[0].due) == ("working", 9)
    assert flowgap.check(instance, sequence="A B", shop="no-wait").clock == "working"


def test_the_start_and_unit_of_machine_calendars_may_be_options(read):
    machine = {"times": [1], "calendar": {"shifts": "6-22"}, "down": [["2027-01-09 06:00", "2027-01-09 06:20"]]}
    text = json.dumps({"jobs": [{"due": 30}], "stages": [{"machines": [machine]}]})
    instance = read(text, unit="hours", **FRIDAY)
    assert (instance.stages[0].machines[0].down.tolist(), instance.jobs[0].due) == ([[24, 24.333334]], 30)
    with pytest.raises(InputError, match="--start"):
        read(text)


def test_a_moment_too_far_off_for_a_date_is_refused(read):
    with pytest.raises(InputError, match="beyond the years"):
        read("Job,M1,M2,Due (h)\nA,1,2,1e12\nB,1,2,\n", unit="hours", clock="elapsed", **FRIDAY)


def test_only_a_shop_with_a_new_field_is_written_as_version_2():
    plain = Instance([Job()], [Stage([Machine([1])])], unit="hours", calendar=Calendar(**FRIDAY))
    firm = Instance([Job(deadline=5)], plain.stages)
    assert [json.loads(to_json(each))["format_version"] for each in (plain, firm)] == [1, 2]


@pytest.mark.parametrize(
    ("job", "stage", "machine", "message"),
    [
        ({"after": ["Z"]}, {}, {}, "'J1' comes after 'Z'"),
        ({"after": "J1"}, {}, {}, "circle"),
        ({}, {"buffer": -1}, {}, r"at stages\[0\].buffer"),
        ({}, {"min_wait": [1, 2]}, {}, "min_wait: 2 values for 1 job"),
        ({}, {"max_wait": ["long"]}, {}, r"max_wait\[0\]: input should be a valid number"),
        ({}, {"min_wait": 2, "max_wait": [1]}, {}, "below the least"),
        ({}, {"unbroken": "yes"}, {}, "unbroken: input should be a valid boolean"),
        ({}, {"setups": [[0]], "family_setups": {"families": [1], "times": [[0]], "of_jobs": [1]}}, {}, "not both"),
        ({}, {}, {"down": [[5, 2]]}, "Down period 1 of stage 'M1' ends at 2, before it begins at 5"),
        ({}, {}, {"down": [[5]]}, "pairs"),
        ({}, {}, {"calendar": {"workdays": ""}}, "no working time"),
    ],
)
def test_a_json_rule_that_makes_no_sense_is_refused_with_its_place(read, job, stage, machine, message):
    with pytest.raises(InputError, match=f"shop.*{message}"):
        read(json.dumps({"jobs": [job], "stages": [{"machines": [{"times": [1]} | machine]} | stage]}))


@pytest.mark.parametrize("kind", ["hybrid", "taillard"])
def test_generate_adds_rules_to_what_the_seed_draws(kind):
    plain = flowgap.generate(10, 3, kind=kind, seed=4)
    ruled = flowgap.generate(10, 3, kind=kind, seed=4, deadlines=0.3, down=2, buffer=1)
    assert np.array_equal(ruled.times, plain.times)
    assert [job.due for job in ruled.jobs] == [job.due for job in plain.jobs]
    assert sum(job.deadline is not None for job in ruled.jobs) == 3
    assert {(stage.buffer, len(machine.down)) for stage in ruled.stages for machine in stage.machines} == {(1, 2)}


@pytest.mark.parametrize(("options", "message"), [({"no_idle": True}, "permutation"), ({"deadlines": 2}, "0 to 1")])
def test_generate_refuses_what_has_no_meaning(options, message):
    with pytest.raises(InputError, match=message):
        flowgap.generate(5, 2, **options)
