"""Random changes to an agenda. Some operations of one stage get a new time and machine, and drag their jobs along."""

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.floor import NONE
from flowgap.core.timing.step import row_after, setup_of
from flowgap.heuristics.weave.agenda import KEPT, TRIED, Agenda
from flowgap.heuristics.weave.drafts import Draft, add, discard, key_at, write_out

_EARLIER_ONES, _LATER_ONES, _CHOOSING = 1, 2, 12
"""The bits of a `pull`, which says how a job's other operations follow the one that moves. With the first two bits, the
earlier or the later ones keep pace with it. Without them, they only make way. With either bit of _CHOOSING they choose
their machines afresh."""


@shared
def propose(agenda: Agenda, draft: Draft) -> tuple[int, int]:
    """Write a change into `entries[TRIED]`, and return its stretch, which is empty if it came to nothing."""
    position = rng.below(draft.random, agenda.entries.shape[1])
    return propose_around(agenda, draft, agenda.entries[KEPT, position]["operation"])


@shared
def propose_around(agenda: Agenda, draft: Draft, one: int) -> tuple[int, int]:
    """As `propose`, for a change that begins at the operation `one`."""
    random = draft.random
    other, kind = _partner(agenda, random, one), rng.below(random, 25)
    if other == NONE:
        return 0, 0
    if kind == 0:
        return _trade_machines(agenda, random, one, other)
    if kind < 10:
        _move_whole_jobs(agenda, draft, one, other)
    else:
        _move_runs(agenda, draft, one, other)
    return write_out(agenda, draft)


@shared
def _partner(agenda: Agenda, random: rng.Generator, one: int) -> int:
    """Another operation of the same stage, mostly near in time, and often one that needs no setup beside it."""
    operations, entries, plant = agenda.operations, agenda.entries[KEPT], agenda.floor.plant
    stage, position, job = operations[one]["stage"], operations[one]["position"], operations[one]["job"]
    step, how_far = 2 * rng.below(random, 2) - 1, rng.below(random, 100)
    passed = rng.below(random, 4 if how_far < 65 else 12 if how_far < 99 else len(plant.release))
    wants_kin = agenda.has_changeovers[stage] and rng.below(random, 5) < 2
    passed, found = passed // 3 if wants_kin else passed, NONE
    while 0 <= position + step < len(entries) and passed >= 0:
        position += step
        entry = entries[np.uint64(position)]
        other = operations[np.uint64(entry["operation"])]
        if other["stage"] == stage and not (
            wants_kin and setup_of(plant.setups, row_after(plant, entry["machine"], other["job"]), job)
        ):
            found, passed = entry["operation"], passed - 1
    return found


@shared
def _trade_machines(agenda: Agenda, random: rng.Generator, one: int, other: int) -> tuple[int, int]:
    """Two machines trade their work from one operation on, as far as the other or to the end."""
    kept, tried, times = agenda.entries[KEPT], agenda.entries[TRIED], agenda.times[KEPT]
    ours, theirs = times[one]["machine"], times[other]["machine"]
    here, there = agenda.operations[one]["position"], agenda.operations[other]["position"]
    if ours == theirs:
        return 0, 0
    first, stop = min(here, there), len(kept) if rng.below(random, 4) == 0 else max(here, there) + 1
    for position in range(first, stop):
        tried[position], machine = kept[position], kept[position]["machine"]
        tried[position]["machine"] = theirs if machine == ours else ours if machine == theirs else machine
    return first, stop


@shared
def _move_whole_jobs(agenda: Agenda, draft: Draft, one: int, other: int) -> None:
    """Let two jobs trade places at every stage, or put one beside the other. They must visit the same stages."""
    operations, times, random = agenda.operations, agenda.times[KEPT], draft.random
    trades, side = rng.below(random, 2), 0.5 * rng.below(random, 2) - 0.25
    chooses = rng.below(random, 4) < 2 - trades
    while open_before(agenda, one) != NONE and open_before(agenda, other) != NONE:
        one, other = open_before(agenda, one), open_before(agenda, other)
    if open_before(agenda, one) != open_before(agenda, other):
        return
    while one != NONE and other != NONE and operations[one]["stage"] == operations[other]["stage"]:
        add(draft, operations[other]["position"] + side, one, NONE if chooses else times[other]["machine"])
        if trades:
            add(draft, operations[one]["position"] + side, other, NONE if chooses else times[one]["machine"])
        one, other = operations[one]["following"], operations[other]["following"]
    if one != other:
        discard(draft)


