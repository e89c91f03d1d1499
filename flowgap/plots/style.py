"""What the charts share: their axes, colours that the colour-blind can tell apart, and text that stays text."""

import io
import warnings
from collections.abc import Callable, Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from flowgap.core.words import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's palette, less its yellow."""

_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Microsoft YaHei", "PingFang SC")


def axes(ax: "Axes | None", size: tuple[float, float] = (7.5, 4)) -> "Axes":
    """The user's axis, or one on a new pyplot figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=size, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def series(labels: Any) -> dict[Any, dict[str, Any]]:
    """A colour for each label, and once the colours run out, a new kind of line."""
    looks = [{"color": colour, "linestyle": line} for line in ("-", "-.", ":") for colour in COLOURS]
    return dict(zip(labels, cycle(looks), strict=False))


def finish(ax: "Axes", x: str, y: str, legend: Mapping[Any, Any] | None = None) -> "Axes":
    """Label the axes, and set a legend of labels and their artists beside them."""
    text = plain_text()
    ax.set_xlabel(printable(x), **text)
    ax.set_ylabel(printable(y), **text)
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    if legend:
        box = ax.legend(
            legend.values(),
            ["label"] * len(legend),
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize="small",
            ncols=1 + len(legend) // 22,
        )
        for entry, label in zip(box.get_texts(), legend, strict=True):
            entry.set(text=printable(str(label), 48), **text)
    return ax


def plain_text() -> dict[str, Any]:
    """Options under which a name is never read as a formula, and has glyphs if any installed font does."""
    installed = set(font_manager.get_font_names())
    fonts = ["sans-serif", *(font for font in _FALLBACK_FONTS if font in installed)]
    return {"parse_math": False, "usetex": False, "family": fonts}


def picture(draw: Callable[["Axes"], object], size: tuple[float, float], kind: str) -> bytes:
    """A chart as a file's content. It is drawn without pyplot, and so leaves no figure behind."""
    figure, content = Figure(figsize=size, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        draw(figure.subplots())
        figure.savefig(content, format=kind, dpi=130)
    return content.getvalue()


def log_seconds(ax: "Axes") -> None:
    """Make the x axis logarithmic, with plain marks at 1, 2 and 5 times a power of ten. The default marks overlap."""
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
