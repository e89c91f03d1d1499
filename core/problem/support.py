"""What a method, a bound or a model can take. It refuses whatever it does not name."""

from dataclasses import dataclass

from flowgap.core.objectives.registry import MAKESPAN_TARDY


@dataclass(frozen=True, kw_only=True)
class Support:
    """The rules and the terms that it honours, each by name, and whether it takes sums of those terms."""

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
