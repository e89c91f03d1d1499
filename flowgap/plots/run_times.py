"""Run-time distributions."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flowgap.plots import style
from flowgap.studies.gaps import comparable, describe

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_run_times(traces: pd.DataFrame, ax: "Axes | None" = None, *, target: float = 1.0) -> "Axes":
    """Draw the share of each method's runs that have reached a target quality by each time.

    Args:
        traces: The table from `Study.traces`.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        target: The deviation that a run must reach. It is in the table's unit, which is % above the reference,
            or the objective's own unit where that can be 0.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The table is empty, lacks a column, or mixes deviations from several references.
    """
    traces = comparable(traces, "run", "method", "seconds", "deviation")
    ax, legend, end = style.axes(ax), {}, 1.1 * max(traces["seconds"].max(), 1e-3)
    begin = max(traces["seconds"].min() * 0.9, end / 10_000)
    for method, look in style.series(traces["method"].unique()).items():
        rows = traces[traces["method"] == method]
        times = np.sort(rows[rows["deviation"] <= target + 1e-9].groupby("run")["seconds"].min().clip(lower=begin))
        shares = np.arange(len(times) + 1) / rows["run"].nunique()
        (legend[method],) = ax.step([begin, *times, end], [*shares, shares[-1]], where="post", **look)
    ax.set_ylim(-0.02, 1.02)
    style.log_seconds(ax)
    return style.finish(ax, "seconds", f"share of runs at most {target:g} {describe(traces)}", legend)
