"""A result's explanation as tables for a workbook, and as sentences for the terminal and the page."""

from collections import Counter
from itertools import groupby

from flowgap.core.answers.result import Result
from flowgap.core.answers.why.bottleneck import Bottleneck
from flowgap.core.answers.why.explanation import ESTIMATE, Explanation, has_findings
from flowgap.core.answers.why.late_jobs import in_words
from flowgap.core.answers.why.waits import CAUSES
from flowgap.core.data.quantities import Number
from flowgap.core.problem.instance import Instance, machine_labels, machine_names
from flowgap.core.words import counted
from flowgap.output.plan_figures import Rows, in_unit

_MOST_CAUSES, _MOST_STRETCHES = 3, 3


def sheets(result: Result) -> dict[str, Rows]:
    """Return the sheets "Why late" and "Bottleneck", as far as the explanation has something to say."""
    why, instance = result.why, result.instance
    if not why or not has_findings(why):
        return {}
    tables = {"Why late": _waits(instance, why)} if why.late_jobs else {}
    if why.bottleneck:
        return tables | {"Bottleneck": _periods(instance, why.bottleneck)}
    return tables | {"Bottleneck": [["There is no estimate of the bottleneck."], [why.no_estimate]]}


def summary_rows(result: Result) -> list[tuple[str, str]]:
    """Return the explanation for the terminal, as pairs of a label and a sentence."""
    why, instance = result.why, result.instance
    if not why or not why.late_jobs:
        return [("bottleneck", of_bottleneck(why.bottleneck))] if why and why.bottleneck else []
    neck = of_bottleneck(why.bottleneck) if why.bottleneck else f"no estimate. {why.no_estimate}"
    return [("why late", of_late_jobs(instance, why)), ("bottleneck", neck)]


def of_late_jobs(instance: Instance, why: Explanation) -> str:
    """How many would be late alone, and what the late jobs wait for the longest, all taken together."""
    alone, totals = sum(job.late_alone > 0 for job in why.late_jobs), Counter[tuple[str, str]]()
    for job in why.late_jobs:
        totals.update({(wait.cause, wait.stage): wait.length for wait in job.waits if wait.cause != "release"})
    longest = [
        f"{CAUSES[cause]} at {stage} ({lasting(instance, length)})"
        for (cause, stage), length in totals.most_common(_MOST_CAUSES)
    ]
    waits = f" Together, the late jobs wait longest for {'; '.join(longest)}." if longest else ""
    if not alone:
        return f"Each late job would be on time if it were alone in the shop.{waits}"
    return f"{alone} of {counted(len(why.late_jobs), 'late job')} would be late even alone in the shop.{waits}"


def of_bottleneck(bottleneck: Bottleneck) -> str:
    """Name the bottleneck's stage and machine, and the first few periods in which another stage takes its place."""
    others = []
    for stage, group in groupby(bottleneck.periods, key=lambda period: period.stage):
        if stage not in (None, bottleneck.stage):
            first, *rest = group
            others.append(f"{stage} ({first.label}{f' and the next {len(rest)}' * bool(rest)})")
    at_times = f" At times it is {', '.join(others[:_MOST_STRETCHES])}{', ...' * (len(others) > _MOST_STRETCHES)}"
    machine = f", machine {bottleneck.machine}" * (bottleneck.machine != bottleneck.stage)
    return f"{bottleneck.stage}{machine} ({ESTIMATE}).{(at_times.removesuffix('.') + '.') * bool(others)}"


def lasting(instance: Instance, length: Number) -> str:
    """A length of time, rounded for reading, with its unit."""
    return f"{round(length, 2) or length:.12g} {instance.unit or ''}".strip()


def _waits(instance: Instance, why: Explanation) -> Rows:
    """A row for each wait, and one for a job that has none."""
    late_by, alone, length = (in_unit(instance, title) for title in ("late by", "late alone", "wait"))
    table: Rows = [["job", late_by, alone, "stage", "machine", length, "cause", "waits for"]]
    for job in why.late_jobs:
        waits: Rows = [[wait.stage, wait.machine, wait.length, wait.cause, in_words(wait)] for wait in job.waits]
        table += ([job.job, job.late_by, job.late_alone, *wait] for wait in waits or [[None] * 5])
    return table


def _periods(instance: Instance, bottleneck: Bottleneck) -> Rows:
    periods = bottleneck.periods
    totals = [round(sum(period.worth[m] for period in periods), 2) for m in range(len(machine_names(instance)))]
    return [
        ["period", f"bottleneck ({ESTIMATE})", "machine", *(f"worth of {name}" for name in machine_labels(instance))],
        ["whole plan", bottleneck.stage, bottleneck.machine, *totals],
        *([period.label, period.stage, period.machine, *period.worth] for period in periods),
    ]
