"""How each operating system sets a process apart from its parent, and how it ends one with all that it started."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from typing import Any

_TASKKILL_SECONDS = 10


def apart() -> dict[str, Any]:
    """The arguments of `Popen` that give a process a group of its own, so that Ctrl-C reaches only its parent."""
    if _has_sessions():
        return {"start_new_session": True}
    return {"creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)}


def kill_tree(pid: int) -> None:
    """End a process that was started `apart`, and the programs that it runs. It may have ended already."""
    with suppress(OSError, subprocess.SubprocessError):
        if _has_sessions():
            os.killpg(pid, signal.SIGKILL)
        else:
            command = ["taskkill", "/F", "/T", "/PID", str(pid)]
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TASKKILL_SECONDS)
    with suppress(OSError):  # in case that failed. Windows has no SIGKILL, but its SIGTERM cannot be caught either
        os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))


def _has_sessions() -> bool:
    return sys.platform != "win32" and hasattr(os, "setsid") and hasattr(os, "killpg")
