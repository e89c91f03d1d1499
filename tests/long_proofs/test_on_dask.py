import json
import os
import signal
import socket
import threading

import pytest

import flowgap
from flowgap import InputError
from flowgap.long_proofs import dealer, spreading
from flowgap.long_proofs.post import Post

from command_line import flowgap_command
from processes import wait_until

distributed = pytest.importorskip("distributed")


def local_cluster(workers, processes=False):
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "threads_per_worker": 1}
    quiet = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    return distributed.LocalCluster(n_workers=workers, processes=processes, **options, **quiet)


def bnb(instance, scheduler, **options):
    return flowgap.solve(instance, **{"method": "bnb", "scheduler": scheduler, "time_limit": 300} | options)


def once(condition, action):
    """A `progress` function that acts the first time that the condition holds."""
    done = []

    def progress(state):
        if not done and condition(state):
            done.append(True)
            action()

    return progress


def nodes_in(path):
    return json.loads(path.read_bytes())["passes"]["total_nodes"]


@pytest.fixture(autouse=True)
def no_head_start(monkeypatch):
    """The workers get all the work, however small the proof."""
    monkeypatch.setattr(spreading, "_HEAD_START", 0)


@pytest.fixture(scope="module")
def two_workers():
    with local_cluster(2) as cluster:
        yield cluster


def test_a_proof_goes_from_threads_to_a_cluster_and_back(two_workers, tmp_path, poor_start):
    options = {"checkpoint": tmp_path / "proof", "iterations": 20_000}
    first = bnb("ta020", None, threads=2, **options)
    second = bnb("ta020", two_workers.scheduler_address, **options)
    assert (second.stats["workers"], second.stats["nodes"]) == (2, 20_000)
    assert second.stats["earlier_nodes"] == first.stats["nodes"]
    last = bnb("ta020", None, checkpoint=tmp_path / "proof")
    assert first.bound <= second.bound <= last.bound == last.value == 1591


def test_a_users_client_proves_the_flow_time_and_stays_open_and_clean(two_workers, poor_start):
    instance = flowgap.Instance.from_times(flowgap.read("ta002").times[:11])
    with distributed.Client(two_workers, set_as_default=False) as client:
        result = bnb(instance, client, objective="flowtime")
        assert client.status == "running"
        wait_until(lambda: not two_workers.scheduler.tasks)
    assert (result.status, result.value) == ("optimal", bnb(instance, None, objective="flowtime").value)


@pytest.mark.slow
def test_cancel_and_the_time_limit_end_a_run_on_a_cluster(two_workers, tmp_path, poor_start):
    cancel, path = threading.Event(), tmp_path / "proof"
    stop = once(lambda _: nodes_in(path), cancel.set)
    first = bnb("ta051", two_workers, checkpoint=path, cancel=cancel, progress=stop)
    second = bnb("ta051", two_workers, checkpoint=path, time_limit=0.2)
    assert (first.interrupted, second.interrupted, second.status) == (True, False, "feasible")
    assert second.stats["earlier_nodes"] > 0


def test_a_cluster_with_no_workers_says_so_and_one_may_join_late(caplog, poor_start):
    with local_cluster(0) as cluster:
        command = ("solve", "ta011", "--method", "bnb", "--scheduler", cluster.scheduler_address)
        for limit in (("--worker-wait", 0), ("--time-limit", 0.1)):
            outcome = flowgap_command(*command, *limit)
            assert (outcome.status, "has no workers" in outcome.err) == (2, True)
        caplog.clear()
        join = once(lambda _: "Waiting" in caplog.text, lambda: cluster.scale(1))
        assert bnb("ta002", cluster, progress=join).status == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_cluster_that_fails_on_the_way_leaves_the_answer_so_far(lost, tmp_path, caplog, poor_start):
    with local_cluster(1) as cluster:
        path, fail = tmp_path / "proof", (lambda: cluster.scale(0)) if lost == "workers" else cluster.close
        progress = once(lambda _: nodes_in(path), fail)
        result = bnb("ta051", cluster.scheduler_address, checkpoint=path, worker_wait=0, progress=progress)
    assert "The run ends with what it has proved" in caplog.text
    assert (result.status, result.stats["nodes"]) == ("feasible", nodes_in(path))


def test_a_scheduler_that_does_not_answer_is_an_error_within_the_time_limit(monkeypatch):
    monkeypatch.setattr(spreading, "_FIRST_CONTACT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(InputError, match="Cannot reach"):
        bnb("ta011", f"tcp://127.0.0.1:{silent.getsockname()[1]}", time_limit=0.1)


def test_only_bnb_takes_a_scheduler_and_only_a_scheduler_a_wait():
    with pytest.raises(InputError, match="Only the method 'bnb' can solve on a cluster"):
        bnb("ta011", object(), method="ig")
    with pytest.raises(InputError, match="only with a scheduler"):
        bnb("ta011", None, worker_wait=5)


@pytest.mark.slow
def test_a_proof_outlasts_a_worker_that_is_frozen_or_killed(monkeypatch, poor_start):
    monkeypatch.setattr(dealer, "_PATIENCE", 0.5)
    send, blows = Post.send, []

    def striking(self, address, task):
        if blows and address == victim.worker_address and task.after:  # it has answered before
            os.kill(victim.pid, blows.pop())
        return send(self, address, task)

    monkeypatch.setattr(Post, "send", striking)
    with local_cluster(2, processes=True) as cluster:
        for blow in (signal.SIGSTOP, signal.SIGKILL):
            victim = min(cluster.workers.values(), key=lambda nanny: nanny.worker_address)
            blows.append(blow)
            try:
                result = bnb("ta030", cluster)
            finally:
                if blow == signal.SIGSTOP:
                    os.kill(victim.pid, signal.SIGCONT)
            assert (result.value, result.status, blows) == (2178, "optimal", [])
            assert result.stats["lost_tasks"] >= 1
