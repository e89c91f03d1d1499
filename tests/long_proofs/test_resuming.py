import json
import random
import signal
import subprocess
import threading
from itertools import pairwise

import pytest

import flowgap
from flowgap import Instance
from flowgap.auto import permutation_exact
from flowgap.bounds.permutation.ledger import Ledger
from flowgap.long_proofs import checkpoint, proof

import naive
from command_line import flowgap_command
from processes import FLOWGAP, wait_until
from strategies import random_times

OBJECTIVES = pytest.mark.parametrize("objective", ["makespan", "flowtime"])


def bnb(instance, path, threads=1, **options):
    return flowgap.solve(instance, method="bnb", checkpoint=path, threads=threads, **options)


def saved(path):
    return json.loads(path.read_bytes())


@OBJECTIVES
@pytest.mark.parametrize("seed", range(8))
def test_a_search_that_is_cut_again_and_again_agrees_with_enumeration(objective, seed, tmp_path, poor_start):
    draw = random.Random(seed)
    times = random_times(min(seed + 1, 6), draw.randint(1, 4) + seed // 2, seed) // draw.choice([1, 30])
    best, instance, runs = naive.optimum(times, getattr(naive, objective)), Instance.from_times(times), []
    while not runs or runs[-1].status != "optimal":
        limits = {"iterations": draw.choice([1, 2, 5, 11]), "threads": draw.choice([1, 3])}
        runs.append(bnb(instance, tmp_path / "proof", objective=objective, **limits))
        assert runs[-1].bound <= best
        assert len(runs) < 500
    assert runs[-1].value == best
    assert all(old.bound <= new.bound and old.value >= new.value for old, new in pairwise(runs))
    assert [each.name for each in tmp_path.iterdir()] == ["proof"]


def test_no_node_is_lost_or_searched_twice_and_the_bound_rises(tmp_path, poor_start):
    instance = Instance.from_times(flowgap.read("ta021").times[:12])
    whole, runs = bnb(instance, None, iterations=10**9), []
    while not runs or runs[-1].status != "optimal":
        runs.append(bnb(instance, tmp_path / "proof", iterations=whole.stats["nodes"] // 10))
    assert (runs[-1].value, sum(run.stats["nodes"] for run in runs)) == (whole.value, whole.stats["nodes"])
    assert runs[-1].stats["earlier_nodes"] + runs[-1].stats["nodes"] == whole.stats["nodes"]
    assert runs[0].bound < runs[-2].bound < whole.value


@pytest.mark.parametrize(("objective", "jobs"), [("makespan", 12), ("flowtime", 11)])
def test_the_state_of_any_moment_of_a_search_on_threads_leads_to_the_optimum(
    objective, jobs, tmp_path, monkeypatch, poor_start
):
    instance = Instance.from_times(flowgap.read("ta021").times[:jobs])
    best = bnb(instance, None, objective=objective, time_limit=300).value
    monkeypatch.setattr("flowgap.bounds.permutation.branch_and_bound._NODES_BEFORE_SHARING", 10)
    states, report, work = [], Ledger.report, proof.LongProof.work

    def watched(self):
        subject = checkpoint.subject_of(self.run.problem)

        def reporting(*arguments):
            report(*arguments)
            states.append(checkpoint.to_bytes(self.state(), subject))

        patch.setattr(Ledger, "report", reporting)
        work(self)

    with monkeypatch.context() as patch:
        patch.setattr(proof.LongProof, "work", watched)
        bnb(instance, tmp_path / "whole", threads=3, objective=objective, time_limit=300)
    unsolved = [state for state in states if json.loads(state)["value"] > best]
    assert any(len(json.loads(state)["open"]) > 1 for state in unsolved)
    for state in unsolved[-1 : -len(unsolved) : -max(1, len(unsolved) // 4)]:
        (tmp_path / "cut").write_bytes(state)
        result = bnb(instance, tmp_path / "cut", objective=objective, time_limit=300)
        assert (result.value, result.bound) == (best, best)


def test_a_finished_checkpoint_answers_without_a_search_or_a_cluster(tmp_path, monkeypatch):
    first = bnb("ta011", path := tmp_path / "proof", time_limit=300)
    content = path.read_bytes()
    monkeypatch.delattr(proof, "search_on_cluster")
    again = bnb("ta011", path, time_limit=0, scheduler=object())
    assert (again.value, again.status, again.bound_method) == (1582, "optimal", first.bound_method)
    assert (again.schedule.sequence, again.stats["nodes"], path.read_bytes()) == (first.schedule.sequence, 0, content)


def test_a_later_run_makes_up_for_a_first_incumbent_that_had_no_time(tmp_path, monkeypatch):
    first, calls = bnb("ta051", path := tmp_path / "proof", time_limit=0), []
    monkeypatch.setattr(permutation_exact, "_warm_effort", lambda run: (10_000, 1.0))
    monkeypatch.setattr(permutation_exact, "call", lambda name, run: calls.append(name))
    assert bnb("ta051", path, time_limit=0).value == first.value
    assert calls == ["ig"]
    monkeypatch.setattr(permutation_exact, "_warm_effort", lambda run: (10_000, 0.0))
    bnb("ta051", path, time_limit=0)
    assert calls == ["ig"]


def test_a_better_plan_joins_the_proof(tmp_path, poor_start):
    plan = flowgap.solve("ta020", method="neh").schedule
    first = bnb("ta020", path := tmp_path / "proof", iterations=1)
    better = bnb("ta020", path, iterations=1, from_plan=plan)
    assert first.value > better.value == saved(path)["value"]
    assert bnb("ta020", path, time_limit=300).value == 1591


def test_an_interrupted_run_saves_all_that_it_reports(tmp_path):
    cancel, path = threading.Event(), tmp_path / "proof"

    def stop_once_under_way(progress):
        if saved(path)["passes"]["total_nodes"]:
            cancel.set()

    result = bnb("ta051", path, threads=2, time_limit=300, cancel=cancel, progress=stop_once_under_way)
    state = saved(path)
    assert result.interrupted
    assert (state["value"], state["bound"]) == (result.value, result.bound)
    assert state["passes"]["total_nodes"] == result.stats["nodes"]


def test_the_command_tells_of_earlier_runs(tmp_path, poor_start):
    command = ("solve", "ta020", "--method", "bnb", "--checkpoint", tmp_path / "proof", "--threads", 1)
    assert "earlier runs" not in flowgap_command(*command, "--iterations", 100).out
    assert "earlier runs searched 100 nodes" in flowgap_command(*command, "--iterations", 100).out


@pytest.mark.slow
def test_a_proof_outlasts_kills_and_ctrl_c(tmp_path):
    path = tmp_path / "proof"
    command = [*FLOWGAP, "solve", "ta017", "--method", "bnb", "--checkpoint", path, "--time-limit", "500", "--json"]

    def nodes():
        return saved(path)["passes"]["total_nodes"] if path.exists() else 0

    for ending, status in [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)]:
        goal = nodes() + 10**6
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            try:
                wait_until(lambda goal=goal: nodes() > goal)
            finally:
                process.send_signal(ending)
            assert process.wait() == status
    result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    assert (result["value"], result["status"]) == (1484, "optimal")
    assert result["stats"]["earlier_nodes"] > 3 * 10**6
    assert list(tmp_path.iterdir()) == [path]
