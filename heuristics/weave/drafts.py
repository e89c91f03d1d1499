"""A draft: a change to an agenda while it is being put together.

It lists the operations that move, each with a *key*: a fractional position that says where in the list it goes.
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Array, Bools, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.sharing import shared
from flowgap.heuristics.weave.agenda import KEPT, TRIED, Agenda

_MOST_IN_A_RUN = 12
_MOVED = np.dtype([("key", np.float64), ("operation", np.int64), ("machine", np.int64)])
"""An operation goes before the first one whose position is above its `key`."""


class Draft(NamedTuple):
    moved: Array  # of _MOVED, by rising key
    size: Ints  # one number: how many of those there are
    is_moved: Bools  # [operation]
    runs: Ints  # [2, turn] room for operations that follow each other on a machine
    random: rng.Generator


def new_draft(agenda: Agenda, random: rng.Generator) -> Draft:
    return Draft(
        moved=np.zeros(2 * _MOST_IN_A_RUN * agenda.floor.plant.shape[0], dtype=_MOVED),
        size=np.zeros(8, dtype=np.int64),
        is_moved=np.zeros(len(agenda.operations), dtype=np.bool_),
        runs=np.zeros((2, _MOST_IN_A_RUN), dtype=np.int64),
        random=random,
    )


@shared
def add(draft: Draft, key: float, operation: int, machine: int) -> None:
    """Draft that an operation moves to `key`, on this machine."""
    moved, turn = draft.moved, draft.size[0]
    while turn and moved[turn - 1]["key"] > key:
        moved[turn], turn = moved[turn - 1], turn - 1
    moved[turn]["key"], moved[turn]["operation"], moved[turn]["machine"] = key, operation, machine
    draft.size[0] += 1
    draft.is_moved[operation] = True


@shared
def discard(draft: Draft) -> None:
    for each in draft.moved[: draft.size[0]]:
        draft.is_moved[each["operation"]] = False
    draft.size[0] = 0


@shared
def key_at(agenda: Agenda, position: int, time: int) -> float:
    """The key for an operation that is taken at `time`. The search for it begins at `position`."""
    entries, times = agenda.entries[KEPT], agenda.times[KEPT]
    while position and times[np.uint64(entries[np.uint64(position - 1)]["operation"])]["taken"] > time:
        position -= 1
    while position < len(entries) and times[np.uint64(entries[np.uint64(position)]["operation"])]["taken"] < time:
        position += 1
    return position - 0.5


@shared
def write_out(agenda: Agenda, draft: Draft) -> tuple[int, int]:
    """Empty the draft into the tried list, and return the stretch in which operations move."""
    kept, tried, moved = agenda.entries[KEPT], agenda.entries[TRIED], draft.moved[: draft.size[0]]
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
    discard(draft)
    return first, stop
