"""Whether a copy of a stage's fastest machine helps most at the stage that is named as the bottleneck."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.answers import figures
from benchmarks.plants import SIZES, drawn
from benchmarks.solvers import SHARED


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    panel = [f"open-{jobs}-{seed}" for jobs, seed in SIZES]
    parser.add_argument("--instances", nargs="+", default=panel, help="KIND-JOBS-SEED for the generator")
    parser.add_argument("--time-limit", type=float, default=5, help="of each solve")
    parser.add_argument("--generator", type=Path, default=SHARED / "plants.py")
    runs = tables.collect("bottlenecks", _runs(parser.parse_args()))
    tables.show("gain from a copy, %", tables.means(runs, "gain", by="instance", over="stage"), 1)
    for name, stages in runs.groupby("instance", sort=False):
        named = ", ".join(stages["stage"][stages["is named"]])
        _, best = max(zip(stages["gain"], stages["stage"], strict=True))
        print(f"\n{name}: {named or 'no stage'} is named, and a copy helps most at {best}.")


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    limits: dict[str, Any] = {"shop": "hybrid", "objective": "tardiness", "then": "none", "threads": 1}
    for name in options.instances:
        instance = drawn(options.generator, *name.split("-"))
        result = flowgap.solve(instance, time_limit=options.time_limit, **limits)
        named = result.why and result.why.bottleneck and result.why.bottleneck.stage
        for stage in instance.stages:
            wider = flowgap.solve(_with_a_copy(instance, stage), time_limit=options.time_limit, **limits)
            gain = 100 * (1 - figures(wider).value / figures(result).value)
            yield {"instance": name, "stage": stage.name, "is named": stage.name == named, "gain": gain}


def _with_a_copy(instance: flowgap.Instance, stage: flowgap.Stage) -> flowgap.Instance:
    fastest = min(stage.machines, key=lambda machine: sum(time or 0 for time in machine.times))
    wider = replace(stage, machines=[*stage.machines, replace(fastest, name=f"{fastest.name} copy")])
    return replace(instance, stages=[wider if each is stage else each for each in instance.stages])


if __name__ == "__main__":
    main()
