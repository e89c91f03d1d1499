"""The insertion moves that block properties leave open.

A critical path changes from machine k to the next at position u(k), and block k runs from u(k − 1) to u(k). If a job
moves from inside block k into block l, the makespan becomes at least the old one plus Δ = p(job, l) − p(job, k)
(Theorem 2), so only moves with Δ < 0 can gain at once. M holds those, and M* only each job's best block to the left
and to the right. Both add the moves of a block's first job to its end and of its last job to its front.

Grabowski & Pempera, New block properties for the permutation flow shop problem with application in tabu search (2001).
"""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.kernels.compiler import inlined, kernel
from flowgap.core.timing.evaluators import LEFT
from flowgap.core.timing.makespans import Makespan
from flowgap.heuristics.permutation.insertion import Line, empty_line, length, prepare
from flowgap.heuristics.permutation.moves import Batch, lane_count, new_batch, price_moves


class Blocks(NamedTuple):
    line: Line
    batch: Batch
    times: Ints
    starred: bool
    turns: Ints  # block k runs from position turns[k] to turns[k + 1]
    places: Ints  # [job]
    values: Ints  # [position] the makespan after its representative move, or NEVER
    targets: Ints  # [position] where that move goes


def new_blocks(times: Ints, starred: bool) -> Blocks:
    """Blocks whose line has no jobs yet. `starred` chooses M* rather than M."""
    lane = (shop := Makespan(times)).lane()
    line, turns = empty_line(shop, lane), np.zeros(times.shape[1] + 1, dtype=np.int64)
    places, values, targets = np.zeros((3, len(times)), dtype=np.int64)
    return Blocks(line, new_batch(line, lane), times, starred, turns, places, values, targets)


@kernel
def find_turns(blocks: Blocks) -> None:
    """Trace a critical path, and note in `turns` where it changes machine."""
    line, position = blocks.line, length(blocks.line) - 1
    prepare(line, length(line), 0)
    ends, blocks.turns[-1] = line.fronts[LEFT, 1:], position
    for k in range(len(blocks.turns) - 2, 0, -1):
        while position and ends[position - 1, k] > ends[position, k - 1]:
            position -= 1
        blocks.turns[k] = position


@inlined
def inside(turns: Ints, block: int) -> tuple[int, int]:
    """The first and last position within a block. The sequence's own ends count as within."""
    return turns[block] + (block > 0), turns[block + 1] - (block < len(turns) - 2)


@inlined
def landing(turns: Ints, source: int, block: int) -> tuple[int, int]:
    """The first and last position at which a job from block `source` lands in `block`."""
    first, last = inside(turns, block)
    return (first, turns[block + 1]) if block < source else (turns[block], last)


@kernel
def find_representatives(blocks: Blocks, tabu: Ints, record: int, most_delta: float) -> None:
    """Each position's best move that is not tabu or beats `record`, among those with Δ < `most_delta`."""
    line, turns, jobs = blocks.line, blocks.turns, length(blocks.line)
    find_turns(blocks)
    for position in range(jobs):
        blocks.places[line.jobs[position]], blocks.values[position] = position, NEVER
    for a in range(jobs):
        if a % lane_count(blocks.batch) == 0:
            price_moves(line, blocks.batch, a, min(a + lane_count(blocks.batch), jobs), 0, jobs)
        low, high = _free_range(blocks, tabu, a)
        for k in range(len(turns) - 1):
            first, last = inside(turns, k)
            if turns[k] < turns[k + 1] and a in (turns[k], turns[k + 1]):
                other = turns[k] + turns[k + 1] - a
                _consider(blocks, a, other, other, low, high, record)
            if first <= a <= last:
                for side in (range(k), range(k + 1, len(turns) - 1)):
                    favourite = _most_promising(blocks, a, k, side.start, side.stop)
                    for block in side:
                        delta = blocks.times[line.jobs[a], block] - blocks.times[line.jobs[a], k]
                        if delta < min(most_delta, 0) and (block == favourite or not blocks.starred):
                            start, stop = landing(turns, k, block)
                            _consider(blocks, a, start, stop, low, high, record)


@kernel
def _most_promising(blocks: Blocks, a: int, source: int, first: int, stop: int) -> int:
    """The block with the least Δ, among those that have a position to land on."""
    times, best = blocks.times[blocks.line.jobs[a]], -1
    for block in range(first, stop):
        low, high = landing(blocks.turns, source, block)
        if low <= high and (best < 0 or times[block] < times[best]):
            best = block
    return best


@kernel
def _free_range(blocks: Blocks, tabu: Ints, a: int) -> tuple[int, int]:
    """The positions to which the job at `a` may move without putting a tabu pair back into its old order."""
    job, low, high = blocks.line.jobs[a], 0, len(blocks.places) - 1
    for i in range(len(tabu)):
        if tabu[i, 1] == job and blocks.places[tabu[i, 0]] > a:
            high = min(high, blocks.places[tabu[i, 0]] - 1)
        if tabu[i, 0] == job and blocks.places[tabu[i, 1]] < a:
            low = max(low, blocks.places[tabu[i, 1]] + 1)
    return low, high


@kernel
def _consider(blocks: Blocks, a: int, first: int, last: int, low: int, high: int, record: int) -> None:
    for b in range(first, last + 1):
        value = np.int64(blocks.batch.values[b, a % lane_count(blocks.batch)])
        if value < blocks.values[a] and (low <= b <= high or value < record):
            blocks.values[a], blocks.targets[a] = value, b
