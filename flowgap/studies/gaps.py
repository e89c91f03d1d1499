"""Each run against the references of its instance, and the means of that by size."""

import pandas as pd

from flowgap.core.errors import InputError, InternalError, unknown
from flowgap.core.objectives.objective import can_be_zero
from flowgap.core.words import counted, listed
from flowgap.instances.references import known_by_name

REFERENCES = ("optimum", "best bound", "best found", "best known")
COLUMNS = ("reference", "reference_value", "source", "absolute", "deviation", "unit", "bound_deviation")
PROBLEM = ["shop", "variant", "objective", "lambda_"]
NO_SCHEDULE = ("infeasible", "unknown")
"""The statuses of runs that did their work and have no value. They are counted, and are in no mean."""
_MOST_NAMED = 20


def tidy(runs: pd.DataFrame, table: pd.DataFrame, reference: str | None, of: str) -> pd.DataFrame:
    """`table` has the same rows as `runs`, with the store's own columns."""
    if reference not in (None, *REFERENCES):
        raise unknown("reference", reference, REFERENCES)
    if of not in ("value", "bound"):
        raise unknown("figure", of, ["value", "bound"])
    case, cases = _cases(table)
    proved, known = cases["value"] == cases["bound"], cases["known"].notna()
    published, own = known & cases["optimal"] & ~proved, pd.Series("this study", cases.index)
    references = {
        "optimum": (
            cases["value"].where(proved, cases["known"].where(published)),
            own.mask(published, cases["source"]),
        ),
        "best bound": (cases["bound"], own),
        "best found": (cases["value"], own),
        "best known": (cases["known"], cases["source"]),
    }
    runs, parts = runs.drop(columns=["error", "message", "finished"]), []
    for name, (values, sources) in references.items():
        if reference in (None, name):
            part = runs.assign(reference=name, reference_value=case.map(values).astype(float), source=case.map(sources))
            parts.append(part.assign(unit=case.map(cases["unit"])).dropna(subset=[of, "reference_value"]))
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(absolute=rows[of] - rows["reference_value"], deviation=deviation(rows, of))


def deviation(rows: pd.DataFrame, of: str) -> "pd.Series[float]":
    excess = rows[of] - rows["reference_value"]
    return excess.mask(rows["unit"] == "%", 100 * excess / rows["reference_value"])


def all_known(table: pd.DataFrame) -> bool:
    return bool(_cases(table)[1]["known"].notna().all())


def without_best_known(table: pd.DataFrame) -> str:
    """For a caption: the instances that have no best-known value. It is empty if all have one."""
    cases = with_problem(_cases(table)[1])
    names, is_one_problem = list[str](), cases["problem"].nunique() == 1
    for problem, rows in cases.groupby("problem", sort=False):
        lacking = rows["instance"][rows["known"].isna()]
        if is_one_problem:
            names += list(lacking)
        elif len(lacking) == len(rows):
            names.append(f"every instance under {problem}")
        else:
            names += [f"{name} under {problem}" for name in lacking]
    return listed(names, _MOST_NAMED)


def _cases(table: pd.DataFrame) -> tuple["pd.Series[int]", pd.DataFrame]:
    """Each run's case, an instance with a problem, and what is known of each case."""
    groups = table.groupby(["digest", *PROBLEM], dropna=False, sort=False)
    case = groups.ngroup()
    is_refuted = (table["status"] == "infeasible").groupby(case).transform("any")
    if (wrong := is_refuted & table["value"].notna()).any():
        raise InternalError(f"One run finds {table['instance'][wrong].iloc[0]} infeasible, but another has a schedule.")
    # Where there is no schedule, a bound is a measure of nothing. Nor does a run that found none show that 0 is near.
    is_idle = (table["status"] == "unknown") & (table["bound"] == 0)
    by_case = table.assign(bound=table["bound"].mask(is_refuted | is_idle)).groupby(case)
    cases = (
        by_case[["instance", "benchmark", *PROBLEM]]
        .first()
        .assign(value=by_case["value"].min(), bound=by_case["bound"].max())
    )
    if (wrong := cases["bound"] > cases["value"]).any():
        raise InternalError(f"A bound on {cases['instance'][wrong].iloc[0]} is above a checked schedule.")
    known = list(map(known_by_name, cases["benchmark"], cases["shop"], cases["objective"]))
    cases["known"] = pd.Series([each and each.value for each in known], cases.index, float)
    cases["optimal"] = pd.Series([bool(each and each.optimal) for each in known], cases.index, bool)
    cases["source"] = [". ".join(filter(None, [each.source, each.caution])) if each else "" for each in known]
    zero = (cases["bound"] == 0) | pd.Series(map(can_be_zero, cases["objective"], cases["lambda_"]), cases.index, bool)
    # One unit for all of a problem, so that its rows can be averaged.
    zero = zero.groupby([cases[key] for key in PROBLEM], dropna=False).transform("any")
    return case, cases.assign(unit=zero.map({True: "absolute", False: "%"}))


