"""Plans, bounds and gaps on shops with due dates: the plant panel, or any files."""

import argparse
import json
import runpy
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.solvers import SHARED

KINDS = ("open", "changeovers", "shifts", "fresh", "line")
SIZES = ((40, 1), (80, 2), (160, 3))
"""Jobs, and the generator's seed."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--instances", nargs="+", help="files, or KIND-JOBS-SEED for the generator; the panel by default"
    )
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS, help="of the panel")
    parser.add_argument("--objective", default="tardiness")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--bound", action="store_true", help="also run flowgap.bound, for as long again")
    parser.add_argument("--generator", type=Path, default=SHARED / "plants.py")
    options = parser.parse_args()
    runs = tables.collect(f"plants_{options.objective}", _runs(options))
    tables.show("instance", runs.drop(columns=["seed", "by"]).groupby("instance", sort=False).mean().T, 1, mean=True)


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    limits = {"objective": options.objective, "time_limit": options.time_limit, "threads": options.threads}
    for name in options.instances or [f"{kind}-{jobs}-{seed}" for kind in options.kinds for jobs, seed in SIZES]:
        instance = flowgap.read(name) if Path(name).is_file() else drawn(options.generator, *name.split("-"))
        given: dict[str, Any] = limits | ({} if Path(name).is_file() or name.startswith("line") else {"shop": "hybrid"})
        alone = {"bound alone": flowgap.bound(instance, **given).value} if options.bound else {}
        for seed in range(options.seeds):
            result = flowgap.solve(instance, seed=seed, **given)
            figures = {
                "value": result.value,
                "bound": result.bound,
                "gap, %": None if result.gap is None else 100 * result.gap,
            }
            yield {"instance": instance.name, "seed": seed, "by": result.bound_method} | figures | alone


def drawn(generator: Path, kind: str, jobs: str, seed: str) -> flowgap.Instance:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.json")
        path.write_text(json.dumps(runpy.run_path(str(generator))["plant"](kind, int(jobs), int(seed))))
        return flowgap.read(path)


if __name__ == "__main__":
    main()
