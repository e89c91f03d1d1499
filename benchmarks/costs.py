"""A command's wall time and peak memory. Needs Linux."""

import os
import subprocess
import time
from typing import NamedTuple

from benchmarks.solvers import FLOWGAP


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(*arguments: object, cache: str | None = None) -> Cost:
    """`cache` is a folder for compiled kernels, in place of the usual one."""
    command, environment = [*FLOWGAP, *map(str, arguments)], os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    began = time.perf_counter()
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed.")
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024, output)
