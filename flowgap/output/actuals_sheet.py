"""The sheet of a saved plan that a planner fills in, and hands back as `--actuals`."""

from datetime import datetime

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.instances.plans.actuals_table import COLUMNS, PLANNED
from flowgap.output.plan_figures import Rows

_ADVICE = (
    "Fill in only what did not go as planned: the start, and the end or, while it runs, what is remaining.",
    "If it ran on another machine, change the machine. If it should have begun and has not, write: not started",
    "Then give this file to flowgap solve as --actuals, with --from and --now.",
)


def actuals(timetable: Timetable) -> Rows:
    """An operation a row, in the order in which they are to start. Nothing that counts as a report is filled in."""
    columns, dates, unit = timetable.columns(), timetable.dates(), timetable.instance.unit
    starts, ends = (dates[f"{key}_time"].tolist() if dates else columns[key] for key in ("start", "end"))
    rows = list(zip(columns["job"], columns["stage"], columns["machine"], starts, ends, strict=True))
    body = [
        [job, stage, machine, None, None, None, machine, start, end]
        for job, stage, machine, start, end in map(
            rows.__getitem__, np.argsort(timetable.operations.start, kind="stable")
        )
    ]
    for row, line in zip(body, _ADVICE, strict=False):
        row.append(line)
    remaining = f"{COLUMNS[-1]}, {unit}" if unit else COLUMNS[-1]
    return [[*COLUMNS[:-1], remaining, *PLANNED, "how to fill this in"], *body]


def summary_of_past(timetable: Timetable) -> Rows:
    """The rows from which a replan's facts are read back."""
    if not (past := timetable.past()):
        return []
    now = datetime.fromisoformat(past["now_time"]) if "now_time" in past else past["now"]
    return [["Now", now], *(["Running", *each.values()] for each in past["running"])]
