"""A result in each format."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from flowgap.core.answers.result import Result, figures_of
from flowgap.core.answers.schedule import timetable_of
from flowgap.output import plan_tables
from flowgap.output.workbooks import to_ods, to_text, to_xlsx


def _json(result: Result, _: Path) -> bytes:
    """With an operation a line, which a person can edit and a diff can follow."""
    figures = json.dumps(figures_of(result) | {"stats": dict(result.stats)}, ensure_ascii=False, indent=1)
    schedule = timetable_of(result.schedule).to_json(between="\n  ", ascii_only=False)
    return f"{figures[:-2]},\n {schedule[1:]}\n".encode(errors="backslashreplace")


def _page(result: Result, _: Path) -> bytes:
    from flowgap.output.gantt_page import page

    return page(result).encode(errors="backslashreplace")


def _chart(kind: str, result: Result, _: Path) -> bytes:
    from flowgap.plots.gantt import figure_size, plot_gantt
    from flowgap.plots.style import picture

    return picture(partial(plot_gantt, result), figure_size(result.instance), kind)


WRITERS: dict[str, Callable[[Result, Path], bytes]] = {
    ".json": _json,
    ".xlsx": lambda result, _: to_xlsx(plan_tables.workbook(result)),
    ".ods": lambda result, _: to_ods(plan_tables.workbook(result)),
    ".csv": lambda result, _: to_text({"Operations": plan_tables.operations(timetable_of(result.schedule))}),
    ".html": _page,
    ".png": partial(_chart, "png"),
    ".svg": partial(_chart, "svg"),
}
