"""A hybrid method on instances with known values: public ones by name, or the set with unrelated machines."""

import argparse
import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.answers import figures
from benchmarks.solvers import SHARED


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", help="'unrelated', or a public set or range such as carlier-neron or hfs0001-hfs0010")
    parser.add_argument("--instances", default="", help="a regular expression that their names start with")
    parser.add_argument("--method", default="refine")
    parser.add_argument("--time-limit", type=float, help="by default 10 s, or what the table of 'unrelated' says")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--data", type=Path, default=SHARED / "data", help="the folder that holds 'unrelated'")
    options = parser.parse_args()
    runs = tables.collect(f"hybrid_{options.set}_{options.method}", _runs(options))
    groups = runs.groupby("size", sort=False)
    summary = groups.agg(
        **{
            "runs": ("above", "size"),
            "proved": ("proved", "sum"),
            "mean % above the reference": ("above", "mean"),
            "worst": ("above", "max"),
            "mean gap, %": ("gap", "mean"),
            "most seconds": ("seconds", "max"),
        }
    )
    tables.show("size", summary.T)


def _cases(options: argparse.Namespace) -> Iterator[tuple[Any, dict[str, Any]]]:
    """What to read for each instance, and its row of known values."""
    if options.set == "unrelated":
        for row in csv.DictReader((options.data / "best_known" / "hybrid_unrelated.csv").read_text().splitlines()):
            yield options.data / "hybrid" / "unrelated" / f"{row['instance']}.json", row
    else:
        for each in flowgap.list_instances(options.set):
            if each["best_known"]:
                yield each["name"], {"instance": each["name"], "upper_bound": each["best_known"]}


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for source, row in (case for case in _cases(options) if re.match(options.instances, case[1]["instance"])):
        instance = flowgap.read(source)
        problem: dict[str, Any] = (
            {"objective": "makespan-tardy", "lambda_": float(row["lambda"])} if "lambda" in row else {}
        )
        limit = options.time_limit or float(row.get("seconds", 10))
        result = flowgap.solve(instance, method=options.method, time_limit=limit, threads=options.threads, **problem)
        simple = flowgap.bound(instance, method="stage", **problem)
        reference = float(row.get("upper_bound") or row["optimum"] or row["first_stage_annealing"])
        yield {
            "instance": instance.name,
            "lambda": row.get("lambda"),
            "size": f"{len(instance.jobs)}×{len(instance.stages)}",
            "value": result.value,
            "above": 100 * (figures(result).value / reference - 1),
            "proved": result.status == "optimal",
            "gap": 100 * figures(result).gap,
            "seconds": result.seconds,
            "solver_bound": result.stats.get("solver_bound"),
            "stage_bound": simple.value,
            "stage_seconds": simple.seconds,
        }


if __name__ == "__main__":
    main()
