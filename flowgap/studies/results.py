"""What a study found, as tables."""

import json
import os
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowgap.checking import check
from flowgap.core.answers.result import FORMAT_VERSION, Progress, Result
from flowgap.core.errors import InputError, InternalError
from flowgap.core.words import counted
from flowgap.instances.json_instance import read_json
from flowgap.studies import gaps, labels
from flowgap.studies.store import Store
from flowgap.studies.text_tables import as_text

_RUNS = """
SELECT id AS run, name AS instance, jobs, stages, shop, objective, lambda_, method, family, seed, status, value, bound,
    seconds, time_limit, time_factor, iteration_limit, threads, error, finished,
    key, digest, benchmark, code, parameters, stats, environment
FROM runs JOIN instances ON instance = digest ORDER BY id
"""
_INTERNAL = ["key", "digest", "benchmark", "code", "parameters", "stats", "environment"]
_FIGURES = ["value", "bound", "seconds", "time_limit", "time_factor", "lambda_"]


def open_study(db: str | os.PathLike[str]) -> "Study":
    """All the runs in a store, from however many studies."""
    return Study(Store(Path(db), create=False))


class Study:
    """Finished runs, from `study` or `open_study`. `interrupted` says that Ctrl-C left some undone."""

    def __init__(self, store: Store, keys: Sequence[str] | None = None, interrupted: bool = False) -> None:
        self._store, self.interrupted = store, interrupted
        columns, rows = store.query(_RUNS)
        if keys is not None:
            place = columns.index("key")
            rows = list(filter(None, map({row[place]: row for row in rows}.get, keys)))
        table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_FIGURES, float))
        self._table = labels.distinct(table, self.environments["flowgap"])

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row a run, with a column for each parameter that was set. `gap` is (value − bound) / value."""
        table = self._table
        runs = table.drop(columns=_INTERNAL)
        runs.insert(2, "size", table["jobs"].astype(str) + "×" + table["stages"].astype(str))
        gap = ((table["value"] - table["bound"]) / table["value"]).mask(table["value"] == 0, 0.0)
        runs.insert(list(runs.columns).index("bound") + 1, "gap", gap)
        codes, texts = pd.factorize(table["parameters"])
        parameters = pd.DataFrame(map(json.loads, texts), index=range(len(texts))).iloc[codes].set_axis(runs.index)
        taken = {*runs.columns, *gaps.COLUMNS}
        return runs.join(parameters.rename(columns=lambda name: f"parameter_{name}" if name in taken else name))

    @property
    def failures(self) -> pd.DataFrame:
        """The runs that raised, died or gave an infeasible schedule, with the cause."""
        return self._table.loc[self._table["status"] == "failed", ["run", "instance", "method", "seed", "error"]]

    @cached_property
    def environments(self) -> pd.DataFrame:
        """The versions and machines that the store's runs were made with."""
        _, rows = self._store.query("SELECT id, json FROM environments")
        return pd.DataFrame(
            [json.loads(text) for _, text in rows], [id_ for id_, _ in rows], None if rows else ["flowgap"]
        )

    def gaps(self, reference: str | None = None, *, of: str = "value") -> pd.DataFrame:
        """A row for each run and each reference that its instance has, or only that `reference`.

        The references are "optimum", "best bound" and "best found" in the study, and "best known" in the literature.
        `deviation` is how far the run's value, or with `of="bound"` its bound, lies above that: in % of it, or where
        the objective can be 0 in its own unit, as `unit` says.
        """
        return gaps.tidy(self.runs, self._table, reference, of)

    def arpd(self, reference: str | None = None, *, of: str = "value", format: str | None = None) -> Any:
        """The mean deviation for each size and method, as a DataFrame or as "markdown", "latex" or "csv" text.

        By default it is from the best known if every instance has one, and else from the best found. A mean is
        blank if the method lacks a result on one of its instances.
        """
        if len(self.failures) == len(self._table):
            raise InputError("No run has a result. The study's `failures` say why.")
        table = gaps.by_size(self.gaps(reference or self._usual_reference, of=of))
        return table if format is None else as_text(table, format)

    def traces(self, reference: str | None = None, runs: Iterable[int] | None = None) -> pd.DataFrame:
        """A row for each improvement: `seconds`, `value`, `bound`, and both as deviations from a reference."""
        table = self.gaps(reference or self._usual_reference)
        table = table if runs is None else table[table["run"].isin(list(runs))]
        traces = [json.loads(text) for text in self._store.details("trace", table["run"].tolist())]
        table = table.iloc[np.repeat(np.arange(len(table)), [len(trace) for trace in traces])].reset_index(drop=True)
        table[["seconds", "value", "bound"]] = np.array([point for trace in traces for point in trace], float).reshape(
            -1, 3
        )
        table = table.assign(deviation=gaps.deviation(table, "value"), bound_deviation=gaps.deviation(table, "bound"))
        return table.drop(columns=["absolute", "gap", "status"])

    def result(self, run: int) -> Result:
        """A run's whole result, by its number in the column `run`. Its schedule is checked again."""
        table = self._table[(self._table["run"] == run) & self._table["value"].notna()]
        if table.empty:
            raise InputError(f"The study has no run {run!r} with a schedule.")
        row, found = table.iloc[0], json.loads(next(self._objects(table)))
        ((packed,),) = self._store.query("SELECT json FROM instances WHERE digest = ?", row["digest"])[1]
        verdict = check(read_json(Path(str(self._store.path)), zlib.decompress(packed).decode()), found)
        if verdict.schedule is None or verdict.value != found["value"]:
            raise InternalError(f"Run {run} of the store does not pass the checker.")
        trace = tuple(Progress(*point) for point in json.loads(next(self._store.details("trace", [int(run)]))))
        figures = {
            key: found[key]
            for key in ("shop", "objective", "method", "value", "bound", "status", "seconds", "seed", "stats")
        }
        return Result(
            instance=verdict.instance, lambda_=verdict.lambda_, schedule=verdict.schedule, trace=trace, **figures
        )

    @cached_property
    def _usual_reference(self) -> str:
        return "best known" if gaps.all_known(self._table) else "best found"

    def _objects(self, table: pd.DataFrame | None = None) -> Iterator[str]:
        """Each run as the JSON that `solve` prints. The stored schedule is spliced in, not parsed."""
        table = self._table if table is None else table
        table = table.assign(gap=self.runs["gap"]).rename(columns={"lambda_": "lambda"})
        keys = ["run", "instance", "jobs", "stages", "shop", "objective", "lambda", "method", "value", "bound", "gap"]
        keys += ["status", "seconds", "seed", "time_limit", "error"]
        rows = zip(*(table[key].tolist() for key in ("parameters", "stats", *keys)), strict=True)
        schedules = self._store.details("schedule", table["run"].tolist())
        for (parameters, stats, *row), packed in zip(rows, schedules, strict=True):
            known = {
                key: _plain(value) for key, value in zip(keys, row, strict=True) if value is not None and value == value
            }
            parts = [json.dumps({"format_version": FORMAT_VERSION} | known)[1:-1], f'"parameters": {parameters}']
            parts += [f'"stats": {stats}'] if isinstance(stats, str) else []
            yield "{" + ", ".join(parts + ([zlib.decompress(packed).decode()[1:-1]] if packed else [])) + "}"

    @property
    def _summary(self) -> str:
        table, failed = self._table, len(self.failures)
        sizes = (
            counted(len(table), "run"),
            counted(table["digest"].nunique(), "instance"),
            counted(table["method"].nunique(), "method"),
        )
        return ", ".join([*sizes, *[f"{failed} failed"] * bool(failed), *["interrupted"] * self.interrupted])

    def __repr__(self) -> str:
        return f"Study({self._summary})"


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value
