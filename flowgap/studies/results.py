"""What a study found, as tables."""

import json
import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowgap.checking import check
from flowgap.core.answers.result import Progress, Result
from flowgap.core.errors import InputError, InternalError
from flowgap.studies import gaps
from flowgap.studies.record import Record, gap_of
from flowgap.studies.store import Store
from flowgap.studies.text_tables import as_text

_INTERNAL = ["key", "digest", "benchmark", "code", "parameters", "stats", "environment"]


def open_study(db: str | os.PathLike[str]) -> "Study":
    """All the runs in a store, from however many studies."""
    return Study(Store(Path(db), create=False))


class Study:
    """Finished runs, from `study` or `open_study`. `interrupted` says that Ctrl-C left some undone."""

    def __init__(self, store: Store, keys: Sequence[str] | None = None, interrupted: bool = False) -> None:
        self._record, self.interrupted = Record(store, keys, interrupted), interrupted
        self._store, self._table = store, self._record.table

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row a run, with a column for each parameter that was set. `gap` is (value − bound) / value.

        A run whose `status` is "infeasible" or "unknown" has no value and no gap, and its `message` says why.
        """
        table = self._table
        runs = table.drop(columns=_INTERNAL)
        runs.insert(2, "size", table["jobs"].astype(str) + "×" + table["stages"].astype(str))
        runs.insert(list(runs.columns).index("bound") + 1, "gap", gap_of(table))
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
        return self._record.environments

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
        blank if the method lacks a result on one of its instances. The caption counts the runs with no schedule.
        """
        if len(self.failures) == len(self._table):
            raise InputError("No run has a result. The study's `failures` say why.")
        rows = self.gaps(reference or self._record.usual_reference, of=of)
        if rows.empty and self._table["status"].isin([*gaps.NO_SCHEDULE, "failed"]).all():
            raise InputError("No run has a schedule. The `message` of each of the study's `runs` says why.")
        table = gaps.by_size(rows)
        omitted = gaps.left_out(self._table[~self._table["run"].isin(rows["run"])])
        table = table.rename_axis(columns=f"{table.columns.name}{omitted}")
        return table if format is None else as_text(table, format)

    def traces(self, reference: str | None = None, runs: Iterable[int] | None = None) -> pd.DataFrame:
        """A row for each improvement: `seconds`, `value`, `bound`, and both as deviations from a reference."""
        table = self.gaps(reference or self._record.usual_reference)
        table = table if runs is None else table[table["run"].isin(list(runs))]
        traces = [json.loads(text) for text in self._store.details("trace", table["run"].tolist())]
        table = table.iloc[np.repeat(np.arange(len(table)), [len(trace) for trace in traces])].reset_index(drop=True)
        table[["seconds", "value", "bound"]] = np.array([point for trace in traces for point in trace], float).reshape(
            -1, 3
        )
        table = table.assign(deviation=gaps.deviation(table, "value"), bound_deviation=gaps.deviation(table, "bound"))
        return table.drop(columns=["absolute", "gap", "status"])

    def result(self, run: int) -> Result:
        """A run's whole result, by its number in the column `run`. Its schedule, if it has one, is checked again."""
        table = self._table[(self._table["run"] == run) & ~self._table["status"].isin(["bound", "failed"])]
        if table.empty:
            raise InputError(f"The study has no run {run!r} with a schedule.")
        instance, found = self._record.instance(table["digest"].iloc[0]), json.loads(next(self._record.objects(table)))
        verdict = None if found["value"] is None else check(instance, found)
        if verdict and (verdict.schedule is None or verdict.value != found["value"]):
            raise InternalError(f"Run {run} of the store does not pass the checker.")
        trace = tuple(Progress(*point) for point in json.loads(next(self._store.details("trace", [int(run)]))))
        figures = {
            key: found[key]
            for key in ("shop", "objective", "method", "value", "bound", "status", "seconds", "seed", "stats")
        }
        return Result(
            instance=instance,
            lambda_=float(found["lambda"]) if "lambda" in found else None,
            schedule=verdict.schedule if verdict else None,
            trace=trace,
            terms=verdict.terms if verdict else {},
            bound_method=found.get("bound_method"),
            then=tuple(found.get("then", ())),
            message=found.get("message"),
            **figures,
        )

    def __repr__(self) -> str:
        return f"Study({self._record.summary})"


def record_of(study: Study) -> Record:
    """For flowgap's own modules."""
    return study._record  # noqa: SLF001
