"""Best-known values of public benchmark instances. They are for reports only: no search or bound reads them."""

import csv
import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from flowgap.core.problem.instance import Instance, ticks_of
from flowgap.core.problem.problem import Problem


@dataclass(frozen=True)
class BestKnown:
    """The best value on record for a benchmark instance, as `best_known` returns it.

    Attributes:
        value: The objective's value for the best schedule on record.
        optimal: Whether the source reports that value as optimal.
        source: Where the value comes from.
    """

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
    ticks = ticks_of(instance)
    content = f"{ticks.tick} {ticks.stage_of.tolist()}".encode() + ticks.times.astype("<i8").tobytes()
    return hashlib.sha256(content).hexdigest()[:12]


def benchmark_name(instance: Instance) -> str | None:
    """The public instance that has these very times. What a file is called proves nothing."""
    digest = fingerprint(instance)
    return next((row["instance"] for row in table("fingerprints") if row["fingerprint"] == digest), None)


def plain_benchmark_name(instance: Instance) -> str | None:
    """The same, if nothing is added that bears on a makespan or a flow time."""
    return None if Problem.of(instance, objective="flowtime").rules else benchmark_name(instance)


def known_by_name(name: str | None, shop: str, objective: str) -> BestKnown | None:
    return _records().get((name, shop, objective))


@cache
def _records() -> dict[tuple[str | None, str, str], BestKnown]:
    """Published values come before flowgap's own."""
    citations = {source["key"]: source["citation"] for source in table("sources")}
    records: dict[tuple[str | None, str, str], BestKnown] = {}
    for row in reversed((*table("best_known"), *table("records"))):
        optimal = row["optimal"] == "yes" if "source" in row else row["value"] == row["bound"]
        source = citations[row["source"]] if "source" in row else "flowgap's own runs"
        records[row["instance"], row["shop"], row["objective"]] = BestKnown(int(row["value"]), optimal, source)
    return records
