"""A file in each format and version, as flowgap wrote it. They are never written again, and must always open whole."""

import shutil
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest

import flowgap

SAMPLES = Path(__file__).with_name("version_1")


@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods", "csv", "tsv"])
def test_an_instance_opens_whole(suffix):
    instance = flowgap.read(SAMPLES / f"instance.{suffix}")
    (dye, dry), (first, second) = instance.stages, instance.jobs
    assert first == flowgap.Job("A", 0, 50, 2, {"Customer": "工序"})
    assert second == flowgap.Job("B", 4)
    assert np.array_equal(instance.times, [[30, 35, 10], [42.5, np.nan, 20]], equal_nan=True)
    assert (dye.setups.tolist(), dry.setups) == ([[0, 12], [20, 0]], None)
    assert [(each.name, each.available) for each in dye.machines] == [("Jet 1", 0), ("Jet 2", 10)]
    assert dye.machines[0].first_setups.tolist() == [5, 8]
    assert (instance.name, instance.unit) == ("dye-house", "minutes")
    assert instance.calendar == flowgap.Calendar(datetime(2027, 1, 4, 6), "06:00-07:00", "mon-fri", [date(2027, 1, 5)])


@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods", "csv", "tsv"])
def test_an_instance_with_rules_opens_whole(suffix):
    instance = flowgap.read(SAMPLES.with_name("version_2") / f"instance.{suffix}")
    (dye, dry), (first, second) = instance.stages, instance.jobs
    assert first == flowgap.Job("A", 0, 50, 2, {"After": "工序"}, deadline=2520)
    assert second == flowgap.Job("B", 4, after=("A",))
    assert (dye.setup_ahead, dye.min_wait, dye.buffer, dye.unbroken) == (True, 5, 0, False)
    assert (dry.unbroken, dry.no_idle) == (True, False)
    np.testing.assert_equal([dye.max_wait, dye.setups], [[np.nan, 30], [[0, 12], [np.nan, 0]]])
    jet_1, jet_2 = dye.machines
    assert (jet_1.down.tolist(), jet_1.setups, jet_1.calendar) == ([[0, 10], [600, 1080]], None, None)
    assert (jet_2.setups.tolist(), jet_2.calendar) == ([[0, 3], [4, 0]], {"shifts": "22:00-06:00", "holidays": []})
    assert (instance.unit, instance.clock) == ("minutes", "elapsed")
    assert instance.calendar == flowgap.Calendar(datetime(2027, 1, 4, 6), "06:00-14:00", "mon-fri", [date(2027, 1, 5)])


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_setups_by_family_open_whole(suffix):
    (stage,) = flowgap.read(SAMPLES.with_name("version_2") / f"families.{suffix}").stages
    assert (stage.no_idle, list(stage.setups.of_jobs)) == (True, ["a", "b", "b"] * 167)
    np.testing.assert_equal(stage.setups.times, [[1, 2], [np.nan, 0]])


@pytest.mark.parametrize("suffix", ["json", "xlsx", "ods", "csv"])
def test_a_plan_opens_whole(suffix):
    verdict = flowgap.check(SAMPLES / "instance.json", SAMPLES / f"plan.{suffix}")
    operations = verdict.schedule.to_frame().sort_values(["job", "start"])
    assert operations[["machine", "setup", "start"]].to_numpy().tolist() == [
        ["Jet 2", 0, 10],
        ["Dry", 0, 45],
        ["Jet 1", 8, 12],
        ["Dry", 0, 55],
    ]
    assert verdict.value == 75


def test_a_plain_instance_and_its_plan_open_whole():
    assert flowgap.read(SAMPLES / "plain.txt").times.tolist() == [[3, 1], [1, 4], [3, 4]]
    verdict = flowgap.check(SAMPLES / "plain.json", SAMPLES / "plain-plan.json")
    assert (verdict.shop, verdict.objective, verdict.value) == ("no-wait", "flowtime", 24)


@pytest.mark.usefixtures("studies_in_process")
def test_a_study_store_opens_whole_and_takes_more_runs(tmp_path):
    study = flowgap.open_study(db := shutil.copy(SAMPLES / "study.db", tmp_path))
    assert study.runs[["method", "status"]].to_numpy().tolist() == [
        ["ig-rs d=2", "feasible"],
        ["two-machine", "bound"],
        ["broken", "failed"],
    ]
    result = study.result(1)
    assert (result.value, result.bound, result.trace[-1].value, len(result.schedule.sequence)) == (1286, 1278, 1286, 20)
    flowgap.study("ta001", "palmer", db=db)
    assert len(flowgap.open_study(db).runs) == 4
    assert repr(flowgap.open_study(db)).startswith("Study(4 runs, 1 instance,"), "ta001 has another digest now"


@pytest.mark.usefixtures("studies_in_process")
def test_a_store_of_shops_with_rules_opens_whole(tmp_path):
    study = flowgap.open_study(shutil.copy(SAMPLES.with_name("version_2") / "study.db", tmp_path))
    solved, refuted, undecided = map(study.result, (1, 2, 3))
    assert (solved.value, solved.clock, refuted.status, undecided.status) == (30, "elapsed", "infeasible", "unknown")
    assert solved.schedule.to_frame().set_index(["job", "stage"])["leave"]["Bun", "Mix"] == 27
    assert "WO17" in refuted.message
