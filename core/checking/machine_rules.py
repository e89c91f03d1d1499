"""The rules that a machine and its queue of operations must keep."""

from collections.abc import Iterator

import numpy as np

from flowgap.core.arrays import Bools
from flowgap.core.checking.ledger import Ledger
from flowgap.core.checking.order_in_time import not_before


def lengths(ledger: Ledger) -> Iterator[str]:
    """An operation takes its processing time."""
    times = ledger.of_operations("times")
    stated, needed = ledger.worked(ledger.start, ledger.end), ledger.exact(times)
    for row in ledger.planned((stated != needed) & ~np.isnan(times)):
        less = " outside the machine's down periods" * bool(stated[row] != ledger.end[row] - ledger.start[row])
        yield f"{ledger.placed(row)} lasts {ledger.span(stated[row])}{less}, not {ledger.span(needed[row])}."


def forbidden_changeovers(ledger: Ledger) -> Iterator[str]:
    for row in ledger.planned(np.isnan(ledger.given_setups)):
        yield f"{ledger.placed(row)} directly follows {ledger.job_name(row - 1)}, which is a forbidden changeover."


def setups(ledger: Ledger) -> Iterator[str]:
    """An operation has the setup that follows from the one before it on its machine, directly before its start."""
    needed, worked = ledger.needed_setups, ledger.worked(ledger.setup_start, ledger.start)
    is_wrong = ledger.setup != needed
    for row in ledger.planned(is_wrong):
        yield f"{ledger.placed(row)} needs a setup of {ledger.span(needed[row])}, not {ledger.span(ledger.setup[row])}."
    for row in ledger.planned(~is_wrong & (worked != needed)):
        yield (
            f"{ledger.name(row)} sets up from {ledger.time(ledger.setup_start[row])} to "
            f"{ledger.time(ledger.start[row])}. That is {ledger.span(worked[row])} of working time, "
            f"but it needs a setup of {ledger.span(needed[row])}."
        )


def down_periods(ledger: Ledger) -> Iterator[str]:
    """Setups and processing begin while the machine works, and end as soon as their work is done."""
    if not ledger.hours:
        return
    start, end = ledger.start, ledger.end
    events = (
        ("starts its setup", ledger.setup_start, ledger.setup_start, ledger.setup_start != start),
        ("starts", start, start, ledger.may_pause),
        ("ends", end, end - 1, end > start),
    )
    for verb, times, instants, rows in events:
        for row in ledger.planned(rows & (ledger.worked(instants, instants + 1) == 0)):
            period = ledger.hours[int(ledger.machine[row])].period_at(instants[row])
            when = "from {} to {}".format(*map(ledger.time, period)) if period else "outside its working hours"
            yield f"{ledger.name(row)} {verb} at {ledger.time(times[row])}, while the machine is down {when}."


def unbroken(ledger: Ledger) -> Iterator[str]:
    if (rows := ledger.in_stages("unbroken")).any():
        for row in ledger.planned(rows & (ledger.worked(ledger.start, ledger.end) < ledger.end - ledger.start)):
            yield (
                f"{ledger.name(row)} pauses over a down period between {ledger.time(ledger.start[row])} and "
                f"{ledger.time(ledger.end[row])}, but the stage is unbroken."
            )


def availability(ledger: Ledger) -> Iterator[str]:
    available = ledger.exact([machine.available for machine in ledger.machines])[ledger.machine]
    return not_before(ledger, ledger.opens_queue, ledger.begins, available, lambda _: "the machine is available")


def one_job_at_a_time(ledger: Ledger) -> Iterator[str]:
    def event(row: int) -> str:
        stays = ledger.leave[row - 1] > ledger.end[row - 1]
        return ledger.job_name(row - 1) + (", which blocks the machine, leaves it" if stays else " ends there")

    free = np.roll(np.maximum(ledger.end, ledger.leave), 1)
    return not_before(ledger, ~ledger.opens_queue, ledger.begins, free, event)


def one_order(ledger: Ledger) -> Iterator[str]:
    """Except in a hybrid shop, every machine keeps to the sequence."""
    rank = ledger.rank[ledger.job]
    for row in ledger.planned(_follows_planned(ledger) & (rank < np.roll(rank, 1)) & (ledger.shop != "hybrid")):
        yield f"{ledger.placed(row)} follows {ledger.job_name(row - 1)}, against the sequence that all machines keep."


def no_idling(ledger: Ledger) -> Iterator[str]:
    if (rows := ledger.in_stages("no_idle") & _follows_planned(ledger)).any():
        idle = ledger.worked(np.roll(ledger.end, 1), ledger.begins)
        for row in ledger.planned(rows & (idle > 0)):
            yield (
                f"{ledger.name(row)} begins at {ledger.time(ledger.begins[row])}, so the machine is idle for "
                f"{ledger.span(idle[row])} after {ledger.job_name(row - 1)}, but the stage is no-idle."
            )


def _follows_planned(ledger: Ledger) -> Bools:
    """[row] Whether its machine does another operation before it, and that is no fact."""
    return np.asarray(~ledger.opens_queue & ~np.roll(ledger.is_fact, 1))
