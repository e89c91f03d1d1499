"""How the machines' time is spent in a timetable: the stretches that every chart draws, in ticks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flowgap.core.answers.timetable import Timetable
from flowgap.core.arrays import Bools, Ints
from flowgap.core.data.ticks import INELIGIBLE, Ticks

MOST_DOWN_PERIODS = 200_000
"""With more breaks than about this, as in centuries of shifts, a chart shows neither down periods nor pauses."""


class Spans(NamedTuple):
    """Stretches of time. `row` is the operation to which each belongs, or −1 for a down period."""

    row: Ints
    machine: Ints
    begin: Ints
    end: Ints

    @property
    def exist(self) -> bool:
        return bool(len(self.row))

    def take(self, chosen: Any) -> "Spans":
        """Those picked by an index array or a mask."""
        return Spans(*(column[chosen] for column in self))


@dataclass(frozen=True)
class Picture:
    """A timetable as the spans that a chart draws.

    Processing and setups are cut into pieces where they pause. All spans but `down` are in the order of the operations.
    """

    processing: Spans
    pauses: Spans
    setups: Spans
    setup_pauses: Spans
    blocking: Spans  # from an operation's end until its job leaves
    down: Spans
    ahead: Bools  # [operation] whether its setup begins before its job is there
    omits_down: bool  # because there are too many periods

    @classmethod
    def of(cls, timetable: Timetable) -> "Picture":
        rows, ticks = timetable.operations, timetable.ticks
        until, numbers = int(1.01 * rows.end.max(initial=0)) + 1, np.arange(len(rows.job))
        repeating = [each for each in ticks.downtime if each and each.cycle]
        breaks = sum(len(each.periods) * until // (each.settled + 4 * each.cycle) for each in repeating)
        omits_down = breaks > MOST_DOWN_PERIODS
        down = _down_periods(ticks, 0 if omits_down else until)
        return cls(
            *_cut(Spans(numbers, rows.machine, rows.start, rows.end), down),
            *_cut(Spans(numbers, rows.machine, rows.setup_start, rows.start).take(rows.setup > 0), down),
            Spans(numbers, rows.machine, rows.end, rows.leave).take(rows.leave > rows.end),
            down,
            _sets_up_ahead(timetable),
            omits_down,
        )


def why_unused(timetable: Timetable) -> dict[int, str]:
    """Return, for each machine that has no operation, the words that a chart puts in its empty row."""
    ticks, rows, reasons = timetable.ticks, timetable.operations, {}
    for machine in np.setdiff1d(np.arange(len(ticks.stage_of)), rows.machine).tolist():
        if not ticks.visits[ticks.stage_of[machine]].any():
            reasons[machine] = "unused: every job skips this stage"
        elif (ticks.times[:, machine] == INELIGIBLE).all():
            reasons[machine] = "unused: no job can run on it"
        elif ticks.available[machine] >= rows.end.max():
            reasons[machine] = "unused: it is not available until the plan has ended"
        else:
            reasons[machine] = "unused: the stage's other machines do all the work"
    return reasons


def _down_periods(ticks: Ticks, until: int) -> Spans:
    none = np.zeros((0, 2), dtype=np.int64)
    periods = [each.until(until) if each else none for each in ticks.downtime]
    machine = np.repeat(np.arange(len(periods)), list(map(len, periods)))
    return Spans(np.full(len(machine), -1), machine, *np.concatenate(periods).T)


def _cut(whole: Spans, down: Spans) -> tuple[Spans, Spans]:
    """Cut spans at their machines' down periods. Return the pieces outside those periods, and the pieces inside."""
    first, count = np.zeros_like(whole.row), np.zeros_like(whole.row)
    for machine in np.unique(down.machine):
        own, (low, high) = whole.machine == machine, np.searchsorted(down.machine, [machine, machine + 1])
        first[own] = low + np.searchsorted(down.end[low:high], whole.begin[own], side="right")
        count[own] = (low + np.searchsorted(down.begin[low:high], whole.end[own]) - first[own]).clip(0)
    owner = np.repeat(np.arange(len(count)), count)
    period = down.take(first[owner] + np.arange(len(owner)) - (np.cumsum(count) - count)[owner])
    paused = whole.take(owner)
    pauses = paused._replace(begin=np.maximum(paused.begin, period.begin), end=np.minimum(paused.end, period.end))
    # A span's pieces begin at its own beginning and after each pause. They end before each pause and at its own end.
    begins, ends = np.insert(whole.begin, owner + 1, pauses.end), np.insert(whole.end, owner, pauses.begin)
    source = np.repeat(np.arange(len(count)), count + 1)
    pieces = whole.take(source)._replace(begin=begins, end=ends)
    return pieces.take((begins < ends) | (count[source] == 0)), pauses


def _sets_up_ahead(timetable: Timetable) -> Bools:
    rows, ticks = timetable.operations, timetable.ticks
    stage, ready = ticks.stage_of[rows.machine], ticks.release.copy()
    if not ticks.setup_ahead.any():
        return np.zeros(len(stage), dtype=np.bool_)
    np.maximum.at(ready, ticks.after[:, 1], timetable.completions[ticks.after[:, 0]])
    arrival, route = ready[rows.job], np.lexsort((stage, rows.job))
    goes_on = rows.job[route[1:]] == rows.job[route[:-1]]
    before, after = route[:-1][goes_on], route[1:][goes_on]
    arrival[after] = rows.end[before] + ticks.lags[stage[after], rows.job[after]]
    return np.asarray(ticks.setup_ahead[stage] & (rows.setup > 0) & (rows.setup_start < arrival))
