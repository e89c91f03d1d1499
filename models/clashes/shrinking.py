"""From all the rules of a shop with no schedule to a few that have none by themselves."""

from collections import deque
from collections.abc import Callable
from itertools import groupby

from flowgap.core.problem.problem import Problem
from flowgap.models.clashes.pieces import Piece, with_only


def shrunk(
    problem: Problem, pieces: list[Piece], is_refuted: Callable[[Problem], bool], has_time: Callable[[], bool]
) -> list[Piece]:
    """Some of `pieces`, which clash. Whole kinds are dropped first, then halves of a kind, down to single ones.

    Pieces go only if the shop with just the others is refuted, so the answer is true whenever time runs out. Given the
    time, no single piece of it can go. That may take another round, as a down period can also make a schedule possible.
    """
    kept = pieces
    chunks = deque(list(kind) for _, kind in groupby(reversed(kept), lambda piece: piece.kind))
    needed: list[Piece] = []
    while chunks and has_time():
        chunk = chunks.popleft()
        dropped = set(chunk)
        others = [piece for piece in kept if piece not in dropped]
        if is_refuted(with_only(problem, others)):
            kept = others
            if any(piece.kind in ("down", "calendar") for piece in chunk):
                chunks.extend([piece] for piece in needed)
                needed = []
        elif len(chunk) > 1:
            chunks.extend([chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]])
        else:
            needed += chunk
    return kept
