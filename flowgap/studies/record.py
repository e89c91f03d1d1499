"""A study's runs as its store has them. `Study` shows them to users, and the writers of files read them here."""

import json
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from flowgap.core.data.clocks import WORKING
from flowgap.core.objectives.objective import Objective
from flowgap.core.objectives.registry import MAKESPAN_TARDY
from flowgap.core.problem.instance import Instance, clock_of
from flowgap.core.words import counted
from flowgap.instances.json_instance import read_json
from flowgap.studies import gaps, labels, variants
from flowgap.studies.store import Store

_RUNS = """
SELECT id AS run, name AS instance, jobs, stages, shop, objective, lambda_, method, family, seed, status, value, bound,
    seconds, time_limit, time_factor, iteration_limit, threads, error, error AS message, finished,
    key, digest, benchmark, code, parameters, stats, environment
FROM runs JOIN instances ON instance = digest ORDER BY id
"""
_FIGURES = ["value", "bound", "seconds", "time_limit", "time_factor", "lambda_"]
_KEYS = ["format_version", "run", "instance", "jobs", "stages", "shop", "variant", "clock", "objective", "lambda"]
_KEYS += ["method", "value", "bound", "gap", "status", "message", "seconds", "seed", "time_limit", "error"]


class Record:
    """The runs with these `keys`, or all. `table` has a row for each."""

    def __init__(self, store: Store, keys: Sequence[str] | None, interrupted: bool) -> None:
        self.store, self.interrupted, self._versions = store, interrupted, dict[str, int]()
        self.chosen_reference: str | None = None  # what the user wants a report's first tables measured against
        columns, rows = store.query(_RUNS)
        if keys is not None:
            place = columns.index("key")
            rows = list(filter(None, map({row[place]: row for row in rows}.get, keys)))
        table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_FIGURES, float))
        table["objective"] = table["objective"].map(_one_spelling(table["objective"].unique()))
        has_none = table["status"].isin(gaps.NO_SCHEDULE)
        table = table.assign(error=table["error"].mask(has_none), message=table["message"].where(has_none))
        _, rows = store.query("SELECT id, json FROM environments")
        self.environments = pd.DataFrame(
            [json.loads(text) for _, text in rows], [id_ for id_, _ in rows], None if rows else ["flowgap"]
        )
        rules = {digest: self._rule_of(digest) for digest in table["digest"].unique()}
        table["rule"] = table["digest"].map(rules).astype(str)
        table.insert(columns.index("shop") + 1, "variant", variants.names(table["shop"], table["rule"]))
        self.table = labels.distinct(table, self.environments["flowgap"])

    @cached_property
    def usual_reference(self) -> str:
        return "best known" if gaps.all_known(self.table) else "best found"

    def instance(self, digest: str) -> Instance:
        return read_json(Path(str(self.store.path)), self._text_of(digest))

    @property
    def versions(self) -> dict[str, int]:
        """By digest: the format of each instance, which is also that of the answers about it."""
        return {digest: self._version_of(digest) for digest in self.table["digest"].unique()}

    def objects(self, table: pd.DataFrame | None = None) -> Iterator[str]:
        """Each run as the JSON that `solve` prints. The stored schedule is spliced in, not parsed."""
        table = self.table if table is None else table
        versions = {digest: self._version_of(digest) for digest in table["digest"].unique()}
        clocks = {digest: WORKING if n == 1 else clock_of(self.instance(digest)) for digest, n in versions.items()}
        table = table.assign(format_version=table["digest"].map(versions), clock=table["digest"].map(clocks))
        table = table.assign(variant=table["variant"].mask(table["rule"] == ""))
        table = table.assign(gap=gap_of(table)).rename(columns={"lambda_": "lambda"})
        rows = zip(*(table[key].tolist() for key in ("parameters", "stats", *_KEYS)), strict=True)
        schedules = self.store.details("schedule", table["run"].tolist())
        for (parameters, stats, *row), packed in zip(rows, schedules, strict=True):
            given = dict(zip(_KEYS, map(_plain, row), strict=True))
            nulls = ("value", "gap") if given["status"] in gaps.NO_SCHEDULE else ()
            known = {key: value for key, value in given.items() if value is not None or key in nulls}
            parts = [json.dumps(known)[1:-1], f'"parameters": {parameters}']
            parts += [f'"stats": {stats}'] if isinstance(stats, str) else []
            yield "{" + ", ".join(parts + ([zlib.decompress(packed).decode()[1:-1]] if packed else [])) + "}"

    @property
    def summary(self) -> str:
        table, statuses = self.table, self.table["status"].value_counts()
        sizes = (
            counted(len(table), "run"),
            counted(table["digest"].nunique(), "instance"),
            counted(table["method"].nunique(), "method"),
        )
        lacking = [f"{statuses[status]} {status}" for status in (*gaps.NO_SCHEDULE, "failed") if status in statuses]
        return ", ".join([*sizes, *lacking, *["interrupted"] * self.interrupted])

    def _version_of(self, digest: str) -> int:
        if digest not in self._versions:
            self._versions[digest] = int(re.findall("[0-9]+", self._text_of(digest, 40))[0])
        return self._versions[digest]

    def _rule_of(self, digest: str) -> str:
        """An instance is parsed only if its text names a field that can make a variant."""
        if self._version_of(digest) == 1 or not any(map(self._text_of(digest).__contains__, variants.FIELDS)):
            return ""
        return variants.rule_of(self.instance(digest))

    def _text_of(self, digest: str, most: int = 0) -> str:
        """An instance's file, or with `most` only so many of its first bytes."""
        ((packed,),) = self.store.query("SELECT json FROM instances WHERE digest = ?", digest)[1]
        return zlib.decompressobj().decompress(packed, most).decode(errors="ignore" if most else "strict")


def _one_spelling(objectives: Iterable[str]) -> dict[str, str]:
    """Each objective as it was first spelt, so that the runs on one sum are compared with each other."""
    first: dict[object, str] = {}
    return {
        name: first.setdefault(
            name if name == MAKESPAN_TARDY else frozenset(Objective.named(name).factors.items()), name
        )
        for name in objectives
    }


def gap_of(table: pd.DataFrame) -> "pd.Series[float]":
    return ((table["value"] - table["bound"]) / table["value"]).mask(table["value"] == 0, 0.0)


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return None
    return int(value) if isinstance(value, float) and value.is_integer() else value
