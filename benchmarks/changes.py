"""How much of a plan changes after an overrun and a breakdown, or after a rush order, on the generated plants."""

import argparse
import copy
import json
import runpy
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import flowgap
from benchmarks import tables
from benchmarks.plants import KINDS
from benchmarks.solvers import SHARED

_NOW, _OVERRUN, _BREAKDOWN = 0.3, 0.03, 0.08
"""Shares of the old plan's makespan."""

Document = dict[str, Any]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", choices=KINDS, default="open")
    parser.add_argument("--jobs", type=int, default=60)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], help="of the generator")
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--generator", type=Path, default=SHARED / "plants.py")
    runs = tables.collect("changes", _runs(parser.parse_args()))
    tables.show("run", runs.set_index("run"), 1)


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    given = {"time_limit": options.time_limit, "threads": options.threads}
    given["shop"] = "permutation" if options.kind == "line" else "hybrid"
    for seed in options.seeds:
        plant = runpy.run_path(str(options.generator))["plant"](options.kind, options.jobs, seed)
        old = flowgap.solve(_read(plant), objective="tardiness", **given)
        rows, now = old.to_dict()["operations"], int(_NOW * old.terms["makespan"])
        broken, actuals = _after_mishaps(plant, rows, now, old.terms["makespan"])
        events = {"mishaps": (broken, actuals), "rush order": (_with_rush_order(plant, now), None)}
        still_open = sum(row["start"] >= now for row in rows)
        for event, (shop, facts) in events.items():
            for objective in ("tardiness + 30*changes", "tardiness"):
                new = flowgap.solve(_read(shop), objective=objective, from_plan=old, now=now, actuals=facts, **given)
                yield {
                    "run": f"{plant['name']}, {event}, {objective}",
                    "old tardiness": old.value,
                    "tardiness": new.terms.get("tardiness"),
                    "changes": new.terms.get("changes"),
                    "of the open operations, %": 100 * new.terms["changes"] / still_open if new.schedule else None,
                }


def _after_mishaps(plant: Document, rows: list[Document], now: int, span: float) -> tuple[Document, pd.DataFrame]:
    """The running operation that ends last overruns, and the machine with the most open work breaks down."""
    running = max((row for row in rows if row["start"] < now), key=lambda row: row["end"])
    remaining = max(running["end"] - now, 0) + int(_OVERRUN * span)
    fact = {key: running[key] for key in ("job", "stage", "machine", "start")} | {"remaining": remaining}
    work = pd.DataFrame([row for row in rows if row["start"] >= now])
    busiest = (work["end"] - work["start"]).groupby(work["machine"]).sum().idxmax()
    broken: dict[str, Any] = copy.deepcopy(plant) | {"format_version": 2}
    for machine in (machine for stage in broken["stages"] for machine in stage["machines"]):
        if machine["name"] == busiest:
            machine["down"] = [*machine.get("down", []), [now, now + int(_BREAKDOWN * span)]]
    return broken, pd.DataFrame([fact])


def _with_rush_order(plant: Document, now: int) -> Document:
    """A copy of the first job, which comes now, weighs five times as much, and is due at once."""
    rush = copy.deepcopy(plant)
    rush["jobs"].append({"name": "Rush", "release": now, "due": now, "weight": 5})
    for part in (part for stage in rush["stages"] for part in (stage, *stage["machines"])):
        for values in (part.get(key) for key in ("times", "min_wait", "max_wait", "setups")):
            if isinstance(values, list):
                values.append(copy.copy(values[0]))
        for row in part.get("setups", ()):
            row.append(row[0])
    return rush


def _read(plant: Document) -> flowgap.Instance:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.json")
        path.write_text(json.dumps(plant))
        return flowgap.read(path)


if __name__ == "__main__":
    main()
