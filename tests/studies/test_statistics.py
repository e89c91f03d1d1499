"""Each statistic against a published answer or one that is worked by hand here."""

import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import flowgap


def runs(**samples):
    rows = [(method, i, value) for method, values in samples.items() for i, value in enumerate(values)]
    return pd.DataFrame(rows, columns=["method", "instance", "deviation"])


def test_anova_of_two_factors_by_hand():
    """Cell means 2, 4, 6, 12 and a grand mean of 6; each run is 1 off its cell's mean.

    A: 8 · 3² = 72. B: 8 · 2² = 32. A × B: 8 · 1² = 8. Residual: 8 on 4 degrees. F(1, 4) is t², and for 4 degrees
    P(|t| > x) = 1 − s (3 − s²) / 2 with s = x / √(4 + x²).
    """
    table = pd.DataFrame({"a b": list("xxxxyyyy"), "C(": [1, 1, 2, 2] * 2, "deviation": [1, 3, 3, 5, 5, 7, 11, 13]})
    found = flowgap.anova(table, ["a b", "C("])
    assert found.index.tolist() == ["a b", "C(", "a b × C(", "residual"]
    assert found["sum_of_squares"].tolist() == approx([72, 32, 8, 8])
    assert found["df"].tolist() == [1, 1, 1, 4]
    assert found["F"][:3].tolist() == approx([36, 16, 4])
    assert found["p"][:3].tolist() == approx([1 - s * (3 - s * s) / 2 for s in (6 / 40**0.5, 4 / 20**0.5, 2 / 8**0.5)])


def test_lsd_intervals_by_hand():
    """Each sample has variance 1, so MSE = 1 on 6 degrees, where tables give t = 2.447. LSD = t √(2 / 3) = 1.998."""
    means = flowgap.lsd_means(runs(a=[1, 2, 3], b=[2, 3, 4], c=[6, 7, 8]), "method")
    assert means["mean"].tolist() == [2, 3, 7]
    assert (means["high"] - means["low"]).tolist() == approx([1.998] * 3, abs=1e-3)


def test_paired_t_on_students_sleep_data():
    """The ten patients of Student (1908). The textbook answer is t = 4.06 on 9 degrees, p = 0.0028."""
    first = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
    second = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]
    found = flowgap.compare(runs(a=first, b=second).sample(frac=1, random_state=0), "t", against="a").iloc[0]
    assert (found["n"], found["difference"]) == (10, approx(-1.58))
    assert (found["statistic"], found["p"]) == (approx(-4.06, abs=0.005), approx(0.0028, abs=5e-5))


def test_wilcoxon_by_counting():
    """Only rank 2 of six is positive. Three of the 64 sign patterns, {}, {1} and {2}, have a sum that low."""
    found = flowgap.compare(runs(a=[0, 2, 0, 0, 0, 0], b=[1, 0, 3, 4, 5, 6]), "wilcoxon", alternative="less").iloc[0]
    assert (found["statistic"], found["p"]) == (2, approx(3 / 64))


def test_mann_whitney_and_holm_by_counting():
    """Of the 70 ways to share out eight ranks, 1 gives U = 0 and 2 give U ≤ 1. Holm multiplies by 3, 2 and 1."""
    table = runs(a=[1, 2, 3, 5], b=[4, 6, 9, 12], c=[7, 8, 10, 11])
    found = flowgap.compare(table, "mann-whitney")
    assert found["statistic"].tolist() == [1, 0, 6]
    assert found["p"][:2].tolist() == approx([4 / 70, 2 / 70])
    assert found["p_holm"].tolist() == approx([8 / 70, 6 / 70, found["p"][2]])


def test_seeds_are_averaged_and_equal_methods_do_not_differ():
    table = pd.concat([runs(a=[1, 2, 3], b=[2, 3, 4]), runs(a=[3, 4, 5], b=[2, 3, 4])])
    assert flowgap.compare(table).loc[0, ["n", "difference", "p"]].tolist() == [3, 0, 1]


def test_designs_that_cannot_be_analysed_are_refused():
    table = runs(a=[1, 2, 3], b=[2, 3, 5])
    with pytest.raises(flowgap.InputError, match="No degree of freedom"):
        flowgap.anova(table, ["method", "instance"])
    with pytest.raises(flowgap.InputError, match="not crossed"):
        flowgap.anova(table.assign(twin=table["method"]), ["method", "twin"])
    with pytest.raises(flowgap.InputError, match="mixes references"):
        flowgap.compare(table.assign(reference=list("xyxyxy")))
