"""What a study's report holds: tables, tests and charts for each problem in it. The page and the LaTeX show these."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from flowgap.core.errors import InputError
from flowgap.core.words import listed
from flowgap.plots.convergence import plot_convergence
from flowgap.plots.gaps import plot_gaps
from flowgap.plots.means import plot_means
from flowgap.plots.profile import plot_profile
from flowgap.plots.run_times import plot_run_times
from flowgap.studies import gaps
from flowgap.studies.results import Study, record_of
from flowgap.studies.statistics import anova, compare, lsd_means

_MOST_METHODS = 7
"""The most methods in a chart or a test. The tables have them all."""
_MOST_TRACES, _MOST_FAILURES, _MOST_SIZES, _MOST_NAMES = 1400, 100, 30, 12


class Part(NamedTuple):
    title: str
    note: str
    table: pd.DataFrame | None = None
    draw: Callable[..., object] | None = None  # a chart, which takes the axes
    reference: str = ""  # of a table of mean deviations


def sections(study: Study) -> dict[str, list[Part]]:
    """The parts for each problem, under its name."""
    runs, table = gaps.with_problem(study.runs), gaps.with_problem(study.gaps())
    return {
        str(problem): list(_parts(study, rows, table[table["problem"] == problem]))
        for problem, rows in runs.groupby("problem", sort=False)
    }


def closing_parts(study: Study) -> list[Part]:
    """The runs that are in no mean, the sources of the best-known values, and the machines."""
    runs = study.runs
    failures, machines = study.failures.set_index("run"), study.environments.T
    closing = [Part("Failed runs", f"{len(failures):,} in all.", failures[:_MOST_FAILURES])] if len(failures) else []
    if len(lacking := runs[runs["status"].isin(gaps.NO_SCHEDULE)].set_index("run")):
        shown = lacking[["instance", "method", "seed", "status", "message"]][:_MOST_FAILURES]
        closing.append(
            Part("Runs with no schedule", f"{len(lacking):,} in all. They are left out of all means and tests.", shown)
        )
    if len(known := _best_known(study)):
        closing.append(Part("Best-known values", "Their sources, with any cautions.", known))
    closing.append(Part("Versions and machines", "", machines.iloc[:, :12]))
    return closing


def _best_known(study: Study) -> pd.DataFrame:
    """A row for each source and caution, with the instances that it concerns."""
    table = study.gaps()
    names = table[table["reference"] == "best known"].groupby("source", sort=False)["instance"].unique()
    return names.map(lambda each: listed(list(each), _MOST_NAMES)).to_frame("instances")


def _parts(study: Study, runs: pd.DataFrame, table: pd.DataFrame) -> Iterator[Part]:
    """Yield the tables, charts and tests of one problem. The last two use a reference that every instance has."""
    unknown = gaps.without_best_known(record_of(study).table.loc[runs.index])
    reference = "best found" if unknown else "best known"
    yield Part("Methods", "The gap is each run's own: (value − bound) / value.", _overview(runs))
    for name in dict.fromkeys([reference, "best known", "optimum", "best bound"]):
        if len(rows := table[table["reference"] == name]):
            having, total = rows["instance"].nunique(), runs["instance"].nunique()
            note = f"Over the {having:,} of {total:,} instances that have this reference"
            means, note = gaps.by_size(rows), f"{note}{gaps.left_out(runs)}."
            note += f" There is no best-known value for {unknown}." * bool(unknown and name == "best known")
            means = means.T if means.shape[1] > means.shape[0] + 4 else means
            yield Part(f"Mean {gaps.describe(rows)}", note, means, reference=name)
    if len(rows := table[table["reference"] == reference]):
        leaders = rows.groupby("method")["deviation"].mean().nsmallest(_MOST_METHODS).index
        which = f"The best {_MOST_METHODS} methods. " * (rows["method"].nunique() > _MOST_METHODS)
        yield from _charts(study, rows[rows["method"].isin(leaders)], reference, which)
        yield from _tests(rows[rows["method"].isin(leaders)], which)
        for family, variants in rows.groupby("family", sort=False):
            yield from _tuning(
                str(family), variants, study.runs.columns[list(study.runs.columns).index("finished") + 1 :]
            )


def _overview(runs: pd.DataFrame) -> pd.DataFrame:
    flags = runs.assign(proved=runs["status"] == "optimal", failed=runs["status"] == "failed", gap=100 * runs["gap"])
    figures = {"runs": ("run", "size"), "proved optimal": ("proved", "sum"), "failed": ("failed", "sum")}
    for status in (status for status in gaps.NO_SCHEDULE if (runs["status"] == status).any()):
        flags[status], figures[status] = runs["status"] == status, (status, "sum")
    flags["bound"] = runs["bound"].mask(runs["status"].isin(gaps.NO_SCHEDULE))
    figures |= {"mean value": ("value", "mean"), "mean bound": ("bound", "mean")}
    figures |= {"mean gap, %": ("gap", "mean"), "mean seconds": ("seconds", "mean")}
    return flags.groupby("method", sort=False).agg(**figures)


def _charts(study: Study, rows: pd.DataFrame, reference: str, which: str) -> Iterator[Part]:
    by = "size" if rows["size"].nunique() <= _MOST_SIZES else "jobs"
    yield _chart(
        "Gaps by size",
        f"{which}Each dot is a mean, and its line runs from the least deviation to the most.",
        partial(plot_gaps, rows, by=by),
    )
    yield _chart("Performance profile", f"{which}Higher and further left is better.", partial(plot_profile, rows))
    cases = rows[["instance", "seed"]].drop_duplicates()
    sample = rows.merge(cases.sample(min(len(cases), _MOST_TRACES // _MOST_METHODS), random_state=0))
    which += f"A sample of {len(sample):,} runs. " * (len(sample) < len(rows))
    traces, target = study.traces(reference, sample["run"]), float(f"{sample['deviation'].median():.2g}")
    yield _chart(
        "Convergence",
        f"{which}Solid lines show the mean value, and dashed ones the mean bound.",
        partial(plot_convergence, traces),
    )
    yield _chart(
        "Run-time distribution",
        f"{which}The target is the median run's result.",
        partial(plot_run_times, traces, target=target),
    )


def _tests(rows: pd.DataFrame, which: str) -> Iterator[Part]:
    means = rows.groupby(["size", "instance", "method"], sort=False)["deviation"].mean().reset_index()
    sizes = ["size"] * (1 < means["size"].nunique() <= _MOST_SIZES)
    with suppress(InputError):  # too few methods or instances
        tests = {
            name: compare(means, test).set_index(["first", "second"])
            for name, test in (("t", "t"), ("Wilcoxon", "wilcoxon"))
        }
        found = tests["t"][["n", "difference"]].assign(**{f"p, {name}": test["p_holm"] for name, test in tests.items()})
        yield Part(
            "Paired tests",
            f"{which}The tests pair each instance's means over seeds. They are two-sided, with Holm's correction.",
            found,
        )
        note = f"{which}Fisher's LSD intervals at 95%. Unlike the tests above, they are neither paired nor corrected."
        levels = lsd_means(means, "method", sizes, interactions=1)
        yield _chart("Means", note, partial(plot_means, levels, label=gaps.describe(rows)))


def _tuning(family: str, rows: pd.DataFrame, parameters: Any) -> Iterator[Part]:
    """The ANOVA of a method's grid, on means over seeds and over the instances of a size, as in Ruiz & Stützle's."""
    varied = [name for name in parameters if rows[name].astype(str).nunique() > 1 and rows[name].notna().all()]
    if varied:
        block = "instance" if rows["instance"].nunique() <= _MOST_SIZES or rows["size"].nunique() == 1 else "size"
        means = rows.groupby([block, *varied], sort=False)["deviation"].mean().reset_index()
        factors = varied + [block] * (1 < means[block].nunique() <= _MOST_SIZES)
        order = 2 if len(factors) > 2 and len(means) <= 2000 else 1
        with suppress(InputError):
            yield Part(
                f"ANOVA of {family}",
                f"The analysis uses the means of each {block}.",
                anova(means, factors, interactions=order).rename(columns=lambda title: title.replace("_", " ")),
            )
            for name in varied[:4]:
                levels = lsd_means(means, name, factors, interactions=order)
                yield _chart(
                    f"{family}: {name}",
                    "Means with LSD intervals.",
                    partial(plot_means, levels, label=gaps.describe(rows)),
                )


def _chart(title: str, note: str, draw: Callable[..., object]) -> Part:
    return Part(title, note, draw=draw)


def cell(value: Any, column: object = "") -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.2g}" if str(column).partition(",")[0] == "p" else f"{value:z,.2f}"
    return str(value)
