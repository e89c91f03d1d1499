"""What `check` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from flowgap.core.answers.answer import Answer
from flowgap.core.answers.schedule import Schedule
from flowgap.core.data.quantities import Number


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict(Answer):
    """What `check` returns: whether a plan keeps the rules of its shop, and its value if it does.

    Attributes:
        instance: The instance that the plan was checked against.
        shop: The kind of shop: "permutation", "no-wait" or "hybrid".
        objective: The objective's name, such as "makespan" or "tardiness + 0.1*setup-time".
        lambda_: The factor λ of the objective "makespan-tardy". None for any other objective.
        value: The objective's value, computed by the checker. None if the plan is infeasible.
        schedule: The checked `Schedule`. None if the plan is infeasible.
        conflicts: A sentence for each way in which the plan breaks a rule. Empty if the plan is feasible.
        terms: The value of every term by name. Empty if the plan is infeasible.
    """

    value: Number | None
    schedule: Schedule | None
    conflicts: tuple[str, ...]
    terms: Mapping[str, Number] = field(default_factory=dict, hash=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule, so that there are no `conflicts`."""
        return not self.conflicts

    def to_dict(self) -> dict[str, Any]:
        """Give the verdict as plain data.

        Returns:
            The object that `flowgap check --json` prints.
        """
        return super().to_dict() | {
            "feasible": self.feasible,
            "value": self.value,
            "terms": dict(self.terms),
            "sequence": self.schedule.sequence if self.schedule else None,
            "conflicts": list(self.conflicts),
        }

    def __repr__(self) -> str:
        found = f"{self.objective}={self.value}" if self.feasible else f"conflicts={len(self.conflicts)}"
        return self._repr(f"feasible={self.feasible}, {found}")
