"""Jungwattanakit et al.'s three comparisons on generated instances: constructions, improvements and metaheuristics.

As in the paper, each figure is the mean percentage above the best value that any method of its table found.
"""

import argparse
from collections.abc import Iterator
from itertools import product
from typing import Any

import flowgap
from benchmarks import tables

SIZES = [(10, 5), (30, 10), (50, 20)]
SEQUENCES_AN_ITERATION = {"sa": 1, "ts": 20, "ga": 27}
CONSTRUCTIONS = ["spt", "lpt", "erd", "edd", "mst", "sp", "hse", "palmer", "cds", "gupta", "dannenbring", "neh"]
ENTRANTS: dict[str, list[tuple[str, str, dict[str, str]]]] = {
    "constructions": [(name, name, {}) for name in CONSTRUCTIONS],
    "improvements": [
        (how, name, {"improve": how}) for how in ("none", "2-sm", "a-sm", "2-pi", "a-pi") for name in CONSTRUCTIONS[:-1]
    ],
    "metaheuristics": [
        (f"{name} from {start}", name, {"start": start}) for start in ("random", "neh") for name in ("sa", "ts", "ga")
    ],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=10, help="of each size")
    parser.add_argument("--lambdas", default="0.01,0.1,1")
    parser.add_argument("--sequences", type=int, default=500, help="that a metaheuristic may try, for each job")
    parser.add_argument("--tables", default=",".join(ENTRANTS))
    options = parser.parse_args()
    for title in options.tables.split(","):
        runs = tables.collect(f"jungwattanakit_{title}", _runs(title, options))
        runs["deviation"] = 100 * (runs["value"] / runs.groupby(["instance", "lambda"])["value"].transform("min") - 1)
        tables.show(title, tables.means(runs, "deviation"), 1, mean=True)


def _runs(title: str, options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for (jobs, stages), seed in product(SIZES, range(options.instances)):
        instance = flowgap.generate(jobs, stages, seed=seed)
        for share, (label, method, parameters) in product(map(float, options.lambdas.split(",")), ENTRANTS[title]):
            result = flowgap.solve(
                instance,
                objective="makespan-tardy",
                lambda_=share,
                method=method,
                parameters=parameters,
                iterations=options.sequences * jobs // SEQUENCES_AN_ITERATION.get(method, 1),
            )
            yield {
                "solver": label,
                "instance": instance.name,
                "size": f"{jobs}×{stages}",
                "lambda": share,
                "value": result.value,
            }


if __name__ == "__main__":
    main()
