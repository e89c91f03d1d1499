"""Arithmetic on the machines' working time, for Python and kernels alike. Finding a time's place takes a few steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Index, Ints
from flowgap.core.data.downtime import Downtime
from flowgap.core.kernels.sharing import shared

_FAR = 2**61
_MOST_BUCKETS = 2**16
_FROM, _TO = 0, 1
_BITS, _FOLDS_AT, _CYCLE, LONGEST_RUN = 0, 1, 2, 3


class Downs(NamedTuple):
    """All machines' down periods, with an index (`guide`) that finds the period at a time in a few steps.

    Each machine's periods stand between two dummy ones that are endlessly far off, so no search runs off the list.
    """

    periods: Ints  # [period, _FROM or _TO]
    guide: Ints  # [machine, time >> _BITS] the first period that ends after the earliest such time
    facts: Ints  # [machine, fact]. LONGEST_RUN is the most work that it can ever do without a pause


def downs_of(downtime: Sequence[Downtime | None]) -> Downs:
    buckets = min(4 * max((len(each.periods) for each in downtime if each), default=0) + 1, _MOST_BUCKETS)
    blocks, guide, facts, count = [], [], [], 0
    for each in downtime:
        periods = each.periods if each else np.zeros((0, 2), dtype=np.int64)
        blocks.append(np.concatenate([[[-_FAR, -_FAR]], periods, [[_FAR, _FAR]]]))
        bits = (int(periods.max(initial=0)) // buckets).bit_length()
        guide.append(count + np.searchsorted(blocks[-1][:, _TO], np.arange(buckets) << bits, side="right"))
        count += len(blocks[-1])
        if each and each.cycle:
            facts.append((bits, each.settled + 2 * each.cycle, each.cycle, (periods[1:, 0] - periods[:-1, 1]).max()))
        else:
            facts.append((bits, _FAR, 0, _FAR))
    return Downs(np.concatenate(blocks), np.array(guide), np.array(facts, dtype=np.int64))


@shared
def next_down(downs: Downs, machine: Index, time: int) -> tuple[int, int]:
    """The first period that ends after `time`. It has begun by then if the machine is down."""
    period, skipped = _located(downs, machine, time)
    return downs.periods[period, _FROM] + skipped, downs.periods[period, _TO] + skipped


@shared
def done_by(downs: Downs, machine: Index, time: int, work: int) -> int:
    """When so much work, begun as soon as can be from `time` on, is done."""
    while work:
        begin, end = next_down(downs, machine, time)
        if time + work <= begin:
            break
        time, work = end, work - max(begin - time, 0)
    return time + work


@shared
def begun_by(downs: Downs, machine: Index, time: int, work: int) -> int:
    """The latest that so much work can begin, to be done by `time`."""
    while work and time > 0:
        period, skipped = _located(downs, machine, time - 1)
        period -= downs.periods[period, _FROM] + skipped >= time  # now the last that begins before `time`
        begin, end = downs.periods[period, _FROM] + skipped, downs.periods[period, _TO] + skipped
        if time - work >= end:
            break
        time, work = begin, work - max(time - end, 0)
    return time - work


@shared
def worked(downs: Downs, machine: Index, since: int, until: int) -> int:
    """The working time between two times."""
    total = 0
    while since < until:
        begin, end = next_down(downs, machine, since)
        total, since = total + max(min(begin, until) - since, 0), end
    return total


@shared
def _located(downs: Downs, machine: Index, time: int) -> tuple[int, int]:
    """Return the index of the period that `next_down` wants, and the ticks of whole cycles to add to its times."""
    at, skipped = np.uint64(machine), 0
    if time >= downs.facts[at, _FOLDS_AT]:
        skipped = ((time - downs.facts[at, _FOLDS_AT]) // downs.facts[at, _CYCLE] + 1) * downs.facts[at, _CYCLE]
    period = downs.guide[at, np.uint64(min((time - skipped) >> downs.facts[at, _BITS], downs.guide.shape[1] - 1))]
    while downs.periods[np.uint64(period), _TO] <= time - skipped:
        period += 1
    return period, skipped
