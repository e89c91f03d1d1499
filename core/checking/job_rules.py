"""The rules that a job must keep on its way through the stages."""

from collections.abc import Callable, Iterator

import numpy as np

from flowgap.core.arrays import Array, Bools, Ints
from flowgap.core.checking.ledger import Ledger, where
from flowgap.core.checking.order_in_time import beginning, not_before
from flowgap.core.words import counted


def routes(ledger: Ledger) -> Iterator[str]:
    """A job has one operation at each stage where it has a time, on a machine that it can use."""
    for row in ledger.planned(np.isnan(ledger.of_operations("times"))):
        yield f"{ledger.placed(row)}: the job cannot use this machine."
    visits = [~np.isnan(np.array([each.times for each in stage.machines])).all(axis=0) for stage in ledger.stages]
    counts = np.zeros((len(ledger.jobs), len(ledger.stages)), dtype=np.int64)
    np.add.at(counts, (ledger.job, ledger.stage), 1)
    for job, stage in np.argwhere(np.transpose(visits) & (counts != 1)):
        name, place = ledger.jobs[job].name, ledger.stages[stage].name
        yield f"{name} has {counts[job, stage]} operations at stage {place}, not one."


def releases(ledger: Ledger) -> Iterator[str]:
    released = ledger.of_jobs("release")[ledger.job]
    return not_before(ledger, ledger.enters, ledger.taken, released, lambda _: "its release")


def predecessors(ledger: Ledger) -> Iterator[str]:
    """A job is first taken once all that it comes after are complete."""
    if not any(job.after for job in ledger.jobs):
        return
    places = {job.name: place for place, job in enumerate(ledger.jobs)}
    for row in ledger.planned(ledger.enters):
        for name in ledger.jobs[ledger.job[row]].after:
            if ledger.taken[row] < (complete := ledger.completions[places[name]]):
                yield (
                    f"{beginning(ledger, row, ledger.taken)}, but it comes after {name}, "
                    f"which is not complete until {ledger.time(complete)}."
                )


def leaving(ledger: Ledger) -> Iterator[str]:
    """A job leaves a machine no sooner than its end there, and its last machine at once."""
    is_last = np.zeros_like(ledger.enters)
    is_last[ledger.last_rows] = True
    for row in where((ledger.leave < ledger.end) | (is_last & (ledger.leave > ledger.end))):
        leave, end = ledger.time(ledger.leave[row]), ledger.time(ledger.end[row])
        if ledger.leave[row] < ledger.end[row]:
            yield f"{ledger.name(row)} leaves at {leave}, before it ends at {end}."
        else:
            yield f"{ledger.name(row)} stays until {leave}, but a job leaves its last machine at its end, at {end}."


def stages_in_order(ledger: Ledger) -> Iterator[str]:
    def event(row: int) -> str:
        return f"it leaves {ledger.machine_name(ledger.before[row])}"

    return not_before(ledger, ~ledger.enters, ledger.taken, np.maximum(ledger.end, ledger.leave)[ledger.before], event)


def no_waiting(ledger: Ledger) -> Iterator[str]:
    if ledger.shop == "no-wait":
        waits = ledger.taken - ledger.end[ledger.before]
        for row in ledger.planned(~ledger.enters & (waits > 0) & ~ledger.is_fact[ledger.before]):
            machine = ledger.machine_name(ledger.before[row])
            yield f"{ledger.placed(row)} waits {ledger.span(waits[row])} after {machine}."


def least_waits(ledger: Ledger) -> Iterator[str]:
    return _waits(ledger, ~ledger.is_fact, "min_wait", "least", lambda waits, least: (waits < least) & (least > 0))


def longest_waits(ledger: Ledger) -> Iterator[str]:
    """No wait exceeds its limit. A wait after a fact is exempt, since the job may have no way left to keep it."""
    return _waits(ledger, ~ledger.is_fact[ledger.before], "max_wait", "longest", np.greater)


def buffers(ledger: Ledger) -> Iterator[str]:
    """A job is in a stage's buffer from when it leaves its machine there until it is next taken."""
    for index, stage in enumerate(ledger.stages):
        if stage.buffer is None:
            continue
        left = ledger.leave[ledger.before]
        rows = np.flatnonzero(~ledger.enters & (ledger.stage[ledger.before] == index) & (left < ledger.taken))
        rows = _less_facts(ledger, rows, stage.buffer)
        rows = rows[np.argsort(left[rows], kind="stable")]
        waiting = np.arange(1, len(rows) + 1) - np.searchsorted(np.sort(ledger.taken[rows]), left[rows], side="right")
        for place in where(waiting > stage.buffer):
            row, room = rows[place], f"holds {counted(stage.buffer, 'job')}, not {waiting[place]}"
            yield (
                f"{ledger.name(ledger.before[row])} leaves at {ledger.time(left[row])} and is not taken until "
                f"{ledger.time(ledger.taken[row])}, but the buffer after {stage.name} "
                f"{room if stage.buffer else 'is 0: the job must block its machine'}."
            )


def deadlines(ledger: Ledger) -> Iterator[str]:
    if not (has_one := np.array([job.deadline is not None for job in ledger.jobs])).any():
        return
    latest, lasts = ledger.of_jobs("deadline"), ledger.last_rows
    last_row = dict(zip(ledger.job[lasts].tolist(), lasts.tolist(), strict=True))
    has_one[ledger.job[lasts][ledger.is_fact[lasts]]] = False
    for job in where(has_one & (ledger.completions > latest)):
        event = f"{ledger.name(last_row[job])} ends" if job in last_row else f"{ledger.jobs[job].name} is released"
        end, deadline = (ledger.time(times[job], ending=True) for times in (ledger.completions, latest))
        yield f"{event} at {end}, after its deadline at {deadline}."


def _less_facts(ledger: Ledger, rows: Ints, room: int) -> Ints:
    """Of the `rows` whose jobs wait in one buffer, drop those that facts have put there beyond its `room`."""
    rows = rows[~ledger.is_fact[rows]]
    before, is_displaced = ledger.before[rows], np.roll(ledger.is_fact & ~ledger.opens_queue, -1)
    has_left = ledger.is_fact[before] & (ledger.leave[before] < ledger.now)
    inside = rows[has_left][np.argsort(ledger.taken[rows[has_left]], kind="stable")]
    return np.concatenate([inside[:room], rows[~has_left & ~is_displaced[before]]])


def _waits(
    ledger: Ledger, among: Bools, field: str, label: str, breaks: Callable[[Array, Array], Bools]
) -> Iterator[str]:
    """Each wait that `breaks` the limit in this field of the stage that the job has come from."""
    for index, stage in enumerate(ledger.stages):
        if getattr(stage, field) is None:
            continue
        given = np.broadcast_to(getattr(stage, field), len(ledger.jobs))[ledger.job]
        rows = np.flatnonzero(~ledger.enters & (ledger.stage[ledger.before] == index) & ~np.isnan(given) & among)
        waits, limits = ledger.taken[rows] - ledger.end[ledger.before[rows]], ledger.exact(given[rows])
        for place in where(breaks(waits, limits)):
            yield (
                f"{beginning(ledger, rows[place], ledger.taken)}, {ledger.span(waits[place])} after its end on "
                f"{ledger.machine_name(ledger.before[rows[place]])}, but the {label} wait there is "
                f"{ledger.span(limits[place])}."
            )
