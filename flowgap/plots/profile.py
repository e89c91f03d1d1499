"""Performance profiles. Dolan & Moré, Benchmarking optimization software with performance profiles (2002)."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flowgap.plots import style
from flowgap.studies.gaps import blocks_of, comparable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_profile(runs: pd.DataFrame, ax: "Axes | None" = None, *, of: str = "value") -> "Axes":
    """Draw a performance profile: the share of instances on which each method is within a factor τ of the best one.

    A method's runs on one instance are averaged. A method is within no factor if it has no figure for the instance, or
    if the best figure is 0 and its own is not. Instances that have no schedule are left out.

    Args:
        runs: The table `Study.runs`, or that from `Study.gaps`.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        of: The column to compare: "value", or "seconds" for the time that a method needed to prove the optimum.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The table is empty, lacks a column, or mixes deviations from several references.
    """
    runs = comparable(runs, "instance", "method", of, *["status"] * (of == "seconds"))
    if "status" in runs:
        blocks = [runs[key] for key in blocks_of(runs)]
        runs = comparable(runs[~(runs["status"] == "infeasible").groupby(blocks, dropna=False).transform("any")])
    figures = runs[of].where(runs["status"] == "optimal", np.inf) if of == "seconds" else runs[of]
    means = figures.groupby([runs[key] for key in (*blocks_of(runs), "method")], dropna=False).mean().unstack("method")
    means, best = means.dropna(axis="columns", how="all"), means.min(axis="columns")
    ratios = means.div(best, axis="index").mask(means == 0, 1.0).replace(np.inf, np.nan)
    ax, legend, end = style.axes(ax), {}, 1 + 1.05 * max(np.nanmax(ratios.to_numpy(), initial=1) - 1, 0.001)
    for method, look in style.series(runs["method"].unique()).items():
        if method in ratios:
            steps = np.sort(ratios[method].dropna())
            shares = np.arange(len(steps) + 1) / len(ratios)
            (legend[method],) = ax.step([1, *steps, end], [*shares, shares[-1]], where="post", **look)
    ax.set(xscale="log" if end > 10 else "linear", ylim=(-0.02, 1.02))
    return style.finish(ax, f"τ, the ratio to the best method's {of}", "share of instances within τ", legend)
