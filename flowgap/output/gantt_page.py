"""The Gantt chart as one page that needs no network. The page's script draws it from the data given here."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from flowgap.core.answers.result import Result, named_terms, schedule_in
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.answers.spans import Picture, Spans
from flowgap.core.answers.timetable import Timetable
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.instance import dates_of, machine_labels
from flowgap.core.words import counted
from flowgap.pages import render
from flowgap.plots.time_axis import date_marks


def page(result: Result) -> str:
    instance, timetable = result.instance, timetable_of(schedule_in(result))
    rows, picture, jobs = timetable.operations, Picture.of(timetable), _jobs(timetable)
    horizon = float(_numbers(timetable, rows.end.max(initial=0, keepdims=True))[0]) or 1
    times = (_numbers(timetable, column) for column in (rows.setup, rows.start, rows.end))
    operations = list(map(list, zip(rows.job.tolist(), rows.machine.tolist(), *times, strict=True)))
    for row, details in _details(timetable, picture).items():
        operations[row].append(details)
    data = {
        "jobs": jobs,
        "machines": machine_labels(instance),
        "operations": operations,
        "down": _down_periods(timetable, picture.down),
        "dates": instance.calendar and _ranges(timetable, rows.start, rows.end),
        "marks": instance.calendar
        and [date_marks(instance, horizon, most) for most in (6, 12, 25, 60, 150, 400, 1000, 3000)],
        "horizon": horizon,
        "bound": result.bound if result.objective == "makespan" else None,
        "unit": instance.unit or "",
    }
    latest = sorted((job for job in jobs if job["late"]), key=lambda job: job["late"], reverse=True)
    gap = "proved optimal" if result.status == "optimal" else f"lower bound {result.bound}, gap {result.gap:.2%}"
    summary = f"{counted(len(jobs), 'job')}, {result.shop} shop. {result.objective.capitalize()} {result.value}, {gap}."
    summary += "".join(f" {term.capitalize()} {result.terms[term]}." for term in named_terms(result))
    summary += f" {counted(len(latest), 'late job')}." * any("due" in job for job in jobs)
    looks = {"keys": _keys(picture, bool(latest)), "clock": result.clock, "omits_down": picture.omits_down}
    looks["set_aside"] = result.set_aside
    return render("gantt.html", title=instance.name, summary=summary, data=data, late=latest, **looks)


def _keys(picture: Picture, has_late_jobs: bool) -> list[str]:
    """The legend's kinds of bar: those that the plan has."""
    is_ahead = picture.ahead[picture.setups.row]
    present = {
        "setup": not is_ahead.all(),
        "setup ahead": is_ahead.any(),
        "blocked": picture.blocking.exist,
        "down": picture.down.exist,
        "paused": picture.pauses.exist or picture.setup_pauses.exist,
        "late job": has_late_jobs,
    }
    return [key for key, is_there in present.items() if is_there]


def _jobs(timetable: Timetable) -> list[dict[str, Any]]:
    ticks, ends = timetable.ticks, timetable.completions
    jobs = [
        {"name": job.name, "notes": list(job.notes.items()), "turn": turn, "late": lateness, "complete": complete}
        | ({"after": job.after} if job.after else {})
        for job, turn, lateness, complete in zip(
            timetable.instance.jobs,
            np.argsort(timetable.order).tolist(),
            _numbers(timetable, (ends - ticks.due).clip(0)),
            _texts(timetable, ends, ending=True),
            strict=True,
        )
    ]
    for key, times in (("due", ticks.due), ("deadline", ticks.deadline)):
        dated = np.flatnonzero(times < UNDATED)
        shown = _numbers(timetable, times[dated]), _texts(timetable, times[dated], ending=True)
        for job, time, text in zip(dated.tolist(), *shown, strict=True):
            jobs[job] |= {key: time, f"{key}Text": text}
    return jobs


def _details(timetable: Timetable, picture: Picture) -> dict[int, dict[str, Any]]:
    """By operation, for those that are more than a setup and a bar.

    `pieces` and `setups` are the parts of its processing and of its setup, if that pauses. `paused` and `setupPaused`
    say for how long.
    """
    rows, details = timetable.operations, defaultdict[int, dict[str, Any]](dict)

    def by_row(spans: Spans) -> Iterator[tuple[int, Any, Any]]:
        return zip(spans.row.tolist(), _numbers(timetable, spans.begin), _numbers(timetable, spans.end), strict=True)

    def note(key: str, chosen: Any, values: list[Any]) -> None:
        for row, value in zip(chosen.tolist(), values, strict=True):
            details[row][key] = value

    for key, total, pieces, pauses in (
        ("pieces", "paused", picture.processing, picture.pauses),
        ("setups", "setupPaused", picture.setups, picture.setup_pauses),
    ):
        for row, *piece in by_row(pieces.take(np.isin(pieces.row, pauses.row))):
            details[row].setdefault(key, []).append(piece)
        paused, firsts = np.unique(pauses.row, return_index=True)
        note(total, paused, _numbers(timetable, np.add.reduceat(pauses.end - pauses.begin, firsts)))
    ahead, early = np.flatnonzero(picture.ahead), np.flatnonzero(rows.setup_start < rows.start - rows.setup)
    note("ahead", ahead, [True] * len(ahead))
    note("begin", early, _numbers(timetable, rows.setup_start[early]))
    note("leave", picture.blocking.row, _numbers(timetable, picture.blocking.end))
    note("leaveText", picture.blocking.row, _texts(timetable, picture.blocking.end, ending=False))
    return details


def _down_periods(timetable: Timetable, down: Spans) -> list[tuple[Any, ...]]:
    """Each as its machine, its beginning and its end, and with a calendar both again as dates."""
    columns = [down.machine.tolist(), _numbers(timetable, down.begin), _numbers(timetable, down.end)]
    dates = [_ranges(timetable, down.begin, down.end)] if timetable.instance.calendar else []
    return list(zip(*columns, *dates, strict=True))


def _ranges(timetable: Timetable, begins: Any, ends: Any) -> list[tuple[Any, Any]]:
    return list(zip(_texts(timetable, begins, ending=False), _texts(timetable, ends, ending=True), strict=True))


def _numbers(timetable: Timetable, times: Any) -> list[Any]:
    return list(from_units(times, timetable.ticks.tick).tolist())


def _texts(timetable: Timetable, times: Any, *, ending: bool) -> list[Any]:
    if not timetable.instance.calendar:
        return _numbers(timetable, times)
    dates = dates_of(timetable.instance, times, timetable.ticks.tick, ending=ending)
    return [f"{moment:%a %Y-%m-%d %H:%M}" for moment in dates.tolist()]
