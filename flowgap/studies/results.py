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

_INTERNAL = ["key", "rule", "digest", "benchmark", "code", "parameters", "stats", "environment"]


def open_study(db: str | os.PathLike[str]) -> "Study":
    """Open a store and return all its runs, from however many calls of `study`.

    Runs that share a method's name but differ in their code or their limits get different labels, such as
    "ig-rs [2 s]". So they are never averaged as one method.

    Args:
        db: The SQLite file that `study` wrote. Opening it does not change it.

    Returns:
        A `Study` with every run in the store.

    Raises:
        InputError: The file is missing, is no study store, or has a newer format than this release reads.
    """
    return Study(Store(Path(db), create=False))


class Study:
    """The finished runs of a study, as tables. Get one from `study` or `open_study`, and write its report with `save`.

    Attributes:
        interrupted: Whether Ctrl-C left some runs undone.
    """

    def __init__(self, store: Store, keys: Sequence[str] | None = None, interrupted: bool = False) -> None:
        self._record, self.interrupted = Record(store, keys, interrupted), interrupted
        self._store, self._table = store, self._record.table

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A DataFrame with a row for each run, and a column for each parameter that was set.

        `variant` is the shop together with a rule that holds at every stage, such as "blocking" or "no-idle". `gap` is
        (value − bound) / value. A run whose `status` is "infeasible" or "unknown" has no value and no gap, and its
        `message` says why.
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
        """A DataFrame of the runs that raised an error, died, hung or broke a rule. `error` gives the cause."""
        return self._table.loc[self._table["status"] == "failed", ["run", "instance", "method", "seed", "error"]]

    @cached_property
    def environments(self) -> pd.DataFrame:
        """A DataFrame of the machines and the software versions with which the store's runs were made."""
        return self._record.environments

    def gaps(self, reference: str | None = None, *, of: str = "value") -> pd.DataFrame:
        """Compare each run with the reference values of its instance.

        Args:
            reference: "optimum", "best bound" or "best found" in this study, or "best known" in the literature.
                None gives a row for each reference that the instance has.
            of: "value" measures the runs' values, and "bound" measures their bounds.

        Returns:
            A DataFrame with the columns of `runs`, and `reference`, `reference_value`, `source`, `absolute`,
            `deviation` and `unit`. `deviation` is how far the run lies above the reference value, in % of it. Where the
            objective can be 0 it is in the objective's own unit, as `unit` says. A run whose instance lacks the
            reference has no row.

        Raises:
            InputError: `reference` or `of` is unknown.
        """
        return gaps.tidy(self.runs, self._table, reference, of)

    def arpd(self, reference: str | None = None, *, of: str = "value", format: str | None = None) -> Any:
        """The average relative percentage deviation (ARPD) of each method, for each size of instance.

        Seeds are averaged first, so each instance counts once. Each variant and objective has rows of its own. A mean
        is blank if the method lacks a result on one of its instances.

        Args:
            reference: As in `gaps`. By default it is "best known" if every instance has such a value, and otherwise
                "best found". Instances that lack the reference are left out.
            of: "value" measures the runs' values, and "bound" measures their bounds.
            format: "markdown", "latex" or "csv" for text, or None for a DataFrame.

        Returns:
            A table with a row for each size and a column for each method. Its caption, which in a DataFrame is
            `columns.name`, names the reference and the instances with no best-known value, and counts the runs that
            have no schedule.

        Raises:
            InputError: An argument is unknown, no run has a schedule, or no instance has that reference.
        """
        if len(self.failures) == len(self._table):
            raise InputError("No run has a result. The study's `failures` say why.")
        rows = self.gaps(reference or self._record.usual_reference, of=of)
        if rows.empty and self._table["status"].isin([*gaps.NO_SCHEDULE, "failed"]).all():
            raise InputError("No run has a schedule. The `message` of each of the study's `runs` says why.")
        table = gaps.by_size(rows, by_problem=len(self._table[gaps.PROBLEM].drop_duplicates()) > 1)
        omitted = gaps.left_out(self._table[~self._table["run"].isin(rows["run"])])
        if reference == "best known" and (lacking := gaps.without_best_known(self._table)):
            omitted += f" (left out for lack of such a value: {lacking})"
        table = table.rename_axis(columns=f"{table.columns.name}{omitted}")
        return table if format is None else as_text(table, format)

    def traces(self, reference: str | None = None, runs: Iterable[int] | None = None) -> pd.DataFrame:
        """How each run's value and bound improved over time, for `plot_convergence` and `plot_run_times`.

        Args:
            reference: As in `arpd`.
            runs: The numbers of the runs to take, from the column `run`. None takes all.

        Returns:
            A DataFrame with a row for each improvement. It has the run's `seconds`, `value` and `bound` at that moment,
            and their distances from the reference as `deviation` and `bound_deviation`.

        Raises:
            InputError: `reference` is unknown.
        """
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
        """Read one run's whole result from the store. Its schedule is checked again.

        Args:
            run: The run's number, from the column `run`.

        Returns:
            The `Result`, as `solve` returned it.

        Raises:
            InputError: There is no such run, or it failed, or its method gives only a bound.
            InternalError: The stored schedule does not pass the checker.
        """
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
