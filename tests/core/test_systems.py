"""Windows is imitated: it lacks sessions, `killpg` and SIGKILL, and has process groups and `taskkill`."""

import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from flowgap.core.runtime import systems
from flowgap.core.runtime.child import Child, Inbox

from processes import wait_until

NEW_GROUP = 0x200

ECHO = """
import subprocess, sys
from flowgap.core.runtime.child import connect

def serve():
    requests, reply = connect()
    for request in requests:
        reply(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid if request else "here")
"""


@pytest.fixture
def echo(tmp_path, monkeypatch):
    (tmp_path / "echoing.py").write_text(ECHO)
    monkeypatch.syspath_prepend(tmp_path)
    return "echoing"


@pytest.fixture
def windows(monkeypatch):
    """The calls that would have gone to Windows. Its `taskkill` is missing, so the last resort has to work."""
    calls, popen = SimpleNamespace(flags=[], commands=[]), subprocess.Popen

    def start(command, *, creationflags, **options):
        assert not options.keys() & {"start_new_session", "preexec_fn", "process_group", "pass_fds"}
        calls.flags.append(creationflags)
        return popen(command, **options)

    def run(command, **_):
        calls.commands.append(command)
        raise FileNotFoundError

    for module, name in ((os, "setsid"), (os, "killpg"), (signal, "SIGKILL")):
        monkeypatch.delattr(module, name)
    monkeypatch.setattr(systems, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", NEW_GROUP, raising=False)
    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(subprocess, "run", run)
    return calls


def test_on_windows_a_child_gets_a_process_group_and_is_ended_with_its_tree(echo, windows):
    with Child(echo, inbox := Inbox()) as child:
        child.send(b"")
        assert inbox.get(timeout=120) == (child, "here")
    assert windows.flags == [NEW_GROUP]
    assert windows.commands == [["taskkill", "/F", "/T", "/PID", str(child._process.pid)]]
    assert child.close() == -signal.SIGTERM


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no sessions")
def test_elsewhere_a_child_gets_a_session_and_is_ended_with_its_programs(echo):
    with Child(echo, inbox := Inbox()) as child:
        child.send(b"start a program")
        program = psutil.Process(inbox.get(timeout=120)[1])
        assert os.getsid(program.pid) == child._process.pid
    wait_until(lambda: not program.is_running() or program.status() == "zombie")
