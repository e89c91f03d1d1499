"""Insertions a second of `ig` under each rule, beside the same formulas on plain numbers, at 200×20."""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import flowgap
from benchmarks import tables
from flowgap.core.kernels.compiler import kernel
from flowgap.core.problem.problem import Problem
from flowgap.core.timing.makespans import Makespan
from flowgap.heuristics.permutation.insertion import Line, assign, empty_line, insert, length, take


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--instances", nargs="+", default=["ta101"])
    options = parser.parse_args()

    runs = tables.collect("insertions", _runs(options))
    rates = tables.means(runs, "rate", over="variant")
    tables.show("million insertions a second", rates / 1e6, 0)
    tables.show("ratio to the scalar version", rates.loc[["ig"]] / rates.loc["scalar"], 1)


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for plain in map(flowgap.read, options.instances):
        random, jobs = np.random.default_rng(0), len(plain.jobs)
        shops = {
            "plain": plain.stages,
            "blocking": [replace(stage, buffer=0) for stage in plain.stages],
            "no-idle": [replace(stage, no_idle=True) for stage in plain.stages],
            "setups ahead": [
                replace(stage, setups=random.integers(1, 100, (jobs, jobs)), setup_ahead=True) for stage in plain.stages
            ],
        }
        for variant, stages in shops.items():
            instance, row = replace(plain, stages=stages), {"variant": variant, "instance": plain.name}
            result = flowgap.solve(instance, method="ig", time_limit=options.seconds, threads=1)
            yield row | {"solver": "ig", "rate": result.stats["insertions"] / result.seconds}
            yield row | {"solver": "scalar", "rate": _scalar_rate(instance, options.seconds)}


def _scalar_rate(instance: flowgap.Instance, seconds: float) -> float:
    """Of the textbook local search: take a job out, bring heads and tails up to date, and price every position."""
    line, random = empty_line(Makespan.of(Problem.of(instance))), np.random.default_rng(0)
    assign(line, np.arange(len(line.jobs)))
    _reinsert(line, random.permutation(len(line.jobs)))
    before, began = int(line.counts[0]["insertions"]), time.perf_counter()
    while (elapsed := time.perf_counter() - began) < seconds:
        _reinsert(line, random.permutation(len(line.jobs)))
    return (int(line.counts[0]["insertions"]) - before) / elapsed


@kernel
def _reinsert(line: Line, positions: np.ndarray) -> None:
    for position in positions:
        insert(line, take(line, position), 0, length(line), None)


if __name__ == "__main__":
    main()
