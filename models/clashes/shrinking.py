"""Shrinks the rules of a shop that has no schedule to a few that already clash by themselves."""

from collections import deque
from collections.abc import Callable
from itertools import groupby

from flowgap.core.problem.problem import Problem
from flowgap.models.clashes.pieces import Piece, with_only


def shrunk(
    problem: Problem, pieces: list[Piece], is_refuted: Callable[[Problem], bool], has_time: Callable[[], bool]
) -> list[Piece]:
    """Return a subset of `pieces` that still clashes. It drops whole kinds, then halves of a kind, then single pieces.

    Pieces are dropped only if the shop with just the others is refuted, so the answer is true whenever time runs out.
    With enough time, no single piece of it can be dropped. That may take another round, because a down period can also
    make a schedule possible.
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
