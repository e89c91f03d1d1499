"""What `bound` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from flowgap.core.answers.answer import Answer
from flowgap.core.answers.prices import Prices
from flowgap.core.data.quantities import Number


@dataclass(frozen=True, kw_only=True, repr=False)
class Bound(Answer):
    """What `bound` returns: a proved lower bound on the value of every schedule.

    Attributes:
        instance: The instance that the bound holds for.
        shop: The kind of shop: "permutation", "no-wait" or "hybrid".
        objective: The objective's name, such as "makespan" or "tardiness + 0.1*setup-time".
        lambda_: The factor λ of the objective "makespan-tardy". None for any other objective.
        method: The name of the method that was asked for.
        value: The lower bound, in the instance's own unit. It is rounded up to a value that the objective can take.
        seconds: The wall time of the run, not counting compilation.
        stats: Counts of the work done. The keys depend on the method.
        interrupted: Whether Ctrl-C or `cancel` ended the run. The bound is valid all the same.
        bound_method: The name of the method that proved the bound, or several names joined by " + ". None if the
            bound is 0.
        prices: The `Prices` of machine time, if the bound "prices" was computed, and otherwise None.
        message: The rules that clash, if the run proved that no schedule exists, and otherwise None.
        certified: Whether `value` is the figure that the checker of certificates confirmed, as `certify` asks.
    """

    method: str
    value: Number
    seconds: float
    stats: Mapping[str, Number] = field(default_factory=dict)
    interrupted: bool = False
    bound_method: str | None = None
    prices: Prices | None = field(default=None, compare=False)
    message: str | None = None
    certified: bool = False
    _makings: Any = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the bound as plain data.

        Returns:
            The object that `flowgap bound --json` prints. The value is under the key "bound".
        """
        return super().to_dict() | {
            **({"status": "infeasible", "message": self.message} if self.message else {}),
            "method": self.method,
            "bound": self.value,
            "bound_method": self.bound_method,
            **({"certified": True} if self.certified else {}),
            "seconds": round(self.seconds, 4),
            "stats": dict(self.stats),
        }

    def __repr__(self) -> str:
        return self._repr(f"{self.objective}>={self.value}, method={self.method!r}")


def makings_of(bound: Bound) -> Any:
    """Return what the bound keeps for writing its certificate: a `flowgap.certificates.Makings`, or None."""
    return bound._makings  # noqa: SLF001
