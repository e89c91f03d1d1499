"""Best-known values of public benchmark instances. They are for reports only: no search or bound reads them."""

import csv
import hashlib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import UNDATED, Ticks
from flowgap.core.problem.instance import Instance, ticks_of
from flowgap.core.problem.problem import Problem
from flowgap.core.problem.shops import BLOCKING


@dataclass(frozen=True)
class BestKnown:
    """The best value on record for a public instance. It is a quotation, and flowgap has not proved it.

    Attributes:
        value: The objective value of the best schedule that the source reports.
        optimal: Whether the value is reported as optimal. False means only that no proof was found in the sources.
        source: The publication or repository that gives the value.
        caution: What to know before comparing with the value, or an empty text.
        unconfirmed: A lower value that another source lists but that could not be confirmed, or None. A new record
            has to beat this value too.
    """

    value: int
    optimal: bool
    source: str
    caution: str = ""
    unconfirmed: int | None = None


@cache
def table(name: str) -> tuple[dict[str, str], ...]:
    """The rows of one of the tables that ship with flowgap."""
    text = files("flowgap.instances").joinpath("tables", *f"{name}.csv".split("/")).read_text(encoding="utf-8")
    return tuple(csv.DictReader(text.splitlines()))


def fingerprint(instance: Instance) -> str:
    """A digest of the processing times and their layout, and of any setups and due dates."""
    ticks = ticks_of(instance)
    return _digest(ticks, *_setups(ticks), *[ticks.due] * bool((ticks.due != UNDATED).any()))


def benchmark_name(instance: Instance) -> str | None:
    """The public instance that has these very numbers. What a file is called proves nothing.

    An instance that was published without due dates keeps its name if some are added. None of its values on record
    depends on them.
    """
    ticks, names = ticks_of(instance), _names()
    if any(ticks.changeovers) and _digest(ticks) not in names:
        return None  # the set with setups has Taillard's times, so there is no need to go through large matrices
    return names.get(fingerprint(instance)) or names.get(_digest(ticks, *_setups(ticks)))


def _digest(ticks: Ticks, *others: Ints) -> str:
    digest = hashlib.sha256(f"{ticks.tick} {ticks.stage_of.tolist()}".encode())
    for array in (ticks.times, *others):
        digest.update(array.astype("<i8").tobytes())
    return digest.hexdigest()[:12]


def _setups(ticks: Ticks) -> list[Ints]:
    if not any(ticks.changeovers):
        return [ticks.first_setups] * bool(ticks.first_setups.any())
    jobs = np.arange(len(ticks.times))
    follows = jobs[:, None] != jobs  # files differ in what they put on the diagonal, which is never used
    matrices = [follows * (each.among(jobs) if each else 0) for each in ticks.changeovers]
    return [ticks.setup_ahead.astype(np.int64), ticks.first_setups, *matrices]


def benchmark_key(instance: Instance, objective: str = "flowtime") -> str | None:
    """The key under which `known_by_name` finds the instance's values: its public name, and whether it blocks.

    There is no key if something was added that bears on the objective. Every rule bears on the default objective, so
    its key is right for all others too.
    """
    problem, ticks = Problem.of(instance, objective=objective), ticks_of(instance)
    rules = {rule.name for rule in problem.rules} - {"setups", "setups-ahead"}  # the fingerprint covers these
    blocks = rules == {"buffers"} and not ticks.buffer[:-1].any()
    is_scaled = ticks.weight_unit != 1 and any("weights" in term.reads for term in problem.objective.terms)
    if (rules and not blocks) or is_scaled or not (name := benchmark_name(instance)):
        return None
    return f"{name} {BLOCKING}" if blocks else name


def known_by_name(key: str | None, shop: str, objective: str) -> BestKnown | None:
    return _records().get((key, shop, objective))


@cache
def _names() -> dict[str, str]:
    return {row["fingerprint"]: row["instance"] for row in table("fingerprints")}


@cache
def _records() -> dict[tuple[str | None, str, str], BestKnown]:
    """Published values come before flowgap's own."""
    citations = {source["key"]: source["citation"] for source in table("sources")}
    cautions = {"": ""} | {caution["key"]: caution["text"] for caution in table("cautions")}
    records: dict[tuple[str | None, str, str], BestKnown] = {}
    for row in table("records"):
        records[_place(row)] = BestKnown(int(row["value"]), row["value"] == row["bound"], "flowgap's own runs")
    for row in table("best_known"):
        claim = int(row["unconfirmed"]) if row["unconfirmed"] else None
        caution = cautions[row["caution"]].format(unconfirmed=claim)
        known = BestKnown(int(row["value"]), row["optimal"] == "yes", citations[row["source"]], caution, claim)
        records[_place(row)] = known
    return records


def _place(row: dict[str, str]) -> tuple[str, str, str]:
    """The tables call blocking a shop. To a problem it is a permutation shop with a rule."""
    if row["shop"] == BLOCKING:
        return f"{row['instance']} {BLOCKING}", "permutation", row["objective"]
    return row["instance"], row["shop"], row["objective"]
