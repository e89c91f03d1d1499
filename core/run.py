"""What a method is given, and where it posts what it finds."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowgap.core.arrays import Ints
from flowgap.core.problem.problem import Problem
from flowgap.core.runtime.budget import Budget


class Incumbent(NamedTuple):
    """A job order and the value that its finder claims for it, in the objective's units.

    In a hybrid shop the order is one for each stage, and `machines[stage, job]` says where, or is −1 for a skip.
    """

    value: int
    order: Ints
    machines: Ints | None = None


class Board:
    """The best schedule, the best bound and their history, shared by every thread of a run."""

    def __init__(self, budget: Budget) -> None:
        self.best: Incumbent | None = None
        self.bound = 0
        self.history: list[tuple[float, int | None, int]] = []
        self.parts: dict[str, int] = {}  # of the bound, from each term of the objective alone
        self.stats: dict[str, float] = {}
        self._budget, self._lock = budget, threading.Lock()

    def offer(self, value: int, order: Ints, machines: Ints | None = None) -> None:
        """Keep a copy of `order` if it is the best so far."""
        with self._lock:
            if self.best is None or value < self.best.value:
                where = None if machines is None else np.array(machines, dtype=np.int64)
                self.best = Incumbent(int(value), np.array(order, dtype=np.int64), where)
                self._record()

    def prove(self, bound: int) -> None:
        """Record that no schedule has a value below `bound`."""
        with self._lock:
            if bound > self.bound:
                self.bound = int(bound)
                self._record()

    def prove_part(self, term: str, bound: int) -> None:
        """Record that one term adds at least `bound` to the value of every schedule. The terms' parts add up."""
        with self._lock:
            self.parts[term] = max(self.parts.get(term, 0), int(bound))
            total = sum(self.parts.values())
        self.prove(total)

    def prefer(self, found: Incumbent) -> None:
        """Keep a schedule that is no worse than the best, and that wins the tie if it is no better."""
        self.offer(*found)
        with self._lock:
            if self.best and found.value == self.best.value:
                self.best = found

    def count(self, **work: int) -> None:
        """Add to the run's statistics."""
        with self._lock:
            self.stats.update({key: self.stats.get(key, 0) + int(amount) for key, amount in work.items()})

    def note(self, **figures: float) -> None:
        """Set statistics that do not add up."""
        with self._lock:
            self.stats.update(figures)

    def _record(self) -> None:
        self.history.append((self._budget.elapsed, self.best.value if self.best else None, self.bound))
        if self.best and self.best.value <= self.bound:
            self._budget.stop.set()


@dataclass
class Run:
    """One solve. A method is a function of a run and its own parameters, and posts to `board` as it goes."""

    problem: Problem
    budget: Budget
    board: Board
    seed: int = 0
    threads: int = 1
    start: Incumbent | None = None  # a plan that the user brought, which is also on the board

    def within(self, budget: Budget, threads: int | None = None) -> "Run":
        """The same run for one of its phases."""
        phase = copy(self)
        phase.budget, phase.threads = budget, threads or self.threads
        return phase

    def aside(self, problem: Problem, budget: Budget) -> "Run":
        """A run on a side problem, with a board of its own. It may stop without stopping this one."""
        budget = budget.apart()
        return Run(problem, budget, Board(budget), self.seed, self.threads)

    def prove_term(self, term: str, steps: int) -> None:
        """Record a bound on one term of the objective, given in that term's own steps."""
        self.board.prove_part(term, self.problem.coefficients[term] * int(steps))

    def reseeded(self, turn: int) -> "Run":
        """The same run with random numbers of its own for each turn, beyond any user's seed."""
        phase = copy(self)
        phase.seed += turn * 2**64
        return phase

    def halves(self) -> tuple["Run", "Run"]:
        """Each with half of the threads, and the second with any odd one."""
        return self.within(self.budget, self.threads // 2), self.within(self.budget, (self.threads + 1) // 2)

    def in_parallel(self, *tasks: Callable[[], object]) -> None:
        """Run each task on a thread of its own. The first to fail stops the others, and its error is raised."""

        def guarded(task: Callable[[], object]) -> None:
            try:
                task()
            except BaseException:
                self.budget.stop.set()
                raise

        with ThreadPoolExecutor(len(tasks), thread_name_prefix="flowgap") as pool:
            list(pool.map(guarded, tasks))
