"""Time and memory at ten times the largest usual size: sheets of 5,000 jobs, and a hybrid shop of 500 with setups."""

import argparse
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import flowgap
from benchmarks import tables
from benchmarks.costs import measure

_SOLVES = [
    ("plain.xlsx", "--objective makespan"),
    ("plain.xlsx", "--objective flowtime"),
    ("plain.xlsx", "--objective makespan --shop no-wait"),
    ("plain.xlsx", "--objective flowtime --shop no-wait"),
    ("orders.xlsx", "--objective tardiness"),
    ("orders.xlsx", "--objective makespan --shop hybrid"),
    ("setups.json", "--objective makespan-tardy"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=5000)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = tables.collect("sizes", _rows(Path(folder), options.jobs, options.time_limit))
    tables.show("command", rows.set_index("command"))


def _rows(folder: Path, jobs: int, limit: float) -> Iterator[dict[str, Any]]:
    random = np.random.default_rng(0)
    times, release = random.integers(1, 100, (jobs, 20)), random.integers(0, 30 * jobs, jobs)
    orders = flowgap.Instance.from_times(times, release=release, due=release + random.integers(0, 20 * jobs, jobs))
    for name in ("orders.csv", "orders.xlsx", "orders.ods"):
        flowgap.save(orders, folder / name)
        began = time.perf_counter()
        flowgap.read(folder / name)
        yield {"command": f"read {name}", "seconds": time.perf_counter() - began}
    flowgap.save(flowgap.Instance.from_times(times), folder / "plain.xlsx")
    flowgap.save(flowgap.generate(jobs // 10, 20), folder / "setups.json")
    outputs = [("orders.xlsx", f"--objective tardiness --output plan.{kind}") for kind in ("xlsx", "html", "png")]
    for name, options in _SOLVES + outputs:
        command = ["solve", folder / name, "--json", *options.replace("plan.", f"{folder}/plan.").split()]
        if "--output" not in options:
            measure(*command, "--time-limit", limit / 4)  # to compile
        cost = measure(*command, "--time-limit", limit)
        result = json.loads(cost.output)
        figures = {"seconds": cost.seconds, "of which the solve": result["seconds"], "MB": cost.megabytes}
        yield {"command": f"solve {name} {options}", **figures, "gap, %": 100 * result["gap"]}


if __name__ == "__main__":
    main()
