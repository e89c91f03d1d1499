"""Whatever goes wrong around a run, its best schedule is kept and nothing is left behind."""

import _thread
import errno
import logging
import os
import random
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
import psutil
import pytest

import flowgap
from flowgap import outcomes
from flowgap.heuristics.permutation import neh
from flowgap.methods.table import METHODS
from flowgap.output import saving

from command_line import flowgap_command
from processes import FLOWGAP, wait_until

ENDLESS = {"time_limit": 10**6}


def solver_processes():
    children = psutil.Process().children()
    return [child for child in children if child.status() != "zombie" and "serve()" in " ".join(child.cmdline())]


def all_is_quiet():
    return not solver_processes() and not any(thread.name.startswith("flowgap") for thread in threading.enumerate())


@pytest.mark.parametrize("method", METHODS, ids=lambda method: f"{method.shop}-{method.name}")
def test_ctrl_c_ends_every_method_with_its_best_and_leaves_nothing_running(method):
    instance = flowgap.generate(12, 5) if method.shop == "hybrid" else flowgap.read("ta051")
    options, pressed = {"shop": method.shop, "objective": method.support.objectives[0], "method": method.name}, []

    def press(progress):
        if progress.seconds > 0.1 and not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    answer = (flowgap.bound if method.kind == "bound" else flowgap.solve)(
        instance, **options, **ENDLESS, progress=press
    )
    assert answer.interrupted == bool(pressed)  # a construction is done before that
    assert method.kind == "bound" or flowgap.check(instance, answer).value == answer.value
    wait_until(all_is_quiet)


def test_ctrl_c_while_the_result_is_checked_or_saved_loses_nothing(monkeypatch, tmp_path):
    def interrupted_once(module, name):
        original = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *_: (setattr(module, name, original), _thread.interrupt_main(), min(0, 1))
        )

    interrupted_once(outcomes, "_checked")
    interrupted_once(saving, "write_atomically")
    flowgap_command("solve", "ta001", "--method", "neh", "--output", tmp_path / "plan.json")
    assert flowgap.check("ta001", tmp_path / "plan.json").value == 1286


def test_ctrl_c_while_the_program_loads_shows_no_traceback():
    program = "import sys, flowgap.__main__ as m\nclass Press:\n def find_spec(*_): raise KeyboardInterrupt\n"
    done = subprocess.run([sys.executable, "-c", f"{program}sys.meta_path.insert(0, Press); m.main()"], stderr=-1)
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.parametrize("method", ["mip", "cp-sat"])
def test_a_solver_that_is_killed_leaves_the_best_so_far(method, caplog):
    result = flowgap.solve("ta051", method=method, **ENDLESS, progress=lambda _: [p.kill() for p in solver_processes()])
    assert result.bound < result.value <= flowgap.solve("ta051", method="neh").value
    assert "The solver ended early" in caplog.text


def test_the_solver_does_not_outlive_a_program_that_is_killed():
    with subprocess.Popen([*FLOWGAP, "solve", "ta051", "--method", "cp-sat", "--time-limit", "600"]) as program:
        wait_until(psutil.Process(program.pid).children)
        (solver,) = psutil.Process(program.pid).children()
        program.kill()
    wait_until(lambda: not solver.is_running() or solver.status() == "zombie")


def test_a_method_that_runs_out_of_memory_leaves_the_best_so_far(tiny, monkeypatch, caplog):
    def greedy(run):
        run.board.offer(12, [0, 1, 2])
        raise MemoryError

    monkeypatch.setattr(neh, "neh", greedy)
    assert flowgap.solve(tiny, method="neh").value == 12
    assert "memory ran out" in caplog.text


def test_a_disk_with_no_room_is_found_before_the_solve(tmp_path):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [*FLOWGAP, "solve", "ta051", "--time-limit", "1000000", "--output", tmp_path / "plan.csv"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "Cannot write" in done.stderr


def test_a_disk_that_fills_during_the_solve_spares_the_old_file_and_the_plan(tmp_path, monkeypatch):
    (path := tmp_path / "plan.csv").write_text("the old plan")
    replace = Path.replace

    def replace_elsewhere(draft, target):
        if target == path:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace_elsewhere)
    outcome = flowgap_command("solve", "ta001", "--method", "neh", "--output", path)
    assert (outcome.status, path.read_text(), list(tmp_path.iterdir())) == (2, "the old plan", [path])
    assert "No space left" in outcome.err
    rescued = Path(outcome.err.rpartition("The plan is kept in ")[2].strip())
    assert flowgap.check("ta001", rescued).value == 1286
    rescued.unlink()


def test_a_closed_pipe_is_no_error_to_report_and_costs_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*FLOWGAP, "solve", "ta001", "--method", "palmer", "--json", "--output", tmp_path / "plan.json"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, "Error" in done.stderr) == (2, False)
    assert flowgap.check("ta001", tmp_path / "plan.json").feasible


@pytest.mark.parametrize("ending", [">&-", "2>&-", "2>&1 | true"])
def test_a_first_run_with_nobody_listening_still_writes_its_file(tmp_path, ending):
    command = [*FLOWGAP, "solve", "ta001", "--method", "neh", "--output", tmp_path / "plan.json"]
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} if "|" in ending else None
    done = subprocess.run(["sh", "-c", f'"$@" {ending}', "sh", *command], env=cold, capture_output=True, text=True)
    assert (done.returncode, flowgap.check("ta001", tmp_path / "plan.json").value) == (0, 1286)


def test_a_link_to_itself_is_no_output(tmp_path):
    (path := tmp_path / "plan.json").symlink_to(path)
    assert "Cannot write" in flowgap_command("solve", "ta001", "--output", path).err


def test_several_threads_can_solve_at_once():
    instance = flowgap.read("ta021")

    def solved(turn):
        shop, method = [("permutation", "ig"), ("no-wait", "ils"), ("hybrid", "refine")][turn % 3]
        return flowgap.solve(instance, shop=shop, method=method, seed=turn, iterations=30, threads=1).schedule.order

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(solved, range(24))) == list(map(solved, range(24)))


@pytest.mark.slow
def test_the_library_neither_prints_nor_changes_global_state(tmp_path, tiny, capfd):
    def state():
        loggers = [logging.getLogger(name) for name in ("", "flowgap", "flowgap.compiler", "flowgap.study")]
        return [
            (random.getstate(), np.random.get_state()[1].tolist(), np.geterr()),  # noqa: NPY002
            (dict(os.environ), list(sys.path), Path.cwd(), signal.getsignal(signal.SIGINT)),
            (
                list(warnings.filters),
                dict(matplotlib.rcParams),
                [(each.level, list(each.handlers)) for each in loggers],
            ),
        ]

    def use(folder):
        folder.mkdir()
        (folder / "own.py").write_text("def rule(instance): return instance.job_names")
        for suffix in ("png", "xlsx", "html"):
            flowgap.save(flowgap.solve("ta001", method="ig", iterations=5), folder / f"plan.{suffix}")
        flowgap.bound(tiny, method="lp")
        flowgap.save(
            flowgap.study([tiny, "ta001"], ["palmer", f"{folder}/own.py:rule"], workers=1), folder / "report.html"
        )

    use(tmp_path / "first")  # other libraries set themselves up as they are imported
    before = state()
    use(tmp_path / "second")
    assert state() == before
    assert capfd.readouterr() == ("", "")
