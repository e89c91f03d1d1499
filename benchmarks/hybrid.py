"""A hybrid method on instances with known values, from a table in the layout of the shared best_known folder."""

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
    parser.add_argument("table", choices=["unrelated", "carlier_neron_makespan", "naderi_makespan"])
    parser.add_argument("--instances", default="", help="a regular expression that their names start with")
    parser.add_argument("--method", default="refine")
    parser.add_argument("--time-limit", type=float, help="by default the table's own")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--data", type=Path, default=SHARED / "data")
    options = parser.parse_args()
    runs = tables.collect(f"hybrid_{options.table}_{options.method}", _runs(options))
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


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    rows = csv.DictReader((options.data / "best_known" / f"hybrid_{options.table}.csv").read_text().splitlines())
    for row in (row for row in rows if re.match(options.instances, row["instance"])):
        instance = flowgap.read(next((options.data / "hybrid").rglob(f"{row['instance']}.*")))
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
