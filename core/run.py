"""The `Run` that a method is given: its problem, its budget, and the board on which it posts its findings."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from flowgap.core.arrays import Ints
from flowgap.core.board import Board, Incumbent
from flowgap.core.problem.problem import Problem
from flowgap.core.runtime.budget import Budget

__all__ = ["Board", "Incumbent", "Run"]


@dataclass
class Run:
    """One solve. A method is a function of a run and its own parameters, and posts to `board` as it goes."""

    problem: Problem
    budget: Budget
    board: Board
    seed: int = 0
    threads: int = 1
    start: Incumbent | None = None  # a plan to search from, such as the user's own. It is also on the board
    hint: Ints | None = None  # an order of the jobs that is likely to be nearly right
    sketch: Incumbent | None = None  # a plan that is right at the bottleneck, and rough elsewhere

    def within(self, budget: Budget, threads: int | None = None) -> "Run":
        """The same run for one of its phases."""
        return replace(self, budget=budget, threads=threads or self.threads)

    def part(self, share: float) -> "Run":
        """The same run for a share of the time that is left, and of the iterations."""
        return self.within(self.budget.counting(share).share(share))

    def signed(self, *methods: str) -> "Run":
        """The same run, in which bounds are credited to these methods."""
        return replace(self, board=self.board.signed(*methods))

    def aside(self, problem: Problem, budget: Budget) -> "Run":
        """A run on a side problem, with a board of its own. It may stop without stopping this one."""
        budget = budget.apart()
        return Run(problem, budget, Board(budget), self.seed, self.threads)

    def adopt(self, side: "Run") -> None:
        """Take over what a side run has proved about some of this objective's terms, in the same proportions."""
        term, coefficient = next(iter(side.problem.coefficients.items()))
        bound = side.board.bound * self.problem.coefficients[term] // coefficient
        self.board.signed(*side.board.bound_methods).prove_part(side.problem.coefficients, bound)
        if side.problem.objective.factors.items() <= self.problem.objective.factors.items():
            self.board.keep_evidence(*side.board.evidence)
        if side.board.multipliers and set(side.problem.coefficients) == set(self.problem.summed_terms):
            self.board.keep_multipliers(side.board.multipliers)

    def prove_term(self, term: str, steps: int) -> None:
        """Record a bound on one term of the objective, given in that term's own steps."""
        self.board.prove_part([term], self.problem.coefficients[term] * int(steps))

    def reseeded(self, turn: int) -> "Run":
        """The same run with random numbers of its own for each turn, beyond any user's seed."""
        return replace(self, seed=self.seed + turn * 2**64)

    def halves(self) -> tuple["Run", "Run"]:
        """Split the threads between two runs. The second gets any odd one."""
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
