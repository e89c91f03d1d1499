"""A study's runs as its store has them. `Study` shows them to users, and the writers of files read them here."""

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from flowgap.core.objectives.objective import Objective
from flowgap.core.objectives.registry import MAKESPAN_TARDY
from flowgap.core.words import counted
from flowgap.studies import gaps, labels
from flowgap.studies.store import Store

_RUNS = """
SELECT id AS run, name AS instance, jobs, stages, shop, objective, lambda_, method, family, seed, status, value, bound,
    seconds, time_limit, time_factor, iteration_limit, threads, error, finished,
    key, digest, benchmark, code, parameters, stats, environment
FROM runs JOIN instances ON instance = digest ORDER BY id
"""
_FIGURES = ["value", "bound", "seconds", "time_limit", "time_factor", "lambda_"]


class Record:
    """The runs with these `keys`, or all. `table` has a row for each."""

    def __init__(self, store: Store, keys: Sequence[str] | None, interrupted: bool) -> None:
        self.store, self.interrupted = store, interrupted
        columns, rows = store.query(_RUNS)
        if keys is not None:
            place = columns.index("key")
            rows = list(filter(None, map({row[place]: row for row in rows}.get, keys)))
        table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_FIGURES, float))
        table["objective"] = table["objective"].map(_one_spelling(table["objective"].unique()))
        _, rows = store.query("SELECT id, json FROM environments")
        self.environments = pd.DataFrame(
            [json.loads(text) for _, text in rows], [id_ for id_, _ in rows], None if rows else ["flowgap"]
        )
        self.table = labels.distinct(table, self.environments["flowgap"])

    @cached_property
    def usual_reference(self) -> str:
        return "best known" if gaps.all_known(self.table) else "best found"

    def objects(self, table: pd.DataFrame | None = None) -> Iterator[str]:
        """Each run as the JSON that `solve` prints. The stored schedule is spliced in, not parsed."""
        table = self.table if table is None else table
        table = table.assign(gap=gap_of(table)).rename(columns={"lambda_": "lambda"})
        keys = ["run", "instance", "jobs", "stages", "shop", "objective", "lambda", "method", "value", "bound", "gap"]
        keys += ["status", "seconds", "seed", "time_limit", "error"]
        rows = zip(*(table[key].tolist() for key in ("parameters", "stats", *keys)), strict=True)
        schedules = self.store.details("schedule", table["run"].tolist())
        for (parameters, stats, *row), packed in zip(rows, schedules, strict=True):
            known = {
                key: _plain(value) for key, value in zip(keys, row, strict=True) if value is not None and value == value
            }
            parts = [json.dumps({"format_version": 1} | known)[1:-1], f'"parameters": {parameters}']
            parts += [f'"stats": {stats}'] if isinstance(stats, str) else []
            yield "{" + ", ".join(parts + ([zlib.decompress(packed).decode()[1:-1]] if packed else [])) + "}"

    @property
    def summary(self) -> str:
        table, failed = self.table, int((self.table["status"] == "failed").sum())
        sizes = (
            counted(len(table), "run"),
            counted(table["digest"].nunique(), "instance"),
            counted(table["method"].nunique(), "method"),
        )
        return ", ".join([*sizes, *[f"{failed} failed"] * bool(failed), *["interrupted"] * self.interrupted])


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
    return int(value) if isinstance(value, float) and value.is_integer() else value
