"""The panel: flowgap beside any peers, one thread each, 3 ms × jobs × machines."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import solvers, tables
from flowgap.instances.collecting import collected

PANEL = [f"ta{first + i:03d}" for first in (51, 81, 101, 111) for i in range(3)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", default="auto", help="flowgap's methods, with commas between")
    parser.add_argument("--instances", nargs="+", default=PANEL, help="names, sets or files, in place of the panel")
    parser.add_argument("--objective", default="makespan")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--time-factor", type=float, default=3, help="milliseconds for each job and machine")
    parser.add_argument("--baseline", type=Path, help="the C source of a plain iterated greedy, to run too")
    parser.add_argument("--peer", action="append", default=[], help="'NAME=COMMAND {file} {seconds} {seed}'")
    options = parser.parse_args()

    goal = ("--objective", options.objective)
    field = [solvers.baseline(options.baseline, options.objective)] if options.baseline else []
    field += map(solvers.peer, options.peer)
    field += [solvers.ours(method, "--method", method, *goal) for method in options.methods.split(",")]
    runs = tables.collect(f"panel_{options.objective}", _runs(field, options))
    tables.show("% above the best known", tables.means(runs, "deviation"), mean=True)
    tables.show("the same by seed", tables.means(runs, "deviation", over="seed"))
    tables.show(
        "proved gap, %", tables.means(runs.assign(gap=100 * (1 - runs["bound"] / runs["value"])), "gap"), 1, mean=True
    )


def _runs(field: Sequence[solvers.Solver], options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for seed in range(options.seeds):
        for instance in collected(options.instances):
            known = flowgap.best_known(instance, objective=options.objective)
            assert known
            for solver in field:
                row = solver.run(instance, options.time_factor * instance.times.size / 1000, seed)
                yield row | {"deviation": 100 * (row["value"] / known.value - 1)}


if __name__ == "__main__":
    main()
