"""The Gantt chart."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array

from flowgap.core.answers.critical import critical_rows
from flowgap.core.answers.result import Result
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Array
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import UNDATED
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, machine_labels, machine_names
from flowgap.core.words import printable
from flowgap.plots import style
from flowgap.plots.time_axis import date_marks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BAR_HEIGHT = 0.8
_LABEL_POINTS = 7
_LIGHT = (0, 1, 2, 4, 6, 7, 8, 10, 11)  # of Set3, with none that is close to the dark of a late job
_LATE = ("#b34700", "#803300")


def plot_gantt(schedule: Schedule | Result, ax: "Axes | None" = None, *, critical: bool = True) -> "Axes":
    """Draw a row a machine and a colour a job, with setups hatched and late jobs dark, on `ax` or a new figure.

    A line under the bars follows a critical path, unless `critical` is false.
    Given a whole result, it also marks the lower bound on a makespan and puts the figures in the title.
    """
    result, schedule = (schedule, schedule.schedule) if isinstance(schedule, Result) else (None, schedule)
    if not isinstance(schedule, Schedule):
        raise InputError(f"plot_gantt draws a Schedule or a Result, not a {type(schedule).__name__}.")
    timetable, ax, text = timetable_of(schedule), style.axes(ax, figure_size(schedule.instance)), style.plain_text()
    _draw_operations(ax, timetable, text)
    if critical:
        _draw_critical_path(ax, timetable)
    names = machine_labels(schedule.instance)
    if _draw_due_dates(ax, timetable, len(names)):
        names.append("due dates")
    if schedule.instance.calendar:
        ax.set_xticks(*date_marks(schedule.instance, ax.get_xlim()[1], 14))
    ax.set_yticks(range(len(names)), [printable(name, 40) for name in names], **text)
    ax.set(
        ylim=(len(names) - 0.4, -0.6),
        xlabel="working time" if schedule.instance.calendar else schedule.instance.unit or "time",
    )
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    title = printable(schedule.instance.name, 60)
    if result:
        title += f": {result.objective} {result.value}, bound {result.bound}, gap {result.gap:.2%}"
        if result.objective == "makespan":
            ax.axvline(result.bound, color="0.15", linestyle="--", linewidth=1, label="lower bound")
    ax.set_title(title, loc="left", pad=20, **text)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, fontsize="small", frameon=False, borderaxespad=0)
    return ax


def figure_size(instance: Instance) -> tuple[float, float]:
    """Inches that give each machine a legible row."""
    return 13, min(1.8 + 0.3 * len(machine_names(instance)), 100)


def _draw_operations(ax: "Axes", timetable: Timetable, text: dict[str, Any]) -> None:
    rows, tick = timetable.operations, timetable.ticks.tick
    setup, start, end = (from_units(column, tick) for column in (rows.setup, rows.start, rows.end))
    # Colours go round in the order of the sequence, so that neighbours always differ.
    turn, late = np.argsort(timetable.order)[rows.job], (timetable.completions > timetable.ticks.due)[rows.job]
    colours = np.where(
        late[:, None], to_rgba_array(_LATE)[turn % 2], colormaps["Set3"](np.take(_LIGHT, turn, mode="wrap"))
    )
    if late.any():
        ax.fill([], [], color=_LATE[0], label="late job")
    outline = min(0.5, 25 / len(timetable.order))
    ax.add_collection(PolyCollection(_bars(start, end, rows.machine), facecolors=colours, ec="0.3", lw=outline))
    if (has := setup > 0).any():
        bars = _bars((start - setup)[has], start[has], rows.machine[has])
        ax.add_collection(PolyCollection(bars, fc="white", ec="0.5", lw=outline, hatch="/////", label="setup"))
    horizon = 1.01 * float(end.max(initial=0)) or 1
    ax.set_xlim(0, horizon)

    names = [printable(name, 24) for name in timetable.instance.job_names]
    points = (end - start) / horizon * ax.bbox.width * 72 / ax.figure.dpi
    needed = 0.62 * _LABEL_POINTS * np.array([len(name) for name in names])
    for row in np.flatnonzero(points >= needed[rows.job]):
        middle, name = (start[row] + end[row]) / 2, names[rows.job[row]]
        ax.text(
            middle,
            rows.machine[row],
            name,
            ha="center",
            va="center",
            size=_LABEL_POINTS,
            color="wk"[not late[row]],
            **text,
        )


def _draw_due_dates(ax: "Axes", timetable: Timetable, row: int) -> bool:
    """On a row of their own, if there are any. Those beyond the chart stand at its edge, and point out of it."""
    ticks = timetable.ticks
    late, dated = timetable.completions > ticks.due, ticks.due < UNDATED
    beyond = dated & (ticks.due > ax.get_xlim()[1] / float(ticks.tick))
    for jobs, mark, fill, label in (
        (dated & ~late & ~beyond, "^", "white", "due date"),
        (beyond, ">", "white", "due later"),
        (late, "^", _LATE[0], "missed"),
    ):
        if jobs.any():
            times = from_units(ticks.due[jobs], ticks.tick).clip(*ax.get_xlim())
            ax.plot(times, np.full(len(times), row), mark, color="0.2", mfc=fill, mew=0.6, clip_on=False, label=label)
    return bool(dated.any())


def _draw_critical_path(ax: "Axes", timetable: Timetable) -> None:
    rows = timetable.operations.take(critical_rows(timetable))
    if len(rows.job):
        times = from_units(np.column_stack([rows.start - rows.setup, rows.end]), timetable.ticks.tick)
        ax.plot(times.ravel(), np.repeat(rows.machine + 0.46, 2), color="#08306b", linewidth=1.4, label="critical path")


def _bars(left: Array, right: Array, row: Array) -> Any:
    low, high = row - _BAR_HEIGHT / 2, row + _BAR_HEIGHT / 2
    return np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
