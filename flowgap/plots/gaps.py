"""Gaps by size."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from flowgap.plots import style
from flowgap.studies.gaps import comparable, describe

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_gaps(gaps: pd.DataFrame, ax: "Axes | None" = None, *, by: str = "size") -> "Axes":
    """Draw each method's mean deviation in each group of instances, with a line from its least to its greatest.

    Args:
        gaps: The table from `Study.gaps`, for one reference such as "best found".
        ax: The matplotlib axes to draw on. By default a new figure is made.
        by: The column whose values form the groups. The default, "size", groups by jobs × stages.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The table is empty, lacks a column, or mixes deviations from several references.
    """
    gaps = comparable(gaps, by, "method", "deviation")
    order = ["jobs", "stages"] if by == "size" and "jobs" in gaps else [by]
    levels, looks = gaps.sort_values(order)[by].unique(), style.series(gaps["method"].unique())
    ax, legend, summary = style.axes(ax), {}, gaps.groupby(["method", by])["deviation"].agg(["mean", "min", "max"])
    for i, (method, look) in enumerate(looks.items()):
        rows = summary.loc[method].reindex(levels)
        places = np.arange(len(levels)) + 0.6 * ((i + 0.5) / len(looks) - 0.5)
        ax.vlines(places, rows["min"], rows["max"], color=look["color"], alpha=0.4, linewidth=2)
        (legend[method],) = ax.plot(
            places, rows["mean"], "osD"[i // len(style.COLOURS) % 3], color=look["color"], markersize=5
        )
    ax.set_xticks(range(len(levels)), map(str, levels), rotation=60 * (len(levels) > 8), **style.plain_text())
    ax.set_xlim(-0.5, len(levels) - 0.5)
    return style.finish(ax, "jobs × stages" if by == "size" else by, describe(gaps), legend)
