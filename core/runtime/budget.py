"""How long a method may run. Compiled loops run in short *slices*, so that they can be stopped in between."""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from flowgap.core.runtime import clock

SLICE_SECONDS = 0.02
"""Compiled code cannot be interrupted, so it hands control back about this often."""

_SECONDS_AN_OPERATION = 1e-6
"""The assumed time that one iteration of a general search spends on each operation of the shop."""


class _InnerStop(threading.Event):
    def __init__(self, outer: threading.Event) -> None:
        super().__init__()
        self._outer = outer

    def is_set(self) -> bool:
        return super().is_set() or self._outer.is_set()


@dataclass(frozen=True)
class Budget:
    """Limits on wall time and on the iterations of each search thread. Setting `stop` ends it at once."""

    seconds: float = math.inf
    iterations: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=clock.now)

    @property
    def elapsed(self) -> float:
        return clock.now() - self.started

    @property
    def remaining(self) -> float:
        """Seconds left; zero once stopped."""
        return 0.0 if self.stop.is_set() else max(0.0, self.seconds - self.elapsed)

    @property
    def exhausted(self) -> bool:
        return self.remaining == 0

    def nominal_seconds(self, operations: int) -> float:
        """Return the seconds to plan with. If iterations are limited, they are estimated from those, so runs repeat."""
        return self.remaining if self.iterations is None else self.iterations * operations * _SECONDS_AN_OPERATION

    def share(self, fraction: float, at_most: float = math.inf) -> "Budget":
        """A budget that starts now, for a part of the time that is left."""
        return replace(self, seconds=min(fraction * self.remaining, at_most), started=clock.now())

    def apart(self) -> "Budget":
        """The same limits for a side problem, which may stop without stopping this one."""
        return replace(self, stop=_InnerStop(self.stop))

    def counting(self, steps: float) -> "Budget":
        """Scale the limit on iterations, for a method that takes so many `steps` in the time of one usual iteration."""
        return replace(self, iterations=self.iterations and int(self.iterations * steps))

    def at_most(self, fraction: float, iterations: int, seconds_each: float) -> "Budget":
        """Return a budget for an annealing search: a `fraction` of the time, and also `iterations` if they fit easily.

        If they might not fit, at `seconds_each`, their number is not imposed, so that the time can pace the cooling.
        """
        part = self.share(fraction)
        iterations = iterations if self.iterations is None else min(iterations, self.iterations)
        return replace(part, iterations=iterations) if 2 * iterations * seconds_each < part.seconds else part

    def epochs(self, count: int) -> Iterator[tuple[float, "Budget"]]:
        """Consecutive equal parts, each with its place in the run from 0 to 1, for a search that cools.

        Iterations are divided if they are limited, so that the search does not depend on the clock.
        """
        for epoch in range(count):
            if self.iterations is None:
                part = self.share(1 / (count - epoch))
            else:
                part = replace(self, iterations=(self.iterations + epoch) // count)
            yield epoch / max(count - 1, 1), part

    def every(self, iterations: int) -> Iterator["Budget"]:
        """Consecutive parts of so many iterations, for as long as the budget lasts."""
        left = math.inf if self.iterations is None else self.iterations
        while left > 0 and not self.exhausted:
            yield replace(self, iterations=int(min(iterations, left)))
            left -= iterations

    def split(self, *shares: float) -> Iterator["Budget"]:
        """Consecutive parts of these relative sizes: of the iterations if they are limited, else of the time."""
        for i, share in enumerate(shares):
            if self.iterations is None:
                yield self.share(share / (sum(shares[i:]) or 1))
            else:
                before, after = (round(self.iterations * sum(shares[:k]) / sum(shares)) for k in (i, i + 1))
                yield replace(self, iterations=after - before)

    def slices(self, total: int | None = None) -> Iterator[int]:
        """Counts of steps that each take about one slice, until time runs out or they add up to `total`.

        The counts depend on the machine, so what a caller computes must not depend on where they fall.
        """
        left, size = math.inf if total is None else total, 1
        while left > 0 and not self.exhausted:
            size, began = int(min(size, left)), time.perf_counter()  # `clock` stops while any thread compiles
            yield size
            left -= size
            aim = min(SLICE_SECONDS, self.remaining)
            size = max(1, int(size * min(4.0, aim / max(time.perf_counter() - began, 1e-6))))