def by_size(gaps: pd.DataFrame, by_problem: bool = False) -> pd.DataFrame:
    """Seeds are averaged first, so that each instance counts once. `by_problem` gives each problem its own rows."""
    if gaps.empty:
        raise InputError("No instance of the study has that reference value. Every solved one has 'best found'.")
    gaps, problem = with_problem(gaps), ["problem"] * by_problem
    means = gaps.groupby([*problem, "jobs", "stages", "size", "instance", "method"], sort=False)["deviation"].mean()
    table = means.unstack("method")[list(gaps["method"].unique())].sort_index()
    sizes = _whole_means(table, [*problem, "size"])
    if problem:
        overall = _whole_means(table, problem).assign(size="all").set_index("size", append=True)
        table = pd.concat([sizes, overall]).loc[list(gaps["problem"].unique())]
    else:
        table = pd.concat([sizes, table.mean(skipna=False).to_frame("all").T]).rename_axis(index="size")
    return table.rename_axis(columns=describe(gaps))


def _whole_means(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Blank where a method lacks an instance, or it would gain by failing on the hard ones."""
    return table.groupby(keys, sort=False).mean().mask(table.isna().groupby(keys, sort=False).any())


def left_out(runs: pd.DataFrame) -> str:
    """For a caption: how many runs ended with no schedule, if any did."""
    count = int(runs["status"].isin(NO_SCHEDULE).sum())
    return f", leaving out {counted(count, 'run')} with no schedule" if count else ""


def with_problem(rows: pd.DataFrame) -> pd.DataFrame:
    """With a column `problem` that names the variant, the objective and any lambda."""
    share = rows["lambda_"].map({share: f", λ = {share:g}" for share in rows["lambda_"].dropna().unique()})
    return rows.assign(problem=rows["variant"] + " " + rows["objective"] + share.astype(object).fillna("").astype(str))


def describe(gaps: pd.DataFrame) -> str:
    """Such as "% above the best known"."""
    if "reference" not in gaps or gaps.empty:
        return "deviation"
    units = {"%": "%", "absolute": "units"}
    return f"{' or '.join(units[unit] for unit in gaps['unit'].unique())} above the {gaps['reference'].iloc[0]}"


def comparable(gaps: object, *columns: str) -> pd.DataFrame:
    """`gaps`, if it is a table of one reference with these columns."""
    if not isinstance(gaps, pd.DataFrame):
        raise InputError(f"Expected a DataFrame, such as study.gaps('best found'), not a {type(gaps).__name__}.")
    for column in columns:
        if column not in gaps:
            raise unknown("column", column, map(str, gaps.columns))
    if gaps.empty:
        raise InputError("The table has no rows.")
    if "reference" in gaps and gaps["reference"].nunique() > 1:
        raise InputError("The table mixes references. Take one, as in study.gaps('best found').")
    return gaps


def blocks_of(gaps: pd.DataFrame) -> list[str]:
    """The columns that say which runs of different methods belong together."""
    return ["instance", *(key for key in PROBLEM if key in gaps and gaps[key].nunique(dropna=False) > 1)]
