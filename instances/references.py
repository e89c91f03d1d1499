"""Best-known values of public benchmark instances. They are for reports only: no search or bound reads them."""

import csv
import hashlib
import os
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from flowgap.core.instance import Instance
from flowgap.core.problem import Problem


@dataclass(frozen=True)
class BestKnown:
    """The best value on record, whether its source reports it as optimal, and that source."""

    value: int
    optimal: bool
    source: str


@cache
def table(name: str) -> tuple[dict[str, str], ...]:
    """The rows of one of the tables that ship with flowgap."""
    text = files("flowgap.instances").joinpath("tables", f"{name}.csv").read_text(encoding="utf-8")
    return tuple(csv.DictReader(text.splitlines()))


def fingerprint(instance: Instance) -> str:
    """A digest of the processing times and their layout."""
    ticks = instance._ticks
    content = f"{ticks.tick} {ticks.stage_of.tolist()}".encode() + ticks.times.astype("<i8").tobytes()
    return hashlib.sha256(content).hexdigest()[:12]


def benchmark_name(instance: Instance) -> str | None:
    """The public instance that has these very times. What a file is called proves nothing."""
    digest = fingerprint(instance)
    return next((row["instance"] for row in table("fingerprints") if row["fingerprint"] == digest), None)


def best_known(
    instance: Instance | str | os.PathLike[str], *, shop: str | None = None, objective: str = "makespan"
) -> BestKnown | None:
    """The best value on record, if `instance` is a public benchmark instance with nothing added."""
    from flowgap.instances.reader import as_instance  # the readers themselves look names up here

    problem = Problem.of(as_instance(instance), shop, objective)
    name = None if problem.features else benchmark_name(problem.instance)
    if name is None:
        return None
    for row in (*table("best_known"), *table("records")):  # published values come before flowgap's own
        if (row["instance"], row["shop"], row["objective"]) == (name, problem.shop, problem.objective.name):
            if "source" not in row:
                return BestKnown(int(row["value"]), row["value"] == row["bound"], "flowgap's own runs")
            source = next(source["citation"] for source in table("sources") if source["key"] == row["source"])
            return BestKnown(int(row["value"]), row["optimal"] == "yes", source)
    return None
