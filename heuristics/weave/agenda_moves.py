"""Random changes to an agenda. Some operations of one stage get a new time and machine, and drag their jobs along."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.sharing import shared
from flowgap.core.timing.floor import NONE
from flowgap.core.timing.step import row_after, setup_of
from flowgap.heuristics.weave.agenda import KEPT, TRIED, Agenda

_MOST_IN_A_RUN = 12
_MOVED = np.dtype([("key", np.float64), ("operation", np.int64), ("machine", np.int64)])
"""An operation goes before the first one whose position is above its `key`."""


class Draft(NamedTuple):
    moved: Array  # of _MOVED, by rising key
    is_moved: Ints  # [operation]
    runs: Ints  # [2, turn] operations that follow each other on a machine
    count: Ints  # one number: how many are moved
    random: rng.Generator


def new_draft(agenda: Agenda, random: rng.Generator) -> Draft:
    moved = np.zeros(2 * _MOST_IN_A_RUN * agenda.floor.plant.shape[0] + 1, dtype=_MOVED)
    flags, runs = np.zeros(len(agenda.operations), dtype=np.int64), np.zeros((2, _MOST_IN_A_RUN), dtype=np.int64)
    return Draft(moved, flags, runs, np.zeros(8, dtype=np.int64), random)


@shared
def propose(agenda: Agenda, draft: Draft) -> tuple[int, int]:
    """Write a change into `entries[TRIED]`, and return its stretch, which is empty if it came to nothing."""
    random, entries, p = draft.random, agenda.entries[KEPT], agenda.p
    draft.count[0] = 0
    one = entries[rng.below(random, len(entries))]["operation"]
    other = _partner(agenda, random, one)
    if other == NONE:
        return 0, 0
    kind = rng.uniform(random)
    if kind < p[16]:
        return _trade_machines(agenda, random, one, other)
    if kind < p[16] + p[17]:
        _trade_jobs(agenda, draft, one, other)
    else:
        trades, pull = rng.uniform(random) < p[18], rng.below(random, 64)
        pull = pull if rng.uniform(random) < p[26] else pull & ~3
        pull = pull | 3 if rng.uniform(random) < p[27] else pull
        ones = draft.runs[0, : _run(agenda, random, one, other, draft.runs[0])]
        others = draft.runs[1, : _run(agenda, random, other, one, draft.runs[1]) if trades else 0]
        for side in range(1 + trades):
            run, target = (others, ones) if side else (ones, others)
            first, last = (target[0], target[-1]) if trades else (other, other)
            _send(agenda, draft, run, first, last, trades, pull >= 32 and not trades, pull)
    return _merge(agenda, draft)


@shared
def _partner(agenda: Agenda, random: rng.Generator, one: int) -> int:
    """Another operation of the same stage, mostly near in time, and often one that needs no setup beside it."""
    operations, entries, plant, p = agenda.operations, agenda.entries[KEPT], agenda.floor.plant, agenda.p
    stage, position, job = operations[one]["stage"], operations[one]["position"], operations[one]["job"]
    dice, how_far = rng.below(random, 1 << 16), rng.uniform(random)
    step = 1 if dice & 1 else -1
    passed = rng.below(random, int(p[19]) if how_far < p[20] else int(p[21]) if how_far < p[22] else len(plant.release))
    wants_kin = agenda.has_changeovers[stage] and rng.uniform(random) < p[23]
    passed, found = passed // 3 if wants_kin else passed, NONE
    while 0 <= position + step < len(entries) and passed >= 0:
        position += step
        entry = entries[np.uint64(position)]
        other = operations[np.uint64(entry["operation"])]
        if other["stage"] == stage:
            if not wants_kin or setup_of(plant.setups, row_after(plant, entry["machine"], other["job"]), job) == 0:
                found, passed = entry["operation"], passed - 1
    return found


@shared
def _run(agenda: Agenda, random: rng.Generator, one: int, barrier: int, run: Ints) -> int:
    """The operation, alone, with a few that follow it on its machine, or with those that follow with no setup."""
    entries, times, position = agenda.entries[KEPT], agenda.times[KEPT], agenda.operations[one]["position"]
    how, size, run[0] = rng.uniform(random), 1, one
    is_batch = how < agenda.p[24] and agenda.has_changeovers[agenda.operations[one]["stage"]]
    most = len(run) if is_batch else 2 + rng.below(random, 3) if how > 1 - agenda.p[25] else 1
    while size < most and position + 1 < len(entries):
        position += 1
        if entries[np.uint64(position)]["machine"] == times[one]["machine"]:
            operation = entries[np.uint64(position)]["operation"]
            if operation == barrier or (is_batch and times[operation]["setup"]):
                break
            run[size], size = operation, size + 1
    return size


@shared
def _send(agenda: Agenda, draft: Draft, run: Ints, first: int, last: int, replaces: bool, behind: bool, pull: int) -> None:
    """Put a run in the place of the operations from `first` to `last`, or else before or `behind` them."""
    times, operations = agenda.times[KEPT], agenda.operations
    machine, is_later = times[first]["machine"], operations[first]["position"] > operations[run[0]]["position"]
    length = times[run[-1]]["end"] - times[run[0]]["taken"]
    time = times[last]["end"] if behind or (replaces and is_later) else times[first]["taken"]
    time -= length * (is_later and (replaces or machine == times[run[0]]["machine"]))
    key = operations[last]["position"] + 0.25 if behind else operations[first]["position"] - 0.25
    for turn, operation in enumerate(run):
        delay = time - times[run[0]]["taken"]
        _add(draft, key + turn * 1e-3, operation, machine)
        _drag(agenda, draft, operation, key + turn * 1e-3, delay, pull)


@shared
def _drag(agenda: Agenda, draft: Draft, anchor: int, key: float, delay: int, pull: int) -> None:
    """The job's other operations move as far as they must, or as far as the anchor did if the bits of `pull` say so.

    Bit 0 is for those before it and bit 1 for those that follow. With bit 2 or 3 they also choose their machines.
    """
    times, operations = agenda.times[KEPT], agenda.operations
    for way in (-1, 1):
        last, last_key, last_delay, keeps_pace = anchor, key, delay, pull >> (way > 0) & 1
        while True:
            operation = operations[last]["following"] if way > 0 else _before(agenda, last)
            if operation == NONE:
                break
            early, late = (last, operation) if way > 0 else (operation, last)
            slack = times[late]["taken"] - times[early]["end"]
            own = last_delay if keeps_pace else way * max(way * last_delay - slack, 0)
            position = operations[operation]["position"]
            own_key = _key_at(agenda, position, times[operation]["taken"] + own) if own else float(position)
            own_key = way * max(way * own_key, way * last_key + 1e-6)
            if own_key == position:
                break
            _add(draft, own_key, operation, NONE if pull & 12 else times[operation]["machine"])
            last, last_key, last_delay = operation, own_key, own


@shared
def _before(agenda: Agenda, operation: int) -> int:
    """The job's operation before this one, unless there is none or it is frozen."""
    before = agenda.operations[operation]["before"]
    return int(before) if before != NONE and agenda.operations[before]["position"] != NONE else NONE


