"""What a Dask worker does for a long proof: it searches some pieces for a moment, and answers with what is left.

Dask's scheduler imports this file too, so the compiled code is imported only when a task runs.
"""

import pickle
import threading
import time
import uuid
from typing import TYPE_CHECKING, NamedTuple

from flowgap.core.errors import InputError
from flowgap.core.runtime.budget import Budget
from flowgap.version import __version__

if TYPE_CHECKING:
    from flowgap.bounds.permutation.game import Multipliers
    from flowgap.bounds.permutation.pieces import Piece
    from flowgap.bounds.permutation.searcher import Searcher
    from flowgap.core.arrays import Ints
    from flowgap.core.run import Incumbent

_KEEP_SECONDS = 10
"""How long a searcher waits for its next task before its memory is freed."""

_resting: dict[str, tuple["Searcher", threading.Timer]] = {}
"""The searchers between two tasks, by the receipt of their last answer."""


class Task(NamedTuple):
    """`after` is the receipt of an answer that the ledger has taken. The searcher that gave it may go on.

    A searcher skips prefixes on account of those that it has met. If one of its answers was lost, nobody knows what it
    met. Nobody then names its receipt, so it is never used again.
    """

    times: "Ints"
    multipliers: "Multipliers | None"
    pieces: "list[Piece]"
    ceiling: int
    seconds: float
    nodes: int | None = None
    after: str = ""
    is_new_pass: bool = False


class Answer(NamedTuple):
    left: "list[Piece]"
    best: "Incumbent | None"
    nodes: int
    seconds: float
    receipt: str


def perform(version: str, task: bytes) -> Answer:
    """The task comes as bytes, so that Dask does not look into it."""
    if version != __version__:
        raise InputError(f"it has flowgap {__version__}, but this run has {version}")
    return search(pickle.loads(task))


def search(task: Task) -> Answer:
    from flowgap.bounds.permutation.searcher import Searcher

    rested = _wake(task.after)
    searcher = rested or Searcher(task.times, task.multipliers)
    if task.is_new_pass or not rested:
        searcher.forget()
    left, best, ceiling = list(task.pieces), None, task.ceiling
    budget, began, before = Budget(task.seconds), time.perf_counter(), searcher.nodes
    while left:
        searcher.begin(left.pop(), ceiling)
        allowed = None if task.nodes is None else task.nodes - (searcher.nodes - before)
        for count in budget.slices(allowed):
            if found := searcher.advance(count, ceiling):
                best, ceiling = found, found.value
            if searcher.is_done:
                break
        if not searcher.is_done:
            left += searcher.left()
            break
    return Answer(left, best, searcher.nodes - before, time.perf_counter() - began, _put_to_rest(searcher))


def _put_to_rest(searcher: "Searcher") -> str:
    receipt = uuid.uuid4().hex
    timer = threading.Timer(_KEEP_SECONDS, _wake, [receipt])
    timer.daemon, _resting[receipt] = True, (searcher, timer)
    timer.start()
    return receipt


def _wake(receipt: str) -> "Searcher | None":
    if not (found := _resting.pop(receipt, None)):
        return None
    searcher, timer = found
    timer.cancel()
    return searcher
