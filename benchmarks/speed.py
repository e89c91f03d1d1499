"""Insertions a second of `ig`: beside the C baseline, with AVX2 forced, and on two threads."""

import argparse
from pathlib import Path

import flowgap
from benchmarks import solvers, tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--baseline", type=Path, default=solvers.SHARED / "baseline" / "ig_baseline.c")
    options = parser.parse_args()

    field = [
        solvers.baseline(options.baseline),
        solvers.ours("ig", "--method", "ig"),
        solvers.ours("ig, AVX2 forced", "--method", "ig", environment=solvers.FORCE_AVX2),
        solvers.ours("ig, two threads", "--method", "ig", threads=2),
    ]
    instances = map(flowgap.read, ["ta051", "ta052", "ta053", "ta111", "ta112", "ta113"])
    runs = tables.collect("speed", (solver.run(each, options.seconds) for each in instances for solver in field))
    rates = tables.means(runs, "rate")
    tables.show("million insertions a second", rates / 1e6, 0)
    tables.show("ratio to the baseline", rates / rates.loc["baseline"], 1)
    tables.show("ratio to one thread", rates.loc[["ig, two threads"]] / rates.loc["ig"])


if __name__ == "__main__":
    main()
