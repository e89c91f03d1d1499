"""What a study adds to each run, and what the report on a large one costs."""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.costs import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000, help="in the store that is reported on")
    with tempfile.TemporaryDirectory() as folder:
        rows = tables.collect("studies", _rows(Path(folder), parser.parse_args().runs))
    tables.show("step", rows.set_index("step"), 4)


def _rows(folder: Path, count: int) -> Iterator[dict[str, Any]]:
    flowgap.solve("ta011", method="ig-rs", iterations=1)  # to compile
    began = time.perf_counter()
    runs = flowgap.study("ta011-ta020", "ig-rs", seeds=100, iterations=20, workers=1, db=folder / "small.db").runs
    added = (time.perf_counter() - began - runs["seconds"].sum()) / len(runs)
    yield {"step": "added to each of 1,000 runs on one worker, start-up included", "seconds": added}
    grid = {"d": [2, 3, 4, 5, 6], "temperature": [0, 0.4]}
    seeds = max(count // 200, 1)
    runs = flowgap.study("ta001-ta020", "ig-rs", grid=grid, seeds=seeds, iterations=20, db=folder / "large.db").runs
    cost = measure("report", folder / "large.db", "--output", folder / "report.html")
    yield {"step": f"report.html of {len(runs):,} runs", "seconds": cost.seconds, "MB": cost.megabytes}


if __name__ == "__main__":
    main()
