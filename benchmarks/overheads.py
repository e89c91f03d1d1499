"""What the command costs beyond its search: start-up, compilation, overrun, and the wait after Ctrl-C."""

import argparse
import json
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.costs import measure
from benchmarks.solvers import FLOWGAP

_EXAMPLES = Path(__file__).parents[1] / "examples"
_NEEDED = {"print-shop": ("--start", "2027-01-11 08:00")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-use", action="store_true", help="solve ta051 and each example from an empty cache")
    parser.add_argument("--time-limit", type=float, default=5, help="of those solves")
    parser.add_argument("--threads", type=int, default=2, help="of those solves")
    options = parser.parse_args()
    rows = _first_uses(options.time_limit, options.threads) if options.first_use else _rows()
    tables.show("command", tables.collect("overheads", rows).set_index("command"))


def _first_uses(limit: float, threads: int) -> Iterator[dict[str, Any]]:
    """A solve that ends early is not credited with the rest of its limit."""
    examples = sorted(_EXAMPLES.iterdir())
    solves = [(Path("ta051"), "makespan"), *((file, goal) for file in examples for goal in ("makespan", "tardiness"))]
    for source, objective in solves:
        options: tuple[object, ...] = "--objective", objective, "--time-limit", limit, "--threads", threads, "--json"
        options += _NEEDED.get(source.stem, ())
        with tempfile.TemporaryDirectory() as cache:
            cost = measure("solve", source, *options, cache=cache)
        added = cost.seconds - min(json.loads(cost.output)["seconds"], limit)
        yield {"command": f"{source.name}, {objective}", "seconds added": added, "MB": cost.megabytes}


def _rows() -> Iterator[dict[str, Any]]:
    yield {"command": "--help", "seconds": max(measure("--help").seconds for _ in range(5))}
    with tempfile.TemporaryDirectory() as cache:
        for label, limit in (("first solve of ta051, limit 1 s", 1), ("the same again", 1), ("limit 10 s", 10)):
            cost = measure("solve", "ta051", "--time-limit", limit, "--json", cache=cache)
            solving = json.loads(cost.output)["seconds"]
            yield {"command": label, "seconds": cost.seconds, "of which the solve": solving, "MB": cost.megabytes}
    for method in ("auto", "mip", "cp-sat"):
        measure("solve", "ta051", "--method", method, "--time-limit", 1)  # to compile
        yield {"command": f"from Ctrl-C to the end of {method}", "seconds": max(_wait(method, s) for s in (3, 6))}


def _wait(method: str, after: float) -> float:
    command = [*FLOWGAP, "solve", "ta051", "--method", method, "--time-limit", "600", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        time.sleep(after)
        pressed = time.perf_counter()
        process.send_signal(signal.SIGINT)
        plan, _ = process.communicate()
    wait = time.perf_counter() - pressed
    assert flowgap.check("ta051", json.loads(plan)).feasible
    return wait


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background would pass on an ignored one
    main()
