"""The bars of the Gantt chart: what each machine does, and when it is down."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array

from flowgap.core.answers.spans import Picture, Spans
from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Array
from flowgap.core.data.quantities import from_units
from flowgap.core.words import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LATE = ("#b34700", "#803300")
LABEL_POINTS = 7
_LIGHT = (0, 1, 2, 4, 6, 7, 8, 10, 11)  # of Set3, with none that is close to the dark of a late job
_GREY = 8  # no job has it in a shop with down periods
_DOWN, _AHEAD, _BLOCKING = "0.86", "#0072b2", "#c0182b"
_FULL, _HELD, _PAUSED = 0.8, 0.45, 0.16  # heights, of a row's


def draw_bars(ax: "Axes", timetable: Timetable, text: dict[str, Any]) -> None:
    """Draw the bars and their job names. The legend names only the kinds of bar that the plan has."""
    picture, tick, jobs = Picture.of(timetable), timetable.ticks.tick, timetable.operations.job
    late, colours = (timetable.completions > timetable.ticks.due)[jobs], _colours(timetable)[jobs]
    outline = min(0.5, 25 / len(timetable.order))

    def draw(spans: Spans, height: float, **look: Any) -> None:
        if spans.exist:
            left, right = from_units(spans.begin, tick), from_units(spans.end, tick)
            low, high = spans.machine - height / 2, spans.machine + height / 2
            corners: Any = np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
            ax.add_collection(PolyCollection(corners, lw=outline, **look))

    if late.any():
        ax.fill([], [], color=LATE[0], label="late job")
    setups, is_ahead = picture.setups, picture.ahead[picture.setups.row]
    draw(picture.processing, _FULL, facecolors=colours[picture.processing.row], ec="0.3")
    draw(setups.take(~is_ahead), _FULL, fc="white", ec="0.5", hatch="/////", label="setup")
    draw(setups.take(is_ahead), _FULL, fc="white", ec=_AHEAD, hatch="\\" * 5, label="setup ahead")
    draw(picture.blocking, _HELD, fc="white", ec=_BLOCKING, hatch="xxxxx", label="blocked")
    draw(picture.down, 1, fc=_DOWN, ec="none", zorder=0.5, label="down")
    draw(picture.pauses, _PAUSED, facecolors=colours[picture.pauses.row], ec="0.3")
    draw(picture.setup_pauses, _PAUSED, fc="white", ec="0.3")
    if picture.pauses.exist or picture.setup_pauses.exist:
        ax.plot([], [], color="0.55", linewidth=2.5, solid_capstyle="butt", label="paused")
    if picture.omits_down:
        ax.plot([], [], " ", label="too many down periods to draw")
    ax.set_xlim(0, 1.01 * float(int(timetable.operations.end.max(initial=0)) * tick) or 1)
    _write_names(ax, timetable, picture.processing, late, text)


def points_in_a_unit(ax: "Axes") -> float:
    """How wide one unit of time is drawn."""
    return float(ax.bbox.width * 72 / ax.figure.dpi / ax.get_xlim()[1])


def labels_of(timetable: Timetable) -> tuple[list[str], Array]:
    """[job] Its name as a chart shows it, and the points that this needs."""
    names = [printable(name, 24) for name in timetable.instance.job_names]
    return names, 0.62 * LABEL_POINTS * np.array([len(name) for name in names])


def _colours(timetable: Timetable) -> Array:
    """[job] Its colour. The colours repeat along the sequence, so that neighbours always differ."""
    turn, late = np.argsort(timetable.order), timetable.completions > timetable.ticks.due
    shades = [shade for shade in _LIGHT if shade != _GREY or not any(timetable.ticks.downtime)]
    light = colormaps["Set3"](np.take(shades, turn, mode="wrap"))
    return np.where(late[:, None], to_rgba_array(LATE)[turn % 2], light)


def _write_names(ax: "Axes", timetable: Timetable, pieces: Spans, late: Array, text: dict[str, Any]) -> None:
    """Write the job's name on each piece of processing that is wide enough."""
    (names, needed), jobs = labels_of(timetable), timetable.operations.job[pieces.row]
    begin, end = (from_units(times, timetable.ticks.tick) for times in (pieces.begin, pieces.end))
    for i in np.flatnonzero((end - begin) * points_in_a_unit(ax) >= needed[jobs]):
        look: dict[str, Any] = text | {"ha": "center", "va": "center", "size": LABEL_POINTS}
        ax.text((begin[i] + end[i]) / 2, pieces.machine[i], names[jobs[i]], color="wk"[not late[pieces.row[i]]], **look)
