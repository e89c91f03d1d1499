"""Answers as a few lines for a person."""

import textwrap
from datetime import datetime

from flowgap.cli import changed
from flowgap.core.answers.readable import readable, readable_bound
from flowgap.core.answers.result import Bound, Result, Verdict, named_terms
from flowgap.core.answers.schedule import Schedule, timetable_of
from flowgap.core.data.clocks import ELAPSED
from flowgap.core.data.quantities import Number
from flowgap.core.objectives.objective import Objective
from flowgap.core.objectives.registry import MAKESPAN_TARDY, TERMS
from flowgap.core.problem.instance import dates_of
from flowgap.core.words import counted, printable
from flowgap.instances.best_known import best_known
from flowgap.output import why_tables

_MOST_CONFLICTS = _MOST_SET_ASIDE = 20
_INFEASIBLE = "infeasible: no schedule can keep all the rules"
_Rows = list[tuple[str, object]]


def of_result(result: Result) -> str:
    method = ("method", f"{result.method}, seed {result.seed}, {_time(result)}")
    if result.schedule is None or result.value is None or result.gap is None:
        return _page(result, [*_no_schedule(result), *_set_aside(result), *_clock(result), method])
    names = result.schedule.sequence
    rows: _Rows = [
        *_value(result, result.value),
        ("lower bound", f"{readable_bound(result.bound, result.value)}{_credit(result)}"),
        ("gap", "0, proved optimal" if result.status == "optimal" else _percent(result.gap)),
        *_set_aside(result),
        *changed.gain(result),
        *_now(result.schedule),
        *_ending(result, result.schedule),
        *changed.rows(result),
        *why_tables.summary_rows(result),
        *_clock(result),
        *_best_known(result, result.value),
        method,
        *_earlier_runs(result),
        ("sequence", (", " if any(" " in name for name in names) else " ").join(names)),
    ]
    return _page(result, rows)


def of_bound(proved: Bound) -> str:
    if proved.message:
        rows: _Rows = [("status", _INFEASIBLE), ("", proved.message)]
    else:
        rows = _objective(proved, f"at least {readable_bound(proved.value)}{_credit(proved)}")
        among = ", the best of the bounds that have a certificate" * (proved.method == "auto")
        rows += [("certified", f"yes{among}")] * proved.certified + _best_known(proved, proved.value)
    return _page(proved, [*rows, *_set_aside(proved), *_clock(proved), ("method", f"{proved.method}, {_time(proved)}")])


def of_verdict(verdict: Verdict) -> str:
    if verdict.bound is not None:
        return _page(verdict, _claim(verdict) + _set_aside(verdict) + _clock(verdict))
    if verdict.value is not None:
        rows: _Rows = [
            ("feasible", "yes"),
            *_set_aside(verdict),
            *_value(verdict, verdict.value),
            *_now(verdict.schedule),
        ]
        return _page(verdict, rows + _clock(verdict) + _best_known(verdict, verdict.value))
    rows = [("feasible", f"no: {counted(len(verdict.conflicts), 'conflict')}")]
    rows += [("", conflict) for conflict in verdict.conflicts[:_MOST_CONFLICTS]]
    if len(verdict.conflicts) > _MOST_CONFLICTS:
        rows.append(("", "... --json lists them all."))
    return _page(verdict, rows + _set_aside(verdict))


def _claim(verdict: Verdict) -> _Rows:
    """The figures are given in full, since the last decimal may decide."""
    more = f", and the certificate even proves {verdict.proved}" * (verdict.proved != verdict.bound)
    confirmed = f"yes{more}" if verdict.holds else f"no. {verdict.conflicts[0]}"
    return [("objective", verdict.objective), ("claim", f"at least {verdict.bound}"), ("confirmed", confirmed)]


def _set_aside(answer: Result | Bound | Verdict) -> _Rows:
    entries = list(answer.set_aside[:_MOST_SET_ASIDE])
    if more := len(answer.set_aside) - len(entries):
        entries.append(f"... and {more:,} more. --json lists them all.")
    return [("" if number else "set aside", entry) for number, entry in enumerate(entries)]


def _no_schedule(result: Result) -> _Rows:
    message: _Rows = [("", result.message)] if result.message else []
    if result.status == "infeasible":
        return [("status", _INFEASIBLE), *message]
    rows: _Rows = [("status", "unknown: there may be a schedule"), *message]
    return rows + _objective(result, f"at least {readable_bound(result.bound)}{_credit(result)}") * (result.bound > 0)


