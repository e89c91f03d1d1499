"""Annealing of a bottleneck's queues, by whole batches. Most edits are refused on what they do at that stage alone."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, inlined, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing.plant import Plant
from flowgap.heuristics.batches.dispatching import dispatch
from flowgap.heuristics.batches.edits import Editor, edit_one, edit_two, families_at
from flowgap.heuristics.batches.neck import KEPT, SETUP, START, TRIED, Neck, find_pressures, new_neck, time_alone

_CAUTION = 2
"""An edit's cost at the bottleneck alone is multiplied by this. The whole plan is made only if that is acceptable."""
_RECORD = np.dtype([(name, np.int64) for name in ("value", "best")])
_SPAN = np.dtype([(name, np.int64) for name in ("queue", "first", "stop")])
"""The turns of a tried queue that are timed."""


class _Best(NamedTuple):
    order: Ints
    machines: Ints
    record: Array  # one _RECORD


class Batching:
    """A neck that is being annealed, with the best plan that it has given."""

    def __init__(self, problem: Problem, plant: Plant, start: Incumbent, stage: int, random: rng.Generator) -> None:
        self._neck = neck = new_neck(problem, plant, start, stage)
        jobs, has_setups = len(plant.release), problem.ticks.setups[stage]
        setups = neck.alone[KEPT, SETUP] if has_setups else np.ones(jobs, dtype=np.int64)  # or each job is a batch
        self._editor = Editor(setups, families_at(problem.ticks, stage), np.zeros((2, jobs), dtype=np.int64), random)
        self._best = _Best(neck.order.copy(), neck.machines.copy(), np.full(4, np.array((NEVER, NEVER), _RECORD)))
        self._spans = np.array([(index, 0, size) for index, size in enumerate(neck.sizes[KEPT])], dtype=_SPAN)
        _judge(neck, self._spans, self._best, np.inf)

    def try_moves(self, temperature: float, count: int) -> None:
        _try_edits(self._neck, self._editor, self._spans, self._best, temperature, count)

    def best(self) -> Incumbent:
        return Incumbent(int(self._best.record[0]["best"]), self._best.order.copy(), self._best.machines.copy())


@kernel
def _try_edits(neck: Neck, editor: Editor, spans: Array, best: _Best, temperature: float, count: int) -> None:
    for _ in range(count):
        ours, theirs = rng.below(editor.random, len(spans)), rng.below(editor.random, len(spans))
        if not _edit(neck, editor, ours, theirs):
            continue
        edited = spans[: 1 + (ours != theirs)]
        for each, span in enumerate(edited):
            span["queue"] = theirs if each else ours
            span["first"], span["stop"] = _changed(neck, span["queue"])
        _judge(neck, edited, best, -temperature * np.log(rng.uniform(editor.random)))


@inlined
def _judge(neck: Neck, spans: Array, best: _Best, allowance: float) -> None:
    """Keep the tried queues if they add at most `allowance` to the value, and else put the kept ones back."""
    record = best.record[0]
    value = dispatch(neck) if _is_promising(neck, spans, allowance) else NEVER
    is_kept = value - record["value"] <= allowance
    for span in spans:
        _copy_queue(neck, span["queue"], span["first"], span["stop"], TRIED if is_kept else KEPT)
    if is_kept:
        record["value"] = value
        copy(neck.completions[TRIED], neck.completions[KEPT])
        find_pressures(neck)
    if value < record["best"]:
        record["best"] = value
        for stage in range(len(neck.order)):
            copy(neck.order[stage], best.order[stage])
            copy(neck.machines[stage], best.machines[stage])


@shared
def _is_promising(neck: Neck, spans: Array, allowance: float) -> bool:
    """Whether an edit looks acceptable at the bottleneck alone. It times the spans, and then the queues' rests too."""
    for is_whole in (False, True):
        added = 0.0
        for span in spans:
            if is_whole:
                span["stop"] = neck.sizes[TRIED, span["queue"]]
            added += time_alone(neck, span["queue"], span["first"], span["stop"])
        if _CAUTION * added > allowance:
            return False
    return True


@shared
def _edit(neck: Neck, editor: Editor, ours: int, theirs: int) -> bool:
    """Change the tried queues of one machine or two. False if the first has no job."""
    queue, other = (
        neck.queues[KEPT, ours, : neck.sizes[KEPT, ours]],
        neck.queues[KEPT, theirs, : neck.sizes[KEPT, theirs]],
    )
    if not len(queue):
        return False
    turn, other_turn, starts, sizes = (
        rng.below(editor.random, len(queue)),
        0,
        neck.alone[KEPT, START],
        neck.sizes[TRIED],
    )
    if ours == theirs:
        edit_one(editor, queue, turn)
    else:
        while other_turn < len(other) and starts[np.uint64(other[other_turn])] < starts[queue[turn]]:
            other_turn += 1
        sizes[ours], sizes[theirs] = edit_two(editor, queue, turn, other, other_turn)
        copy(editor.edited[1, : sizes[theirs]], neck.queues[TRIED, theirs])
    copy(editor.edited[0, : sizes[ours]], neck.queues[TRIED, ours])
    return True


@shared
def _changed(neck: Neck, index: int) -> tuple[int, int]:
    """The turns of a tried queue that have changed, with the next one, which may get another setup."""
    old, new = neck.queues[KEPT, index], neck.queues[TRIED, index]
    size, growth = neck.sizes[TRIED, index], neck.sizes[TRIED, index] - neck.sizes[KEPT, index]
    first, stop = 0, size
    while first < min(size, size - growth) and old[np.uint64(first)] == new[np.uint64(first)]:
        first += 1
    while min(stop, stop - growth) > first and old[np.uint64(stop - growth - 1)] == new[np.uint64(stop - 1)]:
        stop -= 1
    return first, min(stop + 1, size)


@shared
def _copy_queue(neck: Neck, index: int, first: int, stop: int, source: int) -> None:
    """Make the kept and the tried queue alike again, after turns first, ..., stop − 1 of the latter were timed."""
    target = KEPT + TRIED - source
    for job in neck.queues[TRIED, index, first:stop]:
        for row in range(3):
            neck.alone[target, row, np.uint64(job)] = neck.alone[source, row, np.uint64(job)]
    neck.sizes[target, index] = size = neck.sizes[source, index]
    copy(neck.queues[source, index, first:size], neck.queues[target, index, first:])
