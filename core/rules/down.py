"""A machine does no work while it is down. Setups and processing begin outside those periods, and pause over them."""

from flowgap.core.data.ticks import Ticks
from flowgap.core.rules.rule import Rule


def _with_breaks(ticks: Ticks, work: int) -> int:
    """How long so much work can take, where breaks repeat for ever.

    An operation or a least wait lasts at most one cycle more than its share of whole cycles. Between two of them, a
    whole cycle in which nothing goes on can be cut out of any schedule.
    """
    repeating = [each for each in ticks.downtime if each and each.cycle]
    if not repeating:
        return work
    cycle, least_work = repeating[0].cycle, min(each.work_in_a_cycle for each in repeating)
    return cycle * (work // least_work + 3 * int(ticks.visits.sum()) + 2)


RULE = Rule(
    name="down",
    label="down periods",
    present=lambda ticks: any(ticks.downtime),
    latest_start=lambda ticks: max((each.settled for each in ticks.downtime if each), default=0),
    stretched=_with_breaks,
)