def _clock(answer: Result | Bound | Verdict) -> _Rows:
    """Only a calendar's breaks make the two clocks differ."""
    if answer.instance.calendar and answer.clock == ELAPSED:
        return [("clock", "elapsed time, with nights and breaks counted")]
    return []


def _value(answer: Result | Verdict, value: Number) -> _Rows:
    """The objective, then the terms of a sum, and then those that broke ties."""

    def with_unit(term: str, number: Number) -> str:
        is_time = term in TERMS and TERMS[term].is_time
        return readable(number) + (f" {answer.instance.unit}" if is_time and answer.instance.unit else "")

    rows, summed = _objective(answer, with_unit(answer.objective, value)), Objective.named(answer.objective).factors
    for term in named_terms(answer):
        rows.append((f"  {term}" if term in summed else f"then {term}", with_unit(term, answer.terms[term])))
    return rows


def _objective(answer: Result | Bound | Verdict, value: str) -> _Rows:
    """A sum is too long to be a label."""
    if answer.objective in (*TERMS, MAKESPAN_TARDY):
        return [(answer.objective, value)]
    return [("objective", answer.objective), ("value", value)]


def _credit(answer: Result | Bound) -> str:
    return f", by {answer.bound_method}" if answer.bound_method not in (None, answer.method) else ""


def _now(schedule: Schedule | None) -> _Rows:
    if not (past := timetable_of(schedule).past() if schedule else None):
        return []
    when = f"{datetime.fromisoformat(past['now_time']):%a %Y-%m-%d %H:%M}" if "now_time" in past else past["now"]
    return [
        ("now", f"{when}, with {counted(len(past['running']), 'operation')} running. Earlier work stays as it happened")
    ]


def _ending(result: Result, schedule: Schedule) -> _Rows:
    instance, timetable = result.instance, timetable_of(schedule)
    ticks, ends = timetable.ticks, timetable.completions
    rows: _Rows = []
    if instance.calendar:
        rows.append(("ends", f"{dates_of(instance, ends.max(), ticks.tick, ending=True).item():%a %Y-%m-%d %H:%M}"))
    if dated := sum(job.due is not None for job in instance.jobs):
        rows.append(("late", f"{(ends > ticks.due).sum()} of {counted(dated, 'job')} with a due date"))
    elif any("due dates" in term.reads for term in Objective.named(result.objective).terms):
        rows.append(("late", "no job has a due date, so none can be"))
    return rows


def _best_known(answer: Result | Bound | Verdict, value: Number) -> _Rows:
    known = best_known(answer.instance, shop=answer.shop, objective=answer.objective)
    if known is None:
        return []
    excess = abs(value - known.value)
    distance = _percent(excess / known.value) if known.value else excess
    relation = f"this is {distance} {'above' if value > known.value else 'below'}" if excess else "reached"
    return [
        ("best known", f"{readable(known.value)}{' (optimal)' if known.optimal else ''}, {relation}"),
        ("", known.source),
        *[("caution", known.caution)] * bool(known.caution),
    ]


def _percent(share: float) -> str:
    return f"{share:.2%}" if share >= 0.00005 else "under 0.01%"


def _earlier_runs(result: Result) -> _Rows:
    if "earlier_nodes" not in result.stats:
        return []
    nodes, seconds = int(result.stats["earlier_nodes"]), result.stats["earlier_seconds"]
    return [("checkpoint", f"earlier runs searched {counted(nodes, 'node')} in {seconds:.2f} s")]


def _time(answer: Result | Bound) -> str:
    ending = "interrupted after " if answer.interrupted else "unfinished after " * ("cut_short" in answer.stats)
    return f"{ending}{answer.seconds:.2f} s"


def _page(answer: Result | Bound | Verdict, rows: _Rows) -> str:
    instance = answer.instance
    size = f"{counted(len(instance.jobs), 'job')}, {counted(len(instance.stages), 'stage')}"
    lines = [f"{printable(instance.name)}: {size}, {answer.shop} shop"]
    width = max(len(label) for label, _ in rows) + 4
    for label, text in rows:
        wrapper = textwrap.TextWrapper(100, f"  {label}".ljust(width), " " * width, break_on_hyphens=False)
        lines += wrapper.wrap(printable(str(text)))
    return "\n".join(lines)
