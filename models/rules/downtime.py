"""Down periods: each time of an operation is tied to the working time that its machine has had by then.

A time is before each period or past it, and the two clocks differ by the periods that are past. Where they repeat, a
far time is a whole number of cycles and a near one, so that a long horizon does not make the model larger.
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
    """Work begins in a tick in which the machine is up, and its last tick is such a one too."""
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
    """A schedule that begins a whole cycle after all has settled could be moved back by one, so none such is tried."""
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
    """If `taken`, the `time`, which lies in `span`, is in no period, and those before it take `lost` in all."""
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
