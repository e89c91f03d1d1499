"""What the Gantt page says beyond the plan itself: why jobs are late, the bottleneck, and the old plan."""

from datetime import datetime
from typing import Any

import numpy as np

from flowgap.core.answers.comparison import ADDED, DROPPED, MOVED
from flowgap.core.answers.readable import readable
from flowgap.core.answers.result import Result
from flowgap.core.answers.why.bottleneck import Bottleneck
from flowgap.core.answers.why.explanation import Explanation
from flowgap.core.answers.why.late_jobs import LateJob, in_words
from flowgap.core.problem.instance import Instance, machine_labels, machine_names
from flowgap.core.words import counted
from flowgap.output import change_tables, why_tables

MOMENT = "%a %Y-%m-%d %H:%M"
_MOST_CHANGES = 2000


def reasons(instance: Instance, why: Explanation) -> dict[str, dict[str, Any]]:
    """Map each late job's name to how late it would be `alone`, and to its `waits` in words, the longest first."""
    labels = dict(zip(machine_names(instance), machine_labels(instance), strict=True))

    def waits(job: LateJob) -> list[str]:
        return [
            f"{why_tables.lasting(instance, wait.length)} at {labels[wait.stage, wait.machine]} for {in_words(wait)}"
            for wait in sorted(job.waits, key=lambda wait: -wait.length)
        ]

    return {job.job: {"alone": job.late_alone, "waits": waits(job)} for job in why.late_jobs}


def of_explanation(instance: Instance, why: Explanation) -> dict[str, Any]:
    """The template's variables for the late jobs and the bottleneck."""
    neck = why.bottleneck
    return {
        "why_late": why_tables.of_late_jobs(instance, why),
        "bottleneck": why_tables.of_bottleneck(neck) if neck else f"There is no estimate. {why.no_estimate}",
        "heat": neck and _heat(instance, neck),
    }


def of_changes(result: Result) -> dict[str, Any] | None:
    """Sentences and tables about the differences from the old plan, if there is one."""
    if not (comparison := result.comparison):
        return None
    moved, added, dropped = map(comparison.count, (MOVED, ADDED, DROPPED))
    sentences = [f"{counted(moved, 'operation')} moved, {added} added, {dropped} dropped."]
    if comparison.gain is not None and result.from_value is not None:
        gain, before = readable(comparison.gain), readable(result.from_value)
        sentences.append(f"The gain is {gain} on the old plan, whose value is {before}.")
    for label, jobs in (("Now late", comparison.became_late), ("Now on time", comparison.became_on_time)):
        sentences += [f"{label}: {', '.join(jobs)}."] * bool(jobs)
    head, *rows = change_tables.sheets(result)["Changes"]
    if len(rows) > _MOST_CHANGES:
        sentences.append(f"The first {_MOST_CHANGES:,} changes are listed. A saved workbook has them all.")
    terms = [[name, *map(readable, values)] for name, values in comparison.terms.items() if any(values)]
    tables = [(["term", "before", "after"], terms), (head, [list(map(_text, row)) for row in rows[:_MOST_CHANGES]])]
    return {"sentences": sentences, "tables": [table for table in tables if table[1]]}


def _text(cell: object) -> object:
    if isinstance(cell, float):
        return readable(cell)
    return "" if cell is None else f"{cell:{MOMENT}}" if isinstance(cell, datetime) else cell


def _heat(instance: Instance, neck: Bottleneck) -> dict[str, Any]:
    """Build the bottleneck's heat map: each machine's share of all worth, and a cell for each period.

    A cell holds the worth, a shade from 0 to 100, and whether the machine is that period's bottleneck.
    """
    worth = np.array([period.worth for period in neck.periods]).T
    shades, shares = np.round(100 * worth / worth.max()).astype(int), worth.sum(axis=1) / worth.sum()
    machines = []
    for names, share, own, depths in zip(machine_names(instance), shares, worth, shades, strict=True):
        is_dearest = [(period.stage, period.machine) == names for period in neck.periods]
        machines.append((f"{share:.0%}", list(zip(own.tolist(), depths.tolist(), is_dearest, strict=True))))
    return {"periods": [period.label for period in neck.periods], "machines": machines}
