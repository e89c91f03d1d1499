"""Annealing of a bottleneck's queues, by whole batches. Most edits are refused on what they do at that stage alone."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Array, Ints
from flowgap.core.kernels import rng
from flowgap.core.kernels.compiler import copy, kernel
from flowgap.core.kernels.sharing import shared
from flowgap.core.problem.problem import Problem
from flowgap.core.run import Incumbent
from flowgap.core.timing.plant import Plant
from flowgap.heuristics.weave.batch_edits import Editor, edit_one, edit_two
from flowgap.heuristics.weave.neck import KEPT, SETUP, START, TRIED, Neck, dispatch, new_neck, time_alone

_TRUST = 0.3
"""The share of the cost at the bottleneck alone that is taken to remain when the other stages have had their say."""
_RECORD = np.dtype([(name, np.int64) for name in ("value", "best")])


class _Best(NamedTuple):
    order: Ints
    machines: Ints
    record: Array  # one _RECORD


class Batching:
    def __init__(self, problem: Problem, plant: Plant, start: Incumbent, random: rng.Generator) -> None:
        self._neck = neck = new_neck(problem, plant, start)
        jobs, changeovers = len(plant.release), problem.ticks.setups[neck.stage]
        setups, family = np.ones(jobs, dtype=np.int64), np.zeros(jobs, dtype=np.int64)  # each job is a batch
        if changeovers:
            setups = neck.alone[KEPT, SETUP]
            family = np.unique(changeovers.times, axis=0, return_inverse=True)[1].ravel()[changeovers.family]
        self._editor = Editor(setups, family, np.zeros((2, jobs), dtype=np.int64), random)
        self._best = _Best(neck.order.copy(), neck.machines.copy(), np.full(4, np.array((NEVER, NEVER), _RECORD)))
        self.try_moves(1.0, 1)

    def try_moves(self, temperature: float, count: int) -> None:
        _try_edits(self._neck, self._editor, self._best, temperature, count)

    def best(self) -> Incumbent:
        return Incumbent(int(self._best.record[0]["best"]), self._best.order.copy(), self._best.machines.copy())


@kernel
def _try_edits(neck: Neck, editor: Editor, best: _Best, temperature: float, count: int) -> None:
    """The very first edit changes nothing, and times every queue."""
    machines, record = neck.sizes.shape[1], best.record[0]
    for _ in range(count):
        ours, theirs = rng.below(editor.random, machines), rng.below(editor.random, machines)
        allowance, added, is_first = -temperature * np.log(rng.uniform(editor.random)), 0.0, record["value"] == NEVER
        if not is_first and not _edit(neck, editor, ours, theirs):
            continue
        for index in range(machines):
            if is_first or index in (ours, theirs):
                added += time_alone(neck, index, 0 if is_first else _unchanged(neck, index))
        value = dispatch(neck) if is_first or _TRUST * added <= allowance else NEVER
        is_kept = is_first or value - record["value"] <= allowance
        for index in range(machines):
            if is_first or index in (ours, theirs):
                _copy_queue(neck, index, TRIED if is_kept else KEPT, KEPT if is_kept else TRIED)
        if is_kept:
            record["value"] = value
            copy(neck.completions[TRIED], neck.completions[KEPT])
        if value < record["best"]:
            record["best"] = value
            for stage in range(len(neck.order)):
                copy(neck.order[stage], best.order[stage])
                copy(neck.machines[stage], best.machines[stage])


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
def _unchanged(neck: Neck, index: int) -> int:
    """How many jobs at the head of a queue are as they were."""
    old, new, turn = neck.queues[KEPT, index], neck.queues[TRIED, index], 0
    while turn < min(neck.sizes[KEPT, index], neck.sizes[TRIED, index]) and old[turn] == new[turn]:
        turn += 1
    return turn


@shared
def _copy_queue(neck: Neck, index: int, source: int, target: int) -> None:
    neck.sizes[target, index] = neck.sizes[source, index]
    for turn, job in enumerate(neck.queues[source, index, : neck.sizes[source, index]]):
        neck.queues[target, index, turn] = job
        for row in range(3):
            neck.alone[target, row, np.uint64(job)] = neck.alone[source, row, np.uint64(job)]
