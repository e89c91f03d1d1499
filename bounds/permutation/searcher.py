"""One thread's search of a piece of the tree, in this process or on a cluster's worker."""

import numpy as np

from flowgap.bounds.permutation import flow_nodes, stack
from flowgap.bounds.permutation.children import order_of
from flowgap.bounds.permutation.game import Multipliers
from flowgap.bounds.permutation.pieces import Piece
from flowgap.core.arrays import Ints
from flowgap.core.run import Incumbent


class Searcher:
    """Searches for the flow time if it is given multipliers, and otherwise for the makespan.

    For the flow time it remembers the prefixes that it has met, and skips those that they dominate. That is sound only
    within one pass, and only if all that it did since `forget` is reported to the ledger.
    """

    def __init__(self, times: Ints, multipliers: Multipliers | None) -> None:
        self._stack = stack.new_stack(len(times))
        self._cursor = self._stack.cursor[0]
        self._span = None if multipliers else stack.span_nodes(times)
        self._flow = flow_nodes.new_nodes(times, multipliers) if multipliers else None

    @property
    def nodes(self) -> int:
        """How many it has expanded in its life."""
        return int(self._cursor["nodes"])

    @property
    def is_done(self) -> bool:
        return bool(self._cursor["depth"] < 0)

    def forget(self) -> None:
        if self._flow:
            flow_nodes.forget(self._flow)

    def begin(self, piece: Piece, ceiling: int) -> None:
        own, self._cursor["ceiling"] = self._stack, ceiling
        stack.enter(own, self._span, self._flow, piece.path)
        if len(piece.moves):  # the piece's own subproblems replace the children that `enter` has just listed
            self._cursor["nodes"] -= 1
            sizes = np.bincount(piece.depths)
            places = piece.depths, _ranks(sizes)
            own.sizes[: len(sizes)], own.moves[places], own.bounds[places] = sizes, piece.moves, piece.bounds

    def advance(self, nodes: int, ceiling: int) -> Incumbent | None:
        """Expand up to so many nodes, and return the best schedule below the ceiling among them."""
        cursor, path = self._cursor, self._stack.best
        cursor["ceiling"], cursor["found"] = ceiling, -1
        stack.search(self._stack, self._span, self._flow, nodes)
        return Incumbent(int(cursor["found"]), order_of(path & 1, path >> 1)) if cursor["found"] >= 0 else None

    def left(self) -> list[Piece]:
        """What is still open of the piece: one piece, or none."""
        if self.is_done:
            return []
        own = self._stack
        sizes = own.sizes[: self._cursor["depth"] + 1]
        depths = np.repeat(np.arange(len(sizes)), sizes)
        places = depths, _ranks(sizes)
        piece = Piece(own.path.copy(), depths, own.moves[places].astype(np.int64), own.bounds[places])
        alive = np.flatnonzero(piece.bounds < self._cursor["ceiling"])
        return [piece.part(alive)] if len(alive) else []


def _ranks(sizes: Ints) -> Ints:
    """0, 1, 2, ... within each of consecutive groups of these sizes."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
