"""A hybrid method on the public instances that have a best-known makespan."""

import argparse
from collections.abc import Iterator
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.answers import figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", help="a public set or range such as carlier-neron or hfs0001-hfs0010")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    runs = tables.collect(f"hybrid_{options.set}_{options.method}", _runs(options))
    groups = runs.groupby("size", sort=False)
    summary = groups.agg(
        **{
            "runs": ("above", "size"),
            "proved": ("proved", "sum"),
            "mean % above the best known": ("above", "mean"),
            "worst": ("above", "max"),
            "mean gap, %": ("gap", "mean"),
            "most seconds": ("seconds", "max"),
        }
    )
    tables.show("size", summary.T)


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for entry in flowgap.list_instances(options.set):
        if entry["best_known"]:
            instance = flowgap.read(entry["name"])
            result = flowgap.solve(
                instance, method=options.method, time_limit=options.time_limit, threads=options.threads
            )
            yield {
                "instance": instance.name,
                "size": f"{len(instance.jobs)}×{len(instance.stages)}",
                "value": result.value,
                "above": 100 * (figures(result).value / entry["best_known"] - 1),
                "proved": result.status == "optimal",
                "gap": 100 * figures(result).gap,
                "seconds": result.seconds,
            }


if __name__ == "__main__":
    main()
