"""A function for each rule. Each yields, in words, every way in which a schedule breaks it."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from flowgap.core.arrays import Array
from flowgap.core.checking.ledger import Ledger

Check = Callable[[Ledger], Iterator[str]]


def routes(ledger: Ledger) -> Iterator[str]:
    """A job has one operation at each stage where it has a time, on a machine that it can use."""
    for row in _where(np.isnan(ledger.of_operations("times"))):
        yield f"{ledger.name(row)}: the job cannot use this machine."
    visits = [~np.isnan(np.array([each.times for each in stage.machines])).all(axis=0) for stage in ledger.stages]
    counts = np.zeros((len(ledger.jobs), len(ledger.stages)), dtype=np.int64)
    np.add.at(counts, (ledger.job, ledger.stage), 1)
    for job, stage in np.argwhere(np.transpose(visits) & (counts != 1)):
        name, place = ledger.jobs[job].name, ledger.stages[stage].name
        yield f"{name} has {counts[job, stage]} operations at stage {place}, not one."


def lengths(ledger: Ledger) -> Iterator[str]:
    """An operation takes its processing time."""
    stated, needed = ledger.end - ledger.start, ledger.exact(ledger.of_operations("times"))
    for row in _where(stated != needed):
        yield f"{ledger.name(row)} lasts {ledger.span(stated[row])}, not {ledger.span(needed[row])}."


def setups(ledger: Ledger) -> Iterator[str]:
    """An operation has the setup that follows from the one before it on its machine."""
    needed = _needed_setups(ledger)
    for row in _where(ledger.setup != needed):
        yield f"{ledger.name(row)} needs a setup of {ledger.span(needed[row])}, not {ledger.span(ledger.setup[row])}."


def availability(ledger: Ledger) -> Iterator[str]:
    available = ledger.exact([machine.available for machine in ledger.machines])[ledger.machine]
    return _not_before(ledger, ledger.opens_queue, available, lambda _: "the machine is available")


def one_job_at_a_time(ledger: Ledger) -> Iterator[str]:
    previous_end = np.roll(ledger.end, 1)
    return _not_before(ledger, ~ledger.opens_queue, previous_end, lambda row: f"{ledger.job_name(row - 1)} ends there")


def one_order(ledger: Ledger) -> Iterator[str]:
    """Except in a hybrid shop, every machine keeps to the sequence."""
    rank = ledger.rank[ledger.job]
    for row in _where(~ledger.opens_queue & (rank < np.roll(rank, 1)) & (ledger.shop != "hybrid")):
        yield f"{ledger.name(row)} follows {ledger.job_name(row - 1)}, against the sequence."


def releases(ledger: Ledger) -> Iterator[str]:
    return _not_before(ledger, ledger.enters, ledger.of_jobs("release")[ledger.job], lambda _: "its release")


def stages_in_order(ledger: Ledger) -> Iterator[str]:
    arrivals, before = ledger.end[ledger.before], ledger.before
    return _not_before(ledger, ~ledger.enters, arrivals, lambda row: f"it leaves {ledger.machine_name(before[row])}")


def no_waiting(ledger: Ledger) -> Iterator[str]:
    if ledger.shop == "no-wait":
        waits = ledger.start - _needed_setups(ledger) - ledger.end[ledger.before]
        for row in _where(~ledger.enters & (waits > 0)):
            yield f"{ledger.name(row)} waits {ledger.span(waits[row])} after {ledger.machine_name(ledger.before[row])}."


TIMING: tuple[Check, ...] = (
    lengths,
    setups,
    availability,
    one_job_at_a_time,
    one_order,
    releases,
    stages_in_order,
    no_waiting,
)
"""They presume that `routes` holds. All are run on every schedule, whatever rules its instance seems to have."""

CHECKED = ("releases", "availability", "setups", "skips", "weights")
"""The rules of core/rules that this file and the terms cover. A shop with any other is refused."""


def _needed_setups(ledger: Ledger) -> Array:
    needed = ledger.of_operations("first_setups") * ledger.opens_queue
    for index, stage in enumerate(ledger.stages):
        if stage.setups is not None:
            later = np.flatnonzero((ledger.stage == index) & ~ledger.opens_queue)
            needed[later] = np.asarray(stage.setups)[ledger.job[later - 1], ledger.job[later]]
    return ledger.exact(needed)


def _not_before(ledger: Ledger, rows: Array, times: Array, event: Callable[[int], str]) -> Iterator[str]:
    """These `rows` begin, with their setups, no sooner than `times`, at which `event` happens."""
    needed = _needed_setups(ledger)
    begins = ledger.start - needed
    for row in _where(rows & (begins < times)):
        verb = "starts its setup" if needed[row] else "starts"
        when, allowed = ledger.time(begins[row]), ledger.time(times[row])
        yield f"{ledger.name(row)} {verb} at {when}, before {event(row)} at {allowed}."


def _where(broken: Any) -> list[int]:
    return [int(row) for row in np.flatnonzero(broken)]
