"""An instance, the rules of its shop and an objective: all that defines an optimum."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flowgap.core.data.ticks import INELIGIBLE, Ticks
from flowgap.core.errors import InputError, unknown
from flowgap.core.objectives.objective import Objective
from flowgap.core.problem.instance import Instance
from flowgap.core.runtime import limits
from flowgap.core.vocabulary import SHOPS, Feature


@dataclass(frozen=True)
class Problem:
    instance: Instance
    shop: str
    objective: Objective

    @classmethod
    def of(
        cls, instance: Instance, shop: str | None = None, objective: str = "makespan", lambda_: float = 0.5
    ) -> "Problem":
        """Check the user's choices. The shop defaults to hybrid where a stage has several machines."""
        parallel = next((stage for stage in instance.stages if len(stage.machines) > 1), None)
        if shop is None:
            shop = "hybrid" if parallel else "permutation"
        if shop not in SHOPS:
            raise unknown("shop", shop, SHOPS)
        if parallel and shop != "hybrid":
            raise InputError(
                f"A {shop} shop has one machine a stage, but stage {parallel.name!r} has "
                f"{len(parallel.machines)}. Use the hybrid shop."
            )
        return cls(instance, shop, Objective.named(objective, lambda_))

    def description(self) -> dict[str, Any]:
        """The fields with which every answer says what it answers."""
        lambda_ = float(self.objective.lambda_) if self.objective.name == "makespan-tardy" else None
        return {
            "instance": self.instance,
            "shop": self.shop,
            "objective": self.objective.name,
            "lambda_": lambda_,
        }

    @property
    def plain(self) -> bool:
        """Whether it asks only for the makespan or the flow time of a table of times."""
        return not self.features and self.objective.name in ("makespan", "flowtime")

    @property
    def special(self) -> bool:
        """Whether a permutation or no-wait shop's own fast methods apply, and not only the general ones."""
        return self.plain and (self.shop != "no-wait" or len(self.instance.jobs) <= limits.SQUARED_JOBS)

    def require_plain(self, model: str) -> None:
        if not self.plain:
            raise InputError(f"{model} cannot express {' and '.join(self.features) or self.objective.name}.")

    @property
    def ticks(self) -> Ticks:
        return self.instance._ticks

    @property
    def unit(self) -> Fraction:
        """What one step of an integer value or bound is worth."""
        return self.objective.unit(self.ticks)

    @property
    def features(self) -> list[Feature]:
        """The data that bears on this objective and that a method therefore may not ignore."""
        ticks = self.ticks
        weighted = self.objective.name in ("flowtime", "tardiness")
        present = {
            Feature.RELEASES: ticks.release.any(),
            Feature.AVAILABILITY: ticks.available.any(),
            Feature.SETUPS: ticks.first_setups.any() or any(setups is not None for setups in ticks.setups),
            Feature.SKIPS: (ticks.times == INELIGIBLE).any(),
            Feature.WEIGHTS: weighted and (ticks.weight != 1).any(),
        }
        return [feature for feature, found in present.items() if found]
