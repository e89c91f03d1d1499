"""A part of the search tree that is still to be searched, in a form that can be saved or sent to another machine."""

from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints


class Piece(NamedTuple):
    """Open subproblems that branch off one path from the root. A move is 2 · job + side.

    Subproblem i makes the first `depths[i]` moves of the path, and then `moves[i]`. They are listed by rising depth,
    and within a depth by falling bound. The search takes them from the end. A piece that lists none is the whole tree.
    """

    path: Ints
    depths: Ints
    moves: Ints
    bounds: Ints

    @property
    def bound(self) -> int:
        """No schedule in the piece has a lower value."""
        return int(self.bounds.min()) if len(self.bounds) else 0

    @property
    def top(self) -> int:
        """The depth of the subproblems that are nearest the root, which tend to be the largest."""
        return int(self.depths[0]) if len(self.depths) else 0

    def part(self, which: slice | Ints) -> "Piece":
        """The piece with only some of the subproblems, and at least one."""
        depths = self.depths[which]
        return Piece(self.path[: depths[-1]], depths, self.moves[which], self.bounds[which])

    def split(self) -> list["Piece"]:
        """A piece for each subproblem at the top, and then one for all the deeper ones."""
        count = int(np.searchsorted(self.depths, self.top, side="right"))
        deeper = [self.part(slice(count, None))] if count < len(self.depths) else []
        return [*(self.part(np.array([each])) for each in range(count)), *deeper]


WHOLE_TREE = Piece(*np.zeros((4, 0), dtype=np.int64))
