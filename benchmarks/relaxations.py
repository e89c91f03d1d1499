"""The no-wait flow time's LP bound twice: from the LP on HiGHS, and from its Lagrangian."""

import argparse
from collections.abc import Iterator
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.fink_voss import NO_WAIT


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", default="ta001,ta011,ta021,ta031,ta041,ta051,ta091,ta101,ta111")
    parser.add_argument("--most-jobs", type=int, default=50, help="for the LP")
    options = parser.parse_args()
    runs = tables.collect("relaxations", _runs(options.instances.split(","), options.most_jobs))
    values, seconds = (tables.means(runs, figure, over="instance") for figure in ("value", "seconds"))
    tables.show("value", values)
    tables.show("seconds", seconds, 3)
    tables.show("the LP's time over the Lagrangian's", seconds.loc[["pq-lp"]] / seconds.loc["pq-lagrangian"], 0)


def _runs(names: list[str], most_jobs: int) -> Iterator[dict[str, Any]]:
    for instance in map(flowgap.read, names):
        for method in ("pq-lagrangian", "pq-lp")[: 1 + (len(instance.jobs) <= most_jobs)]:
            proved = flowgap.bound(instance, method=method, time_limit=3600, threads=1, **NO_WAIT)
            yield {
                "solver": method,
                "instance": instance.name,
                "value": proved.stats["relaxation"],
                "seconds": proved.seconds,
            }


if __name__ == "__main__":
    main()
