"""Lines in which each machine may have its own order, beside the same run with one order and the best known."""

import argparse
import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.solvers import SHARED


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=["ta021", "ta051", "ta081", "ta101"], help="names or files")
    parser.add_argument("--objective", default="makespan")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, help="by default 3 ms × jobs × machines, rounded up")
    parser.add_argument("--data", type=Path, default=SHARED / "data")
    options = parser.parse_args()
    runs = tables.collect(f"free_order_{options.objective}", _runs(options))
    groups = runs.drop(columns="seed").groupby("instance", sort=False)
    worst = groups["% above one order"].max()
    tables.show("instance", groups.mean().assign(**{"the same, at worst": worst}).T, mean=True)


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    table = (options.data / "best_known" / "taillard_nonpermutation_makespan.csv").read_text().splitlines()
    known = {row["instance"]: float(row["upper_bound"]) for row in csv.DictReader(table)}
    for instance in map(flowgap.read, options.instances):
        limit = options.time_limit or math.ceil(3 * len(instance.jobs) * len(instance.stages) / 1000)
        given: dict[str, Any] = {"objective": options.objective, "time_limit": limit, "threads": 1}
        for seed in range(options.seeds):
            free, one = (flowgap.solve(instance, shop=shop, seed=seed, **given).value for shop in ("hybrid", None))
            assert free is not None
            assert one
            row = {"instance": instance.name, "seed": seed, "free order": free, "one order": one}
            row["% above one order"] = 100 * (free / one - 1)
            if options.objective == "makespan" and instance.name in known:
                row["% above the table"] = 100 * (free / known[instance.name] - 1)
            yield row


if __name__ == "__main__":
    main()
