"""Drives a compiled depth-first enumeration to its end, which proves the best schedule optimal."""

from collections.abc import Callable

import numpy as np

from flowgap.core.arrays import NEVER, Ints
from flowgap.core.run import Run

DEPTH, NODES, FOUND = 0, 1, 2
"""The places in a cursor. The depth is −1 once the tree is done, and FOUND is the least value met."""

_Found = tuple[Ints, Ints | None]
"""An order and the machines, as in `Incumbent`."""


def new_cursor() -> Ints:
    return np.array([0, 0, NEVER])


def exhaust(run: Run, cursor: Ints, search: Callable[[int, int], None], best: Callable[[], _Found]) -> None:
    """Run an enumeration in slices. Post each better schedule, and the proof if it reaches its end.

    `search(ceiling, count)` goes on for `count` nodes, and `best()` returns the schedule that it last found.
    """
    board = run.board
    for count in run.budget.slices(run.budget.iterations):
        ceiling = board.best.value if board.best else NEVER
        search(ceiling, count)
        if cursor[FOUND] < ceiling:
            board.offer(cursor[FOUND], *best())
        if cursor[DEPTH] < 0:
            board.prove(min(ceiling, cursor[FOUND]))
            break
    board.count(iterations=cursor[NODES], nodes=cursor[NODES])
