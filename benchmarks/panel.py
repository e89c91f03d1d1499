"""The makespan panel: flowgap beside the C baseline and any peers, one thread each, 3 ms × jobs × machines."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import solvers, tables

PANEL = [f"ta{first + i:03d}" for first in (51, 81, 101, 111) for i in range(3)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", default="ig", help="flowgap's methods, with commas between")
    parser.add_argument("--instances", nargs="+", default=PANEL, help="names or files, in place of the panel")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--time-factor", type=float, default=3, help="milliseconds for each job and machine")
    parser.add_argument("--baseline", type=Path, default=solvers.SHARED / "baseline" / "ig_baseline.c")
    parser.add_argument("--peer", action="append", default=[], help="'NAME=COMMAND {file} {seconds} {seed}'")
    options = parser.parse_args()

    field = [solvers.baseline(options.baseline), *map(solvers.peer, options.peer)]
    field += [solvers.ours(method, "--method", method) for method in options.methods.split(",")]
    runs = tables.collect("panel", _runs(options.instances, field, options.seeds, options.time_factor))
    tables.show("% above the best known", tables.means(runs, "deviation"), mean=True)
    rates = tables.means(runs, "rate")
    tables.show("million insertions a second", rates / 1e6, 0)
    tables.show("ratio to the baseline", rates / rates.loc["baseline"], 1)


def _runs(
    sources: Sequence[str], field: Sequence[solvers.Solver], seeds: int, factor: float
) -> Iterator[dict[str, Any]]:
    for seed in range(seeds):
        for instance in map(flowgap.read, sources):
            known = flowgap.best_known(instance)
            assert known
            for solver in field:
                row = solver.run(instance, factor * instance.times.size / 1000, seed)
                yield row | {"deviation": 100 * (row["value"] / known.value - 1)}


if __name__ == "__main__":
    main()
