"""A command's wall time and peak memory. Needs Linux."""

import os
import subprocess
import sys
from typing import NamedTuple

from benchmarks.solvers import FLOWGAP

_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
assert subprocess.run(sys.argv[2:]).returncode == int(sys.argv[1])
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""
"""A child inherits its parent's peak memory, so the command is started from a small process."""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(*arguments: object, cache: str | None = None, status: int = 0) -> Cost:
    """`cache` is a folder for compiled kernels, in place of the usual one. `status` is the exit status to expect."""
    command = [sys.executable, "-c", _LAUNCHER, str(status), *FLOWGAP, *map(str, arguments)]
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    *output, figures = subprocess.check_output(command, env=environment, text=True).splitlines()
    seconds, megabytes = map(float, figures.split())
    return Cost(seconds, megabytes, "\n".join(output))
