"""Bounds on the hybrid makespan, beside the lower bounds that solvers reached on Naderi et al.'s instances."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.solvers import SHARED


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", default="stage,auto", help="with commas between")
    parser.add_argument("--data", type=Path, default=SHARED / "data")
    runs = tables.collect("hybrid_bounds", _runs(parser.parse_args()))
    figures = {
        "mean % above the table's bound": ("above", "mean"),
        "higher": ("above", lambda above: (above > 0).sum()),
        "lower": ("above", lambda above: (above < 0).sum()),
        "above a best-known value": ("is_false", "sum"),
        "most seconds": ("seconds", "max"),
    }
    tables.show("method", runs.groupby("method", sort=False).agg(**figures))


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for row in csv.DictReader((options.data / "best_known" / "hybrid_naderi_makespan.csv").read_text().splitlines()):
        instance = flowgap.read(next((options.data / "hybrid").rglob(f"{row['instance']}.*")))
        for method in options.methods.split(","):
            proved = flowgap.bound(instance, method=method, threads=1)
            yield {
                "instance": instance.name,
                "method": method,
                "above": 100 * (proved.value / float(row["lower_bound"]) - 1),
                "is_false": proved.value > float(row["upper_bound"]),
                "seconds": proved.seconds,
            }


if __name__ == "__main__":
    main()
