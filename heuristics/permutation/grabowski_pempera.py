"""The tabu searches GP+M and GP+M*, as published. They use no random numbers.

An iteration makes the best move of the neighbourhood that is not tabu, or that sets a record. The aspiration function
skips moves with (makespan + Δ) / (alpha + iteration · beta) at or above the record. After too long without one, the
search returns to where the last was set and takes the next best move there. It ends when there is none.

Grabowski & Pempera, New block properties for the permutation flow shop problem with application in tabu search (2001).
"""

from collections import deque
from itertools import count
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.run import Run
from flowgap.heuristics.permutation.blocks import Blocks, find_representatives, new_blocks
from flowgap.heuristics.permutation.insertion import assign, put, take
from flowgap.heuristics.permutation.neh import neh

_Tabu = deque[tuple[int, int]]


class _Move(NamedTuple):
    value: int
    source: int
    target: int


def gp(
    run: Run, starred: bool, length: int | None, alpha: float, beta: float, patience: int, later_patience: int
) -> None:
    times, start = run.problem.ticks.times, neh(run)
    blocks, tabu = new_blocks(times, starred), _Tabu(maxlen=length or 6 + len(times) // (10 * times.shape[1]))
    line, value, record = blocks.line, start.value, start.value
    assign(line, start.order)
    region, untried, left = (start.order, tabu.copy()), list[_Move](), patience
    for iteration in count(1):
        if run.budget.exhausted or iteration - 1 == run.budget.iterations:
            break
        moves = _representatives(blocks, tabu, record, record * (alpha + iteration * beta) - value)
        if not moves:
            break
        move, left = moves.pop(), left - 1
        if move.value < record:
            region, untried, record, left = (line.jobs.copy(), tabu.copy()), moves, move.value, patience
        elif left == 0:
            if not untried:
                break
            assign(line, region[0])
            tabu, move, left = region[1].copy(), untried.pop(), later_patience
        value = move.value
        _make(blocks, tabu, move)
        run.board.offer(value, line.jobs)
        run.board.count(iterations=1)
    run.board.count(insertions=line.counts[0]["insertions"])


def _representatives(blocks: Blocks, tabu: _Tabu, record: int, most_delta: float) -> list[_Move]:
    """Each position's best move, with the best of all last. While there is none, the oldest pair leaves the list."""
    while True:
        find_representatives(blocks, np.array(tabu, dtype=np.int64).reshape(-1, 2), record, most_delta)
        sources: Ints = np.flatnonzero(blocks.values < NEVER)
        if len(sources) or not tabu:
            columns = (blocks.values[sources], sources, blocks.targets[sources])
            moves = set(map(_Move, *(column.tolist() for column in columns)))
            twins = {_Move(value, target, source) for value, source, target in moves if target == source + 1}
            return sorted(moves - twins, reverse=True)  # two neighbours' swap is one move, from either side
        tabu.popleft()


def _make(blocks: Blocks, tabu: _Tabu, move: _Move) -> None:
    first = move.source if move.source < move.target else move.source - 1
    tabu.append((blocks.line.jobs[first], blocks.line.jobs[first + 1]))
    put(blocks.line, move.target, take(blocks.line, move.source))
