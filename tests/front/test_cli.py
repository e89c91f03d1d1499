import json
import os
import signal
import subprocess
import sys

import pytest

import flowgap

from command_line import flowgap_command
from shared_data import DATA, SHARED, needs_shared

SOLVE_KEYS = (
    "format_version instance jobs stages shop clock objective method "
    "value bound gap status bound_method terms seconds seed"
)


def test_solve_json_is_one_object_with_the_fixed_keys():
    outcome = flowgap_command("solve", "ta011", "--iterations", 5, "--json", "--method", "ig-rs", "--set", "d=2")
    assert outcome.status == 0
    assert list(outcome.json) == [*SOLVE_KEYS.split(), "sequence", "operations", "stats"]
    assert list(outcome.json["operations"][0]) == ["job", "stage", "machine", "setup", "start", "end"]
    assert outcome.json["stats"]["iterations"] == 5


def test_the_summary_shows_the_distance_to_the_best_known():
    out = flowgap_command("solve", "ta001", "--method", "neh").out
    for phrase in ("20 jobs, 5 stages", "1286", "0.62%", "1278 (optimal), this is 0.63% above"):
        assert phrase in out


def test_bound_methods_and_version():
    assert flowgap_command("bound", "ta001", "--method", "one-machine", "--json").json["bound"] == 1232
    assert "at least 1278" in flowgap_command("bound", "ta001").out
    for method in flowgap_command("methods", "--json").json:
        assert {"name", "shop", "kind", "objectives", "parameters", "reference"} <= method.keys()
        assert method["name"] in flowgap_command("methods").out
    assert flowgap_command("--version").out == f"flowgap {flowgap.__version__}\n"


def test_a_saved_plan_checks_and_a_spoilt_one_exits_1(tmp_path):
    path = tmp_path / "plan.json"
    assert flowgap_command("solve", "ta001", "--method", "neh", "--output", path).status == 0
    good = flowgap_command("check", "ta001", path, "--json")
    assert (good.status, good.json["feasible"], good.json["value"]) == (0, True, 1286)
    plan = json.loads(path.read_text())
    plan["operations"][7]["end"] += 1
    path.write_text(json.dumps(plan))
    bad = flowgap_command("check", "ta001", path)
    assert bad.status == 1
    assert "lasts" in bad.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.txt"], "absent.txt: No such file"),
        (["solve", "ta001", "--set", "d"], "--set takes KEY=VALUE"),
        (["solve", "ta001", "--threads", "many"], "--threads"),
        (["solve", "ta051", "--iterations", 10**15, "--output", "plan.doc"], "must end in one of .json"),
        (["solve", "ta051", "--iterations", 10**15, "--output", "absent/plan.json"], "folder does not exist"),
        (["bound", "ta001", "--method", "neh"], "proves no bound"),
        (["check", "ta001"], "either a plan or a sequence"),
    ],
)
def test_bad_usage_exits_2_before_any_search(arguments, message):
    status, out, err = flowgap_command(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_the_instance_is_never_overwritten_and_names_stay_text(tmp_path):
    path = tmp_path / "shop.json"
    text = json.dumps({"jobs": [{"name": "[red]\x1b[2J"}], "stages": [{"machines": [{"times": [1]}]}]})
    path.write_text(text)
    assert flowgap_command("solve", path, "--output", path).status == 2
    assert path.read_text() == text
    assert r"[red]\x1b[2J" in flowgap_command("solve", path).out


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "flowgap", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pandas", "matplotlib", "pydantic", "pyomo", "ortools"}


def test_a_terminal_gets_a_live_line_and_ctrl_c_saves_the_best(tmp_path):
    reader, terminal = pytest.importorskip("pty").openpty()
    plan = tmp_path / "plan.json"
    command = [sys.executable, "-m", "flowgap", "solve", "ta051", "--time-limit", "600", "--json", "--output", plan]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as process:
        os.close(terminal)
        shown = b""
        while b"best 3" not in shown:
            shown += os.read(reader, 4096)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.stdout.read())
    os.close(reader)
    assert process.returncode == 130
    assert b"bound" in shown
    assert flowgap.check("ta051", plan).value == printed["value"] < 4000


@needs_shared
def test_the_outside_verifier_accepts_a_plan(tmp_path):
    plan = tmp_path / "plan.json"
    flowgap_command("solve", "ta051", "--iterations", 20, "--output", plan)
    command = [sys.executable, SHARED / "verify.py", DATA / "taillard" / "ta051.txt", plan]
    assert subprocess.check_output(command, text=True) == f"valid: {json.loads(plan.read_text())['value']}\n"


WATCH_IMPORTS = """
import sys, flowgap, flowgap.solving
from flowgap.core.runtime import clock

class Watcher:
    def find_spec(name, *_):
        if not clock._pauses:
            print(name)

supervise = flowgap.solving.supervise

def watched(*arguments):
    sys.meta_path.insert(0, Watcher)
    supervise(*arguments)
    sys.meta_path.remove(Watcher)
    print("done")

flowgap.solving.supervise = watched
flowgap.solve("ta051", iterations=5, threads=1, objective=sys.argv[1], shop=sys.argv[2])
"""


@pytest.mark.parametrize("problem", [("makespan", "permutation"), ("tardiness", "hybrid")])
def test_nothing_is_imported_while_the_clock_runs(problem):
    assert subprocess.check_output([sys.executable, "-c", WATCH_IMPORTS, *problem], text=True) == "done\n"
