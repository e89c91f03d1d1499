"""What the command costs beyond its search: start-up, compilation, overrun and memory. Needs Linux."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.solvers import FLOWGAP, SHARED


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(cache: str, *arguments: str) -> Cost:
    began = time.perf_counter()
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    with subprocess.Popen([*FLOWGAP, *arguments], env=environment, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"flowgap {' '.join(arguments)} failed.")
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024, output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", type=Path, default=SHARED / "data" / "vrf" / "large" / "VFR800_60_1_Gap.txt")
    large = str(parser.parse_args().large)
    with tempfile.TemporaryDirectory() as cache:
        print(f"| --help | {max(measure(cache, '--help').seconds for _ in range(5)):.2f} s |")
        for source in ("ta051", large):  # their lanes differ in width, so each compiles its own kernels
            cold = measure(cache, "solve", source, "--time-limit", "1")
            name = Path(source).stem
            print(f"| {name}, first solve | {cold.seconds - 1:.1f} s beyond its limit, {cold.megabytes:.0f} MB |")
            for limit in (1, 10):
                warm = measure(cache, "solve", source, "--time-limit", str(limit), "--json")
                print(
                    f"| {name}, limit {limit} s | solve {json.loads(warm.output)['seconds']:.2f} s, "
                    f"whole command {warm.seconds:.2f} s, {warm.megabytes:.0f} MB |"
                )


if __name__ == "__main__":
    main()
