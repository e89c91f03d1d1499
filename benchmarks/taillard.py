"""Any method on Taillard's instances: values, bounds, proofs and times, by size."""

import argparse
from collections.abc import Iterator
from typing import Any

import pandas as pd

import flowgap
from benchmarks import tables
from benchmarks.answers import figures, sequence_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numbers", help="such as 31-60,91")
    parser.add_argument("--shop", default="permutation")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--objective", default="makespan")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--time-factor", type=float, help="milliseconds for each job and machine, in place of a limit")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    runs = tables.collect(f"{options.shop}_{options.objective}_{options.method}_{options.numbers}", _runs(options))
    groups = runs.groupby("jobs" if options.shop == "no-wait" else "size", sort=False)  # machines matter little there
    summary = {
        "instances": groups.size(),
        "proved": groups["proved"].sum(),
        "mean gap, %": 100 * groups["gap"].mean(),
        "mean % above the best known": 100 * groups["above"].mean(),
        "median seconds": groups["seconds"].median(),
        "most seconds": groups["seconds"].max(),
    }
    tables.show("size", pd.DataFrame(summary).T, 3)


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    problem = {"shop": options.shop, "objective": options.objective}
    for first, _, last in (span.partition("-") for span in options.numbers.split(",")):
        for instance in (flowgap.read(f"ta{number}") for number in range(int(first), int(last or first) + 1)):
            limit = options.time_factor * instance.times.size / 1000 if options.time_factor else options.time_limit
            result = flowgap.solve(
                instance, method=options.method, time_limit=limit, threads=options.threads, seed=options.seed, **problem
            )
            known = flowgap.best_known(instance, **problem)
            if known and result.bound > known.value:
                raise SystemExit(f"The bound {result.bound} on {instance.name} is above the known {known.value}.")
            yield {
                "instance": instance.name,
                **problem,
                "jobs": len(instance.jobs),
                "size": f"{len(instance.jobs)}×{len(instance.stages)}",
                "value": result.value,
                "bound": result.bound,
                "gap": result.gap,
                "proved": result.status == "optimal",
                "above": figures(result).value / known.value - 1 if known else None,
                "record": _is_record(figures(result).value, known, options),
                "seconds": result.seconds,
                "sequence": sequence_of(result),
            }


def _is_record(value: float, known: flowgap.BestKnown | None, options: argparse.Namespace) -> bool:
    """Whether the value is below every published one. Nobody has published a table for the no-wait flow time."""
    if known is None or (options.shop, options.objective) == ("no-wait", "flowtime"):
        return True
    return value < min(known.value, known.unconfirmed or known.value)


if __name__ == "__main__":
    main()
