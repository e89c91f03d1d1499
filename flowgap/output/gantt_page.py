"""The Gantt chart as one page that needs no network. The page's script draws it from the data given here."""

from typing import Any

import numpy as np

from flowgap.core.answers.result import Result, named_terms
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.instance import dates_of, machine_labels
from flowgap.core.words import counted
from flowgap.pages import render
from flowgap.plots.time_axis import date_marks


def page(result: Result) -> str:
    instance, timetable = result.instance, timetable_of(result.schedule)
    rows, ticks, ends = timetable.operations, timetable.ticks, timetable.completions
    dated, late = np.flatnonzero(ticks.due < UNDATED), ends > ticks.due

    def numbers(times: Any) -> list[Any]:
        return list(from_units(times, ticks.tick).tolist())

    def texts(times: Any, ending: bool) -> list[Any]:
        if not instance.calendar:
            return numbers(times)
        return [
            f"{moment:%a %Y-%m-%d %H:%M}" for moment in dates_of(instance, times, ticks.tick, ending=ending).tolist()
        ]

    jobs = [
        {"name": job.name, "notes": list(job.notes.items()), "turn": turn, "late": lateness, "complete": complete}
        for job, turn, lateness, complete in zip(
            instance.jobs,
            np.argsort(timetable.order).tolist(),
            numbers((ends - ticks.due) * late),
            texts(ends, True),
            strict=True,
        )
    ]
    for job, due, text in zip(dated.tolist(), numbers(ticks.due[dated]), texts(ticks.due[dated], True), strict=True):
        jobs[job] |= {"due": due, "dueText": text}
    horizon = float(numbers(rows.end.max(initial=0, keepdims=True))[0]) or 1
    data = {
        "jobs": jobs,
        "machines": machine_labels(instance),
        "operations": list(zip(rows.job.tolist(), rows.machine.tolist(), *map(numbers, rows[2:5]), strict=True)),
        "dates": instance.calendar and list(zip(texts(rows.start, False), texts(rows.end, True), strict=True)),
        "marks": instance.calendar
        and [date_marks(instance, horizon, most) for most in (6, 12, 25, 60, 150, 400, 1000, 3000)],
        "horizon": horizon,
        "bound": result.bound if result.objective == "makespan" else None,
        "unit": instance.unit or "",
    }
    gap = "proved optimal" if result.status == "optimal" else f"lower bound {result.bound}, gap {result.gap:.2%}"
    summary = f"{counted(len(jobs), 'job')}, {result.shop} shop. {result.objective.capitalize()} {result.value}, {gap}."
    summary += "".join(f" {term.capitalize()} {result.terms[term]}." for term in named_terms(result))
    summary += f" {counted(int(late.sum()), 'late job')}." * bool(len(dated))
    latest = sorted((job for job in jobs if job["late"]), key=lambda job: job["late"], reverse=True)
    return render("gantt.html", title=instance.name, summary=summary, data=data, late=latest)
