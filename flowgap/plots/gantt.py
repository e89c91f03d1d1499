"""The Gantt chart."""

from typing import TYPE_CHECKING, Any

import numpy as np

from flowgap.core.answers.critical import critical_rows
from flowgap.core.answers.readable import readable, readable_bound
from flowgap.core.answers.result import Result, schedule_in
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.answers.spans import why_unused
from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.clocks import ELAPSED
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import UNDATED
from flowgap.core.errors import InputError
from flowgap.core.problem.instance import Instance, clock_of, machine_labels, machine_names
from flowgap.core.words import printable
from flowgap.models.answer import ModelResult, solved_schedule
from flowgap.plots import style
from flowgap.plots.bars import LABEL_POINTS, draw_bars, labels_of, points_in_a_unit
from flowgap.plots.time_axis import date_marks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MISSED = "#c0182b"


def plot_gantt(schedule: Schedule | Result | ModelResult, ax: "Axes | None" = None, *, critical: bool = True) -> "Axes":
    """Draw a Gantt chart, with a row for each machine and a colour for each job.

    Setups are hatched, late jobs are dark, and down periods are grey. Work that pauses is a thin bar during the pause.
    The legend explains the other marks, such as due dates, deadlines and the time in which a job blocks its machine.

    Args:
        schedule: A `Schedule` or a `Result`. With a result, the title shows the value, the bound and the gap, and
            a dashed line marks the bound if the objective is the makespan. Of a `ModelResult`, only the schedule is
            drawn.
        ax: The matplotlib axes to draw on. By default a new figure is made.
        critical: Whether to draw a line under the bars of a critical path.

    Returns:
        The axes that were drawn on.

    Raises:
        InputError: The first argument is none of these, or the result has no schedule.

    Example:
        >>> import flowgap
        >>> shop = flowgap.Instance.from_times([[3, 4], [5, 2]])
        >>> ax = flowgap.plot_gantt(flowgap.check(shop, sequence="J1 J2").schedule)
        >>> [label.get_text() for label in ax.get_yticklabels()]
        ['M1', 'M2']
    """
    schedule = solved_schedule(schedule) if isinstance(schedule, ModelResult) else schedule
    result, schedule = (schedule, schedule_in(schedule)) if isinstance(schedule, Result) else (None, schedule)
    if not isinstance(schedule, Schedule):
        raise InputError(f"plot_gantt draws a Schedule or a Result, not a {type(schedule).__name__}.")
    timetable, ax, text = timetable_of(schedule), style.axes(ax, figure_size(schedule.instance)), style.plain_text()
    draw_bars(ax, timetable, text)
    for machine, reason in why_unused(timetable).items():
        ax.text(0.01, machine, reason, transform=ax.get_yaxis_transform(), va="center", size="small", style="italic")
    if critical:
        _draw_critical_path(ax, timetable)
    names = machine_labels(schedule.instance)
    if _draw_due_dates(ax, timetable, len(names)):
        names.append("due dates")
    if _draw_deadlines(ax, timetable, len(names), text):
        names.append("deadlines")
    if schedule.instance.calendar:
        ax.set_xticks(*date_marks(schedule.instance, ax.get_xlim()[1], 14))
    ax.set_yticks(range(len(names)), [printable(name, 40) for name in names], **text)
    ax.set(ylim=(len(names) - 0.4, -0.6), xlabel=_time_label(schedule.instance))
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    title = printable(schedule.instance.name, 60)
    if result and result.value is not None:
        value, bound = readable(result.value), readable_bound(result.bound, result.value)
        title += f": {result.objective} {value}, bound {bound}, gap {result.gap:.2%}"
        title += f", {len(result.set_aside)} set aside" * bool(result.set_aside)
        if result.objective == "makespan":
            ax.axvline(result.bound, color="0.15", linestyle="--", linewidth=1, label="lower bound")
    entries = len(ax.get_legend_handles_labels()[0])
    is_crowded = entries > 7  # then the legend is one row if that fits, and else the title makes way
    columns = entries if is_crowded and ax.bbox.width / ax.figure.dpi > 0.9 * entries else 6
    ax.set_title(title, loc="left", pad=20 + 13 * ((entries - 1) // columns) * is_crowded, **text)
    if entries:
        look: dict[str, Any] = {"fontsize": "small", "frameon": False, "borderaxespad": 0}
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, **look)
    return ax


def figure_size(instance: Instance) -> tuple[float, float]:
    """Inches that give each machine a legible row."""
    return 13, min(1.8 + 0.3 * len(machine_names(instance)), 100)


def _time_label(instance: Instance) -> str:
    if instance.calendar:
        return "elapsed time" if clock_of(instance) == ELAPSED else "working time"
    return instance.unit or "time"


def _draw_due_dates(ax: "Axes", timetable: Timetable, row: int) -> bool:
    """Mark the due dates on a row of their own, and return whether there are any.

    Those beyond the chart stand at its edge, and point out of it.
    """
    ticks = timetable.ticks
    late, dated = timetable.completions > ticks.due, ticks.due < UNDATED
    beyond = dated & (ticks.due > ax.get_xlim()[1] / float(ticks.tick))
    met: dict[str, Any] = {"color": "0.2", "mfc": "white", "markersize": 5}
    for jobs, mark, look, label in (
        (dated & ~late & ~beyond, "^", met, "due date"),
        (beyond, ">", met, "due later"),
        (late, "^", {"color": "white", "mfc": _MISSED, "markersize": 10}, "missed"),
    ):
        if jobs.any():
            times = from_units(ticks.due[jobs], ticks.tick).clip(*ax.get_xlim())
            ax.plot(times, np.full(len(times), row), mark, mew=0.6, clip_on=False, label=label, **look)
    return bool(dated.any())


def _draw_deadlines(ax: "Axes", timetable: Timetable, row: int, text: dict[str, Any]) -> bool:
    """Mark the deadlines like the due dates, with the job's name where it fits. Return whether there are any."""
    ticks, edge = timetable.ticks, ax.get_xlim()[1]
    jobs = np.flatnonzero(ticks.deadline < UNDATED)
    jobs = jobs[np.argsort(ticks.deadline[jobs], kind="stable")]
    times = from_units(ticks.deadline[jobs], ticks.tick)
    for chosen, mark, label in ((times <= edge, "d", "deadline"), (times > edge, ">", "deadline later")):
        if chosen.any():
            places = times[chosen].clip(0, edge)
            ax.plot(places, np.full(len(places), row), mark, color="0.1", markersize=5, clip_on=False, label=label)
    (names, needed), times = labels_of(timetable), times.clip(0, edge)
    is_alone = np.diff(times, append=np.inf) > 0
    has_room = np.diff(times, prepend=0) * points_in_a_unit(ax) >= needed[jobs] + 16
    look: dict[str, Any] = text | {"ha": "right", "va": "center", "size": LABEL_POINTS}
    for job, time in zip(jobs[is_alone & has_room], times[is_alone & has_room], strict=True):
        ax.annotate(names[job], (time, row), (-6, 0), textcoords="offset points", **look)
    return bool(len(jobs))


def _draw_critical_path(ax: "Axes", timetable: Timetable) -> None:
    rows = timetable.operations.take(critical_rows(timetable))
    if len(rows.job):
        # The line skips a setup that ran ahead. It leaves an operation early if the next job on the path was only
        # waiting for this one to be taken out of a buffer.
        begins, ends, is_same_job = rows.setup_start.copy(), rows.end.copy(), rows.job[1:] == rows.job[:-1]
        is_onward = is_same_job & (rows.machine[1:] > rows.machine[:-1])
        begins[1:] = np.where(is_onward & (begins[1:] < ends[:-1]), rows.start[1:], begins[1:])
        ends[:-1] = np.where(is_same_job, ends[:-1], begins[1:].clip(begins[:-1], ends[:-1]))
        times = from_units(np.column_stack([begins, ends]), timetable.ticks.tick)
        ax.plot(times.ravel(), np.repeat(rows.machine + 0.46, 2), color="#08306b", linewidth=1.4, label="critical path")
