"""Studies of shops with rules, in which a run may end with no schedule."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

import flowgap
from flowgap import Instance, Job, Machine, Stage

from command_line import flowgap_command
from ruled_plan import bakery

PLAIN = Instance.from_times([[3, 1], [1, 4], [3, 4]], name="plain")
HOPELESS = Instance([Job("WO17", release=4, deadline=8), Job("WO18")], [Stage([Machine([5, 1])], "Press")], "press")
SETTINGS = {"iterations": 50, "workers": 1}


def run(db):
    return flowgap.study([PLAIN, bakery().instance, HOPELESS], ["auto", "weave"], db=db, **SETTINGS)


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    run(path := tmp_path_factory.mktemp("rules") / "runs.db")
    return path


@pytest.fixture
def study(db):
    return flowgap.open_study(db)


def number(study, instance, method="auto"):
    return study.runs.set_index(["instance", "method"])["run"][instance, method]


def with_status(db, folder, run, status):
    """A copy of the store in which that run found nothing and proved nothing."""
    with closing(sqlite3.connect(copy := shutil.copy(db, folder))) as store, store:
        change = "UPDATE runs SET status = ?, value = NULL, bound = 0, error = 'Why.' WHERE id = ?"
        store.execute(change, [status, int(run)])
    return flowgap.open_study(copy)


def test_a_run_with_no_schedule_is_kept_with_its_reason_and_is_not_done_again(study, db):
    row = study.runs.set_index("run").loc[number(study, "press")]
    assert (row["status"], row[["value", "gap", "error"]].isna().all()) == ("infeasible", True)
    assert "WO17" in row["message"]
    assert study.failures.empty
    assert "infeasible" in repr(study)
    assert sorted(run(db).runs["finished"]) == sorted(study.runs["finished"])
    result = study.result(number(study, "press"))
    assert (result.status, result.schedule, result.value, result.message) == ("infeasible", None, None, row["message"])


def test_such_runs_are_counted_and_are_in_no_mean(study, db, tmp_path):
    assert set(study.gaps()["instance"]) == set(study.gaps(of="bound")["instance"]) == {"plain", "bakery"}
    assert study.arpd().columns.name == "% above the best found, leaving out 2 runs with no schedule"
    assert max(line.get_ydata()[-1] for line in flowgap.plot_profile(study.runs).lines) == 1
    means = with_status(db, tmp_path, number(study, "bakery", "weave"), "unknown").arpd()
    assert means.columns.name.startswith("% above the best found, leaving out 3 runs")
    assert means.loc["all"].isna().to_dict() == {"auto": False, "weave": True}


def test_a_refutation_beside_a_schedule_is_a_fault(study, db, tmp_path):
    with pytest.raises(flowgap.InternalError, match="infeasible, but another has a schedule"):
        with_status(db, tmp_path, number(study, "bakery", "weave"), "infeasible").gaps()


def test_a_plan_comes_back_with_its_pauses_and_its_blocking(study):
    rebuilt = study.result(number(study, "bakery", "weave"))
    again = flowgap.solve(bakery().instance, method="weave", iterations=50, threads=1)
    operations = rebuilt.to_dict()["operations"]
    assert sorted(operations, key=str) == sorted(again.to_dict()["operations"], key=str)
    assert any(each["leave"] > each["end"] for each in operations)
    assert any(each["setup_start"] < each["start"] - each["setup"] for each in operations)


def test_each_run_is_exported_in_the_format_of_its_instance(db):
    exported = flowgap_command("report", db, "--json").json
    runs = {each["instance"]: each for each in exported["runs"] if each["method"] == "auto"}
    assert exported["format_version"] == 2
    assert [(runs[name]["format_version"], runs[name]["clock"]) for name in ("plain", "bakery")] == [
        (1, "working"),
        (2, "elapsed"),
    ]
    assert [runs["press"][key] for key in ("status", "value", "gap", "operations")] == ["infeasible", None, None, []]
    assert flowgap.check(bakery().instance, runs["bakery"]).value == runs["bakery"]["value"]


def test_the_report_lists_them(db, tmp_path):
    outcome = flowgap_command("report", db, "--output", page := tmp_path / "report.html")
    assert (outcome.status, "leaving out 2 runs with no schedule" in outcome.out) == (0, True)
    assert "WO17" in page.read_text(encoding="utf-8").partition("Runs with no schedule")[2]


@pytest.mark.usefixtures("studies_in_process")
def test_a_study_in_which_no_run_has_a_schedule_still_reports(tmp_path):
    import ipykernel  # noqa: F401  the output must be a terminal's all the same

    flowgap.save(HOPELESS, source := tmp_path / "press.json")
    outcome = flowgap_command("study", "--instances", source, "--methods", "auto", "--db", db := tmp_path / "none.db")
    assert (outcome.status, outcome.out.strip()) == (0, "1 run, 1 instance, 1 method, 1 infeasible")
    assert flowgap_command("report", db, "--output", tmp_path / "report.html").status == 0
    with pytest.raises(flowgap.InputError, match="No run has a schedule"):
        flowgap.open_study(db).arpd()


def test_a_method_that_does_not_honour_a_rule_is_refused_before_any_run(tmp_path):
    blocking = replace(PLAIN, name="tight", stages=[replace(PLAIN.stages[0], buffer=0), PLAIN.stages[1]])
    with pytest.raises(flowgap.InputError, match=r"'ig-rs'.*limited buffers of tight"):
        flowgap.study([PLAIN, blocking], ["auto", "ig-rs"], db=tmp_path / "runs.db")
    assert not list(tmp_path.iterdir())
