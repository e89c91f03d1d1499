"""For certificates of large instances: the bound that each keeps, its size, and the CPU time for checking it."""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", default="ta101", help="a plain line; the plants get as many jobs")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    runs = tables.collect("certificates", _runs(flowgap.read(options.instance), options.time_limit))
    tables.show("certificate", runs.set_index("case"))


def _runs(line: flowgap.Instance, seconds: float) -> Iterator[dict[str, Any]]:
    jobs = len(line.jobs)
    for case, instance, shop, method in (
        ("pq-lagrangian", line, "no-wait", "pq-lagrangian"),
        ("lp-lagrangian", line, "permutation", "lp-lagrangian"),
        ("prices", line, "permutation", "prices"),
        ("prices, hybrid with rules", flowgap.generate(jobs, 5, decimals=2, down=5, buffer=0), "hybrid", "prices"),
    ):
        found = flowgap.bound(
            instance, shop=shop, objective="flowtime", method=method, time_limit=seconds, threads=1, certify=True
        )
        with tempfile.TemporaryDirectory() as folder:
            flowgap.save(found, path := Path(folder, "proof.json"))
            began = time.process_time()
            verdict = flowgap.check(instance, path)
            assert verdict.holds
            yield {
                "case": case,
                "the method's bound": found.stats.get("uncertified_bound", found.value),
                "certified": verdict.proved,
                "CPU seconds to check": time.process_time() - began,
                "MB": path.stat().st_size / 10**6,
            }


if __name__ == "__main__":
    main()
