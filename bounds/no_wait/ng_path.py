"""The exact method: a graph of walks that loses arcs and gains memories until only sequences are left.

The graph always holds every sequence below a ceiling, which is the incumbent's value. A round

1. deletes the arcs whose cheapest path reaches the ceiling;
2. enumerates the most promising true sequences, if enough rounds have passed since it last did. That may give a better
   incumbent, a better bound, or the proof;
3. lays memories along the cycles of the last shortest paths, and splits the nodes accordingly;
4. finds the best prices for the new graph.

A graph that would outgrow its room gets a lower ceiling. The method then proves that ceiling instead of the optimum.
If the enumeration is near the proof by then, the graph first stays as it is while ever wider enumerations are tried.
"""

from collections.abc import Iterator
from contextlib import suppress

from flowgap.bounds.no_wait.enumeration import enumerate_paths
from flowgap.bounds.no_wait.graph import FAR, Graph, OutOfTimeError, exact_prices
from flowgap.bounds.no_wait.memories import Cycle, Memories, cycles_of, refined
from flowgap.bounds.no_wait.pricing import reprice
from flowgap.core.arrays import Floats
from flowgap.core.run import Run
from flowgap.core.timing.tour import Tour

_BYTES_AN_ARC = 64
"""The memory for each arc at the peak of a round, with the nodes, the graph being rebuilt, and the labels."""

_BYTES_AT_REST = 3 * 10**8
_ARCS_A_SECOND = 500_000
"""The arcs allowed for each second of the time limit. A round on such a graph takes about an eighth of the limit."""

_ARCS_AN_ITERATION = 100

_LABELS_A_NODE = 6
_LABELS_A_PAIR = 15
"""Each round credits the enumerations with so many labels for each node of its graph, and for each pair of jobs.

The enumerations then get about half of the time. They get less while nodes have many arcs, since labels are then slow
and rounds gain much.
"""

_LABELS_AN_ARC = 4
"""The most labels of an enumeration, in all its layers, for each arc of room."""


def rounds(run: Run, prices: Floats, memory: float) -> Iterator[None]:
    """Start from `prices` and the board's incumbent, and yield after each round. `memory` is in gigabytes."""
    with suppress(OutOfTimeError):
        proof = _Proof(run, prices, _room(run, memory))
        while proof.advance():
            run.board.count(rounds=1)
            yield


def _room(run: Run, memory: float) -> int:
    """The most arcs that a graph may have."""
    budget = run.budget
    work = (
        max(budget.seconds, 2) * _ARCS_A_SECOND if budget.iterations is None else budget.iterations * _ARCS_AN_ITERATION
    )
    return int(max(min(work, (memory * 1e9 - _BYTES_AT_REST) / _BYTES_AN_ARC, 2**30), 20_000))


class _Proof:
    def __init__(self, run: Run, point: Floats, room: int) -> None:
        self.board, self.tour, self.room = run.board, Tour.of(run.problem), room
        self.graph, self.memories = Graph.complete(self.tour, run.budget), Memories(self.tour.jobs)
        self.point, self.prices = point, exact_prices(self.tour, point)
        self.cycles: list[Cycle] = []
        self.cut = FAR  # sequences from this value up were dropped for lack of room
        self.bound = 0
        self.width, self.widest = 64, _LABELS_AN_ARC * room // self.tour.jobs  # labels in a layer of an enumeration
        self.credit = 0  # labels that rounds have earned and no enumeration has spent
        self.evaluate()

    @property
    def incumbent(self) -> int:
        assert self.board.best
        return self.board.best.value

    @property
    def ceiling(self) -> int:
        return min(self.cut, self.incumbent)

    @property
    def limit(self) -> int:
        """The highest priced value of a path that is still wanted."""
        return (self.ceiling - 1) << self.prices.shift

    @property
    def open(self) -> bool:
        return self.bound < self.ceiling

    @property
    def is_closing(self) -> bool:
        """Whether the graph is nearly full, while enumeration has closed most of its gap and can still be widened."""
        cheapest = int(self.completions[0][0]) >> self.prices.shift
        is_near = self.ceiling - self.bound < self.bound - cheapest
        return is_near and self.graph.arcs > self.room // 3 and self.width < self.widest

    def advance(self) -> bool:
        """Run one round. Return False once the ceiling is proved."""
        steps = (self.prune, self.enumerate, self.refine, self.reprice)
        for step in (self.enumerate,) if self.is_closing else steps:
            if self.open:
                step()
        self.prove(self.bound << self.prices.shift)  # another thread may have lowered the ceiling
        return self.open

    def prove(self, priced: int) -> None:
        self.bound = max(self.bound, min(-(-priced >> self.prices.shift), self.ceiling))
        self.board.prove(self.bound)

    def evaluate(self) -> None:
        self.completions = self.graph.completions(self.prices)
        self.prove(int(self.completions[0][0]))

    def prune(self) -> None:
        if self.graph.arcs > self.room // 2:
            self.lower_ceiling(self.room // 2)
        limit = self.limit
        if self.completions[0][0] <= limit:
            self.graph = self.graph.keeping(
                values <= limit for values in self.graph.through(self.prices, self.completions)
            )
        self.evaluate()

    def lower_ceiling(self, arcs: int) -> None:
        self.cut = min(self.cut, self.graph.limit_for(arcs, self.prices, self.completions) >> self.prices.shift)

    def enumerate(self) -> None:
        """Search the graph for true sequences, once the rounds have earned enough labels.

        A pass that drops labels must be done again, so each waits until it can be wider by a good factor.
        """
        nodes = sum(len(layer.job) for layer in self.graph.layers)
        self.credit += _LABELS_A_NODE * nodes + _LABELS_A_PAIR * self.tour.jobs**2
        earned, needed = self.credit // self.tour.jobs, min(2 * self.width, self.widest)
        if earned < needed and not self.is_closing:
            return
        self.width = min(max(earned, needed), 4 * self.width, self.widest)
        self.credit -= self.width * self.tour.jobs
        # Under a lowered ceiling, the graph still holds many sequences above it that would beat the incumbent.
        limit = (self.incumbent - 1) << self.prices.shift
        order, dropped = enumerate_paths(self.graph, self.prices, self.completions, limit, self.width)
        if order is not None:
            self.board.offer(self.tour.value(order), order)
        self.prove(dropped)

    def refine(self) -> None:
        if not self.cycles:
            return
        masks, arcs = self.memories.forbid(self.cycles), self.graph.arcs
        while (graph := refined(self.graph, masks, self.prices, self.completions, self.limit, self.room)) is None:
            arcs //= 2
            self.lower_ceiling(arcs)
        self.graph = graph
        self.evaluate()

    def reprice(self) -> None:
        self.point, _, walks = reprice(self.tour, self.graph, self.point, self.ceiling)
        self.prices, self.cycles = exact_prices(self.tour, self.point), cycles_of(walks)[: self.tour.jobs]
        if len(walks) and len(set(walks[-1])) == self.tour.jobs:
            self.board.offer(self.tour.value(walks[-1]), walks[-1])
        self.evaluate()
