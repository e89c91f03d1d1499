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

    For a certificate it says whether the claim `holds`. It then has `bound` and `proved`, and no value or schedule.

    Attributes:
        instance: The instance that the plan was checked against.
        shop: The kind of shop: "permutation", "no-wait" or "hybrid". For a certificate it may also be "blocking".
        objective: The objective's name, such as "makespan" or "tardiness + 0.1*setup-time".
        lambda_: The factor λ of the objective "makespan-tardy". None for any other objective.
        value: The objective's value, computed by the checker. None if the plan is infeasible.
        schedule: The checked `Schedule`. None if the plan is infeasible.
        conflicts: A sentence for each way in which the plan breaks a rule. Empty if the plan is feasible.
            For a certificate, the reason why its claim is not confirmed.
        terms: The value of every term by name. Empty if the plan is infeasible.
        bound: The lower bound that a certificate claims. None for a plan.
        proved: The lower bound that the certificate's multipliers prove for this instance. None for a plan, and if
            the multipliers do not fit the instance.
    """

    value: Number | None
    schedule: Schedule | None
    conflicts: tuple[str, ...]
    terms: Mapping[str, Number] = field(default_factory=dict, hash=False)
    bound: Number | None = None
    proved: Number | None = None

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule, so that there are no `conflicts`."""
        return not self.conflicts

    @property
    def holds(self) -> bool:
        """Whether the check passed: a certificate's claim is confirmed, or a plan is feasible."""
        return not self.conflicts

    def to_dict(self) -> dict[str, Any]:
        """Give the verdict as plain data.

        Returns:
            The object that `flowgap check --json` prints.
        """
        if self.bound is not None:
            claim = {"holds": self.holds, "bound": self.bound, "proved": self.proved}
            return super().to_dict() | claim | {"conflicts": list(self.conflicts)}
        return super().to_dict() | {
            "feasible": self.feasible,
            "value": self.value,
            "terms": dict(self.terms),
            "sequence": self.schedule.sequence if self.schedule else None,
            "conflicts": list(self.conflicts),
        }

    def __repr__(self) -> str:
        if self.bound is not None:
            return self._repr(f"holds={self.holds}, {self.objective}>={self.bound}, proved={self.proved}")
        found = f"{self.objective}={self.value}" if self.feasible else f"conflicts={len(self.conflicts)}"
        return self._repr(f"feasible={self.feasible}, {found}")
