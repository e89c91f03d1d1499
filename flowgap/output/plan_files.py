"""A result in each format."""

import json
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from pathlib import Path

from flowgap.core.answers.result import Result, figures_of
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.answers.timetable import Timetable
from flowgap.core.answers.why.explanation import has_findings
from flowgap.core.data.quantities import MAX_DECIMALS
from flowgap.core.errors import InputError
from flowgap.output import plan_tables
from flowgap.output.workbooks import Sheets, to_ods, to_text, to_xlsx


def _json(result: Result, _: Path) -> bytes:
    """Write the result with one operation on each line, so that a person can edit it and a diff can follow it."""
    figures = json.dumps(figures_of(result) | {"stats": dict(result.stats)}, ensure_ascii=False, indent=1)
    schedule = '{"sequence": [], "operations": []}'
    if result.schedule:
        schedule = timetable_of(result.schedule).to_json(between="\n  ", ascii_only=False)
    why = ""
    if result.why and has_findings(result.why):
        why = f',\n "why": {json.dumps(result.why.to_dict(), ensure_ascii=False)}'
    return f"{figures[:-2]},\n {schedule[1:-1]}{why}}}\n".encode(errors="backslashreplace")


def _csv(_: Result, timetable: Timetable) -> bytes:
    """Write the operations as CSV. A time such as a third of an hour gets 12 decimals, not the usual 6."""

    def exact(cell: object) -> object:
        is_long = isinstance(cell, float) and round(cell, MAX_DECIMALS) != cell
        return Decimal(f"{cell:.12f}") if is_long else cell

    return to_text({"Operations": [list(map(exact, row)) for row in plan_tables.operations(timetable)]})


def _workbook(to_bytes: Callable[[Sheets], bytes], result: Result, _: Timetable) -> bytes:
    return to_bytes(plan_tables.workbook(result))


def _page(result: Result, _: Timetable) -> bytes:
    from flowgap.output.gantt_page import page

    return page(result).encode(errors="backslashreplace")


def _chart(kind: str, result: Result, _: Timetable) -> bytes:
    from flowgap.plots.gantt import figure_size, plot_gantt
    from flowgap.plots.style import picture

    return picture(partial(plot_gantt, result), figure_size(result.instance), kind)


def _of_schedule(write: Callable[[Result, Timetable], bytes], result: Result, path: Path) -> bytes:
    if result.schedule is None:
        raise InputError(
            f"Cannot write {path}: there is no schedule, as the status is {result.status}. "
            "Only a .json file can hold such a result."
        )
    return write(result, timetable_of(result.schedule))


WRITERS: dict[str, Callable[[Result, Path], bytes]] = {
    ".json": _json,
    ".xlsx": partial(_of_schedule, partial(_workbook, to_xlsx)),
    ".ods": partial(_of_schedule, partial(_workbook, to_ods)),
    ".csv": partial(_of_schedule, _csv),
    ".html": partial(_of_schedule, _page),
    ".png": partial(_of_schedule, partial(_chart, "png")),
    ".svg": partial(_of_schedule, partial(_chart, "svg")),
}