@shared
def _key_at(agenda: Agenda, position: int, time: int) -> float:
    """Where in the list an operation belongs that is taken at `time`. It is looked for from `position`."""
    entries, times = agenda.entries[KEPT], agenda.times[KEPT]
    while position and times[np.uint64(entries[np.uint64(position - 1)]["operation"])]["taken"] > time:
        position -= 1
    while position < len(entries) and times[np.uint64(entries[np.uint64(position)]["operation"])]["taken"] < time:
        position += 1
    return position - 0.5


@shared
def _trade_jobs(agenda: Agenda, draft: Draft, one: int, other: int) -> None:
    """Two jobs trade places at every stage, or the one goes beside the other, as long as their routes are alike."""
    operations, times, dice = agenda.operations, agenda.times[KEPT], rng.below(draft.random, 16)
    while _before(agenda, one) != NONE and _before(agenda, other) != NONE:
        one, other = _before(agenda, one), _before(agenda, other)
    if _before(agenda, one) != _before(agenda, other):
        return
    while one != NONE and other != NONE and operations[one]["stage"] == operations[other]["stage"]:
        chooses = dice & 3 == 0
        if dice & 4:
            _add(draft, operations[one]["position"], other, NONE if chooses else times[one]["machine"])
            _add(draft, operations[other]["position"], one, NONE if chooses else times[other]["machine"])
        else:
            key = operations[other]["position"] + (0.25 if dice & 8 else -0.25)
            _add(draft, key, one, NONE if dice & 1 else times[other]["machine"])
        one, other = operations[one]["following"], operations[other]["following"]
    if one != other:
        for moved in draft.moved[: draft.count[0]]:
            draft.is_moved[moved["operation"]] = False
        draft.count[0] = 0


@shared
def _trade_machines(agenda: Agenda, random: rng.Generator, one: int, other: int) -> tuple[int, int]:
    """Two machines trade their work from one operation on, to the other or to the end."""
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
def _add(draft: Draft, key: float, operation: int, machine: int) -> None:
    moved, turn = draft.moved, draft.count[0]
    while turn and moved[turn - 1]["key"] > key:
        moved[turn], turn = moved[turn - 1], turn - 1
    moved[turn]["key"], moved[turn]["operation"], moved[turn]["machine"] = key, operation, machine
    draft.count[0] += 1
    draft.is_moved[operation] = True


@shared
def _merge(agenda: Agenda, draft: Draft) -> tuple[int, int]:
    """Write out the stretch in which operations move."""
    kept, tried, moved = agenda.entries[KEPT], agenda.entries[TRIED], draft.moved[: draft.count[0]]
    if not len(moved):
        return 0, 0
    first, stop = max(int(np.ceil(moved[0]["key"])), 0), min(int(np.floor(moved[-1]["key"])) + 1, len(kept))
    for each in moved:
        position = agenda.operations[each["operation"]]["position"]
        first, stop = min(first, position), max(stop, position + 1)
    written, turn = first, 0
    for position in range(first, stop + 1):
        while turn < len(moved) and (moved[turn]["key"] < position or position == stop):
            tried[written]["operation"], tried[written]["machine"] = moved[turn]["operation"], moved[turn]["machine"]
            written, turn = written + 1, turn + 1
        if position < stop and not draft.is_moved[np.uint64(kept[position]["operation"])]:
            tried[written], written = kept[position], written + 1
    for each in moved:
        draft.is_moved[each["operation"]] = False
    return first, stop
