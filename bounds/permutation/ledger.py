"""The state of a branch and bound: which pieces of the tree are open, who holds them, and what is proved so far.

A search under the incumbent alone would prove nothing until its end. So the search makes passes under ever higher
ceilings. A pass looks only for schedules below its ceiling, and when it ends without one, the ceiling is a bound.

One invariant makes every bound true: if a schedule beats both the ceiling and the incumbent, then a best such schedule
lies in an open piece. A piece stays open while a searcher holds it, until that searcher reports what is left of it.
"""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

from flowgap.bounds.permutation.ceilings import next_rise
from flowgap.bounds.permutation.pieces import WHOLE_TREE, Piece
from flowgap.core.run import Board

GROWTH = 8
"""By default each pass should take so many times the nodes of the last, so that little work is repeated."""
_LAST_LEAP = 16
"""A pass goes straight up to the incumbent if that should take at most so many times the nodes of the last."""


@dataclass
class Passes:
    """How far the passes have come."""

    ceiling: int = 0  # of the present pass; 0 before the first
    rise: int = 0  # how far that lay above the bound when the pass began
    nodes: int = 0  # of the present pass
    nodes_before: int = 0  # of the pass before
    total_nodes: int = 0


class Ledger:
    """Deals out pieces, each lot under a ticket. Any thread may call it."""

    def __init__(
        self, board: Board, growth: float = GROWTH, passes: Passes | None = None, pieces: Sequence[Piece] = ()
    ) -> None:
        self.board, self.growth, self.passes = board, growth, passes or Passes()
        self.few_nodes = 0  # after a pass with fewer, the next one grows by GROWTH whatever `growth` is
        self.waiting, self.held = list(pieces), dict[int, list[Piece]]()
        self.changed, self._tickets = threading.Condition(), count()

    @property
    def ceiling(self) -> int:
        """Only schedules below this value are still of interest."""
        best = self.board.best
        return min(self.passes.ceiling, best.value) if best else self.passes.ceiling

    def open_pieces(self) -> tuple[Passes, list[Piece]]:
        """Post the bound, and return the state of this moment. Read the incumbent after this call, not before."""
        with self.changed:
            pieces, ceiling = [*self.waiting, *chain(*self.held.values())], self.ceiling
            bounds = [piece.bound for piece in pieces]
            self.board.prove(min([ceiling, *bounds]))
            return replace(self.passes), [piece for piece, bound in zip(pieces, bounds, strict=True) if bound < ceiling]

    def goes_on(self) -> bool:
        """Post the bound, and begin the next pass if one has ended. False once the incumbent is proved optimal."""
        with self.changed:
            self.open_pieces()
            best, bound, old = self.board.best, self.board.bound, self.passes
            assert best
            if old.ceiling <= bound < best.value:
                growth = GROWTH if old.nodes < self.few_nodes else self.growth
                step = next_rise(old.rise, old.nodes, old.nodes_before, growth) if old.rise else 1
                is_near = best.value - bound <= step * max(2, math.log(_LAST_LEAP, growth))
                ceiling = best.value if is_near else bound + step
                self.passes = Passes(ceiling, ceiling - bound, 0, old.nodes, old.total_nodes)
                self.waiting, self.held = [WHOLE_TREE], {}
            return bound < best.value

    def take(self, step: int | None = None) -> tuple[int, list[Piece]]:
        """A ticket, with the last piece that is waiting, or with every `step`-th piece from the first on.

        The pieces are to be searched from the end of the list.
        """
        with self.changed:
            ticket, which = next(self._tickets), slice(None, None, step) if step else slice(-1, None)
            self.held[ticket] = self.waiting[which]
            del self.waiting[which]
            return ticket, self.held[ticket]

    def report(self, ticket: int, left: list[Piece], nodes: int) -> None:
        """Record what is left under a ticket. Every better schedule that was found must be on the board by now."""
        with self.changed:
            self.held[ticket] = left
            self.passes.nodes += nodes
            self.passes.total_nodes += nodes
            self.board.count(iterations=nodes, nodes=nodes)

    def give_back(self, ticket: int, stock: int = 0) -> None:
        """End a ticket. Pieces are split, the largest first, until `stock` of them are waiting."""
        with self.changed:
            self.waiting += self.held.pop(ticket)
            self.restock(stock)
            self.changed.notify_all()

    def restock(self, stock: int) -> None:
        """Split the pieces nearest the root until `stock` are waiting, and list the pieces from large to small."""
        with self.changed:
            while len(self.waiting) < stock and (tops := [each.top for each in self.waiting if len(each.moves) > 1]):
                top = min(tops)
                parts = (each.split() if each.top == top and len(each.moves) > 1 else [each] for each in self.waiting)
                self.waiting = list(chain(*parts))
            if stock:
                self.waiting.sort(key=lambda piece: piece.top)
