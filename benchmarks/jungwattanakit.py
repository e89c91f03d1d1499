"""Jungwattanakit et al.'s three comparisons on generated instances: constructions, improvements and metaheuristics.

As in the paper, each figure is the mean percentage above the best value that any method of its table found. The
metaheuristics get a table for each budget.
"""

import argparse
from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd
from scipy.stats import wilcoxon

import flowgap
from benchmarks import tables

SECONDS = {(10, 5): 1, (30, 10): 10, (50, 20): 30}
"""The paper's sizes, as jobs and stages, and its time limit for each."""
SEQUENCES_AN_ITERATION = {"sa": 1, "ts": 20, "ga": 27}
CONSTRUCTIONS = ["spt", "lpt", "erd", "edd", "mst", "sp", "hse", "palmer", "cds", "gupta", "dannenbring", "neh"]
ENTRANTS: dict[str, list[tuple[str, str, dict[str, str]]]] = {
    "constructions": [(name, name, {}) for name in CONSTRUCTIONS],
    "improvements": [
        (how, name, {"improve": how}) for how in ("none", "2-sm", "a-sm", "2-pi", "a-pi") for name in CONSTRUCTIONS[:-1]
    ],
    "from-random": [(name, name, {"start": "random"}) for name in SEQUENCES_AN_ITERATION],
    "from-neh": [(name, name, {"start": "neh"}) for name in SEQUENCES_AN_ITERATION],
    "from-random-one-rule": [
        (name, name, {"start": "random", "rule": "permutation"}) for name in SEQUENCES_AN_ITERATION
    ],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=10, help="of each size")
    parser.add_argument("--lambdas", default="0.01,0.1,1")
    parser.add_argument("--budgets", default="400", help="sequences tried for each job, or `paper` for its time limits")
    parser.add_argument("--tables", default=",".join(ENTRANTS))
    options = parser.parse_args()
    for title, budget in product(options.tables.split(","), options.budgets.split(",")):
        runs = tables.collect(f"jungwattanakit_{title}_{budget}", _runs(title, budget, options))
        runs["deviation"] = 100 * (runs["value"] / runs.groupby(["instance", "lambda"])["value"].transform("min") - 1)
        if title.startswith("from-"):
            tables.show(f"{title}, budget {budget}", tables.means(runs, "deviation"), 1, mean=True)
            _compare_with_annealing(runs)
        else:
            tables.show(title, tables.means(runs, "deviation"), 1, mean=True)


def _runs(title: str, budget: str, options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    for seed, (jobs, stages) in product(range(options.instances), SECONDS):
        instance = flowgap.generate(jobs, stages, seed=seed)
        for share, (label, method, parameters) in product(map(float, options.lambdas.split(",")), ENTRANTS[title]):
            if budget == "paper":
                limit: dict[str, Any] = {"time_limit": SECONDS[jobs, stages]}
            else:
                limit = {"iterations": int(budget) * jobs // SEQUENCES_AN_ITERATION.get(method, 1)}
            result = flowgap.solve(
                instance, objective="makespan-tardy", lambda_=share, method=method, parameters=parameters, **limit
            )
            yield {
                "solver": label,
                "instance": instance.name,
                "size": f"{jobs}×{stages}",
                "lambda": share,
                "value": result.value,
                "sequences": result.stats.get("iterations", 0) * SEQUENCES_AN_ITERATION.get(method, 1) // jobs,
            }


def _compare_with_annealing(runs: pd.DataFrame) -> None:
    """The paper ranks `sa` first. Count its wins and losses against each rival, with Wilcoxon's signed-rank test."""
    by_method = runs.pivot_table("deviation", index=["instance", "lambda"], columns="solver")
    for rival in by_method.columns.drop("sa"):
        lead = (by_method[rival] - by_method["sa"]).dropna()
        chance = wilcoxon(lead).pvalue if lead.any() else 1
        print(f"sa against {rival}: {(lead > 0).sum()} wins, {(lead < 0).sum()} losses, p = {chance:.2g}")


if __name__ == "__main__":
    main()
