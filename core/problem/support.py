"""What a method, a bound or a model can take. It refuses whatever it does not name."""

from dataclasses import dataclass

from flowgap.core.objectives.registry import MAKESPAN_TARDY

# Names that many pieces of code share. A new rule joins none of these groups, so that each piece has to name it.
BASIC = ("releases", "availability", "setups", "skips", "weights")
"""Under these alone, every order of the jobs is valid, and an operation takes the same time whenever it runs."""
STEPWISE = ("setups-ahead", "machine-setups", "min-waits", "down", "unbroken")
"""They change only the timing of one operation, given its job and its machine."""
ENTANGLING = ("deadlines", "after", "forbidden", "max-waits", "buffers", "no-idle", "frozen")
"""Under these an operation may have to wait for a later one, or an order may have no valid timing."""


@dataclass(frozen=True, kw_only=True)
class Support:
    """The rules and terms that a piece of code honours, each by name, and whether it takes sums of those terms."""

    rules: tuple[str, ...]
    terms: tuple[str, ...]
    sums: bool = False

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names that `--objective` may have. `makespan-tardy` stands before its term `tardy-jobs`."""
        if not (self.sums and {"makespan", "tardy-jobs"} <= set(self.terms)):
            return self.terms
        place = self.terms.index("tardy-jobs")
        return (*self.terms[:place], MAKESPAN_TARDY, *self.terms[place:])


PLAIN = Support(rules=(), terms=("makespan", "flowtime"))
"""The problems of the benchmark sets: a full table of times, and one of these two terms."""