@shared
def _move_runs(agenda: Agenda, draft: Draft, one: int, other: int) -> None:
    """A run of operations on one machine goes beside another operation, or trades places with a run from there."""
    trades, behind, pull = rng.below(draft.random, 2), rng.below(draft.random, 2), rng.below(draft.random, 16)
    ones = draft.runs[0, : _run(agenda, draft.random, one, other, draft.runs[0])]
    others = draft.runs[1, : _run(agenda, draft.random, other, one if trades else NONE, draft.runs[1])]
    others = others[: len(others) if trades else 1]
    for side in range(1 + trades):
        run, target = (others, ones) if side else (ones, others)
        _send(agenda, draft, run, target, trades, behind and not trades, pull)


@shared
def _run(agenda: Agenda, random: rng.Generator, one: int, barrier: int, run: Ints) -> int:
    """Fill `run` with `one`, and maybe with its machine's next operations up to `barrier`. Return how many
    there are.
    """
    entries, times, position = agenda.entries[KEPT], agenda.times[KEPT], agenda.operations[one]["position"]
    kind, size, run[0] = rng.below(random, 20), 1, one
    is_batch = kind < 5 and agenda.has_changeovers[agenda.operations[one]["stage"]]
    most = 1 if barrier == NONE else len(run) if is_batch else 2 + rng.below(random, 3) if kind >= 18 else 1
    while size < most and position + 1 < len(entries):
        position += 1
        if entries[np.uint64(position)]["machine"] == times[one]["machine"]:
            operation = entries[np.uint64(position)]["operation"]
            if operation == barrier or (is_batch and times[operation]["setup"]):
                break
            run[size], size = operation, size + 1
    return size


@shared
def _send(agenda: Agenda, draft: Draft, run: Ints, target: Ints, replaces: int, behind: int, pull: int) -> None:
    """Put a run in the place of the `target` operations, or else before or `behind` them."""
    times, operations, first, last = agenda.times[KEPT], agenda.operations, target[0], target[-1]
    machine, is_later = times[first]["machine"], operations[first]["position"] > operations[run[0]]["position"]
    time = times[last]["end"] if behind or (replaces and is_later) else times[first]["taken"]
    if is_later and (replaces or machine == times[run[0]]["machine"]):  # what it passes moves up
        time -= times[run[-1]]["end"] - times[run[0]]["taken"]
    key = operations[last]["position"] + 0.25 if behind else operations[first]["position"] - 0.25
    for turn, operation in enumerate(run):
        add(draft, key + turn * 1e-3, operation, machine)
        for way in range(-1, 2, 2):
            _drag(agenda, draft, operation, key + turn * 1e-3, time - times[run[0]]["taken"], way, pull)


@shared
def _drag(agenda: Agenda, draft: Draft, anchor: int, key: float, delay: int, way: int, pull: int) -> None:
    """Move a job's later operations (`way` = 1) or its earlier ones (−1) along with `anchor`.

    `anchor` is the operation that goes to `key`, and whose time changes by about `delay`.
    """
    times, operations = agenda.times[KEPT], agenda.operations
    while True:
        operation = operations[anchor]["following"] if way > 0 else open_before(agenda, anchor)
        if operation == NONE:
            return
        early, late = (anchor, operation) if way > 0 else (operation, anchor)
        if not pull & (_LATER_ONES if way > 0 else _EARLIER_ONES):
            delay = way * max(way * delay - (times[late]["taken"] - times[early]["end"]), 0)
        position = operations[operation]["position"]
        wanted = key_at(agenda, position, times[operation]["taken"] + delay) if delay else float(position)
        anchor, key = operation, way * max(way * wanted, way * key + 1e-6)
        if key == position:
            return
        add(draft, key, operation, NONE if pull & _CHOOSING else times[operation]["machine"])


@shared
def open_before(agenda: Agenda, operation: int) -> int:
    """The job's operation before this one, unless there is none or it is frozen."""
    before = agenda.operations[operation]["before"]
    return int(before) if before != NONE and agenda.operations[before]["position"] != NONE else NONE
