"""Studies on Dask clusters that live in this process, on loopback."""

import os
import socket
import sys
import time

import psutil
import pytest

import flowgap
from flowgap import cluster
from flowgap.studies import design, executors, on_dask
from flowgap.studies.store import Store

from command_line import flowgap_command
from processes import wait_until


@pytest.fixture
def dask(monkeypatch, tmp_path):
    """A cluster with no worker yet."""
    from distributed import LocalCluster

    monkeypatch.setattr(on_dask, "_IDLE_SECONDS", 3)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "local_directory": tmp_path}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **local) as found:
        yield found


def looping_on(seeds, folder):
    def rule(instance, seed):
        while seed in seeds and not (folder / "mended").exists():
            (folder / f"pid {os.getpid()}").touch()
            time.sleep(0.05)
        return [2, 3, 1]

    return rule


def loopers(folder):
    return [int(file.name.split()[1]) for file in folder.glob("pid *")]


def test_a_study_with_no_workers_says_so_and_gives_up(dask, tmp_path, caplog):
    design = ["--instances", "ta001", "--methods", "neh", "--db", tmp_path / "db"]
    outcome = flowgap_command("study", *design, "--scheduler", dask.scheduler_address, "--worker-wait", 0.3)
    assert outcome.status == 2
    assert "has no workers. Waiting up to 0.3 s" in caplog.text
    assert "none joined within 0.3 s. Start a worker, or wait longer with --worker-wait" in outcome.err


def test_a_worker_that_joins_late_is_waited_for(dask, caplog):
    with cluster.connected(dask) as client:
        workers = cluster.Workers(client, 600)
        assert (workers.threads(), workers.threads(), caplog.text.count("has no workers")) == (0, 0, 1)
        dask.scale(1)
        assert workers.wait() == 1
        with cluster.connected(client) as same:
            assert same is client
        assert client.status == "running"
    with pytest.raises(flowgap.InputError, match="client is closed"), cluster.connected(client):
        pass


@pytest.mark.slow
def test_a_study_that_loses_all_workers_keeps_its_runs_and_resumes(dask, tiny, tmp_path, monkeypatch):
    dask.scale(1)
    dask.wait_for_workers(1)
    add_runs, rule = Store.add_runs, looping_on({1, 2}, tmp_path)

    def add_and_lose(store, rows):
        add_runs(store, rows)
        dask.scale(0)

    arguments = {"seeds": 3, "db": tmp_path / "db", "scheduler": dask}
    with monkeypatch.context() as patch:
        patch.setattr(Store, "add_runs", add_and_lose)
        with pytest.raises(flowgap.InputError, match=r"lost all its workers.*Finished runs are kept"):
            flowgap.study(tiny, rule, worker_wait=0.3, **arguments)
    (kept,) = flowgap.open_study(tmp_path / "db").runs["finished"]
    wait_until(lambda: not any(map(psutil.pid_exists, loopers(tmp_path))))
    (tmp_path / "mended").touch()
    dask.scale(1)
    runs = flowgap.study(tiny, rule, worker_wait=600, **arguments).runs
    assert (runs["value"].tolist(), runs["finished"][0]) == ([10] * 3, kept)


@pytest.mark.slow
def test_a_hung_run_is_killed_and_recorded_and_the_rest_go_on(dask, tiny, tmp_path, monkeypatch):
    dask.scale(1)
    monkeypatch.setattr(on_dask, "allowance", lambda task, given: given if task.facts["seed"] == 1 else 600)
    found = flowgap.study(tiny, looping_on({1}, tmp_path), seeds=3, scheduler=dask, stop_after=2)
    assert found.runs["status"].tolist() == ["optimal", "failed", "optimal"]
    assert "was stopped after 2 s" in found.failures["error"].item()
    (looper,) = loopers(tmp_path)
    assert not psutil.pid_exists(looper)


@pytest.mark.slow
def test_ctrl_c_ends_the_runs_on_the_cluster_too(dask, tiny, tmp_path, monkeypatch):
    def interrupt(*_):
        if loopers(tmp_path):
            raise KeyboardInterrupt

    dask.scale(1)
    monkeypatch.setattr("flowgap.studies.progress.Bar.advance", interrupt)
    assert flowgap.study(tiny, looping_on({0}, tmp_path), iterations=1, scheduler=dask).interrupted
    wait_until(lambda: not psutil.pid_exists(loopers(tmp_path)[0]))


def test_results_that_were_fetched_are_kept_when_another_is_lost_or_the_cluster_fails():
    class Future:
        def done(self):
            return True

        def __init__(self, error=None):
            self.error = error

        def result(self, timeout):
            if self.error:
                raise self.error
            return {"status": "optimal"}

    waiting = {Future(OSError("gone")): "failed", Future(): "fetched", Future(TimeoutError()): "lost"}
    collected = on_dask._collect(waiting)
    assert next(collected) == [("fetched", {"status": "optimal"})]
    with pytest.raises(OSError, match="gone"):
        next(collected)
    assert list(waiting.values()) == ["failed", "lost"]


def test_every_function_of_a_user_has_a_time_after_which_it_is_stopped():
    def allowance(limit, is_users, given=None):
        return executors.allowance(design.Task({"time_limit": limit}, b"", b"", is_users), given)

    assert [allowance(5, True), allowance(None, True), allowance(5, False, 7)] == [130, 3600, 7]
    assert allowance(None, False) == float("inf")


def test_a_scheduler_that_is_not_there_or_a_missing_dask_is_named(monkeypatch, tiny):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(flowgap.InputError, match="Cannot reach a Dask scheduler"):
            flowgap.study(tiny, "neh", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(flowgap.InputError, match="needs Dask"):
            flowgap.study(tiny, "neh", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


@pytest.mark.parametrize("wrong", [{"worker_wait": -1}, {"worker_wait": float("nan")}, {"stop_after": 0}])
def test_a_bad_time_is_refused(tiny, wrong):
    with pytest.raises(flowgap.InputError, match="seconds, not"):
        flowgap.study(tiny, "neh", **wrong)
