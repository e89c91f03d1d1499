"""Replanning a drawn plant after an overrun and a breakdown: the time that it takes, and how much changes."""

import argparse
import copy
import json
import runpy
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flowgap
from benchmarks import tables
from benchmarks.solvers import SHARED

Document = dict[str, Any]

_OVERRUN, _REPAIR = 45, 120


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=["open-60-1", "open-500-1"], help="KIND-JOBS-SEED")
    parser.add_argument("--objectives", nargs="+", default=["tardiness", "tardiness + 30*changes"])
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--threads", type=int, default=1)
    runs = tables.collect("replanning", _runs(parser.parse_args()))
    tables.show("run", runs.set_index("run").T, 2)


def bad_morning(plant: Document, old: Document) -> tuple[Document, Document, int, list[Document]]:
    """A third of the way through the `old` plan, one running operation overruns and another's machine breaks down.

    Returns the plant with the breakdown, the same with the overrun written in too, that moment, and the actuals.
    """
    for now in range(old["terms"]["makespan"] // 3, old["terms"]["makespan"]):
        if len(running := [each for each in old["operations"] if each["start"] < now < each["end"]]) > 1:
            break
    late, broken = running[0], copy.deepcopy(plant) | {"format_version": 2}
    machine = _machine(broken, running[-1]["machine"])
    others = [[a, b] for a, b in machine.get("down", ()) if b < now or a > now + _REPAIR]
    machine["down"] = sorted([*others, [now, now + _REPAIR]])
    as_it_went, job = copy.deepcopy(broken), [each["name"] for each in plant["jobs"]].index(late["job"])
    times = _machine(as_it_went, late["machine"])["times"]
    times[job] += _OVERRUN
    done = now - late["start"] - sum(max(min(b, now) - max(a, late["start"]), 0) for a, b in _downs(plant, late))
    report = {key: late[key] for key in ("job", "stage", "machine", "start")} | {"remaining": times[job] - done}
    return broken, as_it_went, now, [report]


def _machine(plant: Document, name: str) -> Document:
    machines: list[Document] = [each for stage in plant["stages"] for each in stage["machines"]]
    return next(each for each in machines if each["name"] == name)


def _downs(plant: Document, operation: Document) -> list[list[int]]:
    return list(_machine(plant, operation["machine"]).get("down", ()))


def _runs(options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """`valid` is the verdict of verify.py. The seconds include reading the old plan and checking the new one."""
    draw, outside = runpy.run_path(str(SHARED / "plants.py"))["plant"], runpy.run_path(str(SHARED / "verify.py"))
    limits = {"time_limit": options.time_limit, "threads": options.threads}
    for name in options.instances:
        kind, jobs, seed = name.split("-")
        plant = draw(kind, int(jobs), int(seed))
        old = flowgap.solve(_instance(plant), objective="tardiness", **limits).to_dict()
        broken, as_it_went, now, actuals = bad_morning(plant, old)
        for objective in options.objectives:
            instance, began = _instance(broken), time.perf_counter()
            new = flowgap.solve(instance, objective=objective, from_plan=old, now=now, actuals=actuals, **limits)
            seconds, valid = time.perf_counter() - began, new.schedule is not None
            try:
                outside["verify"](as_it_went, new.to_dict(), old=old)
            except outside["Invalid"]:
                valid = False
            yield {
                "run": f"{name}, {objective}",
                "seconds": seconds,
                "valid": int(valid),
                "tardiness": new.terms.get("tardiness"),
                "changes": new.terms.get("changes"),
                "open operations": sum(each["start"] >= now for each in old["operations"]),
            }


def _instance(plant: Document) -> flowgap.Instance:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "plant.json").write_text(json.dumps(plant))
        return flowgap.read(path)


if __name__ == "__main__":
    main()
