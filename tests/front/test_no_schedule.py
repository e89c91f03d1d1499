"""What the command line, the files and the charts make of a result that has no schedule."""

import json
from dataclasses import replace

import pytest

import flowgap
from flowgap import Instance, Job, Machine, Stage
from flowgap.cli import live, summary
from flowgap.core.answers.result import Progress
from flowgap.instances.references import benchmark_key

from command_line import flowgap_command
from ruled_plan import bakery

pytestmark = pytest.mark.usefixtures("solvers_in_process")

HOPELESS = Instance([Job("WO17", release=4, deadline=8), Job("WO18")], [Stage([Machine([5, 1])], "Press")], "press")


@pytest.fixture
def source(tmp_path):
    flowgap.save(HOPELESS, path := tmp_path / "press.json")
    return path


@pytest.fixture
def undecided():
    return replace(bakery(), schedule=None, value=None, bound=12, status="unknown", message="Rye is late.")


def test_solve_exits_1_and_says_why(source):
    text, found = flowgap_command("solve", source), flowgap_command("solve", source, "--json")
    assert (text.status, found.status) == (1, 1)
    assert [found.json[key] for key in ("status", "value", "gap", "operations")] == ["infeasible", None, None, []]
    assert "WO17" in found.json["message"]
    assert found.json["message"] in " ".join(text.out.split())
    assert "infeasible" in text.out
    assert "None" not in text.out


def test_a_bound_that_refutes_the_shop_exits_1_and_shows_no_number(source):
    outcome = flowgap_command("bound", source)
    assert (outcome.status, "WO17" in outcome.out, "at least" in outcome.out) == (1, True, False)


def test_a_run_out_of_time_shows_its_bound_and_its_clock(undecided):
    text = " ".join(summary.of_result(undecided).split())
    for phrase in ("status unknown", "Rye is late.", "makespan at least 12", "clock elapsed time"):
        assert phrase in text
    assert "None" not in live.describe(Progress(1, None, 12)) + undecided._repr_html_()


def test_the_clock_is_named_only_where_the_two_differ(tiny):
    waits = replace(tiny, stages=[replace(tiny.stages[0], min_wait=1), tiny.stages[1]])
    assert "clock" in summary.of_result(bakery())
    assert "clock" not in summary.of_verdict(flowgap.check(waits, sequence="1 2 3"))


def test_only_json_is_written_and_no_earlier_plan_is_lost(source, tmp_path, tiny):
    flowgap.save(flowgap.solve(tiny), earlier := tmp_path / "earlier.json")
    kept, names = earlier.read_bytes(), ["earlier.json", "r.json", "r.xlsx", "r.ods", "r.csv", "r.html", "r.png"]
    for _ in range(2):
        outcome = flowgap_command("solve", source, *(f"--output={tmp_path / name}" for name in names))
        assert (outcome.status, outcome.err.count("was not written"), outcome.err.count("left as it is")) == (1, 6, 1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["earlier.json", "press.json", "r.json"]
    assert earlier.read_bytes() == kept
    assert json.loads((tmp_path / "r.json").read_text(encoding="utf-8"))["status"] == "infeasible"


@pytest.mark.parametrize("name", ["plot_gantt", "plot_convergence", "critical_blocks"])
def test_what_needs_a_schedule_says_that_there_is_none(name, undecided):
    with pytest.raises(flowgap.InputError, match=r"no schedule.*Rye is late"):
        getattr(flowgap, name)(undecided)


@pytest.mark.parametrize("suffix", ["html", "png", "svg", "xlsx", "ods", "csv"])
def test_no_chart_or_table_is_saved_of_it(suffix, undecided, tmp_path):
    with pytest.raises(flowgap.InputError, match="no schedule"):
        flowgap.save(undecided, tmp_path / f"plan.{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("job", "stage", "machine"),
    [
        ({"deadline": 5000}, {}, {}),
        ({"after": ["J2"]}, {}, {}),
        ({}, {"buffer": 0}, {}),
        ({}, {"min_wait": 1}, {}),
        ({}, {"max_wait": 9}, {}),
        ({}, {"no_idle": True}, {}),
        ({}, {}, {"down": [[5, 9]]}),
        ({}, {}, {"setups": [[1] * 20] * 20}),
        ({}, {"setups": [[None] + [0] * 19] * 20}, {}),
    ],
)
def test_a_benchmark_with_a_rule_added_has_no_best_known_value(job, stage, machine):
    plain = flowgap.read("ta001")
    first = replace(plain.stages[0], machines=[replace(plain.stages[0].machines[0], **machine)], **stage)
    ruled = replace(plain, jobs=[replace(plain.jobs[0], **job), *plain.jobs[1:]], stages=[first, *plain.stages[1:]])
    assert flowgap.best_known(plain)
    assert flowgap.best_known(ruled) is None
    assert benchmark_key(ruled) is None
