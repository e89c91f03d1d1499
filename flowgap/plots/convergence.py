"""Value and bound over time."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from flowgap.core.answers.result import Result, schedule_in
from flowgap.plots import style
from flowgap.studies.gaps import comparable, describe

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_convergence(source: Result | pd.DataFrame, ax: "Axes | None" = None) -> "Axes":
    """Draw how the value falls and the lower bound rises during a run, on a logarithmic time axis.

    Args:
        source: A `Result`, or the table from `Study.traces`. For a table, each method's mean deviation is drawn. A
            mean begins once all of the method's runs have a figure, and a run that has ended keeps its last one.
        ax: The matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The result has no schedule, or the table is empty, lacks a column or mixes references.
    """
    if isinstance(source, Result):
        schedule_in(source)
        points = [*source.trace, (source.seconds, source.value, source.bound)]
        traces = pd.DataFrame(points, columns=["seconds", "value", "bound"], dtype=float).assign(
            run=0, method=source.method
        )
        columns, label = ("value", "bound"), source.objective
    else:
        traces = comparable(source, "run", "method", "seconds", "deviation", "bound_deviation")
        columns, label = ("deviation", "bound_deviation"), describe(traces)
    unproved = (traces["bound"] == 0) & (traces.groupby("run")["bound"].transform("max") > 0)
    traces = traces.assign(**{columns[1]: traces[columns[1]].mask(unproved)})
    ax, legend, end = style.axes(ax), {}, max(traces["seconds"].max(), 1e-3)
    times = np.geomspace(max(traces["seconds"].min(), end / 3000), end * 1.1, 300)
    for method, look in style.series(traces["method"].unique()).items():
        rows = traces[traces["method"] == method]
        (legend[method],) = ax.step(times, _mean(rows, columns[0], times), where="post", **look)
        ax.step(times, _mean(rows, columns[1], times), where="post", color=look["color"], linestyle="--", linewidth=1)
    style.log_seconds(ax)
    return style.finish(
        ax, "seconds", label, legend | {"lower bound": Line2D([], [], color="0.3", linestyle="--", linewidth=1)}
    )


def _mean(rows: pd.DataFrame, column: str, times: np.ndarray) -> np.ndarray:
    seconds, figures = rows["seconds"].to_numpy(), rows[column].to_numpy()
    curves = [
        np.append(figures[run], np.nan)[np.searchsorted(seconds[run], times, side="right") - 1]
        for run in rows.reset_index().groupby("run").indices.values()
    ]
    return np.asarray(np.mean(curves, axis=0))
