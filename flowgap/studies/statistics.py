"""The papers' statistics, on a tidy table such as `Study.gaps`. statsmodels and SciPy do the sums."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from flowgap.core.errors import InputError, unknown
from flowgap.studies.gaps import blocks_of, comparable

_TESTS = ("wilcoxon", "t", "mann-whitney")


def anova(
    table: pd.DataFrame, factors: str | Sequence[str], *, response: str = "deviation", interactions: int = 2
) -> pd.DataFrame:
    """Find which factors of an experiment affect its results, by an analysis of variance (ANOVA).

    Every factor is treated as a set of categories. The sums of squares are of type II, which in a balanced design
    equals every other type.

    Args:
        table: A DataFrame with a row for each run, such as `study.gaps("best found")`. Rows that lack a factor are left
            out, as are those of a method that does not have that parameter.
        factors: The column or columns to test, such as `["jobs", "d"]`.
        response: The column that holds the result.
        interactions: The most factors in one interaction. 1 tests each factor alone.

    Returns:
        A DataFrame with a row for each factor, each interaction and the residual. Its columns are `sum_of_squares`,
        `df`, `mean_square`, `F` and `p`.

    Raises:
        InputError: A column is missing, the table mixes references, a factor has only one level, some combination of
            levels has no run, or there are too few runs to estimate the error.
    """
    from statsmodels.stats.anova import anova_lm

    factors = _listed(factors)
    with _quietly():
        found = anova_lm(_fit(table, factors, response, interactions), typ=2)
    names = {f"x{i}": factor for i, factor in enumerate(factors)} | {"Residual": "residual"}
    found = found.rename(lambda term: " × ".join(names[part] for part in term.split(":")))
    found = found.rename(columns={"sum_sq": "sum_of_squares", "PR(>F)": "p"}).astype({"df": int})
    found.insert(2, "mean_square", found["sum_of_squares"] / found["df"])
    return pd.DataFrame(found)


def lsd_means(
    table: pd.DataFrame,
    factor: str,
    factors: str | Sequence[str] = (),
    *,
    response: str = "deviation",
    interactions: int = 2,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """The mean result at each level of a factor, with Fisher's least significant difference (LSD) interval.

    An interval is mean ± t · √(MSE / 2n), where MSE is the residual mean square of the ANOVA and n is the count. Two
    levels with equal counts differ significantly exactly when their intervals do not overlap.

    Args:
        table: A DataFrame with a row for each run, such as `study.gaps("best found")`.
        factor: The column whose levels are compared.
        factors: Other columns for the ANOVA. What they explain is taken out of the error.
        response: The column that holds the result.
        interactions: The most factors in one interaction of the ANOVA.
        confidence: The confidence level, between 0 and 1.

    Returns:
        A DataFrame with a row for each level, and the columns `mean`, `count`, `low` and `high`. `plot_means` draws it.

    Raises:
        InputError: `confidence` is out of range, or `anova` would refuse these factors.
    """
    if not 0 < confidence < 1:
        raise InputError(f"The confidence must lie between 0 and 1, not {confidence!r}.")
    factors = list(dict.fromkeys([factor, *_listed(factors)]))
    with _quietly():
        model = _fit(table, factors, response, interactions)
    rows = table.dropna(subset=[response, *factors])
    means = rows.groupby(factor, sort=pd.api.types.is_numeric_dtype(rows[factor]))[response].agg(["mean", "count"])
    half = stats.t.ppf((1 + confidence) / 2, model.df_resid) * np.sqrt(model.mse_resid / (2 * means["count"]))
    return means.assign(low=means["mean"] - half, high=means["mean"] + half)


def compare(
    table: pd.DataFrame,
    test: str = "wilcoxon",
    *,
    by: str = "method",
    against: object = None,
    response: str = "deviation",
    alternative: str = "two-sided",
) -> pd.DataFrame:
    """Test whether methods differ, two at a time, and correct the p-values for their number by Holm's method.

    Args:
        table: A DataFrame with a row for each run, such as `study.gaps("best found")`.
        test: "wilcoxon" and "t" pair the methods by instance, after averaging over seeds. "mann-whitney" takes the
            runs as two independent samples, which suits many seeds on one instance.
        by: The column whose levels are compared.
        against: One level to compare with each of the others. None compares every pair.
        response: The column that holds the result.
        alternative: "two-sided" asks whether the two differ. "less" asks whether the first is lower, which is better,
            and "greater" asks whether it is higher.

    Returns:
        A DataFrame with a row for each pair. Its columns are `first`, `second`, `n`, `difference` (the first mean less
        the second), `statistic`, `p` and the corrected `p_holm`.

    Raises:
        InputError: A column, the test or a level is unknown, the table mixes references, or `by` has only one level.
    """
    from statsmodels.stats.multitest import multipletests

    if test not in _TESTS:
        raise unknown("test", test, _TESTS)
    if alternative not in ("two-sided", "less", "greater"):
        raise unknown("alternative", alternative, ["two-sided", "less", "greater"])
    paired = test != "mann-whitney"
    table = comparable(table, by, response, *["instance"] * paired).dropna(subset=[by, response])
    samples = {
        level: rows.groupby(blocks_of(table), dropna=False)[response].mean() if paired else rows[response]
        for level, rows in table.groupby(by, sort=False)
    }
    if against is not None and against not in samples:
        raise unknown(by, against, map(str, samples))
    if len(samples) < 2:
        raise InputError(f"A comparison needs two levels of {by!r}.")
    pairs: Any = (
        combinations(samples, 2) if against is None else [(against, other) for other in samples if other != against]
    )
    rows = [(a, b, *_test(test, samples[a], samples[b], alternative)) for a, b in pairs]
    found = pd.DataFrame(rows, columns=["first", "second", "n", "difference", "statistic", "p"])
    return found.assign(
        p_holm=np.where(found["p"].isna(), np.nan, multipletests(found["p"].fillna(1), method="holm")[1])
    )


def _test(
    test: str, first: "pd.Series[float]", second: "pd.Series[float]", alternative: Any
) -> tuple[int, float, float, float]:
    if test == "mann-whitney":
        found: Any = stats.mannwhitneyu(first, second, alternative=alternative)
        return len(first) + len(second), first.mean() - second.mean(), found.statistic, found.pvalue
    differences = (first - second).dropna().round(9)  # equal means must tie, however their sums were rounded
    if len(differences) < 2 or not differences.any():
        return len(differences), differences.mean(), np.nan, np.nan if len(differences) < 2 else 1.0
    with _quietly():
        found = (
            stats.ttest_1samp(differences, 0, alternative=alternative)
            if test == "t"
            else stats.wilcoxon(differences, alternative=alternative)
        )
    return len(differences), differences.mean(), found.statistic, found.pvalue


def _fit(table: pd.DataFrame, factors: list[str], response: str, interactions: int) -> Any:
    """The factors are renamed x0, x1, ..., so that no user's text is ever read as a formula."""
    from statsmodels.formula.api import ols

    rows = comparable(table, response, *factors).dropna(subset=[response, *factors])
    data = pd.DataFrame({f"x{i}": pd.Categorical(pd.factorize(rows[factor])[0]) for i, factor in enumerate(factors)})
    for factor, levels in zip(factors, data.nunique(), strict=True):
        if levels < 2:
            raise InputError(f"The factor {factor!r} needs at least two levels.")
    terms = [
        ":".join(term) for order in range(1, max(interactions, 1) + 1) for term in combinations(data.columns, order)
    ]
    model = ols(f"y ~ {' + '.join(terms) or 1}", data.assign(y=rows[response].to_numpy(float))).fit()
    if model.df_model + 1 < len(model.params):
        raise InputError(
            f"The factors {', '.join(factors)} are not crossed: some combinations of levels have no run. Leave "
            "one out, or set interactions=1."
        )
    if model.df_resid < 1:
        raise InputError("No degree of freedom is left for the error. Add seeds, or set interactions=1.")
    return model


def _listed(factors: str | Sequence[str]) -> list[str]:
    return [factors] if isinstance(factors, str) else list(factors)


@contextmanager
def _quietly() -> Iterator[None]:
    """Runs that all reach the optimum have no variance. That gives NaN, and needs no warning as well."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield
