"""The means plot of an ANOVA."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from flowgap.core.words import printable
from flowgap.plots import style
from flowgap.studies.gaps import comparable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_means(means: pd.DataFrame, ax: "Axes | None" = None, *, label: str = "mean deviation") -> "Axes":
    """Draw the mean of each level of a factor with its interval. Levels whose intervals are apart differ significantly.

    Args:
        means: The table from `lsd_means`, with the columns mean, low and high.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        label: The title of the vertical axis.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The table is empty or lacks one of those columns.
    """
    means, ax = comparable(means, "mean", "low", "high"), style.axes(ax, (5.5, 3.6))
    levels = [f"{level:g}" if isinstance(level, float) else printable(str(level), 32) for level in means.index]
    ax.errorbar(
        range(len(means)), means["mean"], (means["high"] - means["low"]) / 2, fmt="o", color=style.COLOURS[0], capsize=4
    )
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right"} if sum(map(len, levels)) > 45 else {}
    ax.set_xticks(range(len(means)), levels, **slanted, **style.plain_text())
    ax.set_xlim(-0.5, len(means) - 0.5)
    return style.finish(ax, str(means.index.name), label)
