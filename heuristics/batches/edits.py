"""Random edits of machines' queues that move whole batches: jobs that follow each other with no setup between."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.data.ticks import Ticks
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy
from flowgap.core.kernels.sharing import shared

_LONGEST_LEAP = 48
"""The furthest move, in turns. By short steps alone, a job that is far out of place would take long to get home."""


class Editor(NamedTuple):
    setups: Ints  # [job] as the queues stand
    family: Ints  # [job]
    edited: Ints  # [2, turn] the new queues
    random: rng.Generator


def families_at(ticks: Ticks, stage: int) -> Ints:
    """[job] Its family at a stage, from 0 up. Jobs that need the same setups after them share one, named or not."""
    if not (changeovers := ticks.setups[stage]):
        return np.zeros_like(ticks.due)
    return np.unique(changeovers.times, axis=0, return_inverse=True)[1].ravel()[changeovers.family]


@shared
def edit_one(editor: Editor, queue: Ints, turn: int) -> None:
    """Move a stretch at `turn` elsewhere in its queue, or exchange it with another. The result is in `edited[0]`."""
    random, (begin, end) = editor.random, _stretch(editor, queue, turn)
    target = _target(editor, queue, turn, queue[turn])
    if begin <= target <= end:
        target = min(end + 1, len(queue)) if rng.below(random, 2) else max(begin - 1, 0)
    trades = rng.below(random, 3) == 0
    if target >= end:
        cuts = begin, end, max(_stretch(editor, queue, target - 1)[0], end) if trades else end, target
    else:
        cuts = target, min(_stretch(editor, queue, target)[1], begin) if trades else begin, begin, end
    size = 0
    for low, high in ((0, cuts[0]), (cuts[2], cuts[3]), (cuts[1], cuts[2]), (cuts[0], cuts[1]), (cuts[3], len(queue))):
        copy(queue[low:high], editor.edited[0, size:])
        size += high - low


@shared
def edit_two(editor: Editor, ours: Ints, turn: int, theirs: Ints, other_turn: int) -> tuple[int, int]:
    """Move a stretch at `turn` to another queue near `other_turn`, maybe in exchange for one. Return the new sizes."""
    (begin, end), dice = _stretch(editor, ours, turn), rng.below(editor.random, 16)
    there = until = _target(editor, theirs, other_turn, ours[turn])
    if dice == 0:
        end, until = len(ours), len(theirs)
    elif dice < 9 and there < len(theirs):
        there, until = _stretch(editor, theirs, there)
    size = _spliced(ours, begin, end, theirs[there:until], editor.edited[0])
    return size, _spliced(theirs, there, until, ours[begin:end], editor.edited[1])


@shared
def _stretch(editor: Editor, queue: Ints, turn: int) -> tuple[int, int]:
    """A random stretch at `turn`: the job alone, its batch from or up to it, its whole batch, or that and the next."""
    kind = rng.below(editor.random, 12)
    begin = turn if kind < 6 else _batch_start(editor, queue, turn, 0)
    return begin, turn + 1 if kind < 4 or kind in (6, 7) else _batch_start(editor, queue, turn, 1 + (kind == 11))


@shared
def _target(editor: Editor, queue: Ints, turn: int, job: int) -> int:
    """A turn near `turn`: any, one between two batches, or one beside a job of the same family."""
    random = editor.random
    kind, step, count = rng.below(random, 3), 2 * rng.below(random, 2) - 1, rng.below(random, 2 << rng.below(random, 3))
    if kind == 0:
        leap = rng.below(random, _LONGEST_LEAP) if rng.below(random, 3) == 0 else count
        return min(max(turn + step * leap, 0), len(queue))
    if kind == 1:
        return _batch_start(editor, queue, turn, count + 1 if step > 0 else -count)
    found, other = turn, turn + step
    while 0 <= other < len(queue) and count >= 0:
        if editor.family[np.uint64(queue[np.uint64(other)])] == editor.family[np.uint64(job)]:
            found, count = other + rng.below(random, 2), count - 1
        other += step
    return found


@shared
def _batch_start(editor: Editor, queue: Ints, turn: int, count: int) -> int:
    """The first turn of the batch that is `count` batches from the one at `turn`. The queue's end counts as a start."""
    step = 1 if count > 0 else -1
    for passed in range(count if count > 0 else 1 - count):
        turn = min(max(turn + step * (count > 0 or passed > 0), 0), len(queue))
        while 0 < turn < len(queue) and not editor.setups[np.uint64(queue[np.uint64(turn)])]:
            turn += step
    return turn


@shared
def _spliced(queue: Ints, begin: int, end: int, incoming: Ints, edited: Ints) -> int:
    copy(queue[:begin], edited)
    copy(incoming, edited[begin:])
    copy(queue[end:], edited[begin + len(incoming) :])
    return len(queue) - (end - begin) + len(incoming)
