"""The constraints for down periods. They tie each time of an operation to its machine's working time by then.

A Boolean says whether a time is past each period, and the two clocks differ by the periods that are past. Where periods
repeat, a far time is written as whole cycles plus a near time, so a long horizon does not enlarge the model.
"""

from typing import Any

import numpy as np

from flowgap.core.data.downtime import Downtime
from flowgap.models.cp_sat import integer
from flowgap.models.horizons import listed_until
from flowgap.models.rules.frame import Frame, Operation

_Pasts = dict[int, Any]
"""Whether one time has reached each of some numbers. The machines of a stage often stop together, and share these."""


def down_periods(frame: Frame) -> None:
    """Require the first tick of each setup, and the first and last of each processing, to be working time."""
    for each in frame.open:
        if each.end.time is each.end.worked:
            continue
        for moment in dict.fromkeys([each.begin, each.start]):
            _tie(frame, each, list(each.takes), moment.time, moment.worked)
        working = [machine for machine in each.takes if frame.ticks.times[each.job, machine]]
        _tie(frame, each, working, each.end.time - 1, each.end.worked - 1)
        for machine in set(each.takes) - set(working):
            frame.model.add(each.end.time == each.start.time).only_enforce_if(each.takes[machine])


def no_needless_cycle(frame: Frame) -> None:
    """Rule out schedules that begin a whole cycle after the calendars start to repeat. They could be moved back."""
    ticks, downtimes = frame.ticks, list(filter(None, frame.ticks.downtime))
    if (cycle := max((each.cycle for each in downtimes), default=0)) and frame.open and not ticks.frozen:
        settled = max(ticks.release.max(), ticks.available.max(), *(each.settled for each in downtimes))
        if max(each.last for each in frame.open) >= settled + cycle:
            first = integer(frame.model, 0, settled + cycle - 1)
            frame.model.add_min_equality(first, [each.begin.time for each in frame.open])


def _tie(frame: Frame, each: Operation, machines: list[int], time: Any, worked: Any) -> None:
    """On any of these machines, the tick that begins at `time` is a working one, and `worked` others came before it."""
    model, pasts = frame.model, _Pasts()
    for machine in machines:
        downtime, taken = frame.ticks.downtime[machine], each.takes[machine]
        if downtime is None:
            model.add(time == worked).only_enforce_if(taken)
        elif (until := listed_until(downtime, each.last)) > each.last:
            _among_periods(frame, downtime, range(each.first, until), time, time - worked, taken, pasts)
        else:
            cycles, is_far = integer(model, 0, each.last // downtime.cycle), integer(model, 0, 1)
            near, near_worked = integer(model, 0, until - 1), integer(model, 0, until - 1)
            model.add(time == near + downtime.cycle * cycles).only_enforce_if(taken)
            model.add(worked == near_worked + downtime.work_in_a_cycle * cycles).only_enforce_if(taken)
            model.add(cycles == 0).only_enforce_if(~is_far)
            model.add(cycles > 0).only_enforce_if(is_far)
            model.add(near >= until - downtime.cycle).only_enforce_if(is_far)
            _among_periods(frame, downtime, range(until), near, near - near_worked, taken, {})


def _among_periods(
    frame: Frame, downtime: Downtime, span: range, time: Any, lost: Any, taken: Any, pasts: _Pasts
) -> None:
    """If `taken`, require `time` to lie in no down period, and `lost` to be the down time before it.

    `span` is the range of values that `time` can have.
    """
    model, periods = frame.model, downtime.until(span.stop)
    sums = np.append(0, np.cumsum(np.diff(periods))).tolist()
    over = int(np.searchsorted(periods[:, 1], span.start, side="right"))
    model.add_linear_constraint(lost, sums[over], sums[-1]).only_enforce_if(taken)
    for index, (begin, end) in enumerate(periods[over:].tolist(), over):
        if end not in pasts:
            pasts[end] = integer(model, 0, 1)
            model.add(time >= end).only_enforce_if(pasts[end])
            model.add(time < end).only_enforce_if(~pasts[end])
        model.add(lost >= sums[index + 1]).only_enforce_if(taken, pasts[end])
        model.add(lost <= sums[index]).only_enforce_if(taken, ~pasts[end])
        model.add(time < begin).only_enforce_if(taken, ~pasts[end])
