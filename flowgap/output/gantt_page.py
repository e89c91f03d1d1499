"""The Gantt chart as one page that needs no network. The page's script draws it from the data given here."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from flowgap.core.answers.comparison import MOVED, Comparison
from flowgap.core.answers.readable import readable, readable_bound
from flowgap.core.answers.result import Result, named_terms, schedule_in
from flowgap.core.answers.schedule import timetable_of
from flowgap.core.answers.spans import Picture, Spans, why_unused
from flowgap.core.answers.timetable import Timetable
from flowgap.core.answers.why.late_jobs import late_order, replanned_at
from flowgap.core.data.quantities import from_units
from flowgap.core.data.ticks import UNDATED
from flowgap.core.problem.instance import dates_of, machine_labels, machine_names
from flowgap.core.words import counted
from flowgap.output import gantt_sections
from flowgap.output.gantt_rows import folded
from flowgap.pages import render
from flowgap.plots.time_axis import date_marks


def page(result: Result) -> str:
    instance, timetable = result.instance, timetable_of(schedule_in(result))
    rows, picture, jobs = timetable.operations, Picture.of(timetable), _jobs(timetable)
    why, old = result.why, result.comparison and timetable_of(result.comparison.old)
    assert why
    horizon = max(float(int(each.operations.end.max(initial=0)) * each.ticks.tick) for each in (timetable, old) if each)
    horizon = horizon or 1
    times = (_numbers(timetable, column) for column in (rows.setup, rows.start, rows.end))
    operations = list(map(list, zip(rows.job.tolist(), rows.machine.tolist(), *times, strict=True)))
    for row, details in _details(timetable, picture).items():
        operations[row].append(details)
    reasons = gantt_sections.reasons(instance, why)
    data = {
        "jobs": [job | reasons.get(job["name"], {}) for job in jobs],
        "columns": list(dict.fromkeys(title for job in jobs for title, _ in job["notes"])),
        "machines": machine_labels(instance),
        "unused": why_unused(timetable),
        "operations": operations,
        "setupStarts": _setup_starts(timetable),
        "old": result.comparison and _old_plan(result.comparison),
        "down": _down_periods(timetable, picture.down),
        "dates": instance.calendar and _ranges(timetable, rows.start, rows.end),
        "marks": instance.calendar
        and [date_marks(instance, horizon, most) for most in (6, 12, 25, 60, 150, 400, 1000, 3000)],
        "horizon": horizon,
        "now": float(replanned_at(timetable) * timetable.ticks.tick),
        "bound": result.bound if result.objective == "makespan" else None,
        "unit": instance.unit or "",
    }
    return render(
        "gantt.html",
        title=instance.name,
        summary=_summary(result, len(why.late_jobs)),
        set_aside=result.set_aside,
        data=folded(data, timetable.ticks.stage_of.tolist()),
        machines=data["machines"],
        late=late_order(timetable).tolist(),
        keys=_keys(picture, bool(why.late_jobs)),
        clock=result.clock,
        omits_down=picture.omits_down,
        changes=gantt_sections.of_changes(result),
        **gantt_sections.of_explanation(instance, why),
    )


def _summary(result: Result, late: int) -> str:
    assert result.value is not None
    jobs, value, bound = result.instance.jobs, readable(result.value), readable_bound(result.bound)
    gap = "proved optimal" if result.status == "optimal" else f"lower bound {bound}, gap {result.gap:.2%}"
    summary = f"{counted(len(jobs), 'job')}, {result.shop} shop. {result.objective.capitalize()} {value}, {gap}."
    summary += "".join(f" {term.capitalize()} {readable(result.terms[term])}." for term in named_terms(result))
    return summary + f" {counted(late, 'late job')}." * any(job.due is not None for job in jobs)


def _old_plan(comparison: Comparison) -> dict[str, Any]:
    """Return the old plan for the page: [job, machine, start, end, has moved] for each row, and its times as text."""
    old = timetable_of(comparison.old)
    rows, jobs, machines = old.operations, old.instance.job_names, machine_names(old.instance)
    moved = {(each.job, each.stage) for each in comparison.operations if each.change == MOVED}
    places = rows.job.tolist(), rows.machine.tolist()
    has_moved = [int((jobs[job], machines[machine][0]) in moved) for job, machine in zip(*places, strict=True)]
    operations = zip(*places, _numbers(old, rows.start), _numbers(old, rows.end), has_moved, strict=True)
    return {"operations": list(operations), "times": _ranges(old, rows.start, rows.end)}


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
        {"name": job.name, "notes": notes, "turn": turn, "late": lateness, "complete": complete}
        | ({"after": job.after} if job.after else {})
        for job, notes, turn, lateness, complete in zip(
            timetable.instance.jobs,
            _notes(timetable),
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


def _notes(timetable: Timetable) -> list[list[tuple[str, str]]]:
    """[job] Its notes. In a shop with none, jobs that have the same changeovers are noted as a family."""
    jobs, setups = timetable.instance.jobs, next(filter(None, timetable.ticks.setups), None)
    if setups and not any(job.notes for job in jobs):
        alike: dict[bytes, int] = {}
        numbers = [alike.setdefault(row.tobytes(), len(alike) + 1) for row in setups.times]
        if 2 * len(alike) <= len(jobs):
            return [[("setup family", str(numbers[family]))] for family in setups.family]
    return [list(job.notes.items()) for job in jobs]


def _details(timetable: Timetable, picture: Picture) -> dict[int, dict[str, Any]]:
    """Return further data, by row, for the operations that pause, set up ahead or block their machine.

    `pieces` and `setups` are the parts of the processing and of the setup, if that pauses. `paused` and `setupPaused`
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


def _setup_starts(timetable: Timetable) -> dict[int, Any]:
    """Return, by row, when each setup begins. Operations with no setup are left out."""
    rows = np.flatnonzero(timetable.operations.setup)
    return dict(
        zip(rows.tolist(), _texts(timetable, timetable.operations.setup_start[rows], ending=False), strict=True)
    )


def _down_periods(timetable: Timetable, down: Spans) -> list[tuple[Any, ...]]:
    """Return each down period as its machine, beginning and end. With a calendar, the two dates follow."""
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
    return [f"{moment:{gantt_sections.MOMENT}}" for moment in dates.tolist()]
