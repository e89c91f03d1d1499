"""Bounds on the hybrid makespan, beside the lower bounds that solvers reached on Naderi et al.'s instances."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables

BOUNDS = Path(__file__).with_suffix(".csv")
"""For ten instances of each size: the best bound in PyJobShop/Experiments, or the stage bound if that is higher."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", default="stage,auto", help="with commas between")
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
    for row in csv.DictReader(BOUNDS.read_text().splitlines()):
        instance = flowgap.read(row["instance"])
        known = flowgap.best_known(instance)
        assert known
        for method in options.methods.split(","):
            proved = flowgap.bound(instance, method=method, threads=1)
            yield {
                "instance": instance.name,
                "method": method,
                "above": 100 * (proved.value / float(row["bound"]) - 1),
                "is_false": proved.value > known.value,
                "seconds": proved.seconds,
            }


if __name__ == "__main__":
    main()
